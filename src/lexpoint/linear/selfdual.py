"""Proposals from Clarabel, an interior point method on the homogeneous self-dual embedding."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import linalg, sparse

from lexpoint.budget import Budget
from lexpoint.linear import interior
from lexpoint.linear.proposer import Claim, Proposer
from lexpoint.linear.system import System

_CLAIMS = {
    "Solved": Claim.OPTIMAL,
    "AlmostSolved": Claim.OPTIMAL,
    "PrimalInfeasible": Claim.EMPTY,
    "AlmostPrimalInfeasible": Claim.EMPTY,
}
_DENSE_ENTRIES = 10**6  # Past this, no basis is guessed, and the exact simplex starts from the point alone.


class SelfDual(Proposer):
    def __init__(self, system: System, budget: Budget) -> None:
        super().__init__(system, budget)
        self.matrix = sparse.eye_array(system.size, format="csr")  # Every variable, in terms of the columns.

    def _add_rows(self, rows: list[tuple[list[int], list[float]]]) -> None:
        starts = np.cumsum([0, *(len(indices) for indices, _ in rows)])
        indices = np.array([j for row, _ in rows for j in row], dtype=np.int64)
        values = np.array([value for _, row in rows for value in row])
        block = sparse.csr_array((values, indices, starts), shape=(len(rows), self.system.size))
        self.matrix = sparse.vstack([self.matrix, block], format="csr")
        self._build_cone()

    def _change_bounds(self, variables: list[int]) -> None:
        self._build_cone()

    def _build_cone(self) -> None:
        """Write the bounds as `constraints @ x + s = sides`, with `s` zero and then nonnegative."""
        lower, upper = np.array(self.lower), np.array(self.upper)
        fixed = lower == upper
        groups = [
            np.flatnonzero(mask) for mask in (fixed, ~fixed & (upper < np.inf), ~fixed & (lower > -np.inf))
        ]
        self.variables = np.concatenate(groups)
        self.signs = np.repeat([1.0, 1.0, -1.0], [len(group) for group in groups])
        self.sides = np.where(self.signs > 0, upper[self.variables], -lower[self.variables])
        self.constraints = self.matrix[self.variables].tocsc()
        self.constraints.data *= self.signs[self.constraints.indices]
        self.equations = len(groups[0])

    def _run(self, costs: dict[int, float]) -> Claim:
        size = self.system.size
        linear = np.zeros(size)
        linear[list(costs)] = list(costs.values())
        program = interior.ConicProgram(
            -linear, self.constraints, self.sides, self.equations, len(self.sides) - self.equations
        )
        guess = interior.minimize(program, self.budget)
        self.values = self.matrix @ _tamed(guess.point)
        self.duals = np.bincount(self.variables, self.signs * _tamed(guess.duals), len(self.lower))
        return _CLAIMS.get(guess.status, Claim.OTHER)

    def point(self) -> Sequence[float]:
        return self.values[: self.system.size].tolist()

    def _activities(self) -> Sequence[float]:
        return self.values[self.system.size :].tolist()

    def _duals(self) -> Sequence[float]:
        return self.duals[self.system.size :].tolist()

    def basic(self) -> Sequence[int]:
        """Independent variables, those first that lie far from their bounds and have small multipliers."""
        size, count = self.system.size, len(self.shifts)
        if not 0 < count * (size + count) <= _DENSE_ENTRIES:
            return []
        room = np.minimum(self.values - self.lower, self.upper - self.values).clip(1e-9, 1e3)
        weights = np.sqrt(room / np.abs(self.duals).clip(1e-9, 1e3))
        columns = np.hstack([self.matrix[size:].toarray(), np.eye(count)])
        return linalg.qr(columns * weights, mode="r", pivoting=True)[1][:count].tolist()


def _tamed(values: Sequence[float]) -> Any:
    return np.nan_to_num(np.array(values, dtype=float)).clip(-1e30, 1e30)
