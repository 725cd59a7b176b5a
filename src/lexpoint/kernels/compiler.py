"""How kernels are compiled and cached."""

import hashlib
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core import event

from lexpoint import budget

Function = TypeVar("Function", bound=Callable[..., Any])

# No fastmath: the error bounds assume IEEE arithmetic in the order written. No reference counting: kernels
# allocate nothing, and counting references to arrays would cost more than the work on them.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """An entry point: called from Python without the GIL, and cached on disk."""
    # Numba notices a change only in the function's own file, so the cache's name covers what that imports.
    function.__qualname__ += "_" + _digest(function.__module__.rpartition(".")[2])
    try:
        return numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # Neither the install folder nor the user's cache folder is writable.
        return numba.njit(**_OPTIONS)(function)


def helper(function: Function) -> Function:
    """A function that only kernels call. LLVM inlines it."""
    return numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function)


def _digest(module: str) -> str:
    source = (Path(__file__).parent / f"{module}.py").read_text(encoding="utf-8")
    imported = re.findall(r"^from lexpoint\.kernels\.(\w+) import", source, flags=re.MULTILINE)
    return hashlib.sha256("".join([source, *map(_digest, imported)]).encode()).hexdigest()[:8]


class _Compiling(event.Listener):
    """Numba compiles one function at a time, and sends no event for one that it loads from its cache."""

    def on_start(self, _: Any) -> None:
        if active := budget.active.get():
            active.begin_compiling()
            active.check()

    def on_end(self, _: Any) -> None:
        if active := budget.active.get():
            active.end_compiling()


event.register("numba:compile", _Compiling())
