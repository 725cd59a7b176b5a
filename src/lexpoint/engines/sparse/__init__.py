"""The engine for combinatorial and very large models: a walk in their own variables, with integer propagation."""

from collections.abc import Iterator
from typing import Any

from lexpoint.engines import shapes
from lexpoint.engines.base import Engine, Offer, Rank, Task
from lexpoint.engines.walking.slices import Walk
from lexpoint.engines.walking.sweep import Sweep
from lexpoint.frame import Frame
from lexpoint.model import Model


class _SparseSweep(Sweep):
    @staticmethod
    def walk_in(task: Task, model: Model, frame: Frame, settings: Any) -> Walk:
        from lexpoint.engines.sparse.sparse_walk import SparseWalk

        try:
            return SparseWalk(model, frame, task.session.budget)
        except OverflowError:
            return Sweep.walk_in(task, model, frame, settings)


def _build(task: Task) -> Iterator[Sweep]:
    from lexpoint.engines.sparse.sparse_walk import sparse_walk

    if walk := sparse_walk(task.model, task.only, task.session.budget):
        yield _SparseSweep(task, walk)


def _offers(task: Task) -> Iterator[Offer]:
    model = task.model
    if model.convex or task.session.options._bounds:
        return
    is_first = shapes.is_large(model) or shapes.suits_propagation(model)
    if is_first or not shapes.is_dense_system(model):
        yield Offer(_build, shapes.setup_work(model), Rank.EARLY if is_first else Rank.LATE)


ENGINE = Engine(_offers, _SparseSweep.restored)
