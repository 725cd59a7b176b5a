"""Logical constraints as linear rows, over the model's variables and then some integer helpers.

The points of the result, without the helpers, are just those of the model. The helpers' order follows from the
constraints alone, and may never change: checkpoints hold points that include them.
"""

from collections.abc import Iterable
from dataclasses import replace

from lexpoint.budget import Budget
from lexpoint.errors import InputError
from lexpoint.logic.big_m import Conditional, with_conditionals
from lexpoint.logic.kinds import Indicator, ProductRow, Semi, Sos
from lexpoint.model import Model, Monomials, Row, Side, Terms, summed
from lexpoint.rational import quoted


def linearised(model: Model, budget: Budget) -> Model:
    """Raises UnsupportedError, with a variable's name, if a row needs a bound that cannot be proved."""
    builder = _Builder(model)
    for constraint in model.logic:
        budget.check()
        match constraint:
            case Indicator():
                builder.add_indicator(constraint)
            case Sos():
                builder.add_sos(constraint)
            case Semi():
                builder.add_semi(constraint)
            case ProductRow(row, monomials):
                builder.rows.append(row._replace(terms=builder.with_products(row.terms, monomials)))
    objective = model.objective
    if objective and objective.monomials:
        terms = builder.with_products(objective.terms, objective.monomials)
        objective = replace(objective, terms=terms, monomials={})
    count = len(builder.helpers)
    extended = Model(
        (*model.names, *(name for name, _ in builder.helpers)),
        (*model.lower, *[0] * count),
        (*model.upper, *(ceiling for _, ceiling in builder.helpers)),
        (*model.integer, *[True] * count),
        (*model.rows, *builder.rows),
        objective,
        model.convex,
    )
    return with_conditionals(extended, builder.conditionals, budget)


class _Builder:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.helpers: list[tuple[str, Side]] = []  # A name for messages, and the upper bound.
        self.rows: list[Row] = []
        self.conditionals: list[Conditional] = []
        self._products: dict[frozenset[tuple[int, int]], int] = {}

    def add_indicator(self, indicator: Indicator) -> None:
        owner = _located(indicator.where, f"the indicator of row {quoted(indicator.name)}")
        self._require_binary([indicator.column], owner)
        self.conditionals.append(Conditional((indicator.column,), indicator.value, indicator.row, owner))

    def add_sos(self, sos: Sos) -> None:
        """One switch is on, at most. Each lets `order` neighbours be other than 0."""
        if len(sos.columns) <= sos.order:
            return
        owner = _located(sos.where, f"the special ordered set {quoted(sos.name)}")
        switches = [
            column if sos.order == 1 and self._is_binary(column) else self._helper(sos.name)
            for column in sos.columns[sos.order - 1 :]
        ]
        self.rows.append(Row(summed((switch, 1) for switch in switches), None, 1))
        for place, column in enumerate(sos.columns):
            if (own := tuple(switches[max(place + 1 - sos.order, 0) : place + 1])) != (column,):
                self.conditionals.append(Conditional(own, 0, Row({column: 1}, 0, 0), owner))

    def add_semi(self, semi: Semi) -> None:
        """Between `k` times the sides, for k of 0 or 1. With one side s, the ranges from `k s` to `2 k s` cover all."""
        lower, upper = semi.lower, semi.upper
        times = self._helper(semi.name, None if None in (lower, upper) else 1)
        least, most = lower or 2 * (upper or 0), upper or 2 * (lower or 0)
        self.rows.append(Row({semi.column: 1, times: -least}, 0, None))
        self.rows.append(Row({semi.column: 1, times: -most}, None, 0))

    def with_products(self, terms: Terms, monomials: Monomials) -> Terms:
        products = ((self._product(frozenset(factors)), value) for factors, value in monomials.items())
        return summed([*terms.items(), *products])

    def _product(self, factors: frozenset[tuple[int, int]]) -> int:
        """A helper that is at most each factor, and 1 if all are."""
        if factors not in self._products:
            self._require_binary((column for column, _ in factors), "a product")
            product = self._products[factors] = self._helper("product")
            signed = [(column, -1 if value else 1) for column, value in sorted(factors)]
            self.rows += (Row({column: sign, product: 1}, None, max(sign, 0)) for column, sign in signed)
            least = 1 - sum(value for _, value in factors)
            self.rows.append(Row(summed([*signed, (product, 1)]), least, None))
        return self._products[factors]

    def _helper(self, name: str, ceiling: Side = 1) -> int:
        self.helpers.append((name, ceiling))
        return self.model.size + len(self.helpers) - 1

    def _is_binary(self, column: int) -> bool:
        lower, upper = self.model.lower[column], self.model.upper[column]
        is_narrow = lower is not None and upper is not None and -1 < lower <= upper < 2
        return is_narrow and self.model.integer[column]

    def _require_binary(self, columns: Iterable[int], owner: str) -> None:
        for column in columns:
            if not self._is_binary(column):
                raise InputError(
                    f"{owner} needs {quoted(self.model.names[column])} to be binary; declare it so"
                )


def _located(where: str, subject: str) -> str:
    return f"{where}: {subject}" if where else subject
