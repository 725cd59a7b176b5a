"""One complete pass of a walk over its points, as slices."""

import time

from lexpoint.search.estimate import Profile
from lexpoint.search.executors import Executor
from lexpoint.search.intervals import split
from lexpoint.walks.base import MILLISECOND, Interval, Request, Slice, Walk

_FIRST_SLICE = 2 * MILLISECOND  # Short, so that there is soon something to split.
_PRIOR = 0.03  # The sampled estimate counts as much as this fraction of the walk, measured.


class Sweep:
    """The intervals that are pending or running are disjoint, and hold every point not yet accepted."""

    def __init__(self, walk: Walk, profile: Profile, room: int) -> None:
        self.walk = walk
        self.profile = profile
        self.room = room
        self.pending = [Interval()]
        self.running: set[Interval] = set()
        self.spent = 0
        self._workers = 1
        self._started = time.monotonic()

    @property
    def is_done(self) -> bool:
        return not self.pending and not self.running

    def next_request(self, executor: Executor) -> tuple[Walk, Request] | None:
        if not self.pending:
            return None
        self._workers = executor.workers
        interval = self.pending.pop()
        self.running.add(interval)
        work = min(executor.slice_work, _FIRST_SLICE + self.spent // executor.workers)
        return self.walk, Request(interval, work, self.room)

    def accept(self, request: Request, outcome: Slice) -> None:
        self.running.remove(request.interval)
        self.spent += outcome.work
        if (rest := outcome.rest) is None:
            return
        # A spare interval for each worker means that none waits for another's slice to end.
        while len(self.pending) + len(self.running) < 2 * (self._workers - 1) and (
            parts := split(rest, outcome.floors, self.walk.frame.distinct)
        ):
            rest = parts[0]
            self.pending.append(parts[1])
        self.pending.append(rest)

    def outlook(self) -> tuple[float | None, float | None]:
        if not self.profile.is_known:
            return None, None
        left = min(1.0, self.profile.share([*self.pending, *self.running]))
        whole = (self.spent + _PRIOR * self.profile.work) / (1 - left + _PRIOR)
        rate = (self.spent + _FIRST_SLICE) / (time.monotonic() - self._started + 0.002)
        return 1 - left, left * whole / rate
