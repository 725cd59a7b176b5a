"""The engine for convex constraints: an exact walk through sections of an ellipsoid."""

from collections.abc import Iterator
from typing import Any

from lexpoint.engines.base import Engine, Offer, Task
from lexpoint.engines.walking.exact_walk import empty_walk
from lexpoint.engines.walking.slices import Walk
from lexpoint.engines.walking.sweep import Sweep
from lexpoint.frame import Frame
from lexpoint.model import Model


class _ConvexSweep(Sweep):
    @staticmethod
    def walk_in(task: Task, model: Model, frame: Frame, settings: Any) -> Walk:
        from lexpoint.engines.convex.convex_walk import ConvexWalk

        return ConvexWalk(model, frame, task.session.budget)


def _build(task: Task) -> Iterator[Sweep]:
    from lexpoint.engines.convex.convex_walk import convex_walk

    walk = convex_walk(task.model, task.only, task.session.budget)
    yield _ConvexSweep(task, walk or empty_walk(task.model))


ENGINE = Engine(lambda task: [Offer(_build)] if task.model.convex else [], _ConvexSweep.restored)
