"""The job of a walk: one complete pass over its points, as slices."""

import time
from functools import cached_property
from typing import Any, Self

import numpy as np

from lexpoint.engines.base import Goal, Task
from lexpoint.engines.cutoff import within
from lexpoint.engines.shapes import setup_work
from lexpoint.engines.walking.exact_walk import ExactWalk, empty_walk, verified
from lexpoint.engines.walking.slices import Interval, Prefix, Request, Slice, Walk, split, tail
from lexpoint.engines.walking.tree_size import Landmarks, Profile, estimate
from lexpoint.frame import Frame, Lines, Runs
from lexpoint.model import Model
from lexpoint.runtime.jobs import MILLISECOND, SECOND, Executor, Found, Job, Window

_EXACT_TRIAL = 60 * MILLISECOND  # Loading Numba takes ten times as long.
_FIRST_SLICE = 2 * MILLISECOND  # Short, so that there is soon something to split.
_SHORTENING = 4  # Of a slice while workers wait for its interval to be split.
_RUN_ENTRIES = 1 << 18  # Coordinates in a slice's buffer: 2 MB, which stays in the cache.
_ENTRY_WORK = 10  # Of checking and writing one value of a listed point.
_PRIOR = 0.1  # The sampled estimate counts as much as this fraction of the walk, measured.
_LARGEST_SURPRISE = 20  # The estimate is taken to be at most this many times too large.
_PRIOR_SECONDS = 1.0  # The nominal speed counts as much as this time, measured.


class Sweep(Job):
    """The intervals that are pending or running are disjoint, and hold every point not yet accepted.

    All walks of a model in one frame meet the same points in the same order. So the intervals outlast the walk: a
    checkpoint or a better cutoff needs only a new one in that frame, which a subclass makes in `walk_in`.
    """

    settings: Any = None  # Saved, for `walk_in`.

    def __init__(self, task: Task, walk: Walk) -> None:
        self.task = task
        self.walk = verified(walk)
        self.trial = _EXACT_TRIAL if isinstance(walk, ExactWalk) else self.trial
        self.pending = [Interval()]
        self.running: set[Interval] = set()
        self.profile = Profile()
        self._model, self._frame = walk.model, walk.frame
        self._room, self._point_work = int(task.goal != Goal.COUNT), 0
        if task.goal == Goal.LISTING:
            self._room = min(max(16, _RUN_ENTRIES // (walk.frame.dimension + 1)), task.wanted or _RUN_ENTRIES)
            self._point_work = _ENTRY_WORK * walk.model.size
        self._latest = Runs.of([], 0)
        self._supply = self._unpaid = self._recent = 0
        self._workers, self._started = task.session.options.threads, 0.0

    @staticmethod
    def walk_in(task: Task, model: Model, frame: Frame, settings: Any) -> Walk:
        return ExactWalk(model, frame)

    @classmethod
    def restored(cls, task: Task, state: Any) -> Self:
        """No presolve, reduction or tuning is repeated."""
        model, frame, intervals, settings = state
        sweep = cls(task, cls.walk_in(task, model, frame, settings))
        sweep.pending = [Interval(*edges) for edges in intervals]
        return sweep

    def save(self, unread: int) -> Any:
        put_back = [tail(self._latest, unread, self._frame.distinct)] if unread else []
        return self._model, self._frame, (*self.pending, *self.running, *put_back), self.settings

    @property
    def is_done(self) -> bool:
        return not self.pending and not self.running

    def narrow(self, window: Window) -> None:
        if (model := within(self._model, window)) is None:
            self.walk = empty_walk(self._model)
        elif model != self.walk.model:
            self.walk = verified(self.walk_in(self.task, model, self._frame, self.settings))
            self._unpaid += setup_work(model)

    def estimate(self, allowance: float) -> None:
        session = self.task.session
        random = np.random.default_rng(session.random.getrandbits(64))
        self.expect(estimate(self.walk, allowance, random, session.budget))

    def expect(self, profile: Profile) -> None:
        self.profile = profile.with_point_work(self._point_work)
        vars(self).pop("_landmarks", None)
        self.work, self.expected = profile.work, profile.points
        if self.spent > 2 * self.trial:  # The tree may have changed since that work was done.
            self.work = self.spent + profile.work * self._share_left()

    def next_request(self, executor: Executor) -> tuple[Walk, Request] | None:
        # A spare interval for each worker means that none waits for another's slice to end.
        workers = executor.workers
        self._supply = workers + executor.capacity - 2
        if not self.pending:
            return None
        self.running.add(interval := self.pending.pop())
        work = executor.slice_work
        if self.spent or self.profile.is_known:  # Otherwise this is its trial.
            self._workers, self._started = workers, self._started or time.monotonic()
            is_scarce = len(self.pending) + len(self.running) < workers
            work = min(work // (_SHORTENING if is_scarce else 1), _FIRST_SLICE + self._recent // workers)
        return self.walk, Request(interval, work, self._room)

    def accept(self, request: Request, outcome: Slice) -> Found:
        self.running.remove(request.interval)
        if self._started:
            self._recent += outcome.work + self._point_work * min(outcome.points, 2**62)
        if outcome.rest is not None:
            wanted = self._supply - len(self.pending) - len(self.running)
            self.pending += self._divided(outcome.rest, outcome.floors, wanted)
        runs = self._latest = outcome.runs
        if not self.task.needs_all and outcome.points > 1:  # The first may set a cutoff for the others.
            self.pending.append(tail(runs, outcome.points - 1, self._frame.distinct))
            runs = Runs(runs.starts, np.ones(1, np.int64))
        work, self._unpaid = outcome.work + self._unpaid, 0
        return Found(work, Lines(self._frame, runs), outcome.points, outcome.nodes, outcome.lps)

    def outlook(self) -> tuple[float | None, float | None]:
        if not self.profile.is_known:
            return None, None
        left = self._share_left()
        whole = (self._handled() + _PRIOR * self.profile.work) / (1 - left + _PRIOR)
        seconds = time.monotonic() - self._started if self._started else 0.0
        rate = (self._recent + _PRIOR_SECONDS * SECOND * self._workers) / (seconds + _PRIOR_SECONDS)
        return 1 - left, left * whole / rate

    @cached_property
    def _landmarks(self) -> Landmarks:
        return Landmarks(self.profile, self._frame.distinct)

    def _handled(self) -> int:
        return self.spent + self._point_work * min(self.count, 2**62)

    def _share_left(self) -> float:
        # The samples of a huge tree lie in a few clusters, and passing one of those is no progress.
        credible = _LARGEST_SURPRISE * self._handled() / max(self.profile.work, 1.0)
        return max(self._landmarks.share([*self.pending, *self.running]), 1 - credible) if credible else 1.0

    def _divided(self, rest: Interval, floors: Prefix, wanted: int) -> list[Interval]:
        """By estimated work where the sample reaches, and below that by the shape of the tree."""
        pieces = self._landmarks.divide(rest, wanted) if wanted > 1 else [rest]
        while len(pieces) < wanted and (halves := split(pieces[-1], floors, self._frame.distinct)):
            pieces[-1:] = reversed(halves)
        return pieces
