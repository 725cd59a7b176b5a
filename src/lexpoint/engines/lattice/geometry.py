"""The floating-point picture of a polytope that the compiled walk uses, with proved error margins.

The model is `v = M @ (y, z, 1)` in the cube, with z the integer coordinates and y continuous. Floats Q and R
with `M ~ Q @ R` come from an ordinary QR factorisation, and nothing is assumed about their quality. Instead
the residual, the distance of Q from orthonormal and the rounding in the heights `t = R @ (y, z, 1)` are
bounded afterwards, over a box that is proved to hold every point. Together they give one `error`: for every
point of the model, `Q @ t` with t as the kernel computes it lies in the cube grown by `1 + error`.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lexpoint.budget import Budget
from lexpoint.integers import Integers, independent
from lexpoint.lattice import algebra
from lexpoint.lattice.cube import Slabs

Floats = NDArray[np.float64]

_DOUBLE = 2.0**-53  # The relative error of one rounding.
_SINGLE = 2.0**-24
_LARGEST_ERROR = 1e-4  # The margins are of the first order, so products of errors must be negligible.
_CLOSED = 1e-9  # Less of a direction counts as 0: far above the noise of doubles, far below that of singles.
_LARGEST_COORDINATE = 2.0**45  # Doubles hold coordinates and runs' lengths exactly, with bits to spare.

# One more entry of v, with this constant value, keeps the fixed part of v away from 0 and so the LP bounded.
# It is small, so as to weaken the bounds little.
_ANCHOR = 1 / 64


class Bounds(NamedTuple):
    """Which bounds the compiled walk uses, beside the ball. The LP tests the first `lp_depth` coordinates."""

    holder: bool = True
    lp_depth: int = 0


class Picture(NamedTuple):
    """Arrays in the order of Gram-Schmidt: continuous directions, coordinates from last to first, the constant."""

    matrix: Floats  # M
    directions: Floats  # Q
    triangle: Floats  # R
    ceilings: Floats  # On the coordinates, in the walk's order.
    floors: Floats
    error: float

    @property
    def dimension(self) -> int:
        return len(self.ceilings)

    @property
    def lattice(self) -> Floats:
        """The coordinates' vectors from last to first, then the origin, in the heights that they can change."""
        continuous = len(self.triangle) - 1 - self.dimension
        return self.triangle.T[continuous:, continuous:-1]

    @property
    def room(self) -> float:
        """What the ball leaves for the squares of those heights."""
        return max(self.radius_squared - float(self.triangle[-1, -1]) ** 2, 1e-9)

    @property
    def is_too_wide(self) -> bool:
        """Whether the slack of the bounds would leave millions of empty nodes before the first point."""
        bands = np.maximum((self.ceilings - self.floors)[:-1] * self.certificate_slack, 1)
        return bool(np.log10(bands).sum() > 5)

    @property
    def radius_squared(self) -> float:
        """The spare `error` covers the rounding of the norm, and of the ends of a range."""
        return (len(self.matrix) - 1 + _ANCHOR**2) * (1 + 4 * self.error) ** 2

    @property
    def holder_slack(self) -> float:
        """Both norms of w are at most about N. Each level rounds w four times in single precision, and the
        1-norm's sum rounds at most N times. An entry that is taken as settled may still move a little."""
        size = len(self.matrix)
        return 1.1 * size * (4 * self.error + _SINGLE * (4 * self.dimension + size + 12) + _CLOSED * size)

    @property
    def closed_limit(self) -> float:
        """An entry of w rounds like its 1-norm, but is at most `sqrt(N)`; the free heights are no longer."""
        reach = math.sqrt(len(self.matrix)) + 1
        return 1 + 4 * self.error + reach * (_CLOSED + 4 * _SINGLE * (self.dimension + 3))

    def last_changes(self) -> NDArray[np.intp]:
        """For each entry of v, the last direction in the walk's order that changes it, or -1."""
        left = np.sqrt(np.cumsum(np.square(self.directions.T[:-1]), axis=0))
        return (left > _CLOSED / 2).sum(axis=0) - 1

    @property
    def certificate_slack(self) -> float:
        """`Q.T @ u` is a sum of rows of Q, each at most 1 long, so in single precision it is off by at most
        `(columns + 2) * _SINGLE * |u|_1` in length; the heights are at most `sqrt(N)` long. The product with
        them, the leftover and `|u|_1` itself each round no more often than that."""
        size, columns = self.matrix.shape
        return 4 * self.error + 3 * _SINGLE * (columns + 16) * (math.sqrt(size) + 1)


def picture_of(slabs: Slabs, budget: Budget) -> Picture | None:
    """The picture of slabs in a frame; None if doubles cannot draw it closely enough."""
    continuous = slabs.continuous_part
    if len(continuous):
        continuous = continuous[algebra.run(independent, continuous, budget=budget)]
    try:
        matrix = _unit_cube(np.vstack([continuous, slabs.integer_part[::-1]]), slabs)
        with np.errstate(all="ignore"):
            return _factorised(matrix, len(continuous))
    except (OverflowError, np.linalg.LinAlgError):
        return None


def _unit_cube(vectors: Integers, slabs: Slabs) -> Floats:
    """M, with each entry within four roundings of the truth. A slab of width 0 is given width 1."""
    lower, upper = slabs.lower.astype(object), slabs.upper.astype(object)
    widths = np.maximum(upper - lower, 1)
    matrix = np.zeros((len(widths) + 1, len(vectors) + 1))
    if vectors.dtype == object or max(widths) > 2**500:
        matrix[:-1, :-1] = (2 * vectors.astype(object) / widths).T
    else:
        matrix[:-1, :-1] = (2.0 * vectors / widths.astype(float)).T
    matrix[:, -1] = [*(-(lower + upper) / widths), _ANCHOR]
    return matrix


def _factorised(matrix: Floats, continuous: int) -> Picture | None:
    rounding = 2 * (max(matrix.shape) + 8) * _DOUBLE  # Of any one inner product here, and of M's own entries.
    directions, triangle = np.linalg.qr(matrix)
    if triangle.shape[0] != triangle.shape[1]:
        return None
    signs = np.where(np.diag(triangle) < 0, -1.0, 1.0)
    directions, triangle = directions * signs, triangle * signs[:, None]
    box = _box(matrix, directions, triangle, rounding)
    if box is None:
        return None
    high, low = box
    high[continuous:], low[continuous:] = np.floor(high[continuous:]), np.ceil(low[continuous:])
    if (high < low).any():
        high, low = np.zeros_like(high), np.ones_like(high)
        return Picture(matrix, directions, triangle, high[continuous:], low[continuous:], 0.0)
    extent = np.append(np.maximum(np.abs(high), np.abs(low)), 1.0)
    heights = np.abs(triangle) @ extent
    residual = np.abs(matrix - directions @ triangle) @ extent
    residual += rounding * (np.abs(matrix) @ extent + np.abs(directions) @ heights)
    skew = np.linalg.norm(directions.T @ directions - np.eye(len(extent))) + rounding * len(extent)
    error = float(2 * (residual.max() + rounding * np.linalg.norm(heights) + skew))
    if not (error < _LARGEST_ERROR and extent[continuous:].max() < _LARGEST_COORDINATE):
        return None
    return Picture(matrix, directions, triangle, high[continuous:][::-1], low[continuous:][::-1], error)


def _box(
    matrix: Floats, directions: Floats, triangle: Floats, rounding: float
) -> tuple[Floats, Floats] | None:
    """Upper and lower bounds on (y, z) over the cube.

    With B the columns of M scaled by powers of two, s the unknowns scaled to match, and any matrix D:
    `s = D @ (v - constant) + (I - D @ B) @ s`. That bounds s if `I - D @ B` is small.
    """
    scales = np.ldexp(1.0, np.frexp(np.abs(matrix[:, :-1]).max(axis=0))[1])
    if not (scales > 1e-200).all():  # Keeps underflow out of the error bounds.
        return None
    basis, constant = matrix[:-1, :-1] / scales, matrix[:-1, -1]
    dual = np.linalg.inv(triangle[:-1, :-1] / scales) @ directions[:-1, :-1].T
    sizes = np.abs(dual)
    defect = np.abs(np.eye(len(scales)) - dual @ basis).sum(axis=1)
    defect += rounding * (sizes @ np.abs(basis).sum(axis=1))
    if not defect.max() < 0.25:  # Then `1 / (1 - defect)` is well below the 2 that stands for it.
        return None
    centre = -dual @ constant
    reach = sizes.sum(axis=1) * (1 + rounding) + 2 * rounding * (sizes @ np.abs(constant))
    reach += 2 * defect * (np.abs(centre) + reach).max()
    high, low = (centre + reach) / scales, (centre - reach) / scales
    return (high, low) if np.isfinite(high - low).all() else None
