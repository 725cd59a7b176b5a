"""The engines' jobs on one task: taking offers, trying and tuning the jobs, and saving them."""

import math
from collections.abc import Callable

from lexpoint.checkpoints.entries import SavedJob
from lexpoint.engines.base import Offer, Rank, Task
from lexpoint.engines.registry import ENGINES, engines_for, is_literal
from lexpoint.errors import InputError
from lexpoint.model import Model
from lexpoint.postsolve.region import Region
from lexpoint.rational import quoted
from lexpoint.runtime.coordinator import Coordinator, Findings
from lexpoint.runtime.jobs import MILLISECOND, SECOND, Job
from lexpoint.runtime.session import Session

FIRST_TUNING = 12 * MILLISECOND  # A few tours of BKZ, which gain the most over LLL.
TUNING_SHARE = 1 / 25  # Of the estimated search. A better basis saves less than it costs beyond about that.
LONGEST_TUNING = 120 * SECOND  # No progress can be shown or saved meanwhile.
_LOYALTY = 4  # Estimates are rough, so a restored job gives way only to one with this many times less work.
_LEAST_RESAMPLING = 5 * MILLISECOND  # Of a restored job: enough to split it by.
_MOST_RESAMPLING = 200 * MILLISECOND  # Too short to be felt.


def region_of(model: Model, session: Session) -> Region | None:
    """What the engines search for this model; None if there is provably no point."""
    return (Region.whole if is_literal(session.options) else Region.of)(model, session.budget)


class Portfolio:
    """Holds one job that proves, and one probe, for each engine at most. A subclass decides when to do what."""

    def __init__(self, task: Task, coordinator: Coordinator) -> None:
        self.task, self.session, self.coordinator = task, task.session, coordinator
        engines = engines_for(task.session.options).items()
        offers = (offer._replace(engine=name) for name, engine in engines for offer in engine.offers(task))
        self.offers = sorted(offers, key=lambda offer: offer.rank)
        self.jobs: dict[str, Job] = {}
        self.probes: dict[str, Job] = {}
        self.probed_before: dict[str, int] = {}  # The work of each engine's probes in earlier runs.
        self.tunable: Job | None = None
        self.tuned = 0.0
        self._restored: set[Job] = set()

    @property
    def best(self) -> Job:
        return min(self.jobs.values(), key=lambda job: job.work)

    def next_offer(self, is_due: Callable[[Offer], bool]) -> Offer | None:
        """The first that is due. Until there is a job, any that proves is."""
        return next((offer for offer in self.offers if (is_due(offer) if self.jobs else offer.proves)), None)

    def start(self, offer: Offer, trial: int, sampling: float) -> Findings:
        """Build the jobs. One that proves runs briefly, and is estimated unless the caller has seen enough."""
        self.offers.remove(offer)
        for job in offer.build(self.task):
            job.engine, job.window = offer.engine, self.task.window
            if not job.proves:
                self.probes[job.engine], job.spent = job, self.probed_before.get(job.engine, 0)
                continue
            yield job, (found := self.coordinator.run_here(job, max(job.trial, trial)))
            while found.count and job.spent < job.trial and not self.task.needs_all:  # A point cut it short.
                yield job, (found := self.coordinator.run_here(job, job.trial - job.spent))
            job.estimate(max(job.spent, sampling))
            self._adopt(job, is_tuned=False)
            if job.is_tunable:
                self.tunable, self.tuned = job, 0.0

    def tune(self, allowance: float) -> None:
        assert self.tunable is not None
        self.session.phase = "reducing"
        job = self.tunable.tuned(allowance)
        job.engine, job.window = self.tunable.engine, self.task.window
        self.tuned += allowance
        self._adopt(job, is_tuned=True)

    def saved(self, job: Job, unread: int = 0) -> SavedJob:
        return job.engine, job.count - unread, job.spent, job.save(unread)

    def restore(self, saved: SavedJob) -> None:
        engine, count, spent, state = saved
        if not (restore := engine in ENGINES and ENGINES[engine].restore):
            raise InputError(f"the checkpoint needs an engine {quoted(engine)}, which is not here")
        job = restore(self.task, state)
        job.engine, job.window, job.count, job.spent = engine, self.task.window, count, spent
        job.estimate(min(max(spent / 20, _LEAST_RESAMPLING), _MOST_RESAMPLING))
        self._restored.add(job)
        self._adopt(job, is_tuned=False)

    def _adopt(self, job: Job, is_tuned: bool) -> None:
        """The job replaces its engine's last, if that is likely to end the search sooner."""
        old = self.jobs.setdefault(job.engine, job)
        if old in self._restored:
            wins = _LOYALTY * job.work < old.work - old.spent
        else:  # After tuning, the newer estimate is the better informed, and little is lost by trusting it.
            is_fresh = is_tuned and 10 * old.spent < min(job.work, old.work) and job.work < math.inf
            wins = is_fresh or job.work - job.spent <= old.work - old.spent
        if wins:
            self.jobs[job.engine] = job
        self.offers = [offer for offer in self.offers if offer.rank != Rank.FALLBACK]
        self.session.outlook = lambda: self.best.outlook()
