"""The exact, sparse model that every stage reads and rewrites. No stage mutates one."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress
from operator import mul
from typing import NamedTuple, Protocol, TypeVar

from lexpoint.rational import Rational, quotient, ratio, whole

Terms = Mapping[int, Rational]
"""A linear form: column to coefficient, with no zero coefficient."""

Products = Mapping[tuple[int, int], Rational]
"""A quadratic form: `(i, j)` with `i <= j` to the coefficient of `x[i] * x[j]`."""

Monomials = Mapping[tuple[tuple[int, int], ...], Rational]
"""Products of 0/1 variables to their coefficients. A factor `(j, 1)` is `x[j]`, and `(j, 0)` is `1 - x[j]`."""

Side = Rational | None
"""A bound; None where there is none."""

Sides = tuple[Side, Side]
Point = tuple[Rational, ...]
Gradient = Callable[[Point], tuple[Rational, Terms]]
Key = TypeVar("Key")


def terms_of(values: Sequence[Rational]) -> Terms:
    return dict(compress(enumerate(values), values))


def nonzero(form: Mapping[Key, Rational]) -> dict[Key, Rational]:
    return {key: value if type(value) is int else whole(value) for key, value in form.items() if value}


def summed(entries: Iterable[tuple[Key, Rational]]) -> dict[Key, Rational]:
    """The values by key, with those of a repeated key added up and zeros left out."""
    sums: dict[Key, Rational] = {}
    for key, value in entries:
        sums[key] = sums.get(key, 0) + value
    return nonzero(sums)


def dot(terms: Terms, point: Sequence[Rational]) -> Rational:
    return whole(sum(coefficient * point[column] for column, coefficient in terms.items()))


def _dot_by_denominator(terms: Terms, point: Sequence[Rational]) -> Rational:
    """`dot`, many times faster at a vertex, whose entries share a few long denominators."""
    sums: dict[int, Rational] = {}
    for column, coefficient in terms.items():
        value = point[column]
        sums[value.denominator] = sums.get(value.denominator, 0) + coefficient * value.numerator
    return whole(sum(ratio(total, denominator) for denominator, total in sums.items()))


def quadratic_value(products: Products, point: Sequence[Rational]) -> Rational:
    return whole(sum(coefficient * point[i] * point[j] for (i, j), coefficient in products.items()))


def monomials_value(monomials: Monomials, point: Sequence[Rational]) -> Rational:
    values = (math.prod(point[j] if bit else 1 - point[j] for j, bit in factors) for factors in monomials)
    return whole(sum(map(mul, monomials.values(), values)))


def outside(value: Rational, lower: Side, upper: Side) -> Rational:
    """How far the value lies outside the sides; 0 if within."""
    if lower is not None and value < lower:
        return whole(lower - value)
    if upper is not None and value > upper:
        return whole(value - upper)
    return 0


def clamp(value: Rational, lower: Side, upper: Side) -> Rational:
    value = value if upper is None else min(value, upper)
    return value if lower is None else max(value, lower)


def crossed(lower: Side, upper: Side) -> bool:
    return lower is not None and upper is not None and lower > upper


def intersection(first: Sides, second: Sides) -> Sides:
    (lower, upper), (low, high) = first, second
    return (
        low if lower is None or (low is not None and low > lower) else lower,
        high if upper is None or (high is not None and high < upper) else upper,
    )


def shifted(lower: Side, upper: Side, shift: Rational) -> Sides:
    return None if lower is None else whole(lower + shift), None if upper is None else whole(upper + shift)


def divided(lower: Side, upper: Side, divisor: Rational) -> Sides:
    """The range of `value / divisor` for a value between the sides."""
    if divisor == 1:
        return lower, upper
    if divisor < 0:
        lower, upper = upper, lower
    return (
        None if lower is None else quotient(lower, divisor),
        None if upper is None else quotient(upper, divisor),
    )


def rounded_inward(lower: Side, upper: Side) -> tuple[int | None, int | None]:
    return None if lower is None else math.ceil(lower), None if upper is None else math.floor(upper)


class Row(NamedTuple):
    """`lower <= terms . x <= upper`."""

    terms: Terms
    lower: Side
    upper: Side
    name: str = ""

    @property
    def is_equation(self) -> bool:
        return self.lower is not None and self.lower == self.upper

    def homogeneous(self) -> "Row":
        """What the row asks of a direction in which a point can move for ever."""
        return Row(self.terms, None if self.lower is None else 0, None if self.upper is None else 0)


class Constraint(Protocol):
    """One that is not a row: see `lexpoint.convex` and `lexpoint.logic`."""

    @property
    def name(self) -> str: ...

    def excess(self, point: Point) -> Rational:
        """0 exactly if the point satisfies the constraint, else a positive measure of the miss."""


@dataclass(frozen=True)
class Objective:
    """`constant + terms . x + products(x) + function(x)`, convex if minimised and concave if maximised.

    `monomials` are added too. Like the logical constraints, they are made linear before any search.
    """

    terms: Terms = field(default_factory=dict)
    constant: Rational = 0
    maximize: bool = False
    products: Products = field(default_factory=dict)
    function: Gradient | None = None
    monomials: Monomials = field(default_factory=dict)

    @property
    def is_linear(self) -> bool:
        return not self.products and not self.monomials and self.function is None

    def value(self, point: Point) -> Rational:
        extra = (self.function(point)[0] if self.function else 0) + monomials_value(self.monomials, point)
        return whole(self.constant + dot(self.terms, point) + quadratic_value(self.products, point) + extra)


class Violation(NamedTuple):
    """What a point misses, and by how much. `kind` is row, bound, integrality, convex or sos."""

    kind: str
    name: str
    amount: Rational


@dataclass(frozen=True)
class Model:
    """Variables with bounds, linear rows, convex and logical constraints, and an optional objective."""

    names: tuple[str, ...]
    lower: tuple[Side, ...]
    upper: tuple[Side, ...]
    integer: tuple[bool, ...]
    rows: tuple[Row, ...] = ()
    objective: Objective | None = None
    convex: tuple[Constraint, ...] = ()
    logic: tuple[Constraint, ...] = ()

    @property
    def size(self) -> int:
        return len(self.names)

    @property
    def has_logic(self) -> bool:
        return bool(self.logic or (self.objective and self.objective.monomials))

    @cached_property
    def free(self) -> tuple[int, ...]:
        """The columns that their bounds do not fix."""
        return tuple(j for j, low in enumerate(self.lower) if low is None or low != self.upper[j])

    @cached_property
    def integers(self) -> list[int]:
        return list(compress(range(self.size), self.integer))

    @cached_property
    def free_integers(self) -> list[int]:
        return [j for j in self.free if self.integer[j]]

    @cached_property
    def free_reals(self) -> frozenset[int]:
        return frozenset(self.free).difference(self.integers)

    @property
    def is_mixed(self) -> bool:
        return bool(self.free_reals)

    @property
    def is_linear(self) -> bool:
        return not self.convex and (self.objective is None or self.objective.is_linear)

    @property
    def gains(self) -> Terms:
        """The linear part of the objective, as a form to maximise."""
        objective = self.objective or Objective()
        return {j: cost if objective.maximize else -cost for j, cost in objective.terms.items()}

    def is_open(self, column: int) -> bool:
        return self.lower[column] is None or self.upper[column] is None

    def clamped(self, point: Sequence[Rational] | None = None) -> Point:
        """The nearest point within the bounds; by default, to the origin."""
        return tuple(map(clamp, [0] * self.size if point is None else point, self.lower, self.upper))

    def with_rows(self, *rows: Row) -> "Model":
        return replace(self, rows=self.rows + rows)

    def with_bounds(self, bounds: Mapping[int, tuple[Side, Side]]) -> "Model":
        """The model with these columns' bounds replaced."""
        lower, upper = list(self.lower), list(self.upper)
        for column, sides in bounds.items():
            lower[column], upper[column] = sides
        return replace(self, lower=tuple(lower), upper=tuple(upper))

    def filled(self, values: Sequence[int]) -> Point:
        """The point with these values of the integer variables, where every continuous one is fixed."""
        return tuple(values[j] if self.integer[j] else self.lower[j] or 0 for j in range(self.size))

    def violations(self, point: Point, check: Callable[[], None] = lambda: None) -> Iterator[Violation]:
        """Everything that the point misses, in exact arithmetic. `check` is called for each row, and may raise."""
        for name, value, low, high, integer in zip(
            self.names, point, self.lower, self.upper, self.integer, strict=True
        ):
            if amount := outside(value, low, high):
                yield Violation("bound", name, amount)
            if integer and value.denominator != 1:
                yield Violation("integrality", name, min(value % 1, -value % 1))
        value_of = dot if all(type(value) is int for value in point) else _dot_by_denominator
        for number, row in enumerate(self.rows, start=1):
            check()
            if amount := outside(value_of(row.terms, point), row.lower, row.upper):
                yield Violation("row", row.name or f"r{number}", amount)
        for constraint in (*self.convex, *self.logic):
            if amount := constraint.excess(point):
                yield Violation(getattr(constraint, "kind", "convex"), constraint.name, amount)

    def contains(self, point: Point, check: Callable[[], None] = lambda: None) -> bool:
        return next(self.violations(point, check), None) is None


def bound_rows(model: Model, columns: Iterable[int] | None = None) -> Iterator[Row]:
    """A row for each of these columns, or of all, that has a bound."""
    for column in range(model.size) if columns is None else columns:
        if model.lower[column] is not None or model.upper[column] is not None:
            yield Row({column: 1}, model.lower[column], model.upper[column])
