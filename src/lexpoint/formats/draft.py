"""A model under construction, for the formats that name their variables as they go."""

import math

from lexpoint.errors import InputError
from lexpoint.formats.source import Extended
from lexpoint.model import Constraint, Model, Objective, Products, Row, Side, Terms, nonzero
from lexpoint.rational import Rational, whole


def lower_side(value: Extended) -> Side:
    if value == math.inf:
        raise InputError("nothing can be at least +infinity")
    return None if isinstance(value, float) else whole(value)


def upper_side(value: Extended) -> Side:
    if value == -math.inf:
        raise InputError("nothing can be at most -infinity")
    return None if isinstance(value, float) else whole(value)


class Draft:
    """Variables are continuous and nonnegative unless `lower`, `upper` or `integer` say otherwise."""

    def __init__(self) -> None:
        self.columns: dict[str, int] = {}
        self.lower: dict[int, Side] = {}
        self.upper: dict[int, Side] = {}
        self.integer: set[int] = set()
        self.rows: list[Row] = []
        self.convex: list[Constraint] = []
        self.objective: Objective | None = None

    def column(self, name: str) -> int:
        return self.columns.setdefault(name, len(self.columns))

    def add_row(self, terms: Terms, products: Products, lower: Side, upper: Side, name: str) -> None:
        if products and (products := nonzero(products)) and (lower, upper) != (None, None):
            from lexpoint.convex.constraints import quadratic_row

            self.convex.append(quadratic_row(nonzero(terms), products, lower, upper, name))
        else:
            self.rows.append(Row(nonzero(terms), lower, upper, name))

    def set_objective(self, terms: Terms, products: Products, constant: Rational, maximize: bool) -> None:
        self.objective = Objective(nonzero(terms), whole(constant), maximize, nonzero(products))
        if self.objective.products:
            from lexpoint.convex.constraints import require_convex

            require_convex(self.objective)

    def crossed_by_default(self) -> list[int]:
        """The columns with a negative upper bound and no lower bound of their own."""
        return [j for j, high in self.upper.items() if high is not None and high < 0 and j not in self.lower]

    def model(self) -> Model:
        columns = range(len(self.columns))
        return Model(
            names=tuple(self.columns),
            lower=tuple(self.lower.get(j, 0) for j in columns),
            upper=tuple(map(self.upper.get, columns)),
            integer=tuple(j in self.integer for j in columns),
            rows=tuple(self.rows),
            objective=self.objective,
            convex=tuple(self.convex),
        )
