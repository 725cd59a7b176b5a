"""One complete pass of a walk over its points, as slices."""

import time
from functools import cached_property

from lexpoint.search.estimate import Profile
from lexpoint.search.executors import Executor
from lexpoint.search.intervals import Landmarks, split
from lexpoint.walks.base import MILLISECOND, SECOND, Interval, Prefix, Request, Slice, Walk

_FIRST_SLICE = 2 * MILLISECOND  # Short, so that there is soon something to split.
_SHORTENING = 4  # Of a slice while workers wait for its interval to be split.
_ENTRY_WORK = 10  # Of checking and writing one value of a listed point.
_PRIOR = 0.1  # The sampled estimate counts as much as this fraction of the walk, measured.
_LARGEST_SURPRISE = 20  # The estimate is taken to be at most this many times too large.
_PRIOR_SECONDS = 1.0  # The nominal speed counts as much as this time, measured.


class Sweep:
    """The intervals that are pending or running are disjoint, and hold every point not yet accepted."""

    def __init__(self, walk: Walk, profile: Profile, room: int) -> None:
        self.walk = walk
        self._point_work = _ENTRY_WORK * walk.model.size if room > 1 else 0
        self.profile = profile.with_point_work(self._point_work) if self._point_work else profile
        self.room = room
        self.pending = [Interval()]
        self.running: set[Interval] = set()
        self.spent = 0
        self.points = 0
        self._spent_before = 0
        self._supply = 0
        self._workers = 1
        self._started = time.monotonic()

    @property
    def is_done(self) -> bool:
        return not self.pending and not self.running

    @property
    def intervals(self) -> tuple[Interval, ...]:
        return (*self.pending, *self.running)

    def resume(self, intervals: list[Interval], points: int, spent: int) -> None:
        """Go on from where another run left off."""
        self.pending, self.points = intervals, points
        self.spent = self._spent_before = spent

    def next_request(self, executor: Executor) -> tuple[Walk, Request] | None:
        # A spare interval for each worker means that none waits for another's slice to end.
        workers = self._workers = executor.workers
        self._supply = workers + executor.capacity - 2
        if not self.pending:
            return None
        interval = self.pending.pop()
        self.running.add(interval)
        is_scarce = len(self.pending) + len(self.running) < workers
        longest = executor.slice_work // (_SHORTENING if is_scarce else 1)
        work = min(longest, _FIRST_SLICE + (self.spent - self._spent_before) // workers)
        return self.walk, Request(interval, work, self.room)

    def accept(self, request: Request, outcome: Slice) -> None:
        self.running.remove(request.interval)
        self.spent += outcome.work + self._point_work * min(outcome.points, 2**62)
        self.points += outcome.points
        if outcome.rest is not None:
            wanted = self._supply - len(self.pending) - len(self.running)
            self.pending += self._divided(outcome.rest, outcome.floors, wanted)

    def outlook(self) -> tuple[float | None, float | None]:
        if not self.profile.is_known:
            return None, None
        # The samples of a huge tree lie in a few clusters, and passing one of those is no progress.
        credible = _LARGEST_SURPRISE * self.spent / max(self.profile.work, 1.0)
        left = max(min(1.0, self.profile.share(self.intervals)), 1 - credible)
        whole = (self.spent + _PRIOR * self.profile.work) / (1 - left + _PRIOR)
        work = self.spent - self._spent_before + _PRIOR_SECONDS * SECOND * self._workers
        rate = work / (time.monotonic() - self._started + _PRIOR_SECONDS)
        return 1 - left, left * whole / rate

    def _divided(self, rest: Interval, floors: Prefix, wanted: int) -> list[Interval]:
        """By estimated work where the sample reaches, and below that by the shape of the tree."""
        pieces = self._landmarks.divide(rest, wanted) if wanted > 1 else [rest]
        while len(pieces) < wanted and (halves := split(pieces[-1], floors, self.walk.frame.distinct)):
            pieces[-1:] = reversed(halves)
        return pieces

    @cached_property
    def _landmarks(self) -> Landmarks:
        return Landmarks(self.profile, self.walk.frame.distinct)
