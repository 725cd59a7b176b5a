"""Integers as text, in bulk."""

import numpy as np
from numpy.typing import NDArray

from lexpoint.kernels.compiler import helper, kernel

MAX_WIDTH = 20
"""The bytes of the longest 64-bit integer, with its sign."""

Bytes = NDArray[np.uint8]

_MINUS, _ZERO = ord("-"), np.uint64(ord("0"))
_TEN = np.uint64(10)


@kernel
def write_lines(points: NDArray[np.int64], joints: Bytes, starts: NDArray[np.int64], text: Bytes) -> int:
    """Write each point as joint 0, its first number, joint 1, ... and the last joint; return the length.

    Joint `j` is `joints[starts[j]:starts[j + 1]]`. `text` must have room for `MAX_WIDTH` bytes a number.
    """
    end = 0
    count, width = points.shape
    for point in range(count):
        for column in range(width + 1):
            for position in range(starts[column], starts[column + 1]):
                text[np.uint64(end)] = joints[np.uint64(position)]
                end += 1
            if column < width:
                end = _write_integer(points[point, column], text, end)
    return end


@helper
def _write_integer(value: int, text: Bytes, start: int) -> int:
    magnitude = np.uint64(value)
    if value < 0:
        text[start] = _MINUS
        start += 1
        magnitude = np.uint64(0) - magnitude  # Right for -2^63 too.
    end, power = start + 1, _TEN
    while magnitude >= power:  # The magnitude is below 10^19, which fits.
        end += 1
        power *= _TEN
    for position in range(end - 1, start - 1, -1):
        text[np.uint64(position)] = _ZERO + magnitude % _TEN
        magnitude //= _TEN
    return end
