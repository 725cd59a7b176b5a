"""The kinds of convex constraint. Each checks a point exactly, and gives linear cuts that lose no point."""

from collections.abc import Sequence
from contextvars import Context
from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast

from lexpoint.convex.convexity import is_convex
from lexpoint.convex.forms import (
    Affine,
    blend,
    combine,
    expand,
    hessian,
    square_root,
    substitute_polynomial,
    whole_vectors,
)
from lexpoint.convex.functions import Function
from lexpoint.convex.pacing import paced
from lexpoint.errors import UnsupportedError
from lexpoint.model import Model, Objective, Point, Products, Row, Side, Terms, dot
from lexpoint.rational import Rational, quoted, ratio, whole, whole_numbers


def function_of(expression: Objective) -> Function | None:
    return cast(Function | None, expression.function)


def negated(objective: Objective) -> Objective:
    """Minus the objective, in the opposite sense: the same points are best."""
    function = function_of(objective)
    return Objective(
        combine((-1, objective.terms)),
        -objective.constant,
        not objective.maximize,
        combine((-1, objective.products)),
        function and replace(function, sign=-function.sign),
    )


def substitute(expression: Objective, forms: Sequence[Affine]) -> Objective:
    """The expression in `y`, where `x[j] = forms[j](y)`."""
    function = function_of(expression)
    polynomial = substitute_polynomial(expression, forms)
    return replace(
        polynomial, maximize=expression.maximize, function=function and function.substituted(forms)
    )


@dataclass(frozen=True)
class Sublevel:
    """`expression(x) <= 0`, or `< 0` if strict. A cutoff is one that limits the objective."""

    expression: Objective
    name: str
    strict: bool = False
    is_cutoff: bool = False

    @property
    def quadric(self) -> Objective | None:
        """A polynomial that is at most 0 at every point, if the constraint is made of one."""
        return None if self.expression.function else self.expression

    @cached_property
    def curved(self) -> set[int]:
        """The columns on which it depends other than linearly."""
        function = function_of(self.expression)
        arguments = function.arguments if function else ()
        return set().union(*self.expression.products, *(form.terms for form in arguments))

    @property
    def columns(self) -> set[int]:
        return self.curved.union(self.expression.terms)

    def excess(self, point: Point) -> Rational:
        value = self.expression.value(point)
        return int(self.strict) if value == 0 else max(value, 0)

    def cut(self, point: Point, box: Model) -> Row:
        """The tangent at any point, valid within the bounds of `box`."""
        slopes = self._slopes(point)
        constant = self.expression.constant - ratio(dot(slopes, point), 2)
        tangent = Affine(combine((1, self.expression.terms), (1, slopes)), constant)
        function = function_of(self.expression)
        if function:
            tangent = blend([(1, tangent), (1, function.minorant(point, box))])
        return tangent.between(None, 0)

    @cached_property
    def _whole_hessian(self) -> tuple[dict[int, dict[int, int]], int]:
        (numerators,), scale = whole_vectors([self.expression.products])
        return hessian(numerators), scale

    def _slopes(self, point: Point) -> Terms:
        """The gradient of the products, by way of whole numbers, which are many times faster."""
        rows, scale = self._whole_hessian
        scaled, divisor = whole_numbers(point)
        return {i: ratio(dot(row, scaled), scale * divisor) for i, row in paced(rows.items())}

    def is_clear(self, point: Point, box: Model, factor: int) -> bool:
        """Whether the point is inside by this multiple of the error that its function is allowed."""
        value, cut = self.expression.value(point), self.cut(point, box)
        allowance = value - dot(cut.terms, point) + (cut.upper or 0)
        return value + factor * allowance <= 0

    def substituted(self, forms: Sequence[Affine]) -> "Sublevel":
        return replace(self, expression=substitute(self.expression, forms))


@dataclass(frozen=True)
class ConeRow:
    """The Euclidean norm of `entries(x)` is at most `limit(x)`."""

    entries: tuple[Affine, ...]
    limit: Affine
    name: str

    @cached_property
    def quadric(self) -> Objective:
        """`|entries|^2 - limit^2`. The cone is where this is at most 0 and the limit is at least 0."""
        squares = [(entry, entry) for entry in self.entries]
        return expand([*squares, (self.limit, blend([(-1, self.limit)]))], Affine({}))

    @cached_property
    def is_quadratic(self) -> bool:
        """Whether its quadric is convex. Otherwise the limit outgrows the norm in some direction."""
        return not self.limit.terms or (
            self.limit.terms.keys() <= self.curved and is_convex(self.quadric.products)
        )

    @cached_property
    def curved(self) -> set[int]:
        """The columns under the norm."""
        return set().union(*(entry.terms for entry in self.entries))

    @property
    def columns(self) -> set[int]:
        return self.curved.union(self.limit.terms)

    @cached_property
    def _whole_entries(self) -> tuple[list[dict[int, int]], int]:
        """With each constant in column -1. An empty context has no budget, which must not stop `excess`."""
        return Context().run(whole_vectors, [{**terms, -1: constant} for terms, constant in self.entries])

    def _values(self, point: Point) -> tuple[list[Rational], int]:
        """The entries as numerators over one denominator, which is many times faster than as Fractions."""
        rows, scale = self._whole_entries
        scaled, divisor = whole_numbers((*point, 1))
        return [dot(row, scaled) for row in rows], scale * divisor

    def excess(self, point: Point) -> Rational:
        values, divisor = self._values(point)
        square, limit = ratio(sum(value**2 for value in values), divisor**2), self.limit.value(point)
        return 0 if limit >= 0 and square <= limit**2 else whole(square_root(square, up=True) - limit)

    def cut(self, point: Point, box: Model) -> Row:
        """By Cauchy-Schwarz, `v . entries <= |v| limit` for any `v`: here, the entries at the point."""
        values, _ = self._values(point)
        length = square_root(sum(value**2 for value in values), up=True) or 1
        parts = [(ratio(value, length), entry) for value, entry in zip(values, self.entries, strict=True)]
        return blend([*parts, (-1, self.limit)]).between(None, 0)

    def substituted(self, forms: Sequence[Affine]) -> "ConeRow":
        entries = tuple(entry.substituted(forms) for entry in paced(self.entries))
        return ConeRow(entries, self.limit.substituted(forms), self.name)


@dataclass(frozen=True)
class QuadraticRow:
    """`terms . x + products(x) <= upper`, as files hold it. Make one with `quadratic_row`."""

    terms: Terms
    products: Products
    upper: Rational
    name: str

    @cached_property
    def sublevel(self) -> Sublevel:
        return Sublevel(Objective(self.terms, -self.upper, products=self.products), self.name)

    def excess(self, point: Point) -> Rational:
        return self.sublevel.excess(point)


Shape = Sublevel | ConeRow


def shapes(model: Model) -> list[Shape]:
    """The model's convex constraints, in the two forms that the algorithms know."""
    return [part.sublevel if isinstance(part, QuadraticRow) else cast(Shape, part) for part in model.convex]


def closed(model: Model) -> Model:
    """The model with no constraint strict."""
    parts = (replace(s, strict=False) if isinstance(s, Sublevel) and s.strict else s for s in shapes(model))
    return replace(model, convex=tuple(parts))


def functions(model: Model) -> list[Sublevel]:
    """The constraints that rest on a user's function."""
    return [shape for shape in model.convex if isinstance(shape, Sublevel) and shape.expression.function]


def quadratic_row(terms: Terms, products: Products, lower: Side, upper: Side, name: str) -> QuadraticRow:
    """The constraint `lower <= terms . x + products(x) <= upper`, which is refused unless it is convex."""
    if lower is not None and upper is not None:
        cause = "it is an equation or has two sides; keep only the side on which it is convex"
    elif lower is not None:
        if is_convex(flipped := combine((-1, products))):
            return QuadraticRow(combine((-1, terms)), flipped, whole(-lower), name)
        cause = "with a lower limit, its matrix must be negative semidefinite"
    elif upper is None:
        return QuadraticRow({}, {}, 0, name)
    elif is_convex(products):
        return QuadraticRow(terms, combine((1, products)), whole(upper), name)
    else:
        cause = "with an upper limit, its matrix must be positive semidefinite"
    raise UnsupportedError(f"non-convex quadratic constraint {quoted(name)} is not supported: {cause}")


def require_convex(objective: Objective) -> None:
    """Refuse a quadratic objective unless it is convex and minimised, or concave and maximised."""
    if not is_convex(negated(objective).products if objective.maximize else objective.products):
        sense, sign = ("maximised", "negative") if objective.maximize else ("minimised", "positive")
        raise UnsupportedError(
            f"a non-convex quadratic objective is not supported: to be {sense}, its matrix must be "
            f"{sign} semidefinite"
        )
