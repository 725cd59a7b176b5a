"""Choosing the walk that will visit every point soonest."""

import math

import numpy as np

from lexpoint.frame import Frame
from lexpoint.model import Model
from lexpoint.search.candidates import Candidates
from lexpoint.search.estimate import Profile, estimate
from lexpoint.search.session import Session
from lexpoint.walks.base import MILLISECOND, SECOND, Interval, Request, Slice, Walk
from lexpoint.walks.factory import unverified

_RUN_ENTRIES = 1 << 18  # Coordinates in a slice's buffer.
FIRST_TUNING = 12 * MILLISECOND
TUNING_SHARE = 1 / 25
LONGEST_TUNING = 120 * SECOND


def room_for(frame: Frame) -> int:
    """The runs that a slice of a listing may return."""
    return max(16, _RUN_ENTRIES // (frame.dimension + 1))


class Plan:
    """The best walk so far. Effort goes into finding a better one in proportion to the search that is left."""

    def __init__(
        self, model: Model, only: frozenset[int] | None, session: Session, keep: bool, wanted: int | None
    ) -> None:
        self._candidates = Candidates(model, only, session)
        self._session = session
        self._keep = keep
        self._wanted = wanted
        self.walk: Walk | None = None
        self.profile = Profile()

    def room(self, walk: Walk) -> int:
        room = room_for(walk.frame)
        return min(room, self._wanted or room) if self._keep else 0

    def try_candidates(self) -> tuple[Walk, Slice] | None:
        """Run each walk briefly: a slice with all that is wanted, if one gets that far."""
        budget = self._session.budget
        for stage in self._candidates.stages:
            self._session.tick()
            if self.walk is not None and 3 * stage.cost > self._stake():
                continue
            if (walk := stage.build()) is None:
                continue
            work = max(self._candidates.trial_work(walk), stage.cost // 2)
            trial = walk.run(Request(Interval(), min(work, SECOND // 5), self.room(walk)), budget)
            budget.nodes, budget.lps = budget.nodes + trial.nodes, budget.lps + trial.lps
            if trial.rest is None or trial.points >= (self._wanted or math.inf):
                return walk, trial
            random = np.random.default_rng(self._session.random.getrandbits(64))
            allowance = max(trial.work, min(self._stake() / 500, 20 * MILLISECOND) if self.walk else 0)
            self._offer(walk, estimate(walk, allowance, random, budget), trial.work)
            if stage.family == "lattice":
                self._improve(FIRST_TUNING)
        return None

    def tune(self) -> None:
        longest = min(LONGEST_TUNING, (self._session.options.time_limit or math.inf) * SECOND / 8)
        spent: float = FIRST_TUNING
        while (allowance := min(min(self._stake() * TUNING_SHARE, longest) - spent, 12 * spent)) > spent:
            if not self._improve(allowance):
                return
            spent += allowance

    def _improve(self, allowance: float) -> bool:
        if self._stake() < 2 * allowance or (tuner := self._candidates.tuner) is None:
            return False
        self._session.phase = "reducing"
        was_best = self.walk is not None and unverified(self.walk) is tuner.walk
        walk, profile = tuner.improve(allowance)
        if was_best and profile.is_known:
            self.profile = Profile()  # The newer estimate of the same family is the better informed.
        self._offer(walk, profile, 0)
        return True

    def _offer(self, walk: Walk, profile: Profile, at_least: int) -> None:
        if profile.work < 2 * at_least:  # The sample missed what the trial ran into.
            profile = Profile(10.0 * at_least, profile.points, profile.levels)
        if self.walk is None or profile.work < self.profile.work:
            self.walk, self.profile = walk, profile
            seconds = profile.work / SECOND / self._session.executor.workers
            self._session.outlook = lambda: (0.0, seconds) if profile.is_known else (None, None)

    def _stake(self) -> float:
        """The work that the caller will wait for. One who lists many points should soon see the first."""
        work, points = self.profile.work, max(self.profile.points, 1.0)
        if self._wanted is not None:
            return work * min(1.0, 10 * min(self._wanted, 2**62) / points)
        return min(work, max(20.0 * SECOND, work / points * 10_000)) if self._keep else work
