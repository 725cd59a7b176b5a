"""When to stop, and the tally of work done so far."""

import math
import threading
import time

from lexpoint.result import Stats, Stopped


class Halt(Exception):
    """Unwinds the work when the budget ends. The API turns it into a result."""

    def __init__(self, reason: Stopped) -> None:
        super().__init__(reason)
        self.reason = reason


class Budget:
    """A deadline and cancel flags. Any thread may check it; only its owner adds to the tally.

    Every phase calls `check` at least a few times a second.
    """

    def __init__(self, time_limit: float | None = None, *flags: threading.Event) -> None:
        self.started = time.monotonic()
        self.deadline = math.inf if time_limit is None else self.started + time_limit
        self.flags = flags
        self.nodes = 0
        self.lps = 0

    def check(self) -> None:
        for flag in self.flags:
            if flag.is_set():
                raise Halt(Stopped.INTERRUPTED)
        if time.monotonic() >= self.deadline:
            raise Halt(Stopped.TIME_LIMIT)

    def stats(self) -> Stats:
        return Stats(self.nodes, self.lps, time.monotonic() - self.started)
