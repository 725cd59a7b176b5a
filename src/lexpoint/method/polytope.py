"""The paper's P, its box D(P), and the bounding linear programs on P(y, k)."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, Protocol

from lexpoint.budget import Budget
from lexpoint.convex.completion import complete
from lexpoint.convex.enclosure import enclose
from lexpoint.convex.relaxation import Relaxation
from lexpoint.errors import UnsupportedError
from lexpoint.linear import Optimum
from lexpoint.linear.floors import FloorProgram, Unbounded
from lexpoint.model import Model, Point, Side
from lexpoint.rational import Rational, quoted

Vector = tuple[int, ...]
"""Values of the integer variables, in the order of the walk."""


class Box(NamedTuple):
    """x^l and x^u. Every point of P lies strictly above `lower`, in every coordinate."""

    lower: Vector
    upper: Vector


class Region(Protocol):
    """The real points of a model, within bounds that change."""

    def set_bounds(self, column: int, lower: Side, upper: Side) -> None: ...

    def floors(self, columns: Sequence[int], sign: int = 1) -> list[int] | None:
        """For each column, the floor of the maximum of `sign * x[column]`; None if the region is empty."""

    def completion(self, point: Point) -> Point | None:
        """A point of the model with these integer values, to which the bounds have been fixed."""


class Polyhedron(FloorProgram):
    """The `Region` of a linear model."""

    def completion(self, point: Point) -> Point | None:
        outcome = self.maximize({})
        return outcome.point if isinstance(outcome, Optimum) else None


class ConvexRegion(Relaxation):
    """The `Region` of an enclosed convex model. Cuts may leave a maximum too high, which only lengthens the path."""

    def floors(self, columns: Sequence[int], sign: int = 1) -> list[int] | None:
        floors, limits = [], self._linear.upper if sign > 0 else self._linear.lower
        for column in columns:
            ceiling, limit = self.ceiling({column: sign}), limits[column]
            if ceiling == -math.inf:
                return None
            floors.append(math.floor(ceiling if limit is None else min(ceiling, sign * limit)))
        return floors

    def completion(self, point: Point) -> Point | None:
        return complete(self._box, point, self._budget)


class Polytope:
    """P: the values of the integer `columns` at the real points of a model."""

    def __init__(
        self, model: Model, region: Region, columns: Sequence[int], box: Box, budget: Budget
    ) -> None:
        self.model = model
        self.region = region
        self.columns = columns
        self.box = box
        self.budget = budget
        # Finite bounds that cut nothing off P let rounded multipliers prove a maximum.
        self._lower = [_either(model.lower[j], low) for j, low in zip(columns, box.lower, strict=True)]
        self._upper = [_either(model.upper[j], high + 1) for j, high in zip(columns, box.upper, strict=True)]
        self._bounds: list[tuple[Rational, Rational] | None] = [None] * len(columns)

    @classmethod
    def of(cls, model: Model, budget: Budget, lp: str, *, by_width: bool = False) -> "Polytope | None":
        """The model's polytope, in its own order or narrowest first; None if it has no real point."""
        model = replace(model, objective=None)
        if model.logic:
            raise UnsupportedError(
                f"the paper's path needs a convex set, and {quoted(model.logic[0].name)} is a logical constraint"
            )
        if model.convex:
            enclosed = enclose(model, budget)
            region: Region | None = ConvexRegion(enclosed, budget, lp) if enclosed else None
        else:
            region = Polyhedron(model.lower, model.upper, model.rows, budget, lp)
        columns = model.integers
        if region is None or (box := _box(model, region, columns)) is None:
            return None
        if by_width:
            widths = [high - low for low, high in zip(*box, strict=True)]
            order = sorted(range(len(columns)), key=widths.__getitem__)
            columns, box = [columns[i] for i in order], Box(*(tuple(end[i] for i in order) for end in box))
        return cls(model, region, columns, box, budget)

    def solution(self, y: Vector) -> Point | None:
        """The model's point at y, with exact values for continuous variables; None unless y is in P."""
        if not all(low < value <= high for value, low, high in zip(y, *self.box, strict=True)):
            return None
        values = dict(zip(self.columns, y, strict=True))
        point = tuple(values.get(j, low or 0) for j, low in enumerate(self.model.lower))
        if not self.model.is_mixed:
            return point if self.model.contains(point) else None
        self._restrict(y, len(y))
        self.budget.lps += 1
        return self.region.completion(point)

    def coordinate_maxima(self, y: Vector, k: int) -> Vector | None:
        """The floors of x_j^j(y), for j > k; None if P(y, k) is empty.

        As in the paper's tables, that counts as one linear program for each j, or as one if it is empty.
        """
        self._restrict(y, k)
        floors = self.region.floors(self.columns[k:])
        self.budget.lps += 1 if floors is None else len(floors)
        return None if floors is None else tuple(floors)

    def _restrict(self, y: Vector, k: int) -> None:
        """Narrow the region to P(y, k)."""
        for i, (value, low, high) in enumerate(zip(y, self._lower, self._upper, strict=True)):
            bounds = max(low, value) if i < k else low, min(high, value)
            if bounds != self._bounds[i]:
                self._bounds[i] = bounds
                self.region.set_bounds(self.columns[i], *bounds)


def _box(model: Model, region: Region, columns: Sequence[int]) -> Box | None:
    try:
        upper = region.floors(columns)
        depths = None if upper is None else region.floors(columns, -1)
    except Unbounded as error:
        raise UnsupportedError(
            f"the paper's method needs a bounded polytope, and {quoted(model.names[error.column])} is "
            "unbounded; give it bounds"
        ) from None
    if upper is None or depths is None:
        return None
    return Box(tuple(-depth - 1 for depth in depths), tuple(upper))


def _either(side: Side, otherwise: int) -> Rational:
    return otherwise if side is None else side
