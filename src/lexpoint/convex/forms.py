"""Exact, sparse algebra on affine forms and on expressions, which are held as `Objective`s."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeVar

import numpy as np

from lexpoint.convex.pacing import ENTRIES, paced, product
from lexpoint.integers import Integers
from lexpoint.model import Key, Model, Objective, Point, Row, Side, Sides, Terms, dot, shifted
from lexpoint.prepare.rows import activity
from lexpoint.rational import Rational, common_denominator, ratio, whole

Number = TypeVar("Number", int, Rational)

_FLINT_GAIN = 8  # Products in Python that cost about as much as taking one entry to FLINT and back.


class Affine(NamedTuple):
    """`terms . x + constant`."""

    terms: Terms
    constant: Rational = 0

    def value(self, point: Sequence[Rational]) -> Rational:
        return whole(dot(self.terms, point) + self.constant)

    def substituted(self, forms: Sequence["Affine"]) -> "Affine":
        """The form in `y`, where `x[j] = forms[j](y)`."""
        return blend([(factor, forms[j]) for j, factor in self.terms.items()], self.constant)

    def between(self, lower: Side, upper: Side, name: str = "") -> Row:
        return Row(self.terms, *shifted(lower, upper, -self.constant), name)

    def sides(self, box: Model) -> Sides:
        """The least and the greatest value within the model's bounds."""
        return shifted(*activity(self.terms, box), self.constant)


def rounded(value: Rational | float, bits: int = 40) -> Rational:
    """A nearby number with a denominator of at most `2**bits`. The default is finer than any guess is right."""
    given = Fraction(value)
    return whole(given) if given.denominator <= 1 << bits else ratio(round(given * (1 << bits)), 1 << bits)


def mean(points: Sequence[Point]) -> Point:
    return tuple(ratio(sum(values), len(points)) for values in zip(*points, strict=True))


def towards(start: Point, end: Point, share: Rational) -> Point:
    return tuple(whole(x + share * (y - x)) for x, y in zip(start, end, strict=True))


def absolute(value: Rational) -> Rational:
    return value if value >= 0 else -value


def total_size(values: Iterable[Rational]) -> Rational:
    return sum(map(absolute, values))


def columns_of(polynomial: Objective) -> set[int]:
    return set(polynomial.terms).union(*polynomial.products)


def identity(size: int) -> tuple[Affine, ...]:
    return tuple(Affine({column: 1}) for column in range(size))


def combine(*parts: tuple[Rational, Mapping[Key, Rational]]) -> dict[Key, Rational]:
    """The sum of these multiples of sparse vectors."""
    outer = common_denominator(factor for factor, _ in parts)
    inner = common_denominator(value for _, vector in paced(parts, ENTRIES) for value in vector.values())
    total: dict[Key, int] = defaultdict(int)
    for factor, vector in paced(parts, ENTRIES):
        if multiple := times(factor, outer):
            for key, value in paced(vector.items(), ENTRIES):
                total[key] += multiple * times(value, inner)
    return _divided(total, outer * inner)


def times(value: Rational, denominator: int) -> int:
    """The numerator over a common denominator. Long sums are many times faster so than as Fractions."""
    return value.numerator * (denominator // value.denominator)


def whole_vectors(vectors: Sequence[Mapping[Key, Rational]]) -> tuple[list[dict[Key, int]], int]:
    """The vectors' numerators over their common denominator, and that."""
    scale = common_denominator(value for vector in paced(vectors) for value in vector.values())
    entries = (paced(vector.items(), ENTRIES) for vector in paced(vectors))
    return [{key: times(value, scale) for key, value in items} for items in entries], scale


def _divided(vector: Mapping[Key, int], divisor: int) -> dict[Key, Rational]:
    entries = paced(vector.items(), ENTRIES)
    return {key: value if divisor == 1 else ratio(value, divisor) for key, value in entries if value}


def dense(vectors: Sequence[Mapping[int, int]], columns: Sequence[int]) -> Integers:
    """The vectors as the rows of a matrix over these columns."""
    matrix = np.zeros((len(vectors), len(columns)), dtype=object)
    for i, vector in enumerate(paced(vectors)):
        matrix[i] = [vector.get(j, 0) for j in columns]
    return matrix


def blend(parts: Sequence[tuple[Rational, Affine]], constant: Rational = 0) -> Affine:
    """The sum of these multiples of affine forms, and a constant."""
    terms = combine(*((factor, form.terms) for factor, form in parts))
    shift = sum(factor * form.constant for factor, form in parts if form.constant)
    return Affine(terms, whole(constant + shift))


def expand(pairs: Sequence[tuple[Affine, Affine]], linear: Affine) -> Objective:
    """The sum of the products of these pairs, and a linear part."""
    parts: list[tuple[Rational, Terms]] = [(1, linear.terms)]
    constant = linear.constant
    for left, right in paced(pairs, ENTRIES):
        parts += [(right.constant, left.terms), (left.constant, right.terms)]
        constant += left.constant * right.constant
    lefts, left_scale = whole_vectors([left.terms for left, _ in pairs])
    rights, right_scale = whole_vectors([right.terms for _, right in pairs])
    products = _divided(_sum_of_products(lefts, rights), left_scale * right_scale)
    return Objective(combine(*parts), whole(constant), products=products)


def _sum_of_products(lefts: list[dict[int, int]], rights: list[dict[int, int]]) -> dict[tuple[int, int], int]:
    columns = sorted(set().union(*lefts, *rights))
    count = sum(len(left) * len(right) for left, right in zip(lefts, rights, strict=True))
    if count > _FLINT_GAIN * len(columns) * (len(columns) + len(lefts)):
        half = product(dense(lefts, columns).T, dense(rights, columns)).astype(object)
        return {
            (i, j): value if i < j else value // 2
            for place, i in enumerate(paced(columns))
            for j, value in zip(columns[place:], half[place, place:] + half[place:, place], strict=True)
        }
    products: dict[tuple[int, int], int] = defaultdict(int)
    for left, right in zip(paced(lefts), rights, strict=True):
        for i, first in paced(left.items()):
            for j, second in right.items():
                products[(i, j) if i <= j else (j, i)] += first * second
    return products


def substitute_polynomial(polynomial: Objective, forms: Sequence[Affine]) -> Objective:
    """The linear and quadratic parts of an expression in `y`, where `x[j] = forms[j](y)`."""
    partners: dict[int, list[tuple[Rational, Affine]]] = defaultdict(list)
    for (i, j), factor in paced(polynomial.products.items(), ENTRIES):
        partners[i].append((factor, forms[j]))
    linear = Affine(polynomial.terms, polynomial.constant).substituted(forms)
    return expand([(forms[i], blend(parts)) for i, parts in paced(partners.items())], linear)


def hessian(products: Mapping[tuple[int, int], Number]) -> dict[int, dict[int, Number]]:
    """The sparse rows of the symmetric matrix `H` for which the form is `x'Hx / 2`."""
    rows: dict[int, dict[int, Number]] = defaultdict(dict)
    for (i, j), factor in paced(products.items(), ENTRIES):
        if factor:
            rows[i][j] = rows[j][i] = 2 * factor if i == j else factor
    return dict(rows)


def gradient(polynomial: Objective) -> dict[int, Affine]:
    """The slope along each of its columns."""
    rows = hessian(polynomial.products)
    return {j: Affine(rows.get(j, {}), polynomial.terms.get(j, 0)) for j in sorted(columns_of(polynomial))}


def square_root(value: Rational, *, up: bool, bits: int = 48) -> Rational:
    """The root if it is rational, else a number just above or below it, good to about `bits` bits.

    The default is finer than the points of `rounded`, so it does not weaken a cut at one.
    """
    square = value.numerator * value.denominator
    root = math.isqrt(square)
    if root * root == square:
        return ratio(root, value.denominator)
    scale = Fraction(2) ** (bits - (value.numerator.bit_length() - value.denominator.bit_length()) // 2)
    return ratio(math.isqrt(math.floor(value * scale * scale)) + up, scale)
