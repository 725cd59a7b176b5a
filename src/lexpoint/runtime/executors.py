"""The executors of one machine."""

import contextvars
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from lexpoint.budget import Budget
from lexpoint.runtime.jobs import MILLISECOND, Target

_SLICE = 40 * MILLISECOND  # Hundreds of times the cost of a call, and too short for a stop to be felt.


class Inline:
    """Runs each request at once on the caller's thread, which makes a run repeatable."""

    workers = capacity = 1

    def __init__(self, slice_work: int | None = None) -> None:
        self.slice_work = slice_work or _SLICE

    def submit(self, target: Target, request: Any, budget: Budget) -> "Future[Any]":
        future: Future[Any] = Future()
        future.set_result(target.run(request, budget))
        return future

    def close(self) -> None:
        pass


class Threads:
    def __init__(self, workers: int) -> None:
        self.workers = self.capacity = workers
        self.slice_work = _SLICE
        self._pool = ThreadPoolExecutor(workers, thread_name_prefix="lexpoint")

    def submit(self, target: Target, request: Any, budget: Budget) -> "Future[Any]":
        return self._pool.submit(contextvars.copy_context().run, target.run, request, budget)

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)
