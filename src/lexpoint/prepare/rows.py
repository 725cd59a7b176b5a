"""Arithmetic on one row."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from lexpoint.model import Model, Row, Side, Sides, Terms, divided, intersection
from lexpoint.rational import Rational, common_divisor, whole

_SHORT_BITS = 24  # Loosens a bound by at most about 10^-7, and keeps later exact arithmetic on short numbers.


class Reach(NamedTuple):
    """The extremes of a form over a box, without the terms that are unbounded, which are counted.

    `swing` is the widest range of one bounded term.
    """

    least: Rational
    most: Rational
    open_below: int
    open_above: int
    swing: Rational

    @property
    def sides(self) -> Sides:
        return None if self.open_below else whole(self.least), None if self.open_above else whole(self.most)


def reach(terms: Terms, lower: Sequence[Side], upper: Sequence[Side]) -> Reach:
    least: Rational = 0
    most: Rational = 0
    swing: Rational = 0
    open_below = open_above = 0
    for column, coefficient in terms.items():
        if coefficient > 0:
            low, high = lower[column], upper[column]
        else:
            low, high = upper[column], lower[column]
        if low is None:
            open_below += 1
        else:
            low *= coefficient
            least += low
        if high is None:
            open_above += 1
        else:
            high *= coefficient
            most += high
            if low is not None and high - low > swing:
                swing = high - low
    return Reach(least, most, open_below, open_above, swing)


def activity(terms: Terms, model: Model) -> Sides:
    """The least and greatest values of a form within the model's bounds."""
    return reach(terms, model.lower, model.upper).sides


def two_sided(row: Row, model: Model) -> Row:
    """The row with the tighter of its own sides and those that the model's bounds imply."""
    return Row(row.terms, *intersection((row.lower, row.upper), activity(row.terms, model)), row.name)


def primitive(row: Row) -> Row:
    """The same constraint with coprime integer coefficients in column order, the first of them positive."""
    entries = sorted(row.terms.items())
    divisor: Rational
    try:
        divisor = math.gcd(*row.terms.values())  # type: ignore[arg-type]
    except TypeError:
        divisor = common_divisor(row.terms.values())
    if entries[0][1] < 0:
        divisor = -divisor
    terms = {column: coefficient // divisor for column, coefficient in entries}
    return Row(terms, *divided(row.lower, row.upper, divisor), row.name)


def shortened_upward(value: Rational) -> Rational:
    """The value if its denominator is short, else a binary fraction that is slightly greater."""
    if value.denominator.bit_length() <= _SHORT_BITS:
        return whole(value)
    leading_zeros = max(0, value.denominator.bit_length() - value.numerator.bit_length())
    scale = 1 << (_SHORT_BITS - 1 + leading_zeros)
    return whole(Fraction(math.ceil(value * scale), scale))


def rows_by_column(rows: Sequence[Row], size: int) -> list[list[int]]:
    """For each column, the numbers of the rows that hold it."""
    numbers: list[list[int]] = [[] for _ in range(size)]
    for number, row in enumerate(rows):
        for column in row.terms:
            numbers[column].append(number)
    return numbers
