"""The last resort: exact LPs in the model's own coordinates, where it is too large or too wide for all else."""

from collections.abc import Iterator

from lexpoint.engines.base import Engine, Offer, Rank, Task
from lexpoint.engines.walking.exact_walk import ExactWalk
from lexpoint.engines.walking.sweep import Sweep
from lexpoint.engines.walking.unit_frame import unit_frame
from lexpoint.errors import UnsupportedError
from lexpoint.rational import quoted


def _build(task: Task) -> Iterator[Sweep]:
    model = task.model
    for column in filter(model.is_open, model.free_integers):
        name = quoted(model.names[column])
        raise UnsupportedError(
            f"{name} is unbounded, and the model is too large for lattice reduction; give it bounds"
        )
    yield Sweep(task, ExactWalk(model, unit_frame(model, task.only, task.session.budget)))


ENGINE = Engine(lambda task: [Offer(_build, rank=Rank.FALLBACK)], Sweep.restored)
