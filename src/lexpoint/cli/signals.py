"""Ctrl-C, SIGTERM and the time limit, also while the process waits on a pipe."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from lexpoint.budget import Budget
from lexpoint.cli.messages import Exit

_ECHO_SECONDS = 0.1
"""A signal this soon after the first is the same request: `timeout` signals both the child and its group."""

_POLL_SECONDS = 0.1  # Between looks at the budget: too short to be felt.


@contextmanager
def cancelling(cancel: threading.Event) -> Iterator[None]:
    """Within this, a first SIGINT or SIGTERM sets the event, and a second ends the process at once."""
    first = 0.0

    def handle() -> None:
        nonlocal first
        if not cancel.is_set():
            first = time.monotonic()
            cancel.set()
        elif time.monotonic() - first > _ECHO_SECONDS:
            os._exit(Exit.INTERRUPTED)

    with _handling(signal.SIGINT, handle), _handling(signal.SIGTERM, handle):
        yield


@contextmanager
def interruptible(budget: Budget) -> Iterator[None]:
    """Within this, the end of the budget raises `Halt` anywhere, even in a blocked system call.

    So it is only for work that is safe to abandon at any point, such as reading. Windows has no such timer.
    """
    with ExitStack() as stack:
        if hasattr(signal, "setitimer"):

            def poll() -> None:
                budget.check()  # If this raises, the timer stays off while the work unwinds.
                signal.setitimer(signal.ITIMER_REAL, _POLL_SECONDS)

            stack.enter_context(_handling(signal.SIGALRM, poll))
            stack.callback(signal.setitimer, signal.ITIMER_REAL, 0)
            signal.setitimer(signal.ITIMER_REAL, _POLL_SECONDS)
        yield


@contextmanager
def _handling(number: int, handle: Callable[[], None]) -> Iterator[None]:
    previous = signal.signal(number, lambda number, frame: handle())
    try:
        yield
    finally:
        signal.signal(number, previous)
