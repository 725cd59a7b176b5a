"""A user's convex function, and the cuts that it supports."""

from collections.abc import Callable, Sequence
from contextvars import Context
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lexpoint import arrays
from lexpoint.convex.forms import Affine, absolute, blend, rounded
from lexpoint.errors import InputError
from lexpoint.model import Model, Point, Terms, intersection
from lexpoint.rational import Rational, quoted, to_text

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Function:
    """`sign * function(arguments(x))`, where the user's function returns its value and a subgradient.

    It is never called outside the bounds of `domain`: the nearest point within them stands in.
    """

    function: Callable[..., Any]
    arguments: tuple[Affine, ...]
    domain: Model
    tolerance: Rational
    exact: bool
    name: str
    sign: int = 1

    def __call__(self, point: Point) -> tuple[Rational, Terms]:
        value, slopes = self._evaluate(self._inputs(point))
        # An empty context has no budget, which may have ended by the time that a point is checked.
        return value, Context().run(blend, list(zip(slopes, self.arguments, strict=True))).terms

    def substituted(self, forms: Sequence[Affine]) -> "Function":
        return replace(self, arguments=tuple(form.substituted(forms) for form in self.arguments))

    def minorant(self, point: Point, box: Model) -> Affine:
        """The tangent at a point, lowered to stay below the function's own values throughout the box.

        The allowance is the tolerance times the size of every number that enters the tangent.
        """
        inputs = self._inputs(point)
        value, slopes = self._evaluate(inputs)
        constant, size = value, 1 + absolute(value)
        for j, (slope, given) in enumerate(zip(slopes, inputs, strict=True)):
            ends = intersection(self.arguments[j].sides(box), (self.domain.lower[j], self.domain.upper[j]))
            constant -= slope * given
            size += absolute(slope) * (absolute(given) + max(absolute(end or 0) for end in (*ends, given)))
        return blend(list(zip(slopes, self.arguments, strict=True)), constant - self.tolerance * size)

    def estimate(self, inputs: Floats) -> tuple[float, Floats]:
        """The value and the slopes at some values of the arguments, quickly and in floats."""
        within = np.clip(inputs, *self._float_bounds)
        if self.exact:
            answer = self._evaluate(self.domain.clamped(list(map(rounded, within))))
            value, slopes = float(answer[0]), np.array(answer[1], dtype=float)
        else:
            raw = self.function(within.copy())
            try:
                value, slopes = self.sign * float(raw[0]), self.sign * np.array(raw[1], float).reshape(-1)
                slopes = slopes.reshape(inputs.shape)
            except (TypeError, ValueError, LookupError):
                value, slopes = np.nan, within  # The exact evaluation says what is wrong.
        return value + slopes @ (inputs - within), slopes

    @cached_property
    def _float_bounds(self) -> tuple[Floats, Floats]:
        lower = [-np.inf if side is None else side for side in self.domain.lower]
        upper = [np.inf if side is None else side for side in self.domain.upper]
        return np.array(lower, dtype=float), np.array(upper, dtype=float)

    def _inputs(self, point: Point) -> Point:
        return self.domain.clamped([form.value(point) for form in self.arguments])

    def _evaluate(self, inputs: Point) -> tuple[Rational, list[Rational]]:
        answer = self.function(np.array(inputs, dtype=object if self.exact else np.float64))
        try:
            if not isinstance(answer, tuple | list) or len(answer) != 2:
                raise InputError("it must return a pair: its value and a subgradient")
            value, slopes = arrays.number(answer[0], "value"), arrays.vector(answer[1], "subgradient")
            if len(slopes) != len(inputs):
                raise InputError(f"the subgradient has {len(slopes)} entries for {len(inputs)} variables")
        except InputError as error:
            place = quoted(
                ", ".join(to_text(round(x)) if absolute(x) > 1e15 else f"{float(x):.15g}" for x in inputs)
            )
            raise InputError(f"function {quoted(self.name)} at {place}: {error}") from None
        return self.sign * value, [self.sign * slope for slope in slopes]
