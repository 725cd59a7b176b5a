"""One small ellipsoid around a convex model.

Each constraint gives a convex quadric that is at most 0 on the model: a row with two sides gives
`(row - lower)(row - upper)`. Any sum of these with positive weights is then at most 0 too, so floating point
may choose the weights, and chooses them for the least volume.

A quadric is a symmetric integer matrix `M`, and its value at `y` is `(1, y) M (1, y)'`.
"""

import math
from collections.abc import Iterator, Sequence
from operator import mul
from typing import NamedTuple

import numpy as np
from flint import fmpz

from lexpoint.budget import Budget
from lexpoint.convex.extent import convex_quadrics, extent
from lexpoint.convex.forms import Affine, columns_of, dense, whole_vectors
from lexpoint.convex.functions import Floats
from lexpoint.convex.pacing import ENTRIES, paced, product
from lexpoint.integers import Integers, magnitude, narrowed
from lexpoint.model import Model, Objective, bound_rows, intersection
from lexpoint.rational import Rational, common_divisor, ratio

_STEPS = 40  # The volume is flat near its minimum, so more steps save few nodes.
_RATES = (0.02, 2.0, 6.0)  # Least, first and greatest logarithm of a step: 2% is as fine as weights are kept.
_NEGLIGIBLE = 0.02  # The pieces that are dropped give less than this share of the curvature in any direction.
_WEIGHT_BITS = 6  # Weights that are off by 1% cost little volume, and longer ones slow every node.
_SLAB_BITS = 8  # Rounding a real slab's sides outwards widens it by under 1%.
_FLINT_BITS = 1000  # From this length on, FLINT's integers divide faster than Python's.


class Pieces(NamedTuple):
    """Quadrics: `(slab . (1, y))^2 - width^2` for each slab, then the `squares`.

    `scales` has the rough size of each one's minimum, which for a slab is `width^2`.
    """

    slabs: Integers
    squares: list[Integers]
    scales: list[int]

    def in_frame(self, frame: Integers) -> "Pieces":
        """The same quadrics over `z`, where `(1, y) = (1, z) @ frame`."""
        squares = [product(product(frame, square), frame.T) for square in paced(self.squares)]
        return Pieces(product(self.slabs, frame.T), squares, self.scales)

    def total(self, shares: Floats) -> Integers:
        """A sum of the pieces, in which each one over its scale has about its share."""
        used = np.flatnonzero(shares)
        exponents = np.array([math.log2(shares[i]) - math.log2(self.scales[i]) for i in used])
        weights = np.zeros(len(shares), dtype=object)
        weights[used] = [round(2 ** (e % 1 + _WEIGHT_BITS)) << int(e) for e in exponents - exponents.min()]
        count = len(self.slabs)
        matrix = product(narrowed(self.slabs.T * weights[:count]), self.slabs).astype(object)
        matrix[0, 0] -= sum(map(mul, weights[:count], self.scales))
        for weight, square in zip(weights[count:], paced(self.squares), strict=True):
            matrix += weight * square.astype(object)
        return matrix // math.gcd(*matrix.flat)


def matrix_of(polynomial: Objective, columns: Sequence[int]) -> tuple[Integers, Rational]:
    """A quadric over these columns, and how many times the polynomial it is."""
    places = {column: place for place, column in enumerate((-1, *columns))}  # The constant is column -1.
    linear = {(-1, j): value for j, value in (*polynomial.terms.items(), (-1, polynomial.constant))}
    (entries,), scale = whole_vectors([{**polynomial.products, **linear}])
    half = np.zeros((len(columns) + 1,) * 2, dtype=object)
    for (i, j), value in paced(entries.items(), ENTRIES):
        half[places[i], places[j]] = value
    return half + half.T, 2 * scale


def polynomial_of(matrix: Integers) -> Objective:
    """A quadric's value, over the columns 0, 1, ..."""
    first, *rows = matrix.tolist()
    products = {
        (i, j): value if i == j else 2 * value
        for i, row in enumerate(paced(rows))
        for j, value in enumerate(row[1:])
        if i <= j and value
    }
    return Objective(
        {j: 2 * value for j, value in enumerate(first[1:]) if value}, first[0], products=products
    )


def pieces_of(model: Model, columns: Sequence[int]) -> Pieces:
    """The quadrics of those constraints that involve only these columns, whose bounds must be finite."""
    allowed = set(columns)
    rows = [row for row in (*bound_rows(model), *model.rows) if row.terms.keys() <= allowed]
    forms = [Affine(row.terms) for row in rows]
    sides = [intersection(row[1:3], form.sides(model)) for row, form in zip(paced(rows), forms, strict=True)]
    squares, scales = [], []
    for quadric in paced(convex_quadrics(model)):
        if columns_of(quadric) <= allowed:
            depth, ranges = extent(quadric, forms, model)
            sides = list(map(intersection, sides, ranges))
            square, multiple = matrix_of(quadric, columns)
            squares.append(narrowed(square))
            scales.append(max(1, int(np.abs(square).max() if depth is None else depth * multiple)))
    slabs = []
    for form, (low, high) in zip(paced(forms), sides, strict=True):
        assert low is not None
        assert high is not None
        slabs.append(_slab(form, low, high, model))
    table = narrowed(dense([slab for slab, _ in slabs], (-1, *columns)))
    return Pieces(table, squares, [width**2 for _, width in slabs] + scales)


def _slab(form: Affine, low: Rational, high: Rational, model: Model) -> tuple[dict[int, int], int]:
    """Whole numbers with `|slab . (1, y)| <= width` between the sides, where the 1 is column -1 and `width > 0`."""
    divisor = common_divisor(form.terms.values())
    if all(model.integer[j] for j in form.terms):
        unit, low, high = divisor, -(-low // divisor), high // divisor
    else:
        unit = ratio(
            divisor,
            2 ** max(_SLAB_BITS, math.ceil(ratio(2**_SLAB_BITS * divisor, high - low or 1)).bit_length()),
        )
        low, high = low // unit, -(-high // unit)
    slab = {j: 2 * value // unit for j, value in form.terms.items()}
    return {-1: int(-low - high), **slab}, max(int(high - low), 1)


def best_shares(pieces: Pieces, budget: Budget) -> Floats:
    """Shares for `Pieces.total` that make a small ellipsoid. The pieces should be in a reduced frame."""
    shares = np.ones(len(pieces.scales))
    try:
        with np.errstate(all="ignore"):
            return _descend(_Volume(pieces), shares, budget)
    except (OverflowError, np.linalg.LinAlgError):
        return shares


def _descend(volume: "_Volume", shares: Floats, budget: Budget) -> Floats:
    """Give more to pieces that add more to the curvature than to the radius; drop those that add nothing."""
    size, curvature, radius = volume(shares)
    least, rate, greatest = _RATES
    for _ in range(_STEPS):
        budget.check()
        if not math.isfinite(size) or rate < least:
            break
        trial = shares * np.exp(rate * (curvature - radius) / (curvature + np.abs(radius) + 1e-300))
        if (measured := volume(trial))[0] < size:
            shares, (size, curvature, radius), rate = trial, measured, min(1.5 * rate, greatest)
        else:
            rate /= 3
    # The curvatures' shares that are dropped add up to less than 1, so the sum stays definite.
    return np.where(shares * (curvature + np.abs(radius)) < _NEGLIGIBLE / len(shares), 0, shares)


class _Volume:
    """Twice the logarithm of the ellipsoid's volume, up to a constant, as a function of the shares."""

    def __init__(self, pieces: Pieces) -> None:
        count, order = pieces.slabs.shape
        widths = np.array([math.isqrt(scale) for scale in pieces.scales[:count]], dtype=object)
        self._slabs = (pieces.slabs.astype(object) / widths[:, None]).astype(float)
        scaled = zip(pieces.squares, pieces.scales[count:], strict=True)
        squares = [square.astype(object) / scale for square, scale in scaled]
        self._squares = np.array(squares, dtype=float).reshape(len(squares), order, order)

    def __call__(self, shares: Floats) -> tuple[float, Floats, Floats]:
        """The value (-inf if the ellipsoid is empty), and the falling and rising terms of its gradient."""
        slabs, squares, count = self._slabs, self._squares, len(self._slabs)
        total = (slabs.T * shares[:count]) @ slabs + np.tensordot(shares[count:], squares, 1)
        inverse = np.linalg.inv(total[1:, 1:])
        centre = np.append(1, -inverse @ total[0, 1:])
        values = np.append((slabs @ centre) ** 2 - 1, squares @ centre @ centre)
        curvature = np.append(
            ((slabs[:, 1:] @ inverse) * slabs[:, 1:]).sum(axis=1), np.tensordot(squares[:, 1:, 1:], inverse)
        )
        depth, order = -shares @ values, len(inverse)
        if depth <= 0:
            return -math.inf, curvature, np.ones_like(values) / shares
        size = order * math.log(depth) - np.linalg.slogdet(total[1:, 1:])[1]
        return size, curvature, -order * values / depth


def complements(matrix: Integers, budget: Budget) -> Iterator[tuple[Integers, int]]:
    """A definite quadric, then its minimum over the last variable, over the last two, and so on to a number.

    Each comes with the positive whole number by which it is multiplied (Bareiss's elimination). Long
    numbers come as FLINT's.
    """
    multiple = 1
    if magnitude(matrix).bit_length() * len(matrix) > _FLINT_BITS:
        matrix = np.vectorize(fmpz, otypes=[object])(matrix)
    while True:
        budget.check()
        yield matrix, multiple
        if len(matrix) == 1:
            return
        pivot, edge = matrix[-1, -1], matrix[-1, :-1]
        assert pivot > 0, "a hull is definite"
        rest = np.empty_like(matrix[:-1, :-1])
        for i in paced(range(len(edge))):
            rest[i, i:] = rest[i:, i] = (pivot * matrix[i, i:-1] - edge[i] * edge[i:]) // multiple
        matrix, multiple = rest, pivot
