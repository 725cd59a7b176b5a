"""How kernels are compiled and cached."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# No fastmath: the error bounds assume IEEE arithmetic in the order written. No reference counting: kernels
# allocate nothing, and counting references to arrays would cost more than the work on them.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """An entry point: called from Python without the GIL, and cached on disk."""
    return numba.njit(cache=True, **_OPTIONS)(function)


def helper(function: Function) -> Function:
    """A function that only kernels call. LLVM inlines it."""
    return numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function)
