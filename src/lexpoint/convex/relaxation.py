"""The real relaxation of a convex model: a linear program that grows by exactly valid cuts."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction

from lexpoint.budget import Budget
from lexpoint.convex.conic import Conic
from lexpoint.convex.constraints import ConeRow, functions, shapes
from lexpoint.convex.forms import combine, rounded, total_size
from lexpoint.convex.pacing import paced
from lexpoint.convex.smooth import Smooth
from lexpoint.linear import LinearProgram, Ray
from lexpoint.model import Model, Objective, Point, Row, Side, Terms, dot, outside
from lexpoint.rational import Rational, ratio

_NEAR = Fraction(1, 10_000)  # A ceiling is good enough at this distance from the set.
_FAR = 64  # A user's function is first asked within this distance, where an exponential does not overflow.
_ROUNDS = 12  # The guide's cut usually settles a ceiling; these only make up for a poor guess.
_KEPT_CUTS = 60  # The latest few ceilings' cuts serve neighbouring nodes; older ones only slow the LP.
_RAYS_PER_COLUMN = 20  # Closing an open program takes a cut for each column at best, and is not a round.
_HORIZON = 2**48  # Further out, a double no longer tells neighbouring points apart well.
_HITS = 3  # Doublings from the first tangent that serves, which may only just, to the one that is kept.


def distance(row: Row, point: Point) -> Rational:
    """How far the point lies beyond the row, in the maximum norm."""
    return ratio(outside(dot(row.terms, point), row.lower, row.upper), total_size(row.terms.values()) or 1)


class Relaxation:
    """A `LinearProgram` that also knows the model's convex constraints. One thread at a time may use it."""

    def __init__(self, model: Model, budget: Budget, solver: str = "highs") -> None:
        self._box, self._shapes, self._budget, self._solver = model, shapes(model), budget, solver
        limits = [shape.limit.between(0, None) for shape in self._shapes if isinstance(shape, ConeRow)]
        self._linear = model.with_rows(*limits)
        self._guide = (Smooth if functions(model) else Conic)(model, budget)
        self._cuts: list[Row] = []
        self._anchor = model.clamped()  # The latest point that seemed near the set.
        self.vertex: Point | None = None  # Where `refine` last found the linear maximum.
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
        """A proved upper bound: -inf if the set is proved empty, +inf if no finite bound was found.

        It is meant to be rounded down, so cutting ends when its whole part stops falling.
        """
        if not self._shapes:
            return self._program.ceiling(terms)
        if len(self._cuts) > 2 * _KEPT_CUTS + 4 * self._box.size:
            del self._cuts[:-_KEPT_CUTS]
            self._start()
        guess = self.cut_at_best(terms)
        bound = self._program.ceiling(terms)
        if bound <= (-math.inf if guess is None else dot(terms, guess) + _NEAR * total_size(terms.values())):
            return bound
        floors: list[int] = []
        patience = 1 + 2 * len(self._box.free_reals)

        def stalls(value: Rational) -> bool:
            floors.append(math.floor(value))
            return floors.count(floors[-1]) > patience

        return self.refine(terms, _ROUNDS + patience, _NEAR, stalls)

    def cut_at(self, point: Point) -> None:
        """Add every constraint's tangent at a point."""
        self._anchor = point
        self._add([shape.cut(point, self._box) for shape in paced(self._shapes)])

    def cut_at_best(self, terms: Terms) -> Point | None:
        """Cut where the maximum seems to be, and return that point; or else where the violation is least."""
        best = self._guide.minimize(self._linear, Objective(combine((-1, terms))))
        if (point := best or self._guide.minimize(self._linear, None)) is not None:
            self.cut_at(point)
        return best

    def refine(
        self, terms: Terms, rounds: int, near: Rational, settles: Callable[[Rational], bool] | None = None
    ) -> Rational | float:
        """Kelley's method: cut off the linear maximum until it is `near` the set, or its value `settles`."""
        bound: Rational | float = math.inf
        for _ in range((rounds + _RAYS_PER_COLUMN * self._box.size) if rounds else 1):
            self._budget.check()
            outcome = self._program.maximize(terms)
            if outcome is None:
                return -math.inf
            if isinstance(outcome, Ray):
                cuts = self._blocking(outcome.direction)
            else:
                bound, self.vertex, rounds = outcome.value, outcome.point, rounds - 1
                if rounds < 0 or (settles and settles(outcome.value)):
                    break
                cuts = self._separating(outcome.point, near)
            if not cuts:
                break
            self._add(cuts)
        return bound

    def _tangents(self, point: Sequence[Rational]) -> list[Row]:
        within = self._box.clamped([rounded(value) for value in point])
        return [shape.cut(within, self._box) for shape in paced(self._shapes)]

    def _blocking(self, direction: Point) -> list[Row]:
        return self._along(direction, _HORIZON, lambda cut: dot(cut.terms, direction) > 0)

    def _separating(self, vertex: Point, near: Rational) -> list[Row]:
        """Tangents that cut off a vertex. A function may overflow far out, so it is asked on the way."""

        def separates(cut: Row) -> bool:
            return distance(cut, vertex) > near

        direction = tuple(end - start for start, end in zip(self._anchor, vertex, strict=True))
        length = total_size(direction)
        if (
            isinstance(self._guide, Smooth)
            and length > _FAR
            and (cuts := self._along(direction, length, separates))
        ):
            return cuts
        return list(filter(separates, self._tangents(vertex)))

    def _along(self, direction: Point, length: Rational, serves: Callable[[Row], bool]) -> list[Row]:
        """Tangents that serve, on a ray from the anchor."""
        cuts: list[Row] = []
        hits, step, size = 0, 1, total_size(direction)
        while hits < _HITS and step < length:
            point = [x + ratio(step * move, size) for x, move in zip(self._anchor, direction, strict=True)]
            cuts = list(filter(serves, self._tangents(point)))
            hits, step = hits + bool(cuts), 2 * step
        return cuts

    def _add(self, cuts: Sequence[Row]) -> None:
        for cut in paced(cuts):
            self._cuts.append(cut)
            self._program.add_row(cut)
