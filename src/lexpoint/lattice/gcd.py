"""LLL in whole numbers, and on it the extended GCD of Havas, Majewski and Matthews."""

from collections.abc import Sequence
from operator import mul

from lexpoint.rational import Rational, ratio

LOVASZ = ratio(3, 4)  # The classical value of Lenstra, Lenstra and Lovász.


def nearest(numerator: int, denominator: int) -> int:
    """The quotient rounded to the nearest integer, with halves down."""
    return -((denominator - 2 * numerator) // (2 * denominator))


class IntegralBasis:
    """Independent vectors with their Gram-Schmidt data in whole numbers, counted from 0.

    `d[i]` is the Gram determinant of the first i vectors, and `t[k][i]` is `d[i + 1]` times mu_ki.
    """

    def __init__(self, vectors: list[list[int]], d: list[int], t: list[list[int]]) -> None:
        self.vectors, self.d, self.t = vectors, d, t

    @classmethod
    def identity(cls, size: int) -> "IntegralBasis":
        vectors = [[int(i == j) for j in range(size)] for i in range(size)]
        return cls(vectors, [1] * (size + 1), [[0] * k for k in range(size)])

    @classmethod
    def of(cls, vectors: Sequence[Sequence[int]]) -> "IntegralBasis":
        d: list[int] = [1]
        t: list[list[int]] = []
        for k, vector in enumerate(vectors):
            t.append([])
            for i in range(k + 1):
                minor = sum(map(mul, vector, vectors[i]))
                for j in range(i):
                    minor = (d[j + 1] * minor - t[k][j] * t[i][j]) // d[j]
                (t[k] if i < k else d).append(minor)
        return cls([list(vector) for vector in vectors], d, t)

    def excess(self, k: int, i: int) -> int:
        """The multiple of vector i to take from vector k, so that |mu_ki| <= 1/2."""
        return nearest(self.t[k][i], self.d[i + 1]) if 2 * abs(self.t[k][i]) > self.d[i + 1] else 0

    def subtract(self, k: int, i: int, multiple: int) -> None:
        if multiple:
            vectors, t = self.vectors, self.t
            vectors[k] = [a - multiple * b for a, b in zip(vectors[k], vectors[i], strict=True)]
            t[k][:i] = [a - multiple * b for a, b in zip(t[k], t[i], strict=False)]
            t[k][i] -= multiple * self.d[i + 1]

    def is_misordered(self, k: int, delta: Rational = LOVASZ) -> bool:
        """Whether vectors k - 1 and k violate Lovász's condition."""
        d = self.d
        return delta.denominator * (d[k - 1] * d[k + 1] + self.t[k][k - 1] ** 2) < delta.numerator * d[k] ** 2

    def swap(self, k: int) -> None:
        vectors, d, t = self.vectors, self.d, self.t
        vectors[k - 1], vectors[k] = vectors[k], vectors[k - 1]
        link = t[k][k - 1]
        t[k - 1], t[k] = t[k][:-1], [*t[k - 1], link]
        for row in t[k + 1 :]:
            first, second = row[k - 1], row[k]
            row[k - 1] = (first * link + second * d[k - 1]) // d[k]
            row[k] = (first * d[k + 1] - second * link) // d[k]
        d[k] = (d[k - 1] * d[k + 1] + link**2) // d[k]


def exact_lll(vectors: Sequence[Sequence[int]], delta: Rational = LOVASZ) -> list[list[int]]:
    """Lovász's algorithm on independent vectors. The result meets both conditions exactly."""
    basis, k = IntegralBasis.of(vectors), 1
    while k < len(vectors):
        basis.subtract(k, k - 1, basis.excess(k, k - 1))
        if basis.is_misordered(k, delta):
            basis.swap(k)
            k = max(k - 1, 1)
        else:
            for i in reversed(range(k - 1)):
                basis.subtract(k, i, basis.excess(k, i))
            k += 1
    return basis.vectors


def reduced_gcd(numbers: Sequence[int]) -> tuple[int, list[list[int]]]:
    """The GCD of some numbers, and the columns of a unimodular U with `numbers @ U = (gcd, 0, ...)`."""
    p, basis, k = list(numbers), IntegralBasis.identity(len(numbers)), 1

    def reduce(k: int, i: int) -> None:
        multiple = nearest(p[k], p[i]) if p[i] else basis.excess(k, i)
        p[k] -= multiple * p[i]
        basis.subtract(k, i, multiple)

    while k < len(p):
        reduce(k, k - 1)
        if p[k - 1] or (not p[k] and basis.is_misordered(k)):
            p[k - 1], p[k] = p[k], p[k - 1]
            basis.swap(k)
            k = max(k - 1, 1)
        else:
            for i in reversed(range(k - 1)):
                reduce(k, i)
            k += 1
    columns = basis.vectors
    if p[-1] < 0:
        columns[-1] = [-entry for entry in columns[-1]]
    columns[0], columns[-1] = columns[-1], columns[0]
    return abs(p[-1]), columns
