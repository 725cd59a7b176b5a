"""What every command needs while it runs: the clock, the signals, standard error and its outputs."""

import math
import threading
import time
import warnings
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from typing import Any

import typer

from lexpoint.budget import Budget, Halt
from lexpoint.cli.flags import Shared
from lexpoint.cli.messages import Exit
from lexpoint.cli.progress import Display
from lexpoint.cli.signals import cancelling, interruptible
from lexpoint.cli.sink import Sink, refuse_overwriting
from lexpoint.errors import InputError, InputWarning
from lexpoint.formats import read_model
from lexpoint.model import Model
from lexpoint.options import read_tolerance
from lexpoint.result import Result, Status, Stopped

EXIT_CODES = {
    Stopped.DONE: Exit.ANSWERED,
    Stopped.POINT_LIMIT: Exit.ANSWERED,
    Stopped.TIME_LIMIT: Exit.TIME_LIMIT,
    Stopped.INTERRUPTED: Exit.INTERRUPTED,
}
REASONS = {
    Stopped.POINT_LIMIT: "stopped at the limit",
    Stopped.TIME_LIMIT: "stopped at the time limit",
    Stopped.INTERRUPTED: "interrupted",
}
UNREAD = Model((), (), (), ())
"""Stands for the model if the budget ends while it is being read."""


class Session:
    """One run of a command; `running` makes it."""

    def __init__(self, shared: Shared, stack: ExitStack) -> None:
        if shared.time_limit is not None and math.isnan(shared.time_limit):
            raise InputError("--time-limit must be a number of seconds")
        self.shared = shared
        self.cancel = threading.Event()
        self.budget = Budget(shared.time_limit, self.cancel)
        self.display = Display(shared.quiet)
        self._stack = stack

    def open(self, path: str | None, *others: str | None) -> Sink:
        """An output, tried now so that no search is wasted. It may not be one of the other files."""
        refuse_overwriting(path, others)
        # Opening a named pipe waits for its reader.
        with nullcontext() if path is None else interruptible(self.budget):
            sink = Sink(path, self.budget, self.display.clear)
        self._stack.callback(sink.close)
        return sink

    def print(self, lines: Iterable[str]) -> None:
        """Write these lines to standard output."""
        self.open(None).write_all(lines)

    def read_model(self, source: str, tolerance: str | None = None) -> Model:
        with interruptible(self.budget):
            if tolerance is None:
                return read_model(source, self.shared.format, self.budget)
            from lexpoint.tolerance import widened

            amount = read_tolerance(tolerance)
            return widened(self.read_model(source), amount)

    def keywords(self, at_most: float = math.inf) -> dict[str, Any]:
        """The library's options for a question that may use the time that is left, or `at_most` seconds."""
        seconds = max(min(at_most, self.budget.deadline - time.monotonic()), 0)
        return {
            "threads": self.shared.threads,
            "seed": self.shared.seed,
            "time_limit": None if math.isinf(seconds) else seconds,
            "cancel": self.cancel,
            "progress": None if self.shared.quiet else self.display.report,
        }

    def nothing_known(self, halt: Halt) -> Result:
        """The result where the budget ends before the search begins."""
        return Result(Status.UNKNOWN, halt.reason, stats=self.budget.stats())


@contextmanager
def running(shared: Shared) -> Iterator[Session]:
    """A session, in which signals cancel and warnings are single lines. `Halt` ends it with its exit code."""
    with ExitStack() as stack, warnings.catch_warnings(action="always", category=InputWarning):
        session = Session(shared, stack)
        stack.enter_context(cancelling(session.cancel))
        stack.callback(session.display.clear)
        warnings.showwarning = lambda message, *_, **__: session.display.note(f"warning: {message}")
        try:
            yield session
        except Halt as halt:
            session.display.note(REASONS[halt.reason])
            raise typer.Exit(EXIT_CODES[halt.reason]) from None
