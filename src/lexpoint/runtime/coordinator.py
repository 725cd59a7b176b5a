"""The owner of all that jobs share: the workers, the incumbent and the bound."""

import queue
import threading
from collections.abc import Callable, Generator
from concurrent.futures import Future
from typing import Any

from lexpoint.budget import Budget, Halt
from lexpoint.model import Objective, Point, Side
from lexpoint.rational import Rational, whole
from lexpoint.runtime.executors import Inline
from lexpoint.runtime.jobs import Found, Job, Window
from lexpoint.runtime.session import Session

_POLL_SECONDS = 0.05  # Between looks at the time limit while no outcome comes.

Findings = Generator[tuple[Job, Found], None, None]


class Coordinator:
    """Runs the jobs of one block. Where that is minimised, `bound <= minimum <= value`, the value at `incumbent`.

    Any two values of the objective differ by a multiple of `step`; it is 0 if no such number is known.
    """

    def __init__(self, session: Session, objective: Objective | None = None, step: Rational = 0) -> None:
        self.session = session
        self.objective = objective or Objective()
        self.step = step
        self.incumbent: Point | None = None
        self.value: Side = None
        self.bound: Side = None
        self.slack: Rational = 0  # An improvement of less than this is not sought.

    def offer(self, point: Point) -> bool:
        """Whether this checked point becomes the incumbent."""
        value = self.objective.value(point)
        if self.value is not None and value >= self.value:
            return False
        if self.slack and value <= self.cutoff:  # The doubt was about a point that is now far behind.
            self.slack = 0
        self.incumbent, self.value = point, value
        return True

    def prove(self, bound: Rational) -> None:
        """No point is below this bound, but for those that were offered."""
        bound = whole(bound + (self.objective.constant - bound) % self.step if self.step else bound)
        bound = bound if self.value is None else min(bound, self.value)
        self.bound = bound if self.bound is None else max(bound, self.bound)

    @property
    def cutoff(self) -> Rational:
        """The greatest value that is still of interest, once there is an incumbent."""
        assert self.value is not None
        return self._rounded_down(self.value - max(self.step, self.slack))

    def window(self, ceiling: Rational) -> Window:
        """The values up to the ceiling that could improve on the incumbent."""
        ceiling = min(self._rounded_down(ceiling), self.cutoff)
        return Window(self.bound, ceiling, ceiling == self.value)

    def inform(self, job: Job) -> None:
        """Tell a job of any better incumbent or bound. That is done before each of its requests."""
        if job.window is not None and (window := self.window(job.window.ceiling)) != job.window:
            job.window = window
            job.narrow(window)

    def run_here(self, job: Job, work: int) -> Found:
        """One request of about this much work, with no workers to start or to wait for."""
        self.inform(job)
        if (task := job.next_request(Inline(work))) is None:
            return Found(0)
        target, request = task
        return self._accept(job, request, target.run(request, self.session.budget))

    def outcomes(self, wanted: Callable[[], list[Job]]) -> Findings:
        """What each request finds, until nothing runs and no wanted job has one. Leaving abandons the rest.

        `wanted` lists the jobs that may start a request now, the most deserving first. Each worker holds a request
        or two, so a slow consumer slows the search and fills no memory.
        """
        session, executor, abandoned = self.session, self.session.executor, threading.Event()
        budget = Budget(None, abandoned, parent=session.budget)
        finished: queue.SimpleQueue[Future[Any]] = queue.SimpleQueue()
        running: dict[Future[Any], tuple[Job, Any]] = {}

        def start(job: Job) -> bool:
            self.inform(job)
            if task := job.next_request(executor):
                running[future := executor.submit(*task, budget)] = job, task[1]
                future.add_done_callback(finished.put)
            return bool(task)

        def fill() -> bool:
            while len(running) < executor.capacity and any(map(start, wanted())):
                pass
            return bool(running)

        session.phase = "searching"
        try:
            while fill():
                session.tick()
                try:
                    job, request = running.pop(future := finished.get(timeout=_POLL_SECONDS))
                except (queue.Empty, KeyError):  # A cancelled future may be delivered twice.
                    continue
                found = self._accept(job, request, future.result())
                if executor.capacity > 1:
                    fill()
                yield job, found
        finally:
            abandoned.set()
            for future in running:
                future.cancel()

    def _rounded_down(self, value: Rational) -> Rational:
        return whole(value - (value - self.objective.constant) % self.step if self.step else value)

    def _accept(self, job: Job, request: Any, outcome: Any) -> Found:
        if isinstance(outcome, Halt):  # Raised in another process.
            raise outcome
        found, budget = job.accept(request, outcome), self.session.budget
        job.spent, job.count = job.spent + found.work, job.count + found.count
        budget.nodes, budget.lps = budget.nodes + found.nodes, budget.lps + found.lps
        return found
