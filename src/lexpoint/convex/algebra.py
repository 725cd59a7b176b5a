"""Exact, sparse algebra on affine forms and on expressions, which are held as `Objective`s."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeVar

from lexpoint.model import Model, Objective, Point, Products, Row, Side, Terms, dot
from lexpoint.rational import Rational, common_denominator, ratio, whole

Key = TypeVar("Key")
Sides = tuple[Side, Side]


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
        low, high = (None if side is None else whole(side - self.constant) for side in (lower, upper))
        return Row(self.terms, low, high, name)

    def sides(self, box: Model) -> Sides:
        """The least and the greatest value within the model's bounds."""
        return self._extreme(box.lower, box.upper), self._extreme(box.upper, box.lower)

    def _extreme(self, if_positive: Sequence[Side], if_negative: Sequence[Side]) -> Side:
        total = self.constant
        for column, factor in self.terms.items():
            if (side := if_positive[column] if factor > 0 else if_negative[column]) is None:
                return None
            total += factor * side
        return whole(total)


def intersect(first: Sides, second: Sides) -> Sides:
    lows = [side for side in (first[0], second[0]) if side is not None]
    highs = [side for side in (first[1], second[1]) if side is not None]
    return max(lows, default=None), min(highs, default=None)


def clamp(point: Sequence[Rational], box: Model) -> Point:
    """The nearest point within the model's bounds."""
    return tuple(
        low if low is not None and value < low else high if high is not None and value > high else value
        for value, low, high in zip(point, box.lower, box.upper, strict=True)
    )


def rounded(value: Rational | float, bits: int = 40) -> Rational:
    """A nearby number with a denominator of at most `2**bits`."""
    given = Fraction(value)
    return whole(given) if given.denominator <= 1 << bits else ratio(round(given * (1 << bits)), 1 << bits)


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
    inner = common_denominator(value for _, vector in parts for value in vector.values())
    total: dict[Key, int] = defaultdict(int)
    for factor, vector in parts:
        if multiple := times(factor, outer):
            for key, value in vector.items():
                total[key] += multiple * times(value, inner)
    return _divided(total, outer * inner)


def times(value: Rational, denominator: int) -> int:
    """The numerator over a common denominator. Long sums are many times faster so than as Fractions."""
    return value.numerator * (denominator // value.denominator)


def _divided(vector: Mapping[Key, int], divisor: int) -> dict[Key, Rational]:
    return {key: value if divisor == 1 else ratio(value, divisor) for key, value in vector.items() if value}


def blend(parts: Sequence[tuple[Rational, Affine]], constant: Rational = 0) -> Affine:
    """The sum of these multiples of affine forms, and a constant."""
    terms = combine(*((factor, form.terms) for factor, form in parts))
    shift = sum(factor * form.constant for factor, form in parts if form.constant)
    return Affine(terms, whole(constant + shift))


def expand(pairs: Sequence[tuple[Affine, Affine]], linear: Affine) -> Objective:
    """The sum of the products of these pairs, and a linear part."""
    scale = common_denominator(value for pair in pairs for form in pair for value in form.terms.values())
    products: dict[tuple[int, int], int] = defaultdict(int)
    parts: list[tuple[Rational, Terms]] = [(1, linear.terms)]
    constant = linear.constant
    for left, right in pairs:
        seconds = [(j, times(value, scale)) for j, value in right.terms.items()]
        for i, value in left.terms.items():
            first = times(value, scale)
            for j, second in seconds:
                products[(i, j) if i <= j else (j, i)] += first * second
        parts += [(right.constant, left.terms), (left.constant, right.terms)]
        constant += left.constant * right.constant
    return Objective(combine(*parts), whole(constant), products=_divided(products, scale * scale))


def substitute_polynomial(polynomial: Objective, forms: Sequence[Affine]) -> Objective:
    """The linear and quadratic parts of an expression in `y`, where `x[j] = forms[j](y)`."""
    partners: dict[int, list[tuple[Rational, Affine]]] = defaultdict(list)
    for (i, j), factor in polynomial.products.items():
        partners[i].append((factor, forms[j]))
    linear = Affine(polynomial.terms, polynomial.constant).substituted(forms)
    return expand([(forms[i], blend(parts)) for i, parts in partners.items()], linear)


def hessian(products: Products) -> dict[int, dict[int, Rational]]:
    """The sparse rows of the symmetric matrix `H` for which the form is `x'Hx / 2`."""
    rows: dict[int, dict[int, Rational]] = defaultdict(dict)
    for (i, j), factor in products.items():
        if factor:
            rows[i][j] = rows[j][i] = 2 * factor if i == j else factor
    return dict(rows)


def square_root(value: Rational, *, up: bool, bits: int = 48) -> Rational:
    """The root if it is rational, else a number just above or below it, good to about `bits` bits."""
    product = value.numerator * value.denominator
    root = math.isqrt(product)
    if root * root == product:
        return ratio(root, value.denominator)
    scale = Fraction(2) ** (bits - (value.numerator.bit_length() - value.denominator.bit_length()) // 2)
    return ratio(math.isqrt(math.floor(value * scale * scale)) + up, scale)


def is_convex(products: Products) -> bool:
    """Whether a quadratic form is positive semidefinite.

    A symmetric matrix with a positive pivot is so exactly if its Schur complement is. The sparsest row goes
    first, which keeps the fill small, and what is left once that fails is settled as one dense block.
    """
    rows = hessian(products)
    if _is_dominant(rows):
        return True
    queue = sorted((len(row), i) for i, row in rows.items())
    while queue:
        length, i = heapq.heappop(queue)
        if i not in rows or length != len(rows[i]):
            continue
        if length > 4 and 4 * length > len(rows):
            return _is_semidefinite([[row.get(j, 0) for j in rows] for row in rows.values()])
        row = rows.pop(i)
        pivot = row.pop(i, 0)
        if pivot < 0 or (pivot == 0 and row):
            return False
        for j in row:
            rows[j] = combine((1, rows[j]), (ratio(-rows[j].pop(i), pivot), row))
            heapq.heappush(queue, (len(rows[j]), j))
    return True


def _is_dominant(rows: Mapping[int, Terms]) -> bool:
    return all(2 * row.get(i, 0) >= total_size(row.values()) for i, row in rows.items())


def _is_semidefinite(rows: list[list[Rational]]) -> bool:
    """The eigenvalues are real, so none is negative exactly if the characteristic polynomial alternates."""
    import flint

    scale = common_denominator(entry for row in rows for entry in row)
    matrix = flint.fmpz_mat([[-times(entry, scale) for entry in row] for row in rows])
    return all(coefficient >= 0 for coefficient in matrix.charpoly().coeffs())
