"""Arrays laid out for vector code."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

Array = NDArray[Any]

_VECTOR_BYTES = 32  # The width of a vector in `vector.py`.
_CACHE_LINE = 64  # Aligned to this, no vector straddles two lines.


def zeros(dtype: DTypeLike, *shape: int) -> Array:
    """An aligned array whose rows are padded to whole vectors."""
    size = np.dtype(dtype).itemsize
    lanes = _VECTOR_BYTES // size
    padded = (*shape[:-1], max(1, -(-shape[-1] // lanes)) * lanes)
    length = math.prod(padded) * size
    memory = np.zeros(length + 2 * _CACHE_LINE, np.uint8)
    start = -memory.ctypes.data % _CACHE_LINE
    return memory[start : start + length].view(dtype).reshape(padded)


def padded(dtype: DTypeLike, values: ArrayLike, fill: float = 0) -> Array:
    """A copy laid out like `zeros`, with `fill` in the padding."""
    source = np.asarray(values)
    array = zeros(dtype, *source.shape)
    array[..., : source.shape[-1]] = source
    array[..., source.shape[-1] :] = fill
    return array
