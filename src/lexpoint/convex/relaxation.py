"""The real relaxation of a convex model: a linear program that grows by exactly valid cuts."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction

from lexpoint.budget import Budget
from lexpoint.convex.algebra import clamp, combine, rounded, total_size
from lexpoint.convex.conic import Conic
from lexpoint.convex.constraints import ConeRow, functions, shapes
from lexpoint.linear import LinearProgram, Ray
from lexpoint.model import Model, Objective, Point, Row, Side, Terms, dot, outside
from lexpoint.rational import Rational, ratio

_NEAR = Fraction(1, 10_000)  # A ceiling is good enough at this distance from the set.
_ROUNDS = 12
_KEPT_CUTS = 60


def distance(row: Row, point: Point) -> Rational:
    """How far the point lies beyond the row, in the maximum norm."""
    return ratio(outside(dot(row.terms, point), row.lower, row.upper), total_size(row.terms.values()) or 1)


class Relaxation:
    """A `LinearProgram` that also knows the model's convex constraints. One thread at a time may use it."""

    def __init__(self, model: Model, budget: Budget, solver: str = "highs") -> None:
        self._box, self._shapes, self._budget, self._solver = model, shapes(model), budget, solver
        limits = [shape.limit.between(0, None) for shape in self._shapes if isinstance(shape, ConeRow)]
        self._linear = model.with_rows(*limits)
        self._conic = Conic(model, budget) if model.convex and not functions(model) else None
        self._cuts: list[Row] = []
        self._start()

    def _start(self) -> None:
        linear = self._linear
        rows = [*linear.rows, *self._cuts]
        self._program = LinearProgram(linear.lower, linear.upper, rows, self._budget, self._solver)

    def set_bounds(self, column: int, lower: Side, upper: Side) -> None:
        if (lower, upper) != (self._linear.lower[column], self._linear.upper[column]):
            self._linear = self._linear.with_bounds({column: (lower, upper)})
            self._program.set_bounds(column, lower, upper)

    def add_row(self, row: Row) -> None:
        self._linear = self._linear.with_rows(row)
        self._program.add_row(row)

    def ceiling(self, terms: Terms) -> Rational | float:
        """A proved upper bound: -inf if the set is proved empty, +inf if no finite bound was found."""
        if not self._shapes:
            return self._program.ceiling(terms)
        if len(self._cuts) > 2 * _KEPT_CUTS + 4 * self._box.size:
            del self._cuts[:-_KEPT_CUTS]
            self._start()
        if (guess := self.cut_at_best(terms)) is not None:
            bound = self._program.ceiling(terms)
            if bound <= dot(terms, guess) + _NEAR * total_size(terms.values()):
                return bound
        return self.refine(terms, 2 if self._conic else _ROUNDS, _NEAR)

    def cut_at(self, point: Point) -> None:
        """Add every constraint's tangent at a point."""
        self._add([shape.cut(point, self._box) for shape in self._shapes])

    def cut_at_best(self, terms: Terms) -> Point | None:
        """Cut where the maximum seems to be, and return that point; or else where the violation is least."""
        if self._conic is None:
            return None
        best = self._conic.minimize(self._linear, Objective(combine((-1, terms))))
        if (point := best or self._conic.minimize(self._linear, None)) is not None:
            self.cut_at(point)
        return best

    def refine(
        self, terms: Terms, rounds: int, near: Rational, settles: Callable[[Rational], bool] | None = None
    ) -> Rational | float:
        """Kelley's method: cut off the linear maximum until it is `near` the set, or its value `settles`."""
        bound: Rational | float = math.inf
        for _ in range(rounds + 20 * self._box.size):
            self._budget.check()
            outcome = self._program.maximize(terms)
            if outcome is None:
                return -math.inf
            if isinstance(outcome, Ray):
                cuts = self._blocking(outcome.direction)
            else:
                bound, rounds = outcome.value, rounds - 1
                if rounds < 0 or (settles and settles(outcome.value)):
                    break
                point = clamp([rounded(value) for value in outcome.point], self._box)
                tangents = (shape.cut(point, self._box) for shape in self._shapes)
                cuts = [cut for cut in tangents if distance(cut, outcome.point) > near]
            if not cuts:
                break
            self._add(cuts)
        return bound

    def _blocking(self, direction: Point) -> list[Row]:
        """Tangents that the ray crosses, from as near as they can be found."""
        origin = clamp((0,) * self._box.size, self._box)
        length = total_size(direction)
        for exponent in range(48):
            step = ratio(2**exponent, length)
            far = [rounded(start + step * move) for start, move in zip(origin, direction, strict=True)]
            tangents = (shape.cut(clamp(far, self._box), self._box) for shape in self._shapes)
            if cuts := [cut for cut in tangents if dot(cut.terms, direction) > 0]:
                return cuts
        return []

    def _add(self, cuts: Sequence[Row]) -> None:
        for cut in cuts:
            self._cuts.append(cut)
            self._program.add_row(cut)
