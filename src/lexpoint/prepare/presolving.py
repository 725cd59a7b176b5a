"""Simplification that keeps the columns and the set of feasible points."""

import heapq
import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from lexpoint.budget import Budget
from lexpoint.model import Model, Row, Side, Terms, crossed, divided, intersection, rounded_inward, shifted
from lexpoint.prepare import rows as algebra
from lexpoint.prepare.rows import Reach
from lexpoint.rational import Rational, quotient

# Bounds can creep towards a limit, or grow, for ever. These caps keep the time linear in the nonzeros.
_PROPAGATIONS_PER_ROW = 16
_BOUND_BITS = 8192
_LEAST_CONTINUOUS_GAIN = 16  # A continuous range must shrink by one part in this many.


def presolve(model: Model, budget: Budget) -> Model | None:
    """A simpler model with the same columns and feasible points; None if there is provably no point.

    Integer columns get `int` bounds. Each row has at least two terms, on free columns only, with coprime
    `int` coefficients, and `int` sides if all its columns are integer. A continuous column becomes integer
    if an equation makes it an integral function of the integer ones.
    """
    try:
        return _Presolver(model, budget).simplified()
    except _Empty:
        return None


class _Empty(Exception):
    """The model has no point."""


class _Presolver:
    """Visits the rows, shortest first, and again whenever one of their columns changes."""

    def __init__(self, model: Model, budget: Budget) -> None:
        self.model = model
        self.budget = budget
        self.lower, self.upper = list(model.lower), list(model.upper)
        self.continuous = {column for column, integer in enumerate(model.integer) if not integer}
        self.fixed: dict[int, Rational] = {}
        self.rows = dict(enumerate(model.rows))
        self.is_primitive = [False] * len(model.rows)
        self.row_with_terms: dict[tuple[Rational, ...], int] = {}
        self.propagations = [0] * len(model.rows)
        self.queue = sorted((len(row.terms), number) for number, row in self.rows.items())
        self.is_queued = [True] * len(model.rows)

    @cached_property
    def rows_of(self) -> list[list[int]]:
        return algebra.rows_by_column(self.model.rows, self.model.size)

    def simplified(self) -> Model:
        for column, (low, high) in enumerate(zip(self.model.lower, self.model.upper, strict=True)):
            if type(low) is not int or type(high) is not int or low >= high:
                self.set_bounds(column, low, high)
        self.settle()
        # This comes after the rows have settled because it hides that two of them are parallel.
        for number, row in list(self.rows.items()):
            if row.lower is None or row.upper is None:
                self.tighten_coefficients(number, row)
        self.settle()
        return replace(
            self.model,
            lower=tuple(self.lower),
            upper=tuple(self.upper),
            integer=tuple(column not in self.continuous for column in range(self.model.size)),
            rows=tuple(self.rows.values()),
        )

    def settle(self) -> None:
        while self.queue:
            self.budget.check()
            _, number = heapq.heappop(self.queue)
            self.is_queued[number] = False
            if number in self.rows:
                self.visit(number)

    def enqueue(self, number: int) -> None:
        if not self.is_queued[number] and number in self.rows:
            self.is_queued[number] = True
            heapq.heappush(self.queue, (len(self.rows[number].terms), number))

    def visit(self, number: int) -> None:
        if not self.fixed.keys().isdisjoint(self.rows[number].terms.keys()):
            self.rewrite(number, self.without_fixed(self.rows[number]))
        if not self.is_primitive[number] and not self.admit(number):
            return
        terms, lower, upper, name = self.rows[number]
        if self.continuous.isdisjoint(terms):
            lower, upper = rounded_inward(lower, upper)
        elif lower is not None and lower == upper:
            self.detect_integer(terms, lower)
        reach = algebra.reach(terms, self.lower, self.upper)
        least, most = reach.sides
        if crossed(lower, upper) or crossed(least, upper) or crossed(lower, most):
            raise _Empty
        if intersection((least, most), (lower, upper)) == (least, most):
            self.forget_terms(number)
            del self.rows[number]
            return
        lower = None if crossed(least, lower) else lower
        upper = None if crossed(upper, most) else upper
        self.rows[number] = Row(terms, lower, upper, name)
        if self.propagations[number] < _PROPAGATIONS_PER_ROW:
            self.propagations[number] += 1
            self.propagate(self.rows[number], reach)

    def without_fixed(self, row: Row) -> Row:
        fixed = self.fixed
        shift = sum(value * fixed[column] for column, value in row.terms.items() if column in fixed)
        terms = {column: value for column, value in row.terms.items() if column not in fixed}
        return Row(terms, *shifted(row.lower, row.upper, -shift), row.name)

    def rewrite(self, number: int, row: Row) -> None:
        self.forget_terms(number)
        self.rows[number] = row

    def forget_terms(self, number: int) -> None:
        if self.is_primitive[number]:
            self.is_primitive[number] = False
            del self.row_with_terms[_key(self.rows[number].terms)]

    def admit(self, number: int) -> bool:
        """Make a row primitive. False if it has instead gone into a bound or a parallel row."""
        row = self.rows[number]
        if not row.terms:
            if crossed(row.lower, 0) or crossed(0, row.upper):
                raise _Empty
        elif len(row.terms) == 1:
            [(column, coefficient)] = row.terms.items()
            self.restrict(column, *divided(row.lower, row.upper, coefficient))
        else:
            row = algebra.primitive(row)
            twin = self.row_with_terms.setdefault(_key(row.terms), number)
            if twin == number:
                self.rows[number], self.is_primitive[number] = row, True
                return True
            kept = self.rows[twin]
            sides = intersection((kept.lower, kept.upper), (row.lower, row.upper))
            self.rows[twin] = Row(kept.terms, *sides, kept.name)
            self.enqueue(twin)
        del self.rows[number]
        return False

    def detect_integer(self, terms: Terms, target: Rational) -> None:
        column, *others = self.continuous.intersection(terms)
        if not others and abs(terms[column]) == 1 and target.denominator == 1:
            self.continuous.remove(column)
            self.set_bounds(column, self.lower[column], self.upper[column])
            self.wake(column, always=True)

    def propagate(self, row: Row, reach: Reach) -> None:
        # Both sides are read before any bound moves, since `reach` was measured from the present bounds.
        implied: list[tuple[int, int, Rational]] = []
        if row.upper is not None:
            implied += self.implied_bounds(row.terms, 1, row.upper - reach.least, reach.open_below, reach)
        if row.lower is not None:
            implied += self.implied_bounds(row.terms, -1, reach.most - row.lower, reach.open_above, reach)
        for column, direction, ceiling in implied:
            self.restrict(column, *((None, ceiling) if direction > 0 else (-ceiling, None)))

    def implied_bounds(
        self, terms: Terms, sign: int, slack: Rational, open_terms: int, reach: Reach
    ) -> Iterator[tuple[int, int, Rational]]:
        """Triples with `direction * x[column] <= ceiling`, from one side of a row.

        `sign * terms` is at most `slack` above the least sum of those of its terms that are bounded below.
        `open_terms` are not.
        """
        if open_terms > 1 or (slack >= reach.swing and not reach.open_below and not reach.open_above):
            return
        for column, coefficient in terms.items():
            direction = 1 if sign * coefficient > 0 else -1
            size, low, high = direction * sign * coefficient, self.lower[column], self.upper[column]
            if direction < 0:
                low, high = None if high is None else -high, None if low is None else -low
            if low is not None and (open_terms or (high is not None and size * (high - low) <= slack)):
                continue
            ceiling: Rational
            if column in self.continuous:
                ceiling = algebra.shortened_upward((low or 0) + quotient(slack, size))
                if low is not None and slack == 0:
                    ceiling = low
                elif high is not None and not _is_worthwhile(low, high, ceiling):
                    continue
            else:
                ceiling = (low or 0) + slack // size
            if ceiling == low or max(abs(ceiling.numerator), ceiling.denominator).bit_length() <= _BOUND_BITS:
                yield column, direction, ceiling

    def restrict(self, column: int, lower: Side, upper: Side) -> None:
        before = self.lower[column], self.upper[column]
        self.set_bounds(column, *intersection(before, (lower, upper)))
        if (self.lower[column], self.upper[column]) != before:
            self.wake(column, always=column in self.fixed)

    def set_bounds(self, column: int, lower: Side, upper: Side) -> None:
        if column not in self.continuous:
            lower, upper = rounded_inward(lower, upper)
        if lower is not None and upper is not None and lower >= upper:
            if lower > upper:
                raise _Empty
            self.fixed[column] = lower
        self.lower[column], self.upper[column] = lower, upper

    def wake(self, column: int, *, always: bool) -> None:
        for number in self.rows_of[column]:
            if always or self.propagations[number] < _PROPAGATIONS_PER_ROW:
                self.enqueue(number)

    def tighten_coefficients(self, number: int, row: Row) -> None:
        """Shrink each coefficient so large that one step of its integer column makes the row redundant."""
        self.budget.check()
        least, most = algebra.reach(row.terms, self.lower, self.upper).sides
        sign, side, extreme = (1, row.upper, most) if row.lower is None else (-1, row.lower, least)
        if side is None or extreme is None or (excess := math.ceil(sign * (extreme - side))) <= 0:
            return
        changes: dict[int, Rational] = {}
        shift: Rational = 0
        for column, coefficient in row.terms.items():
            if not -excess <= coefficient <= excess and column not in self.continuous:
                changes[column] = excess if coefficient > 0 else -excess
                bound = self.upper[column] if sign * coefficient > 0 else self.lower[column]
                assert bound is not None
                shift += (changes[column] - coefficient) * bound
        if changes:
            sides = shifted(row.lower, row.upper, shift)
            self.rewrite(number, Row({**row.terms, **changes}, *sides, row.name))
            self.enqueue(number)


def _key(terms: Terms) -> tuple[Rational, ...]:
    return (*terms, *terms.values())


def _is_worthwhile(low: Side, high: Rational, ceiling: Rational) -> bool:
    """Whether to lower a continuous variable's upper bound from `high` to `ceiling`."""
    return (high - ceiling) * _LEAST_CONTINUOUS_GAIN > (max(high, -high) if low is None else high - low)
