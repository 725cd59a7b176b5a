"""The `lexpoint` command. Each command imports the heavy parts of the library only once it runs."""

import os
from collections.abc import Sequence

from lexpoint.cli.messages import Exit

_BLAS_THREADS = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command line and return its exit code."""
    for variable in _BLAS_THREADS:  # The search has its own threads, and a BLAS pool is slow to start.
        os.environ.setdefault(variable, "1")
    try:
        from lexpoint.cli.app import run

        return run(arguments)
    except KeyboardInterrupt:
        return Exit.INTERRUPTED
