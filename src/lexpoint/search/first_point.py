"""One point, or the proof that there is none. It may turn up at any moment, so all jobs share the time."""

import contextlib
import math
from collections.abc import Iterator

from lexpoint.checkpoints.entries import POINT, RACE, Entry, SavedRace
from lexpoint.convex.enclosure import OpenVariableError
from lexpoint.convex.open_models import trial_boxes
from lexpoint.engines.base import Goal, Offer, Task
from lexpoint.model import Model, Point, Side
from lexpoint.postsolve.region import Region, checked
from lexpoint.runtime.coordinator import Coordinator
from lexpoint.runtime.jobs import MILLISECOND, SECOND, Job
from lexpoint.runtime.session import Session
from lexpoint.search.portfolio import FIRST_TUNING, LONGEST_TUNING, TUNING_SHARE, Portfolio, region_of

_WORTH_KEEPING = 100 * MILLISECOND  # A quicker point is found again sooner than thousands of them are saved.
_OUTCLASSED = 30  # Estimates are seldom out by this factor, so a job with so much more work gets little time.
_HOPELESS = 100 * SECOND  # Where every job takes longer, size says little about which meets a point first.


def first_point(model: Model, session: Session) -> Point | None:
    """Without bounds a convex search cannot be complete, but a point found in a box is still an answer."""
    try:
        return _search(model, session)
    except OpenVariableError:
        for box in trial_boxes(model, session.budget):
            if (point := _search(box, session)) is not None:
                return point
        raise


def point_of_block(block: Model, session: Session) -> Point | None:
    """`first_point` for a presolved model, which needs no search if it has only bounds."""
    session.tick()
    if block.rows or block.convex:
        return first_point(block, session)
    return block.clamped()


def _search(model: Model, session: Session) -> Point | None:
    journal, key = session.journal, session.journal.key_of(model)
    if (point := journal.get(POINT.of(key))) is not None:
        return checked(model, point)
    if (region := region_of(model, session)) is None:
        return None
    race = Race(Task(session, region.model, Goal.POINT), Coordinator(session), region, RACE.of(key))
    point = next(race.points(), None)
    journal.note(race.entry, None)
    if race.spent > _WORTH_KEEPING:
        journal.keep(POINT.of(key), point)
    return point


class Race(Portfolio):
    """Can be paused and go on. It `is_exhausted` once a job has passed over every point.

    Setting up and tuning come in step with the work that was done in vain.
    """

    def __init__(self, task: Task, owner: Coordinator, region: Region, entry: Entry[SavedRace]) -> None:
        super().__init__(task, owner)
        self.entry = entry
        self.is_exhausted = False
        self.spent = 0
        self._region = region
        self._served: dict[Job, float] = {}
        self.aim = self.ceiling  # Probes and more setting up pay only while the ceiling is here.
        jobs, self.probed_before, self._tuned_before = task.session.journal.get(entry) or ((), {}, 0)
        for job in jobs:
            self.restore(job)

    @property
    def ceiling(self) -> Side:
        return self.coordinator.window(self.task.window.ceiling).ceiling if self.task.window else None

    def points(self, work: float = math.inf) -> Iterator[Point]:
        """The checked points that turn up in about this much more work. They may repeat.

        One is dealt with once the next is asked for, so the caller must by then have saved it, if it is of use.
        """
        stop = self.spent + work

        def wanted() -> list[Job]:
            is_busy = self._tuning_due() or self.next_offer(self._is_due)
            return [] if is_busy or self.spent >= stop else sorted(self._shares(), key=self._service)

        while not self.is_exhausted and self.spent < stop:
            self.session.tick()
            if offer := self.next_offer(self._is_due):
                self.spent += offer.cost if offer.proves else 0
                findings = self.start(offer, 0, MILLISECOND)
            elif allowance := self._tuning_due():
                self.tune(allowance)
                self.spent, self.tuned = self.spent + int(allowance), max(self.tuned, self._tuned_before)
                continue
            else:
                findings = self.coordinator.outcomes(wanted)
            with contextlib.closing(findings):
                for job, found in findings:
                    self.spent += found.work
                    for values in found.points:
                        self.session.tick()
                        yield self._region.point(values)
                    self._account(job, found.work)
                    if self.is_exhausted:
                        return

    def work_left(self) -> float:
        """Estimated, for the window that is still of interest."""
        for job in self.jobs.values():
            self.coordinator.inform(job)
            if job.window != self.task.window:
                job.estimate(job.trial)
        return min((job.work - job.spent for job in self.jobs.values()), default=math.inf)

    def _account(self, job: Job, work: int) -> None:
        """Once the job's latest points are dealt with."""
        if job in self._served:
            self._served[job] += work / self._shares().get(job, 1.0)
        self.is_exhausted = job.proves and job.is_done
        if (self.is_exhausted or job.bound is not None) and (ceiling := self.ceiling) is not None:
            beyond = ceiling + self.coordinator.step
            self.coordinator.prove(beyond if self.is_exhausted else min(job.bound or 0, beyond))
        if self.session.journal.is_kept and not self.is_exhausted:
            probed = self.probed_before | {name: probe.spent for name, probe in self.probes.items()}
            jobs = list(map(self.saved, self.jobs.values()))
            self.session.journal.keep(self.entry, (jobs, probed, max(int(self.tuned), self._tuned_before)))

    def _shares(self) -> dict[Job, float]:
        """Each job's claim on the time, where the most promising one that proves has 1."""
        best = self.best
        shares = {
            job: 1.0 if job is best else 0.2 if best.work > min(_HOPELESS, job.work / _OUTCLASSED) else 0.04
            for job in self.jobs.values()
        }
        claims = ((probe, probe.share(max(best.work, 2 * best.spent))) for probe in self.probes.values())
        return shares | {probe: share for probe, share in claims if share and self.aim == self.ceiling}

    def _service(self, job: Job) -> float:
        """The work that it has had, over its share. A new job joins level with the others, and a probe just ahead."""
        if job not in self._served:
            others = (self._served[other] for other in self._shares() if other in self._served)
            self._served[job] = min(others, default=0.0) - (not job.proves)
        return self._served[job]

    def walked(self) -> int:
        return sum(job.spent for job in self.jobs.values())

    def _is_due(self, offer: Offer) -> bool:
        return self.aim == self.ceiling and offer.cost <= (self.spent if offer.proves else self.walked())

    def _tuning_due(self) -> float:
        """The allowance for tuning now, which follows the work that is left and the work done in vain."""
        if self.tunable is None or self.aim != self.ceiling:
            return 0.0
        if not self.tuned:
            return min(FIRST_TUNING, self.best.work / 4 + 1)
        is_likely_empty = any(probe.is_done for probe in self.probes.values())
        in_vain = math.inf if is_likely_empty else max(self.walked(), self.spent / 30)
        wish = min(self.best.work * TUNING_SHARE, in_vain, LONGEST_TUNING)
        return min(wish, 15 * self.tuned) if wish > 2 * self.tuned else 0.0
