"""Looking for a point: complete walks and probes share the time."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from lexpoint.model import Point
from lexpoint.search.candidates import Candidates
from lexpoint.search.coordinator import Coordinator, Job
from lexpoint.search.estimate import Profile, estimate
from lexpoint.search.expansion import values_of
from lexpoint.search.planning import FIRST_TUNING, LONGEST_TUNING, TUNING_SHARE
from lexpoint.search.probing import Probing, guesses, lattice_probing
from lexpoint.search.region import Region
from lexpoint.search.resuming import Snapshot
from lexpoint.search.session import Session
from lexpoint.search.sweep import Sweep
from lexpoint.walks.base import MILLISECOND, SECOND, Interval, Request, Runs, Walk

_BEFORE_GUESSING = 4 * MILLISECOND
_OUTCLASSED = 30  # A walk with this many times the estimated work of another gets little time.
_LOYALTY = 4  # A resumed sweep gives way only to a walk with this many times less work than it has left.


class Hunt:
    """Can be paused and resumed. It is `exhausted` once a walk has passed over every point."""

    def __init__(self, region: Region, session: Session, name: str) -> None:
        """`name` is that of its entry in the checkpoint."""
        self.exhausted = False
        self.spent = 0
        self._region = region
        self._session = session
        self._candidates = Candidates(region.model, None, session)
        self._stages = list(self._candidates.stages)
        self._coordinator = Coordinator(session)
        self._random = np.random.default_rng(session.random.getrandbits(64))
        self._sweeps: dict[str, Sweep] = {}
        self._probings: dict[str, Probing] = {}
        self._served: dict[Job, float] = {}
        self._tuned = 0.0
        self._has_guessed = False
        self._name = name
        saved: tuple[dict[str, Any], dict[str, int], int] = session.journal.get(name) or ({}, {}, 0)
        sweeps, self._probed_before, self._tuned_before = saved
        self._resumed: dict[str, Sweep] = {}
        for family, entry in sweeps.items():
            self._resumed[family] = Snapshot(*entry).resumed(session, 1)
            self._enter(family, self._resumed[family])

    def points(self, work: float = math.inf) -> Iterator[Point]:
        """The points that turn up in about this much more work. They may repeat."""
        stop = self.spent + work
        while not self.exhausted and self.spent < stop:
            self._session.tick()
            if self._stage_is_due():
                yield from self._start_stage()
            elif allowance := self._tuning_due():
                self._tune(allowance)
            elif self._guesses_are_due():
                self._has_guessed = True
                for name, probing in guesses(self._region.model, self._session.random).items():
                    self._start_probing(name, probing)
            else:
                yield from self._search(stop)

    def close(self) -> None:
        self._coordinator.close()
        self._session.journal.note(self._name, None)

    def _search(self, stop: float) -> Iterator[Point]:
        def wanted() -> list[Job]:
            if self.exhausted or self.spent >= stop or self._stage_is_due() or self._tuning_due():
                return []
            if self._guesses_are_due():
                return []
            return sorted(self._shares(), key=lambda job: self._served[job])

        self._session.phase = "searching"
        for job, outcome in self._coordinator.outcomes(wanted):
            self.spent += outcome.work
            self._served[job] += outcome.work / self._shares().get(job, 1.0)
            if isinstance(job, Sweep):
                self.exhausted |= job.is_done
                yield from self._points_of(job.walk, outcome.runs)
            elif outcome.values is not None:
                yield self._region.point(outcome.values)
            if self.exhausted:
                return
            self._record()

    def _record(self) -> None:
        """Sweeps are kept only until one meets a point, so a resumed one that meets none is a proof."""
        if self._session.journal.is_kept and not any(sweep.points for sweep in self._sweeps.values()):
            sweeps = {family: Snapshot.of(sweep) for family, sweep in self._sweeps.items()}
            probed = self._probed_before | {family: job.spent for family, job in self._probings.items()}
            tuned = max(int(self._tuned), self._tuned_before)
            self._session.journal.keep(self._name, (sweeps, probed, tuned))

    def _shares(self) -> dict[Job, float]:
        """Each job's claim on the time, where the most promising complete walk has 1."""
        best = self._best()
        shares: dict[Job, float] = {}
        for sweep in self._sweeps.values():
            is_close = sweep.profile.work <= _OUTCLASSED * best.profile.work
            # Where no walk will ever finish, size says little about which meets a point first.
            shares[sweep] = (
                1.0 if sweep is best else 0.2 if is_close or best.profile.work > 100 * SECOND else 0.04
            )
        for probing in self._probings.values():
            if share := probing.share(max(best.profile.work, 2 * best.spent)):
                shares[probing] = share
        return shares

    def _best(self) -> Sweep:
        return min(self._sweeps.values(), key=lambda sweep: sweep.profile.work)

    def _stage_is_due(self) -> bool:
        return bool(self._stages) and (not self._sweeps or self.spent >= self._stages[0].cost)

    def _guesses_are_due(self) -> bool:
        return (
            not self._has_guessed and sum(sweep.spent for sweep in self._sweeps.values()) > _BEFORE_GUESSING
        )

    def _start_stage(self) -> Iterator[Point]:
        stage, budget = self._stages.pop(0), self._session.budget
        self.spent += stage.cost
        if (walk := stage.build()) is None:
            return
        trial = walk.run(Request(Interval(), self._candidates.trial_work(walk), 1), budget)
        budget.nodes, budget.lps = budget.nodes + trial.nodes, budget.lps + trial.lps
        self.spent += trial.work
        self.exhausted = trial.rest is None
        yield from self._points_of(walk, trial.runs)
        if not self.exhausted:
            self._adopt(
                stage.family, walk, estimate(walk, max(trial.work, MILLISECOND), self._random, budget)
            )
            if stage.family == "lattice":
                self._tuned = 0.0
                self._start_probing("lattice", lattice_probing(walk, self._session.random))

    def _tuning_due(self) -> float:
        """The allowance for tuning now, which follows the work that is left and the work done in vain."""
        if "lattice" not in self._sweeps or self._candidates.tuner is None:
            return 0.0
        if not self._tuned:
            return min(FIRST_TUNING, self._best().profile.work / 4 + 1)
        walked = sum(sweep.spent for sweep in self._sweeps.values())
        is_likely_empty = any(probing.is_overdue for probing in self._probings.values())
        in_vain = math.inf if is_likely_empty else max(walked, self.spent / 30)
        wish = min(self._best().profile.work * TUNING_SHARE, in_vain, LONGEST_TUNING)
        return min(wish, 15 * self._tuned) if wish > 2 * self._tuned else 0.0

    def _tune(self, allowance: float) -> None:
        tuner = self._candidates.tuner
        assert tuner is not None
        self._session.phase = "reducing"
        walk, profile = tuner.improve(allowance)
        self.spent += int(allowance)
        self._tuned = max(self._tuned + allowance, self._tuned_before)
        old = self._sweeps["lattice"]
        if profile.work < old.profile.work - old.spent or old.spent < min(
            profile.work / 10, old.profile.work / 10
        ):
            self._adopt("lattice", walk, profile)

    def _adopt(self, family: str, walk: Walk, profile: Profile) -> None:
        old = self._resumed.get(family)
        if old is None or _LOYALTY * profile.work < old.profile.work - old.spent:
            self._resumed.pop(family, None)
            self._enter(family, Sweep(walk, profile, 1))

    def _enter(self, family: str, sweep: Sweep) -> None:
        self._sweeps[family] = sweep
        self._enlist(sweep)
        self._session.outlook = lambda: self._best().outlook()

    def _start_probing(self, family: str, probing: Probing | None) -> None:
        if probing is not None:
            probing.spent = self._probed_before.get(family, 0)
            self._probings[family] = probing
            self._enlist(probing, first=True)

    def _enlist(self, job: Job, first: bool = False) -> None:
        active = [self._served[other] for other in self._shares() if other in self._served]
        self._served[job] = min(active, default=0.0) - first

    def _points_of(self, walk: Walk, runs: Runs) -> Iterator[Point]:
        for values in values_of(walk.frame, runs):
            self._session.tick()
            yield self._region.point(values)
