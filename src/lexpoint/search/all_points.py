"""Every point of a task. Only one job can give each point once, so the choice comes before the search."""

import math
from collections.abc import Iterator

from lexpoint.checkpoints import entries
from lexpoint.engines.base import Goal, Task
from lexpoint.frame import Lines
from lexpoint.postsolve.expander import Batch, Expander
from lexpoint.postsolve.region import Region
from lexpoint.runtime.coordinator import Coordinator
from lexpoint.runtime.jobs import MILLISECOND, SECOND, Found, Job
from lexpoint.search.portfolio import FIRST_TUNING, LONGEST_TUNING, TUNING_SHARE, Portfolio

_LONGEST_TRIAL = SECOND // 5  # It runs on one thread, and nothing is reported meanwhile.
_LONGEST_SAMPLING = 20 * MILLISECOND  # Enough to tell apart rivals, which differ by orders of magnitude.
_PATIENCE = 20.0 * SECOND  # A listing that is longer is planned for its first points, not for its end.


class AllPoints(Portfolio):
    """Effort goes into finding a better job in proportion to the search that is left."""

    def __init__(self, task: Task) -> None:
        super().__init__(task, Coordinator(task.session))

    def count(self, multiplier: int) -> int:
        """The session hears of the points so far, times the multiplier."""
        for job, _ in self._findings():
            self.session.known.points = multiplier * job.count
            self._keep(job)
        return job.count

    def batches(self, region: Region) -> Iterator[Batch]:
        """The checked points of the region, whose model is the task's. A batch is given once the next is asked for."""
        expander = Expander(region, self.session)
        for job, found in self._findings():
            unread = found.count
            for batch in expander.batches(found.points):
                yield batch
                if (unread := unread - len(batch)) and isinstance(found.points, Lines):
                    self._keep(job, unread)
            self._keep(job)

    def choose(self) -> tuple[Job, Found]:
        """The job to run, and what it has found on trial."""
        trials: dict[Job, Found] = {}
        while offer := self.next_offer(lambda offer: offer.proves and 3 * offer.cost <= self._stake()):
            self.session.tick()
            sampling = min(self._stake() / 500, _LONGEST_SAMPLING) if self.jobs else 0
            for job, found in self.start(offer, min(offer.cost // 2, _LONGEST_TRIAL), sampling):
                if job.is_done or job.count >= (self.task.wanted or math.inf):
                    return job, found
                trials[job] = found
            for job in self.jobs.values():
                if job.work < 2 * job.spent:  # The sample missed what the trial ran into.
                    job.work = 10.0 * job.spent
            if self.tunable and not self.tuned and self._stake() >= 2 * FIRST_TUNING:
                self.tune(FIRST_TUNING)
        longest = min(LONGEST_TUNING, (self.session.options.time_limit or math.inf) * SECOND / 8)
        while self.tuned and (wish := min(self._stake() * TUNING_SHARE, longest)) > 2 * self.tuned:
            self.tune(min(wish - self.tuned, 12 * self.tuned))
        return self.best, trials.get(self.best, Found(0))

    def _findings(self) -> Iterator[tuple[Job, Found]]:
        if saved := self.session.journal.get(entries.JOB):
            self.restore(saved)
        job, found = (self.best, Found(0)) if self.jobs else self.choose()
        yield job, found
        if not job.is_done:
            yield from self.coordinator.outcomes(lambda: [job])

    def _keep(self, job: Job, unread: int = 0) -> None:
        if self.session.journal.is_kept:
            self.session.journal.keep(entries.JOB, self.saved(job, unread))

    def _stake(self) -> float:
        """The work that the caller will wait for. One who lists many points should soon see the first."""
        work, points = self.best.work, max(self.best.expected, 1.0)
        if self.task.wanted is not None:
            return work * min(1.0, 10 * min(self.task.wanted, 2**62) / points)
        return min(work, max(_PATIENCE, work / points * 10_000)) if self.task.goal == Goal.LISTING else work
