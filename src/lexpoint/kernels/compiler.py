"""How kernels are compiled and cached."""

import contextlib
import functools
import gc
import hashlib
import pickle
import re
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba import types
from numba.core import caching, event, serialize
from numba.extending import models, register_model, typeof_impl

from lexpoint import budget

Function = TypeVar("Function", bound=Callable[..., Any])
Record = TypeVar("Record", bound=type)

# No fastmath: the cut-offs rely on infinities, NaNs and correctly rounded operations; `vector.py` allows only the
# fusing of multiply-adds. No reference counting: kernels allocate nothing, and counting references to arrays
# would cost more than the work on them.
_njit: Any = numba.njit  # Its stubs leave out options that it takes.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """An entry point: called from Python without the GIL, and cached on disk."""
    # Numba notices a change only in the function's own file, so the cache's name covers what that imports.
    function.__qualname__ += "_" + _digest(function.__module__.rpartition(".")[2])
    dispatcher = _njit(**_OPTIONS)(function)
    with contextlib.suppress(
        RuntimeError
    ):  # Neither the install folder nor the user's cache folder is writable.
        dispatcher._cache = _Cache(function)
    return dispatcher


def helper(function: Function) -> Function:
    """A function that only kernels call. LLVM inlines it."""
    dispatcher = _njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function)
    # Otherwise it is compiled once more for each constant that it is called with.
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, kws: template(tuple(map(types.unliteral, args)), kws)
    return dispatcher


class _Checksummed(caching.CompileResultCacheImpl):
    """Damaged machine code would load, and then crash or give a wrong answer."""

    def reduce(self, compiled: Any) -> tuple[int, bytes]:
        content = serialize.dumps(super().reduce(compiled))
        return zlib.crc32(content), content

    def rebuild(self, context: Any, stored: tuple[int, bytes]) -> Any:
        checksum, content = stored
        return super().rebuild(context, pickle.loads(content)) if zlib.crc32(content) == checksum else None


class _Cache(caching.FunctionCache):
    """Whatever is wrong with its files costs only the time to compile."""

    _impl_class: Any = _Checksummed

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            # The public method first imports all that Numba can compile, which takes 0.4 s. Kernels need none of it.
            return self._load_overload(signature, context)
        except Exception:
            with contextlib.suppress(OSError):
                self.flush()  # Saving reads the index too.
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with contextlib.suppress(Exception):
            super().save_overload(signature, compiled)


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


class _Passing(event.Listener):
    """Looks for Ctrl-C before each of the compiler's passes, since one function can take seconds."""

    def on_start(self, _: Any) -> None:
        if active := budget.active.get():
            active.check()

    def on_end(self, _: Any) -> None:
        pass


event.register("numba:compile", _Compiling())
event.register("numba:run_pass", _Passing())
