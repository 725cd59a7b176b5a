"""What one question owns: its options, budget and workers, and what is known so far."""

import random
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from lexpoint.budget import Budget
from lexpoint.checkpoints.journal import Journal
from lexpoint.model import Model, Point
from lexpoint.options import Options
from lexpoint.rational import Rational
from lexpoint.result import Progress, Status
from lexpoint.runtime.executors import Inline, Threads
from lexpoint.runtime.jobs import Executor

_REPORT_SECONDS = 0.25  # Often enough for a progress line to look alive.


@dataclass
class Known:
    """What a result reports if the work is stopped now, in the user's terms."""

    points: int = 0
    point: Point | None = None
    objective: Rational | None = None
    bound: Rational | None = None

    def status(self, is_final: bool) -> Status:
        if is_final and not self.points and self.point is None:
            return Status.INFEASIBLE
        if self.objective is not None and self.objective == self.bound:
            return Status.OPTIMAL
        return Status.FEASIBLE if self.points or self.point is not None else Status.UNKNOWN


class Session:
    """Only the thread that asked the question uses it."""

    def __init__(self, options: Options) -> None:
        self.options = options
        self.budget = Budget(options.time_limit, *filter(None, [options.cancel]))
        self.budget.on_compile = lambda: self._report("compiling")
        self.random = random.Random(int(options.seed))
        self.known = Known()
        self.journal = Journal()
        self.phase = "preparing"
        self.outlook: Callable[[], tuple[float | None, float | None]] = lambda: (None, None)  # As a job's.
        self._executor: Executor | None = None
        self._reported = time.monotonic()

    @property
    def executor(self) -> Executor:
        options = self.options
        if self._executor is None and options.scheduler is None and options.client is None:
            self._executor = Inline() if options.threads == 1 else Threads(options.threads)
        elif self._executor is None:
            from lexpoint.runtime.cluster import Cluster

            self._executor = Cluster(options, self.budget)
        return self._executor

    def open_checkpoint(self, model: Model, **question: Any) -> None:
        """The question is all that the answer depends on, beside the model and the part."""
        options = self.options
        if options.checkpoint is not None:
            from lexpoint.checkpoints.file import Checkpoint

            form, output = options._output or (None, None)
            question |= {"part": options.part, "output": form}
            self.journal = Checkpoint(options.checkpoint, model, question, output)

    def connect(self) -> None:
        """Reach the user's cluster now, so that a fault shows whether or not the search comes to need it."""
        if self.options.client is not None or self.options.scheduler not in (None, "local"):
            self._executor = self.executor

    def tick(self) -> None:
        """Called often by whatever coordinates the work."""
        self.budget.check()
        self.journal.tick()
        if time.monotonic() - self._reported >= _REPORT_SECONDS:
            self._reported = time.monotonic()
            self._report(self.phase)

    def close(self) -> None:
        try:
            self.journal.close()
        finally:
            if self._executor is not None:
                self._executor.close()

    def _report(self, phase: str) -> None:
        if self.options.progress is not None:
            known, (fraction, left) = self.known, self.outlook()
            seconds = self.budget.stats().seconds
            progress = Progress(phase, seconds, fraction, left, known.points, known.objective, known.bound)
            self.options.progress(progress)
