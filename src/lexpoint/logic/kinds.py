"""The logical constraints as users state them. Each has `where`, its file and line, for messages."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from lexpoint.model import Model, Monomials, Point, Row, Side, Sides, crossed, dot, monomials_value, outside
from lexpoint.rational import Rational, whole


@dataclass(frozen=True)
class Indicator:
    """The row holds wherever the 0/1 variable in `column` has this value."""

    column: int
    value: int
    row: Row
    where: str = field(default="", compare=False)

    kind = "row"

    @property
    def name(self) -> str:
        return self.row.name or "indicator"

    def excess(self, point: Point) -> Rational:
        terms, lower, upper, _ = self.row
        return outside(dot(terms, point), lower, upper) if point[self.column] == self.value else 0


@dataclass(frozen=True)
class Sos:
    """A special ordered set of order 1 or 2: all its columns are 0 but for so many in a row."""

    order: int
    columns: tuple[int, ...]
    name: str = ""
    where: str = field(default="", compare=False)

    kind = "sos"

    def excess(self, point: Point) -> Rational:
        """The least that the values would have to change in all."""
        sizes = [max(point[column], -point[column]) for column in self.columns]
        kept = max((sum(sizes[first : first + self.order]) for first in range(len(sizes))), default=0)
        return whole(sum(sizes) - kept)


@dataclass(frozen=True)
class Semi:
    """The variable is 0 or between these sides. Its bounds in the model allow both: see `with_semi`."""

    column: int
    lower: Side
    upper: Side
    name: str
    where: str = field(default="", compare=False)

    kind = "bound"

    def excess(self, point: Point) -> Rational:
        """Of a value in the gap between 0 and the sides. One beyond them misses its bounds in the model."""
        value = point[self.column]
        low, high = (0, self.lower) if (self.lower or 0) > 0 else (self.upper, 0)
        return whole(max(0, min(value - (low or 0), (high or 0) - value)))


@dataclass(frozen=True)
class ProductRow:
    """A row that also has products of 0/1 variables among its terms."""

    row: Row
    monomials: Monomials

    kind = "row"

    @property
    def name(self) -> str:
        return self.row.name or "product"

    def excess(self, point: Point) -> Rational:
        terms, lower, upper, _ = self.row
        return outside(dot(terms, point) + monomials_value(self.monomials, point), lower, upper)


def with_semi(model: Model, columns: Mapping[int, str]) -> Model:
    """The model in which these variables may also be 0, whatever their bounds. Each comes with its `where`."""
    bounds: dict[int, Sides] = {}
    added = []
    for column, where in columns.items():
        lower, upper = model.lower[column], model.upper[column]
        if crossed(lower, upper):
            bounds[column] = 0, 0
        elif outside(0, lower, upper):
            bounds[column] = (0, upper) if (lower or 0) > 0 else (lower, 0)
            added.append(Semi(column, lower, upper, model.names[column], where))
    return replace(model.with_bounds(bounds), logic=(*model.logic, *added))
