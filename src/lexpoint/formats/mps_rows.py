"""The rows of an MPS file, whose parts come in several sections."""

from dataclasses import dataclass, field
from typing import NamedTuple

from lexpoint.errors import InputError
from lexpoint.formats.dialects import limit
from lexpoint.formats.draft import lower_side, upper_side
from lexpoint.formats.source import Extended, Source
from lexpoint.model import Products, Sides
from lexpoint.rational import Rational, ratio


class Entry(NamedTuple):
    """A number in RHS or RANGES. The spelling of a wide one tells whether it stands for infinity."""

    value: Extended
    word: str
    line: int


@dataclass(slots=True)
class RowDraft:
    kind: str
    line: int
    terms: dict[int, Rational] = field(default_factory=dict)
    side: Entry | None = None
    range: Entry | None = None

    def interval(self, source: Source, products: Products) -> Sides:
        def meaning(entry: Entry, is_upper: bool) -> Extended:
            with source.at(entry.line):
                return limit(source, entry.value, entry.word, is_upper, (self.terms, products))

        side = self.side.value if self.side else 0
        width: Extended | None = 0 if self.kind == "E" else None
        if self.range:
            # A range that is no wider than the side brings the row back to a number that is meant.
            is_wider = isinstance(side, float) or max(self.range.value, -self.range.value) > max(side, -side)
            width = meaning(self.range, self.range.value > 0) if is_wider else self.range.value
        rises = self.kind == "G" or (self.kind == "E" and (width or 0) >= 0)
        if width is None or isinstance(width, float):
            side = meaning(self.side, not rises) if self.side else 0
            return (lower_side(side), None) if rises else (None, upper_side(side))
        if isinstance(side, float):
            raise InputError("an equation or a range needs a finite right-hand side")
        width = max(width, -width)
        low, high = (side, side + width) if rises else (side - width, side)
        return lower_side(low), upper_side(high)


@dataclass(slots=True)
class Quadratic:
    """A section's entries of Q. It means `x'Qx / divisor`; a triangle stands for its mirror image too."""

    line: int
    is_triangle: bool
    divisor: int
    entries: dict[tuple[int, int], Rational] = field(default_factory=dict)

    def products(self, source: Source) -> dict[tuple[int, int], Rational]:
        source.line = self.line
        products: dict[tuple[int, int], Rational] = {}
        for (i, j), value in self.entries.items():
            source.budget.check()
            mirror = self.entries.get((j, i))
            if self.is_triangle and i != j and mirror is not None:
                raise InputError("this section takes one triangle of Q, but has both; QMATRIX takes all of Q")
            if not self.is_triangle and (mirror or 0) != value:
                source.warn("Q is not symmetric; it is read as written")
            share = ratio(2 * value if self.is_triangle and i != j else value, self.divisor)
            pair = min(i, j), max(i, j)
            products[pair] = products.get(pair, 0) + share
        return products
