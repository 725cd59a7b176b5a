"""The basis of a program of any size, as exact factors of its tight rows on its basic columns."""

from collections.abc import Iterable, Sequence

from lexpoint.budget import Budget
from lexpoint.linear.elimination import Elimination
from lexpoint.linear.system import Form, System
from lexpoint.rational import Rational, common_denominator


class Factors:
    """A `Basis` that is factored afresh after each pivot. A singular one raises ZeroDivisionError."""

    def __init__(self, system: System, basic: Iterable[int], budget: Budget) -> None:
        self.system = system
        self.budget = budget
        chosen = set(basic)
        self.basic = sorted(chosen)
        self.nonbasic = [variable for variable in range(len(system.lower)) if variable not in chosen]
        self._factor()

    def _factor(self) -> None:
        size, rows = self.system.size, self.system.rows
        self.columns = [variable for variable in self.basic if variable < size]
        self.tight = [variable - size for variable in self.nonbasic if variable >= size]
        chosen = set(self.columns)
        square = {}
        for i in self.tight:
            self.budget.check()
            square[i] = {j: entry for j, entry in rows[i].items() if j in chosen}
        self.square = Elimination(square, self.columns, self.budget)

    def follow(self, values: Sequence[Rational]) -> tuple[list[int], int]:
        size, activities = self.system.size, self.system.activities
        scale = common_denominator(values)
        point = [0] * len(self.system.lower)
        for variable, value in zip(self.nonbasic, values, strict=True):
            point[variable] = value.numerator * (scale // value.denominator)
        found, denominator = self.square.solve(
            {
                i: point[size + i] - value
                for i, value in zip(self.tight, activities(self.tight, point), strict=True)
            }
        )
        point = [found.get(column) or point[column] * denominator for column in range(size)]
        slack = activities((j - size for j in self.basic if j >= size), point)
        levels = [point[j] if j < size else next(slack) for j in self.basic]
        return levels, scale * denominator

    def column(self, position: int) -> tuple[list[int], int]:
        return self.follow([int(other == position) for other in range(len(self.nonbasic))])

    def prices(self, form: Form) -> tuple[list[int], int]:
        size = self.system.size
        on_rows = {j - size: -weight for j, weight in form.items() if j >= size}
        costs = self.system.residual(on_rows, {j: weight for j, weight in form.items() if j < size})
        multipliers, unit = self.square.solve_transposed({j: costs[j] for j in self.columns})
        residual = self.system.residual(multipliers, {j: cost * unit for j, cost in enumerate(costs) if cost})
        return [residual[j] if j < size else multipliers.get(j - size, 0) for j in self.nonbasic], unit

    def pivot(self, leaving: int, entering: int) -> None:
        self.basic[leaving], self.nonbasic[entering] = self.nonbasic[entering], self.basic[leaving]
        self._factor()
