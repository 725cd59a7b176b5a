"""Exact solutions of a sparse square system: cheap pivots first, then FLINT on the dense core."""

import heapq
from collections.abc import Mapping
from typing import Any, NamedTuple

from flint import fmpq, fmpq_mat, fmpz

from lexpoint import isolated
from lexpoint.budget import Budget
from lexpoint.linear.system import Form

_Number = Any  # An int or an fmpq.
_Vector = dict[int, _Number]
_LONG_SOLVE = 10**9  # Order cubed times bits of an entry, from which FLINT may need 0.3 s.
_LINEAR_BITS = 8000  # Beyond this its time grows with the square of the bits.


class _Step(NamedTuple):
    """One pivot: the rest of its row, and the multiple of that row taken from each later row."""

    row: int
    column: int
    pivot: fmpq
    rest: _Vector
    multiples: _Vector


class Elimination:
    """A factored matrix, whose rows and columns have any labels. A singular one raises ZeroDivisionError."""

    def __init__(self, rows: dict[int, _Vector], columns: list[int], budget: Budget) -> None:
        self.budget = budget
        self.rows = rows
        self.columns: dict[int, set[int]] = {column: set() for column in columns}
        for label, row in rows.items():
            budget.check()
            for column in row:
                self.columns[column].add(label)
        self.steps: list[_Step] = []
        self._eliminate_while_sparse()
        self.core = [row.get(column, 0) for row in rows.values() for column in self.columns]
        bits = max((fmpq(next(iter(row.values()), 0)).height_bits() for row in rows.values()), default=0)
        self.is_long = len(rows) ** 3 * bits * (1 + bits // _LINEAR_BITS) > _LONG_SOLVE

    def solve(self, sides: Mapping[int, int]) -> tuple[Form, int]:
        """The `x` with `matrix @ x = sides`, as numerators over one denominator."""
        left: _Vector = dict(sides)
        for step in self.steps:
            if value := left[step.row]:
                self.budget.check()
                for row, multiple in step.multiples.items():
                    left[row] -= multiple * value
        found = dict(
            zip(self.columns, self._solve_core([left[row] for row in self.rows], False), strict=True)
        )
        for step in reversed(self.steps):
            self.budget.check()
            known = sum(entry * found[column] for column, entry in step.rest.items())
            found[step.column] = (left[step.row] - known) / step.pivot
        return _over_one_denominator(found, self.budget)

    def solve_transposed(self, sides: Mapping[int, int]) -> tuple[Form, int]:
        """The `y` with `y @ matrix = sides`, as numerators over one denominator."""
        left: _Vector = dict(sides)
        found = {}
        for step in self.steps:
            found[step.row] = value = left[step.column] / step.pivot
            if value:
                self.budget.check()
                for column, entry in step.rest.items():
                    left[column] -= entry * value
        found.update(zip(self.rows, self._solve_core([left[j] for j in self.columns], True), strict=True))
        for step in reversed(self.steps):
            self.budget.check()
            found[step.row] -= sum(multiple * found[row] for row, multiple in step.multiples.items())
        return _over_one_denominator(found, self.budget)

    def _solve_core(self, sides: list[_Number], transposed: bool) -> list[fmpq]:
        if self.is_long:
            return isolated.call(_solve_dense, self.core, sides, transposed, budget=self.budget)
        return _solve_dense(self.core, sides, transposed) if sides else []

    def _eliminate_while_sparse(self) -> None:
        """Pivot in the shortest row or column. Triangular parts cost no fill, and so go first."""
        lines = [(len(row), True, label) for label, row in self.rows.items()]
        lines += [(len(column), False, label) for label, column in self.columns.items()]
        heapq.heapify(lines)
        while self.rows:
            self.budget.check()
            length, is_row, label = heapq.heappop(lines)
            line = self.rows.get(label) if is_row else self.columns.get(label)
            if line is None or len(line) != length:
                continue
            if not line:
                raise ZeroDivisionError("singular matrix")
            if is_row:
                row, column = label, min(line, key=lambda j: len(self.columns[j]))
            else:
                row, column = min(line, key=lambda i: len(self.rows[i])), label
            if (len(self.rows[row]) - 1) * (len(self.columns[column]) - 1) > len(self.rows):
                return
            step = self._pivot(row, column)
            self.steps.append(step)
            for i in step.multiples:
                heapq.heappush(lines, (len(self.rows[i]), True, i))
            for j in step.rest:
                heapq.heappush(lines, (len(self.columns[j]), False, j))

    def _pivot(self, label: int, column: int) -> _Step:
        rest = self.rows.pop(label)
        pivot = fmpq(rest.pop(column))
        for j in rest:
            self.columns[j].remove(label)
        multiples = {i: self.rows[i].pop(column) / pivot for i in self.columns.pop(column) if i != label}
        for i, multiple in multiples.items():
            self.budget.check()
            row = self.rows[i]
            for j, entry in rest.items():
                if value := row.get(j, 0) - multiple * entry:
                    row[j] = value
                    self.columns[j].add(i)
                else:
                    del row[j]
                    self.columns[j].remove(i)
        return _Step(label, column, pivot, rest, multiples)


def _solve_dense(entries: list[_Number], sides: list[_Number], transposed: bool) -> list[fmpq]:
    order = len(sides)
    matrix = fmpq_mat(order, order, entries)
    return (matrix.transpose() if transposed else matrix).solve(fmpq_mat(order, 1, sides)).entries()


def _over_one_denominator(values: Mapping[int, fmpq], budget: Budget) -> tuple[Form, int]:
    denominator, numerators = fmpz(1), {}
    for value in values.values():
        budget.check()
        denominator = denominator.lcm(value.q)
    for label, value in values.items():
        if value:
            budget.check()
            numerators[label] = int(value.p * (denominator // value.q))
    return numerators, int(denominator)
