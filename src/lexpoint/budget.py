"""When to stop, and the tally of work done so far."""

import math
import threading
import time
from collections.abc import Callable
from contextvars import ContextVar

from lexpoint.result import Stats, Stopped


class Halt(BaseException):
    """Unwinds the work when the budget ends, past any library's handlers. The API turns it into a result.

    `Stopped.DONE` means that the question cannot be settled in rational numbers, however long the work goes on.
    """

    def __init__(self, reason: Stopped) -> None:
        super().__init__(reason)
        self.reason = reason


class Budget:
    """A deadline and cancel flags. Any thread may check it; only its owner adds to the tally.

    Every phase calls `check` at least a few times a second. A budget also ends when its parent does.
    """

    def __init__(
        self, time_limit: float | None = None, *flags: threading.Event, parent: "Budget | None" = None
    ) -> None:
        self.started = time.monotonic()
        self.deadline = math.inf if time_limit is None else self.started + time_limit
        self.flags = flags
        self.parent = parent
        self.nodes = 0
        self.lps = 0
        self.on_compile: Callable[[], None] = lambda: None
        self._compilers = 0
        self._seconds_left = math.inf

    def check(self) -> None:
        if self.parent is not None:
            self.parent.check()
        for flag in self.flags:
            if flag.is_set():
                raise Halt(Stopped.INTERRUPTED)
        if time.monotonic() >= self.deadline:
            raise Halt(Stopped.TIME_LIMIT)

    def stats(self) -> Stats:
        return Stats(self.nodes, self.lps, time.monotonic() - self.started)

    def begin_compiling(self) -> None:
        """Stop the clock: compiling happens once per installation, and is not the question's cost."""
        self._compilers += 1
        if self._compilers == 1:
            self._seconds_left, self.deadline = self.deadline - time.monotonic(), math.inf
            self.on_compile()

    def end_compiling(self) -> None:
        self._compilers -= 1
        if self._compilers == 0:
            self.deadline = time.monotonic() + self._seconds_left


active: ContextVar[Budget | None] = ContextVar("active", default=None)
"""The budget of the question that this thread works on, for Numba's callbacks, which take no arguments."""
