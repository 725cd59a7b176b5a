"""The public functions of `lexpoint.lattice`, on the user's own matrices."""

from collections.abc import Sequence
from operator import mul
from typing import Any, NamedTuple

import numpy as np

from lexpoint import arrays
from lexpoint.budget import Budget
from lexpoint.errors import InputError
from lexpoint.integers import narrowed, product, to_flint
from lexpoint.lattice import algebra, appendix
from lexpoint.lattice.gcd import LOVASZ, exact_lll, reduced_gcd
from lexpoint.rational import Rational, common_denominator, ratio, to_text, whole

_Matrix = list[list[Rational]]


class Orthogonalized(NamedTuple):
    """`vectors == mu @ orthogonal`, where `mu` is lower triangular with ones on its diagonal."""

    orthogonal: _Matrix
    mu: _Matrix


class Reformulation(NamedTuple):
    """The integer solutions are `origin + z @ basis`, each for exactly one integer vector z."""

    origin: list[int]
    basis: list[list[int]]


class Preconditioned(NamedTuple):
    """The new matrices, side by side, are the old ones times `transform`: `(x, w) = transform @ (z, v)`.

    Integer z give integer x, and the reverse.
    """

    A: _Matrix
    G: _Matrix
    transform: _Matrix


class ExtendedGcd(NamedTuple):
    """`numbers @ transform == (gcd, 0, ..., 0)`. The unimodular transform's first column is `multipliers`."""

    gcd: int
    multipliers: list[int]
    transform: list[list[int]]


def gram_schmidt(vectors: Any) -> Orthogonalized:
    """Orthogonalise the rows, without normalising. One that depends on earlier rows becomes zero."""
    rows, result = _dense(vectors, "vectors"), Orthogonalized([], [])
    for i, vector in enumerate(rows):
        orthogonal, factors = _rejected(vector, result.orthogonal, len(vector))
        result.orthogonal.append(orthogonal)
        result.mu.append([*factors, 1, *[0] * (len(rows) - i - 1)])
    return result


def lll(basis: Any, delta: Any = LOVASZ) -> _Matrix:
    """A reduced basis of the lattice of these independent rows.

    Every |mu| is at most 1/2 exactly, and Lovász's condition holds with `delta`, which is between 1/4 and 1.
    """
    factor = arrays.number(delta, "delta")
    if not 1 < 4 * factor < 4:
        raise InputError(f"delta must lie strictly between 1/4 and 1, not {to_text(factor)}")
    vectors, scale = _cleared(_dense(basis, "basis"))
    if vectors and to_flint(narrowed(vectors)).rank() < len(vectors):
        raise InputError("the rows of basis are linearly dependent")
    return [[ratio(entry, scale) for entry in vector] for vector in _reduced(vectors, factor)]


def reformulate(C: Any, d: Any, n1: int = appendix.N1, n2: int = appendix.N2) -> Reformulation | None:
    """All integer y with `C @ y == d`, in a reduced basis; None if there is none. Rows may be dependent.

    `n1` and `n2` are the weights N1 and N2. They are raised for as long as the block form fails to appear.
    """
    matrix, sides = _dense(C, "C"), arrays.vector(d, "d")
    if not matrix or len(sides) != len(matrix):
        raise InputError(f"C has {len(matrix)} rows and d has {len(sides)} values; give one or more of each")
    weights = [_whole(arrays.number(n1, "n1"), "n1"), _whole(arrays.number(n2, "n2"), "n2")]
    if min(weights) < 1:
        raise InputError("n1 and n2 must be positive")
    equations = [[*row, side] for row, side in zip(matrix, sides, strict=True)]
    lattice = appendix.solve_equations(equations, len(matrix[0]), Budget(), *weights)
    return lattice and Reformulation(lattice[0], exact_lll(lattice[1]))


def precondition(A: Any, G: Any = None) -> Preconditioned:
    """Rewrite `A x + G w`, with x integer and w continuous, in better variables.

    The new G has orthogonal columns. The new A's columns are orthogonal to them, and LLL-reduced after any
    that are zero.
    """
    integer = _dense(A, "A")
    continuous = [[] for _ in integer] if G is None else _dense(G, "G")
    if not integer or len(continuous) != len(integer):
        raise InputError(f"A has {len(integer)} rows and G has {len(continuous)}; give one or more of each")
    count = len(integer[0])
    # Each column carries its unit vector along, which records the mix of old columns that it becomes.
    columns = _transposed([[*left, *right] for left, right in zip(integer, continuous, strict=True)])
    tagged = [[*column, *(int(i == j) for j in range(len(columns)))] for i, column in enumerate(columns)]
    height = len(integer)
    axes: _Matrix = []
    for column in tagged[count:]:
        axes.append(_rejected(column, axes, height)[0])
    projected = [_rejected(column, axes, height)[0] for column in tagged[:count]]
    mixes = _reducing_mixes([column[:height] for column in projected])
    reduced = [
        [whole(sum(map(mul, mix, entries))) for entries in zip(*projected, strict=True)] for mix in mixes
    ]
    rows = _transposed(reduced + axes) or [[] for _ in integer]
    return Preconditioned(
        [row[:count] for row in rows[:height]], [row[count:] for row in rows[:height]], rows[height:]
    )


def extended_gcd(numbers: Any) -> ExtendedGcd:
    """The greatest common divisor with small multipliers, by Havas, Majewski and Matthews's algorithm."""
    values = [_whole(value, f"numbers[{i}]") for i, value in enumerate(arrays.vector(numbers, "numbers"))]
    if not values:
        raise InputError("numbers is empty; give one or more integers")
    gcd, columns = reduced_gcd(values)
    return ExtendedGcd(gcd, columns[0], _transposed(columns))


def _dense(value: Any, label: str) -> _Matrix:
    rows, width = arrays.matrix(value, label)
    return [[row.get(j, 0) for j in range(width or 0)] for row in rows]


def _whole(value: Rational, label: str) -> int:
    if not isinstance(value, int):
        raise InputError(f"{label} must be an integer, not {to_text(value)}")
    return value


def _transposed(matrix: Sequence[Sequence[Any]]) -> list[list[Any]]:
    return [list(line) for line in zip(*matrix, strict=True)]


def _cleared(matrix: _Matrix) -> tuple[list[list[int]], int]:
    scale = common_denominator(entry for row in matrix for entry in row)
    return [[int(entry * scale) for entry in row] for row in matrix], scale


def _rejected(vector: list[Rational], axes: _Matrix, length: int) -> tuple[list[Rational], list[Rational]]:
    """The vector less its parts along orthogonal axes, and their factors, judged on `length` entries."""
    factors = []
    for axis in axes:
        head = axis[:length]
        factor = ratio(sum(map(mul, vector, head)), sum(map(mul, head, head)) or 1)
        vector = [whole(a - factor * b) for a, b in zip(vector, axis, strict=True)]
        factors.append(factor)
    return vector, factors


def _reduced(vectors: list[list[int]], delta: Rational) -> list[list[int]]:
    """FLINT does the bulk, to a tolerance. The exact algorithm finishes."""
    if len(vectors) < 2:
        return vectors
    array = narrowed(vectors)
    transform = algebra.run(algebra.reducing_transform, array, budget=Budget())
    return exact_lll(product(transform, array).tolist(), delta)


def _reducing_mixes(vectors: _Matrix) -> list[list[int]]:
    """A unimodular matrix that turns any vectors into zeros, followed by a reduced basis."""
    if not vectors:
        return []
    images = narrowed(_cleared(vectors)[0])
    kernel, rest = algebra.run(algebra.split_kernel, images, np.ones(len(images), np.int64), budget=Budget())
    if len(rest):
        independent = product(rest, images)
        reduced = narrowed(exact_lll(independent.tolist()))
        rest = product(algebra.nearest_mixes(independent, reduced), rest)
    return [*kernel.tolist(), *rest.tolist()]
