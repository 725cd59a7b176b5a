"""Where slices and probes run."""

import contextvars
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, Protocol

from lexpoint.budget import Budget
from lexpoint.options import Options
from lexpoint.walks.base import MILLISECOND


class Target(Protocol):
    """A walk or a probe: large, picklable, and asked many small things."""

    def run(self, request: Any, budget: Budget) -> Any: ...


class Executor(Protocol):
    @property
    def workers(self) -> int: ...

    @property
    def capacity(self) -> int:
        """How many requests it should hold at once."""

    @property
    def slice_work(self) -> int:
        """Enough work to hide the cost of a call."""

    def submit(self, target: Target, request: Any, budget: Budget) -> "Future[Any]":
        """Start `target.run(request, budget)`."""

    def close(self) -> None: ...


class Inline:
    """Runs each request at once on the caller's thread, which makes a run repeatable."""

    workers = capacity = 1
    slice_work = 40 * MILLISECOND

    def submit(self, target: Target, request: Any, budget: Budget) -> "Future[Any]":
        future: Future[Any] = Future()
        future.set_result(target.run(request, budget))
        return future

    def close(self) -> None:
        pass


class Threads:
    slice_work = 40 * MILLISECOND

    def __init__(self, workers: int) -> None:
        self.workers = self.capacity = workers
        self._pool = ThreadPoolExecutor(workers, thread_name_prefix="lexpoint")

    def submit(self, target: Target, request: Any, budget: Budget) -> "Future[Any]":
        return self._pool.submit(contextvars.copy_context().run, target.run, request, budget)

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)


def executor_for(options: Options, budget: Budget) -> Executor:
    if options.scheduler is not None or options.client is not None:
        from lexpoint.search.cluster import Cluster

        return Cluster(options, budget)
    return Inline() if options.threads == 1 else Threads(options.threads)
