"""The `lexpoint` command. Each command imports the heavy parts of the library only once it runs."""

import atexit
import gc
import os
from collections.abc import Sequence

from lexpoint.cli.messages import Exit

_BLAS_THREADS = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command line and return its exit code."""
    _tune_process()
    try:
        from lexpoint.cli.app import run

        return run(arguments)
    except KeyboardInterrupt:
        return Exit.INTERRUPTED


def _tune_process() -> None:
    """Settings that shorten a small run, and that only the owner of the process may make."""
    for variable in _BLAS_THREADS:  # The search has its own threads, and a BLAS pool is slow to start.
        os.environ.setdefault(variable, "1")
    gc.set_threshold(50_000)  # Imports make many objects and little garbage.
    atexit.register(gc.freeze)  # Collecting Numba's objects at exit takes tenths of a second.
