"""Exact integer arrays: `int64` where that is provably wide enough, Python objects otherwise."""

import contextlib
from typing import Any

import numpy as np
from flint import fmpz_mat
from numpy.typing import NDArray

Integers = NDArray[Any]

INT64_LIMIT = 2**62


def magnitude(array: Integers) -> int:
    """The greatest absolute value."""
    return max(int(array.max()), -int(array.min())) if array.size else 0


def narrowed(values: Any) -> Integers:
    """The same integers as `int64` if all are below 2^62, else as objects."""
    array = values if isinstance(values, np.ndarray) else np.array(values, dtype=object)
    with contextlib.suppress(OverflowError):
        array = array.astype(np.int64, copy=False)
    return array if magnitude(array) < INT64_LIMIT else array.astype(object, copy=False)


def to_flint(array: Integers) -> Any:
    return fmpz_mat(array.shape[0], array.shape[1], array.ravel().tolist())


def from_flint(matrix: Any) -> Integers:
    return narrowed(list(map(int, matrix.entries()))).reshape(matrix.nrows(), matrix.ncols())


def product(left: Integers, right: Integers) -> Integers:
    """A vector or a matrix times a matrix, which never overflows."""
    is_narrow = object not in (left.dtype, right.dtype)
    if is_narrow and magnitude(left) * magnitude(right) * len(right) < INT64_LIMIT:
        return left @ right
    rows = from_flint(to_flint(np.atleast_2d(left)) * to_flint(right))
    return rows if left.ndim == 2 else rows[0]


def independent(vectors: Integers) -> list[int]:
    """The indices of the first vectors that span all of them."""
    echelon, _, rank = to_flint(vectors.T).rref()
    return [next(j for j in range(len(vectors)) if echelon[i, j]) for i in range(rank)]
