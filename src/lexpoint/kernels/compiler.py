"""How kernels are compiled and cached."""

import functools
import gc
import hashlib
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba import types
from numba.core import event
from numba.extending import models, register_model, typeof_impl

from lexpoint import budget

Function = TypeVar("Function", bound=Callable[..., Any])
Record = TypeVar("Record", bound=type)

# No fastmath: the error bounds assume IEEE arithmetic in the order written. No reference counting: kernels
# allocate nothing, and counting references to arrays would cost more than the work on them.
_njit: Any = numba.njit  # Its stubs leave out options that it takes.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """An entry point: called from Python without the GIL, and cached on disk."""
    # Numba notices a change only in the function's own file, so the cache's name covers what that imports.
    function.__qualname__ += "_" + _digest(function.__module__.rpartition(".")[2])
    try:
        dispatcher = _njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # Neither the install folder nor the user's cache folder is writable.
        return _njit(**_OPTIONS)(function)
    # Before it reads its cache, Numba imports all that it can compile, which takes 0.4 s. Kernels need none of it.
    if load := getattr(getattr(dispatcher, "_cache", None), "_load_overload", None):
        dispatcher._cache.load_overload = load
    return dispatcher


def helper(function: Function) -> Function:
    """A function that only kernels call. LLVM inlines it."""
    dispatcher = _njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function)
    # Otherwise it is compiled once more for each constant that it is called with.
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, kws: template(tuple(map(types.unliteral, args)), kws)
    return dispatcher


class _PackedTuple(types.NamedTuple):
    pass


@register_model(_PackedTuple)
class _PackedModel(models.TupleModel):
    def get_argument_type(self) -> Any:
        return self.get_value_type()

    def as_argument(self, builder: Any, value: Any) -> Any:
        return value

    def from_argument(self, builder: Any, value: Any) -> Any:
        return value


def packed(record: Record) -> Record:
    """Pass a named tuple of arrays as one value. Numba would pass hundreds, and take long to compile that."""
    typeof_impl.register(record)(
        lambda value, _: _PackedTuple([numba.typeof(item) for item in value], record)
    )
    return record


@functools.cache
def _digest(module: str) -> str:
    source = (Path(__file__).parent / f"{module}.py").read_text(encoding="utf-8")
    imported = re.findall(r"^from lexpoint\.kernels\.(\w+) import", source, flags=re.MULTILINE)
    return hashlib.sha256("".join([source, *map(_digest, imported)]).encode()).hexdigest()[:8]


class _Compiling(event.Listener):
    """Stops the question's clock, and the garbage collector, which would add a third to the time.

    Numba compiles on one thread at a time, and sends no event for what it loads from its cache.
    """

    def __init__(self) -> None:
        self._collecting: list[bool] = []

    def on_start(self, _: Any) -> None:
        if active := budget.active.get():
            self._collecting.append(gc.isenabled())
            gc.disable()
            active.begin_compiling()
            active.check()

    def on_end(self, _: Any) -> None:
        if active := budget.active.get():
            active.end_compiling()
            if self._collecting.pop():
                gc.enable()


event.register("numba:compile", _Compiling())
