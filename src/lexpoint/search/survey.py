"""Visiting every point of a region: choose a walk, then sweep it."""

import contextlib
from collections.abc import Callable, Iterator
from typing import NamedTuple

from lexpoint.frame import Frame
from lexpoint.model import Model
from lexpoint.search.coordinator import Coordinator
from lexpoint.search.planning import Plan, room_for
from lexpoint.search.resuming import Snapshot
from lexpoint.search.session import Session
from lexpoint.search.sweep import Sweep
from lexpoint.walks.base import Runs


class Finding(NamedTuple):
    """A slice's points, the tally with them, and what is left after them. Valid until the next one."""

    frame: Frame
    runs: Runs
    tally: int
    snapshot: Callable[[], Snapshot]

    def mark(self, session: Session, given: int | None = None) -> None:
        """Tell the checkpoint that these points are dealt with, or the first `given` of them."""
        if session.journal.is_kept:
            left = self.snapshot()
            session.journal.keep("sweep", left if given is None else left.before(self.runs, given))


def survey(
    model: Model, only: frozenset[int] | None, session: Session, *, keep: bool, wanted: int | None = None
) -> Iterator[Finding]:
    """Each point once. `wanted` says that the caller will stop after so many points."""
    plan = Plan(model, only, session, keep, wanted)
    if (tried := plan.try_candidates()) is not None:
        walk, trial = tried
        yield Finding(walk.frame, trial.runs, trial.points, lambda: Snapshot.of_trial(walk, trial))
        return
    plan.tune()
    assert plan.walk is not None
    yield from _findings(Sweep(plan.walk, plan.profile, plan.room(plan.walk)), session)


def resumed_survey(session: Session, *, keep: bool) -> Iterator[Finding] | None:
    """The rest of the survey that the checkpoint holds, if any. It starts with the tally so far."""
    saved = session.journal.get("sweep")
    return None if saved is None else _rest_of(Snapshot(*saved), session, keep)


def _rest_of(saved: Snapshot, session: Session, keep: bool) -> Iterator[Finding]:
    dimension = saved.frame.dimension
    yield Finding(saved.frame, Runs.of([], dimension), saved.points, lambda: saved)
    if saved.intervals:
        room = room_for(saved.frame) if keep else 0
        yield from _findings(saved.resumed(session, room), session)


def _findings(sweep: Sweep, session: Session) -> Iterator[Finding]:
    session.phase, session.outlook = "searching", sweep.outlook
    with contextlib.closing(Coordinator(session)) as coordinator:
        for _, outcome in coordinator.outcomes(lambda: [sweep]):
            yield Finding(sweep.walk.frame, outcome.runs, sweep.points, lambda: Snapshot.of(sweep))
