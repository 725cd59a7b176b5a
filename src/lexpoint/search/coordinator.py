"""Keeping the workers busy with the requests of some jobs."""

import queue
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from typing import Any, Protocol

from lexpoint.budget import Budget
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
    """Holds at most one request for each worker, so a slow consumer slows the search and fills no memory."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._abandoned = threading.Event()
        self._budget = Budget(None, self._abandoned, parent=session.budget)
        self._finished: queue.SimpleQueue[tuple[Job, Any, Future[Any]]] = queue.SimpleQueue()
        self._running = 0

    def outcomes(self, wanted: Callable[[], list[Job]]) -> Iterator[tuple[Job, Any]]:
        """Each outcome once its job has accepted it, until nothing runs and no wanted job has a request.

        `wanted` lists the jobs that may start a request now, the most deserving first.
        """
        while self._fill(wanted):
            self._session.tick()
            try:
                job, request, future = self._finished.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                continue
            self._running -= 1
            outcome = future.result()
            job.accept(request, outcome)
            self._session.budget.nodes += outcome.nodes
            self._session.budget.lps += outcome.lps
            if self._session.executor.workers > 1:
                self._fill(wanted)
            yield job, outcome

    def close(self) -> None:
        """Abandon whatever still runs."""
        self._abandoned.set()

    def _fill(self, wanted: Callable[[], list[Job]]) -> bool:
        executor = self._session.executor
        while self._running < executor.workers and any(self._start(job, executor) for job in wanted()):
            self._running += 1
        return self._running > 0

    def _start(self, job: Job, executor: Executor) -> bool:
        if (task := job.next_request(executor)) is None:
            return False
        target, request = task
        future = executor.submit(target, request, self._budget)
        future.add_done_callback(lambda done: self._finished.put((job, request, done)))
        return True
