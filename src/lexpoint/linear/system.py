"""A linear program's constraints in whole coefficients, and the bounds that weak duality proves on them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from operator import mul

from lexpoint.budget import Budget
from lexpoint.model import Row, Side, Terms
from lexpoint.rational import Rational, common_denominator, whole

Form = Mapping[int, int]
"""A linear form with whole coefficients."""


def cleared(terms: Terms) -> tuple[Form, int]:
    """The form times its common denominator, and that denominator."""
    scale = common_denominator(terms.values())
    return {j: value.numerator * (scale // value.denominator) for j, value in terms.items() if value}, scale


class System:
    """Bounded variables: first the `size` columns, then one for the value of each row."""

    def __init__(
        self, lower: Sequence[Side], upper: Sequence[Side], rows: Sequence[Row], budget: Budget | None = None
    ) -> None:
        self.budget = budget or Budget()
        self.size = len(lower)
        self.lower = list(lower)
        self.upper = list(upper)
        self.rows: list[Form] = []
        self.crossed: set[int] = set()
        for column in range(self.size):
            self.set_bounds(column, lower[column], upper[column])
        for row in rows:
            self.budget.check()
            self.add_row(row)

    def set_bounds(self, variable: int, lower: Side, upper: Side) -> None:
        self.lower[variable], self.upper[variable] = lower, upper
        if lower is not None and upper is not None and lower > upper:
            self.crossed.add(variable)
        else:
            self.crossed.discard(variable)

    def add_row(self, row: Row) -> None:
        form, scale = cleared(row.terms)
        self.rows.append(form)
        self.lower.append(None)
        self.upper.append(None)
        lower, upper = (None if side is None else whole(side * scale) for side in (row.lower, row.upper))
        self.set_bounds(len(self.lower) - 1, lower, upper)

    def activities(self, rows: Iterable[int], point: Sequence[int]) -> Iterator[int]:
        """The value of each of these rows at the point."""
        for row in rows:
            self.budget.check()
            form = self.rows[row]
            yield sum(map(mul, form.values(), map(point.__getitem__, form)))

    def residual(self, multipliers: Form, costs: Form) -> list[int]:
        """Each column's cost, less its coefficient in this combination of the rows."""
        residual = [0] * self.size
        for column, cost in costs.items():
            residual[column] = cost
        for row, multiplier in multipliers.items():
            self.budget.check()
            for column, coefficient in self.rows[row].items():
                residual[column] -= multiplier * coefficient
        return residual

    def dual_bound(self, multipliers: Form, costs: Form) -> Rational | None:
        """An upper bound on `costs . x`, sound for any multipliers of the rows; None if it is infinite."""
        weights = [*enumerate(self.residual(multipliers, costs))]
        weights += [(self.size + row, multiplier) for row, multiplier in multipliers.items()]
        lower, upper = self.lower, self.upper
        total: Rational = 0
        for variable, weight in weights:
            if weight:
                side = upper[variable] if weight > 0 else lower[variable]
                if side is None:
                    return None
                total += weight * side
        return total

    def is_refuted_by(self, multipliers: Form) -> bool:
        """Whether these multipliers are a Farkas certificate: they bound the zero form below zero."""
        bound = self.dual_bound(multipliers, {})
        return bound is not None and bound < 0
