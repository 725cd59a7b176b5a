"""What a compiled walk reads and writes."""

from typing import NamedTuple

from lexpoint.kernels.bounds import Geometry, Path, Rows, add_row_sums, exact_range
from lexpoint.kernels.compiler import helper, packed
from lexpoint.kernels.float_simplex import Simplex
from lexpoint.kernels.memory import Array
from lexpoint.kernels.vector import at, strides

_MOST_POINTS = 2**62  # A run has at most 2^46 points, so one more still fits 64 bits.

WORK, NODES, LPS, POINTS, RUNS, WORK_LIMIT, SUMMED = range(7)
"""The tally of a slice. `path.sums` is right down to the depth `SUMMED`."""


@packed
class Rules(NamedTuple):
    """Which bounds a walk uses, and what it returns."""

    holder: bool
    lp_depth: int  # The LP bound tests this many leading coordinates.
    batch_depth: int  # From here down, nodes go in batches.
    exact: bool  # Whether `Rows` is filled in.
    distinct: int


@packed
class Walker(NamedTuple):
    """One thread at a time."""

    geometry: Geometry
    rows: Rows
    rules: Rules
    path: Path
    simplex: Simplex
    tally: Array


@packed
class Errand(NamedTuple):
    """The interval of a slice, and room for its runs. With no room, points are only counted."""

    top: Array
    bottom: Array
    starts: Array
    lengths: Array


@helper
def last_range(walker: Walker) -> tuple[float, float]:
    """The last coordinate's values that satisfy every row, after the path's other values."""
    tally, last = at(walker.tally), walker.geometry.dimension - 1
    for depth in strides(tally[SUMMED], last, 1):
        add_row_sums(walker.rows, walker.path, depth)
    tally[WORK] += (last - tally[SUMMED] + 1) * (3 + (walker.geometry.size >> 3))
    tally[SUMMED] = last
    return exact_range(walker.rows, walker.path, last)


@helper
def record(walker: Walker, errand: Errand, high: float, length: int) -> None:
    """Take the run from `high` down after the path's other values, and end the slice if no more will fit."""
    tally, last = at(walker.tally), walker.geometry.dimension - 1
    tally[POINTS] += length
    if len(errand.lengths) > 0:
        start = at(errand.starts, tally[RUNS])
        for depth in strides(0, last, 1):
            start[depth] = int(at(walker.path.values)[depth])
        start[last], at(errand.lengths)[tally[RUNS]] = int(high), length
        tally[RUNS] += 1
    if tally[RUNS] == len(errand.lengths) > 0 or tally[POINTS] > _MOST_POINTS:
        tally[WORK_LIMIT] = 0
