"""Running a call on another thread, so that the caller's thread can obey the budget and Ctrl-C.

This suits a call that waits, or that releases the GIL. Python runs signal handlers on the main thread alone,
so no exception is ever thrown into a solver's callback. The caller's thread-local state is not touched either.
"""

import queue
import threading
from collections.abc import Callable
from typing import Any, TypeVar

from lexpoint.budget import Budget

Value = TypeVar("Value")

_POLL_SECONDS = 0.05  # Between looks at the budget: too short to be felt.
_LINGER_SECONDS = 0.01  # A hundred times the cost of starting a thread, yet too short to delay the exit.

_local = threading.local()


def call(function: Callable[[], Value], budget: Budget, abandon: Callable[[], object]) -> Value:
    """`function()`. If the wait ends first, `abandon` must make the function end soon, as the exit awaits it."""
    replies: queue.SimpleQueue[tuple[Any, BaseException | None]] = queue.SimpleQueue()

    def job() -> None:
        try:
            replies.put((function(), None))
        except BaseException as error:
            replies.put((None, error))

    try:
        if not (helper := getattr(_local, "helper", None)) or not helper.takes(job):
            _local.helper = _Helper(job)
        value, error = _wait(replies, budget)
    except BaseException:
        _local.helper = None
        abandon()
        raise
    if error is not None:
        raise error
    return value


def _wait(replies: "queue.SimpleQueue[Value]", budget: Budget) -> Value:
    while True:
        try:
            return replies.get(timeout=_POLL_SECONDS)
        except queue.Empty:
            pass
        budget.check()


class _Helper(threading.Thread):
    """Serves one caller for as long as its jobs keep coming. Not a daemon: an exit under a solver would crash."""

    def __init__(self, job: Callable[[], None]) -> None:
        super().__init__(name="lexpoint-aside", daemon=False)
        self._jobs: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()
        self._retiring = threading.Lock()
        self._is_retired = False
        self._jobs.put(job)
        self.start()

    def takes(self, job: Callable[[], None]) -> bool:
        if not self.is_alive():  # As after a fork, which may also have left the lock held.
            return False
        with self._retiring:
            if not self._is_retired:
                self._jobs.put(job)
            return not self._is_retired

    def run(self) -> None:
        while not self._is_retired:
            try:
                self._jobs.get(timeout=_LINGER_SECONDS)()
            except queue.Empty:
                with self._retiring:
                    self._is_retired = self._jobs.empty()
