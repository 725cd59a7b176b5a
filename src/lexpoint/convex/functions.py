"""A user's convex function, and the cuts that it supports."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lexpoint import arrays
from lexpoint.convex.algebra import Affine, absolute, blend, combine
from lexpoint.errors import InputError
from lexpoint.model import Model, Point, Terms
from lexpoint.rational import Rational, quoted


@dataclass(frozen=True)
class Function:
    """`sign * function(arguments(x))`, where the user's function returns its value and a subgradient."""

    function: Callable[..., Any]
    arguments: tuple[Affine, ...]
    tolerance: Rational
    exact: bool
    name: str
    sign: int = 1

    def __call__(self, point: Point) -> tuple[Rational, Terms]:
        value, slopes = self._evaluate([form.value(point) for form in self.arguments])
        return value, combine(
            *((slope, form.terms) for slope, form in zip(slopes, self.arguments, strict=True))
        )

    def substituted(self, forms: Sequence[Affine]) -> "Function":
        return replace(self, arguments=tuple(form.substituted(forms) for form in self.arguments))

    def minorant(self, point: Point, box: Model) -> Affine:
        """The tangent at a point, lowered to stay below the function's own values throughout the box.

        The allowance is the tolerance times the size of every number that enters the tangent.
        """
        inputs = [form.value(point) for form in self.arguments]
        value, slopes = self._evaluate(inputs)
        constant, size = value, 1 + absolute(value)
        for slope, given, form in zip(slopes, inputs, self.arguments, strict=True):
            constant -= slope * given
            size += absolute(slope) * (absolute(given) + _reach(form, box, point))
        return blend(list(zip(slopes, self.arguments, strict=True)), constant - self.tolerance * size)

    def _evaluate(self, inputs: list[Rational]) -> tuple[Rational, list[Rational]]:
        argument = np.array(inputs, dtype=object if self.exact else np.float64)
        answer = self.function(argument)
        try:
            if not isinstance(answer, tuple | list) or len(answer) != 2:
                raise InputError("it must return a pair: its value and a subgradient")
            value, slopes = arrays.number(answer[0], "value"), arrays.vector(answer[1], "subgradient")
            if len(slopes) != len(inputs):
                raise InputError(f"the subgradient has {len(slopes)} entries for {len(inputs)} variables")
        except InputError as error:
            place = quoted(", ".join(map(str, argument)))
            raise InputError(f"function {quoted(self.name)} at {place}: {error}") from None
        return self.sign * value, [self.sign * slope for slope in slopes]


def _reach(form: Affine, box: Model, point: Point) -> Rational:
    """A bound on the form's size in the box. The point stands in for a side that is missing."""
    return absolute(form.constant) + sum(
        absolute(factor) * max(absolute(side or 0) for side in (box.lower[j], box.upper[j], point[j]))
        for j, factor in form.terms.items()
    )
