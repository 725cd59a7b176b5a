"""The cut-offs of the compiled walk. Each is rigorous, given what `Geometry` promises.

A point of the model is a vector v in the cube [-1, 1]^N, with a `height` along each of some orthonormal
directions. Fixing a coordinate fixes the next height; w is the part of v that is fixed so far.
"""

import math
from typing import NamedTuple

import numpy as np

from lexpoint.kernels.compiler import helper, packed
from lexpoint.kernels.float_simplex import SCALE, Simplex
from lexpoint.kernels.memory import Array
from lexpoint.kernels.vector import (
    DOUBLES,
    FLOATS,
    Pointer,
    Single,
    at,
    greatest,
    least,
    load,
    maximum,
    minimum,
    spread,
    store,
    strides,
    total,
)

_ZERO = np.float32(0)


@packed
class Geometry(NamedTuple):
    """The floating-point picture of a polytope; `walks.geometry` builds it and proves its margins.

    Direction 0 is the part of v that no coordinate changes; direction k + 1 belongs to coordinate k, whose
    height is `lengths[k] * z[k] + offsets[k]`. For every point of the model, the heights as computed here
    have squares that sum to less than `radius_squared`, with room for the rounding of a range's ends.
    """

    dimension: int
    size: int  # N
    radius_squared: float
    holder_slack: float  # Covers all errors in comparing |w|_2^2 with |w|_1.
    certificate_slack: float  # Covers all errors in `u . v <= |u|_1`, relative to |u|_1.
    ceilings: Array  # [coordinate]: a proved box
    floors: Array
    lengths: Array
    inverse_lengths: Array
    shifts: Array  # [coordinate, later coordinate]: the change of the offset for each unit
    directions: Array  # [direction, entry of v]
    entries: Array  # [entry of v, direction]: the transpose
    settled: Array  # [depth]: this many leading entries, in whole vectors, no longer change; 0 at the root
    closings: Array  # [coordinate]: where its entries start in `closed`
    closed: Array  # The entries of v that each coordinate is the last to change.
    closed_inverses: Array  # 1 / that entry of the coordinate's direction
    closed_limit: float  # Covers all errors in comparing such an entry of w with 1.
    loosened: Array  # `directions`, with each closed entry in the unit that the LP gives it.
    ones_then_zeros: Array  # As many of each as `entries` is wide, for masking.


@packed
class Rows(NamedTuple):
    """The rows in whole numbers below 2^49, so that doubles hold every sum exactly.

    They are signed so that the last coordinate's coefficients are not negative.
    """

    coefficients: Array  # [coordinate, row]
    inverse: Array  # 1 / the last coordinate's coefficient, which may be infinite
    upper: Array  # The side plus a half, which no rounding of a quotient can cross.
    lower: Array


@packed
class Path(NamedTuple):
    """The state of a walk at each depth, which is the number of fixed coordinates."""

    values: Array  # z
    floors: Array  # The least candidate for each z.
    norms: Array  # |w|_2^2
    heights: Array  # [direction]
    offsets: Array  # [depth, coordinate]
    fixed_part: Array  # [depth, entry]: w
    sums: Array  # [depth, row]


@helper
def closed_range(geometry: Geometry, depth: int, fixed_part: Pointer, offset: float) -> tuple[float, float]:
    """The highest and lowest values of this coordinate that keep its closed entries within the cube."""
    high, low = math.inf, -math.inf
    for index in strides(at(geometry.closings)[depth], at(geometry.closings)[depth + 1], 1):
        entry, inverse = at(geometry.closed)[index], at(geometry.closed_inverses)[index]
        middle, reach = -inverse * fixed_part[entry], abs(inverse) * geometry.closed_limit
        high, low = min(high, middle + reach), max(low, middle - reach)
    inverse = at(geometry.inverse_lengths)[depth]
    return np.floor((high - offset) * inverse), np.ceil((low - offset) * inverse)


@helper
def next_range(geometry: Geometry, path: Path, depth: int) -> tuple[float, float]:
    """The highest and lowest values of this coordinate that its box, the ball and its closed entries allow."""
    reach = math.sqrt(max(geometry.radius_squared - at(path.norms)[depth], 0.0))
    offset, inverse = at(path.offsets, depth)[depth], at(geometry.inverse_lengths)[depth]
    high, low = closed_range(geometry, depth, at(path.fixed_part, depth), offset)
    return (
        min(high, at(geometry.ceilings)[depth], np.floor((reach - offset) * inverse)),
        max(low, at(geometry.floors)[depth], np.ceil((-reach - offset) * inverse)),
    )


@helper
def extend(geometry: Geometry, path: Path, depth: int, height: Single) -> float:
    """Compute the child's w, and return its 1-norm."""
    parent, child = at(path.fixed_part, depth), at(path.fixed_part, depth + 1)
    direction = at(geometry.directions, depth + 1)
    sizes = spread(_ZERO)
    for entry in strides(0, geometry.size, FLOATS):
        entries = load(parent, entry) + height * load(direction, entry)
        store(child, entry, entries)
        sizes += abs(entries)
    return total(sizes)


@helper
def shift(geometry: Geometry, path: Path, depth: int, value: float) -> None:
    """Compute the child's offsets."""
    parent, child, shifts = at(path.offsets, depth), at(path.offsets, depth + 1), at(geometry.shifts, depth)
    for later in strides((depth + 1) & -DOUBLES, geometry.dimension, DOUBLES):
        store(child, later, load(parent, later) + value * load(shifts, later))


@helper
def certified_limit(geometry: Geometry, path: Path, simplex: Simplex, depth: int) -> tuple[float, float]:
    """`slope` and `limit` such that `slope * height <= limit` for this coordinate at every point below the path.

    Sound for any numbers in the child's certificate u, however they were computed. It is `u . v <= |u|_1`,
    written in heights, with the free heights bounded by the ball. A NaN makes every comparison with it false.
    """
    certificate, nonbasic = at(simplex.dense, depth + 1, SCALE), at(simplex.nonbasic, depth + 1)
    columns, width = simplex.columns - depth - 1, geometry.entries.shape[1]
    masks = at(geometry.ones_then_zeros)
    fixed = leftover = sizes = spread(_ZERO)
    slope = _ZERO
    for first in strides(0, width, FLOATS):
        even = odd = spread(_ZERO)
        for column in strides(0, columns, 2):
            even += certificate[column] * load(at(geometry.entries, nonbasic[column]), first)
            odd += certificate[column + 1] * load(at(geometry.entries, nonbasic[column + 1]), first)
        along = even + odd
        before, up_to = load(masks, width - depth - 1 + first), load(masks, width - depth - 2 + first)
        fixed += along * before * load(at(path.heights), first)
        slope += total(along * (up_to - before))
        free = along - along * up_to
        leftover += free * free
    for column in strides(0, columns, FLOATS):
        sizes += abs(load(certificate, column))
    size = np.float64(total(sizes))
    if not 1e-6 < size < 1e6:  # Keeps underflow and overflow out of the error bound.
        return 0.0, math.inf
    room = math.sqrt(max(geometry.radius_squared - at(path.norms)[depth], 0.0))
    free_part = math.sqrt(np.float64(total(leftover))) * room
    return np.float64(slope), size * (1.0 + geometry.certificate_slack) + free_part - total(fixed)


@helper
def next_value(geometry: Geometry, path: Path, depth: int, slope: float, limit: float) -> float:
    """The next candidate after one that breaks `slope * height <= limit`."""
    if slope <= 0:
        return -math.inf
    end = (limit / slope - at(path.offsets, depth)[depth]) * at(geometry.inverse_lengths)[depth]
    return min(at(path.values)[depth] - 1.0, np.floor(end))


@helper
def add_row_sums(rows: Rows, path: Path, depth: int) -> None:
    parent, child, coefficients = at(path.sums, depth), at(path.sums, depth + 1), at(rows.coefficients, depth)
    value = at(path.values)[depth]
    for row in strides(0, len(rows.inverse), DOUBLES):
        store(child, row, load(parent, row) + value * load(coefficients, row))


@helper
def exact_range(rows: Rows, path: Path, depth: int) -> tuple[float, float]:
    """The highest and lowest values of the last coordinate that satisfy every row."""
    sums = at(path.sums, depth)
    high, low = spread(math.inf), spread(-math.inf)
    for row in strides(0, len(rows.inverse), DOUBLES):
        inverse = load(at(rows.inverse), row)
        high = minimum((load(at(rows.upper), row) - load(sums, row)) * inverse, high)
        low = maximum((load(at(rows.lower), row) - load(sums, row)) * inverse, low)
    return np.floor(least(high)), np.ceil(greatest(low))
