"""Keeping the workers busy with the requests of some jobs."""

import queue
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from typing import Any, Protocol

from lexpoint.budget import Budget, Halt
from lexpoint.search.executors import Executor, Target
from lexpoint.search.session import Session

_POLL_SECONDS = 0.05


class Job(Protocol):
    """A supply of requests: the slices of a walk, or the tries of a probe. Only the coordinator calls it."""

    spent: int

    def next_request(self, executor: Executor) -> tuple[Target, Any] | None:
        """None if nothing can start until an outcome arrives."""

    def accept(self, request: Any, outcome: Any) -> None: ...


class Coordinator:
    """Holds a request or two for each worker, so a slow consumer slows the search and fills no memory."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._abandoned = threading.Event()
        self._budget = Budget(None, self._abandoned, parent=session.budget)
        self._finished: queue.SimpleQueue[Future[Any]] = queue.SimpleQueue()
        self._running: dict[Future[Any], tuple[Job, Any]] = {}

    def outcomes(self, wanted: Callable[[], list[Job]]) -> Iterator[tuple[Job, Any]]:
        """Each outcome once its job has accepted it, until nothing runs and no wanted job has a request.

        `wanted` lists the jobs that may start a request now, the most deserving first.
        """
        while self._fill(wanted):
            self._session.tick()
            try:
                future = self._finished.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                continue
            if future not in self._running:  # Delivered before.
                continue
            job, request = self._running.pop(future)
            if isinstance(outcome := future.result(), Halt):  # Raised in another process.
                raise outcome
            job.accept(request, outcome)
            self._session.budget.nodes += outcome.nodes
            self._session.budget.lps += outcome.lps
            if self._session.executor.capacity > 1:
                self._fill(wanted)
            yield job, outcome

    def close(self) -> None:
        """Abandon whatever still runs."""
        self._abandoned.set()
        while self._running:
            self._running.popitem()[0].cancel()

    def _fill(self, wanted: Callable[[], list[Job]]) -> bool:
        executor = self._session.executor
        for _ in range(executor.capacity - len(self._running)):
            if not any(self._start(job, executor) for job in wanted()):
                break
        return bool(self._running)

    def _start(self, job: Job, executor: Executor) -> bool:
        if (task := job.next_request(executor)) is None:
            return False
        target, request = task
        future = executor.submit(target, request, self._budget)
        self._running[future] = job, request
        future.add_done_callback(self._finished.put)
        return True
