"""Turning runs of coordinates into checked points, in 64-bit integers that the caller proves wide enough."""

from typing import NamedTuple

from lexpoint.kernels.compiler import helper, kernel, packed
from lexpoint.kernels.memory import Array
from lexpoint.kernels.vector import Pointer, at, strides


@packed
class Sparse(NamedTuple):
    """Row i has `entries[k]` in `columns[k]`, for k from `starts[i]` to before `starts[i + 1]`."""

    starts: Array
    columns: Array
    entries: Array


@packed
class Checks(NamedTuple):
    """The user's bounds and rows."""

    least: Array
    most: Array
    rows: Sparse
    lower: Array
    upper: Array


@helper
def _holds(checks: Checks, point: Pointer) -> bool:
    starts, columns, entries = checks.rows
    misses = 0
    for column in strides(0, len(checks.least), 1):
        misses |= (point[column] < at(checks.least)[column]) | (point[column] > at(checks.most)[column])
    for row in strides(0, len(starts) - 1, 1):
        value = 0
        for index in strides(at(starts)[row], at(starts)[row + 1], 1):
            value += at(entries)[index] * point[at(columns)[index]]
        misses |= (value < at(checks.lower)[row]) | (value > at(checks.upper)[row])
    return misses == 0


@kernel
def expand(
    origin: Array, basis: Sparse, step: Array, checks: Checks, starts: Array, lengths: Array, points: Array
) -> bool:
    """Write the points of the runs. False if an end of one fails a check; between good ends, all hold."""
    size, written = len(origin), 0
    for run in range(len(lengths)):
        first, length = at(points, written), at(lengths)[run]
        for column in strides(0, size, 1):
            first[column] = at(origin)[column]
        for coordinate in strides(0, starts.shape[1], 1):
            value = at(starts, run)[coordinate]
            if value != 0:
                for index in strides(at(basis.starts)[coordinate], at(basis.starts)[coordinate + 1], 1):
                    first[at(basis.columns)[index]] += value * at(basis.entries)[index]
        for column in strides(0, size, 1):
            value, change = first[column], at(step)[column]
            for place in strides(size + column, length * size, size):
                value -= change
                first[place] = value
        written += length
        if not _holds(checks, first) or (length > 1 and not _holds(checks, at(points, written - 1))):
            return False
    return True
