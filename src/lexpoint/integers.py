"""Exact integer arrays: `int64` where that is provably wide enough, Python objects otherwise."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Integers = NDArray[Any]

INT64_LIMIT = 2**62


def magnitude(array: Integers) -> int:
    """The greatest absolute value."""
    return max(int(array.max()), -int(array.min())) if array.size else 0


def narrowed(values: ArrayLike) -> Integers:
    """The same integers as `int64` if all are below 2^62, else as objects."""
    array = values if isinstance(values, np.ndarray) else np.array(values, dtype=object)
    return array.astype(np.int64 if magnitude(array) < INT64_LIMIT else object, copy=False)


def product(left: Integers, right: Integers) -> Integers:
    """The matrix product, which never overflows."""
    if (
        object not in (left.dtype, right.dtype)
        and magnitude(left) * magnitude(right) * len(right) < INT64_LIMIT
    ):
        return left @ right
    return narrowed(left.astype(object) @ right.astype(object))
