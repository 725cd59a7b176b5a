"""The floors of the columns' maxima. A proved bound and a proved point that agree spare the exact solve."""

import math
from collections.abc import Sequence

from lexpoint.linear.program import LinearProgram, new_proposer
from lexpoint.linear.proposer import Claim, Proposer
from lexpoint.linear.simplex import Ray
from lexpoint.model import Side

_MARGIN = 1e-6  # A thousand times the solvers' tolerance.
_BITS = 30  # A proposed point is rounded to multiples of 2^-30, which moves a row by less than the margin.

_Witness = list[int]
"""The floors of `sign * x` at a point of the program."""


class Unbounded(Exception):
    """A column has no maximum."""

    def __init__(self, column: int) -> None:
        self.column = column


class FloorProgram(LinearProgram):
    """A `LinearProgram` that also answers `floors`."""

    _inner: Proposer | None = None  # Sees the rows drawn in by the margin.

    def set_bounds(self, column: int, lower: Side, upper: Side) -> None:
        super().set_bounds(column, lower, upper)
        if self._inner:
            self._inner.stale.add(column)

    def floors(self, columns: Sequence[int], sign: int = 1) -> list[int] | None:
        """For each column, the floor of the maximum of `sign * x[column]`; None if the program is empty."""
        sides = self.system.upper if sign > 0 else self.system.lower
        limits = {j: math.floor(sign * side) for j in columns if (side := sides[j]) is not None}
        inner = self._drawn_in() if self._has_room() else None
        found: dict[int, int] = {}
        for column in columns:
            if column in found:
                continue
            witness = (
                self._quick(inner, column, sign, limits.get(column)) if inner else self._exact(column, sign)
            )
            if witness is None:
                return None
            found[column] = witness[column]
            found.update({j: limit for j, limit in limits.items() if witness[j] == limit})
        return [found[column] for column in columns]

    def _has_room(self) -> bool:
        """Whether rounded multipliers can give a finite bound, and a rounded point can meet the rows."""
        system, size = self.system, self.system.size
        if self._tableau or system.crossed or None in system.lower[:size] or None in system.upper[:size]:
            return False
        sides = zip(system.lower[size:], system.upper[size:], strict=True)
        return all(low is None or low != high for low, high in sides)

    def _drawn_in(self) -> Proposer:
        self._inner = self._inner or new_proposer(self.solver, self.system, self.budget)
        for row in range(len(self.system.rows)):
            self._inner.set_margin(row, _MARGIN)
        return self._inner

    def _quick(self, inner: Proposer, column: int, sign: int, limit: int | None) -> _Witness | None:
        """A witness that is proved to attain the floor of this column's maximum, which `limit` bounds."""
        costs = {column: sign}
        while (claim := inner.propose(costs)) is Claim.EMPTY:
            multipliers, _ = inner.multipliers()
            if self.system.is_refuted_by(multipliers):
                self.certificate = multipliers
                return None
            # The program is flat in these rows, which leaves no room for their margins.
            if not (flat := [row for row in multipliers if inner.margins[row]]):
                break
            for row in flat:
                inner.set_margin(row, 0.0)
        if claim is Claim.OPTIMAL and (witness := self._rounded(inner.point(), sign)):
            floor = witness[column]
            if floor == limit or ((bound := inner.proved_bound(costs)) is not None and bound < floor + 1):
                return witness
        return self._exact(column, sign)

    def _rounded(self, point: Sequence[float], sign: int) -> _Witness | None:
        """The point on the grid, if it lies in the program exactly."""
        system, unit = self.system, 1 << _BITS
        scaled = [round(value * unit) for value in point]
        values = [*scaled, *system.activities(range(len(system.rows)), scaled)]
        for value, low, high in zip(values, system.lower, system.upper, strict=True):
            if (low is not None and value < low * unit) or (high is not None and value > high * unit):
                return None
        return [sign * value >> _BITS for value in scaled]

    def _exact(self, column: int, sign: int) -> _Witness | None:
        outcome = self.maximize({column: sign})
        if isinstance(outcome, Ray):
            raise Unbounded(column)
        return None if outcome is None else [math.floor(sign * value) for value in outcome.point]
