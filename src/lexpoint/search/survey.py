"""Visiting every point of a region: choose a walk, then sweep it."""

import contextlib
from collections.abc import Iterator

from lexpoint.frame import Frame
from lexpoint.model import Model
from lexpoint.search.coordinator import Coordinator
from lexpoint.search.planning import Plan
from lexpoint.search.session import Session
from lexpoint.search.sweep import Sweep
from lexpoint.walks.base import Slice


def survey(
    model: Model, only: frozenset[int] | None, session: Session, *, keep: bool, wanted: int | None = None
) -> Iterator[tuple[Frame, Slice]]:
    """Slices that hold each point once. `wanted` says that the caller will stop after so many points."""
    plan = Plan(model, only, session, keep, wanted)
    if (trial := plan.try_candidates()) is not None:
        yield trial
        return
    plan.tune()
    assert plan.walk is not None
    sweep = Sweep(plan.walk, plan.profile, plan.room(plan.walk))
    session.phase, session.outlook = "searching", sweep.outlook
    with contextlib.closing(Coordinator(session)) as coordinator:
        for _, outcome in coordinator.outcomes(lambda: [sweep]):
            yield plan.walk.frame, outcome
