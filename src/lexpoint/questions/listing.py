"""Every point, as batches."""

from collections.abc import Collection, Iterator

from lexpoint.budget import Budget
from lexpoint.checkpoints import entries
from lexpoint.convex.open_models import descent
from lexpoint.engines.base import Task
from lexpoint.errors import UnsupportedError
from lexpoint.model import Model, Objective, Point
from lexpoint.postsolve.expander import Batch, batch_of
from lexpoint.postsolve.region import Region, checked
from lexpoint.prepare.blocks import split
from lexpoint.prepare.unbounded import unbounded_direction
from lexpoint.questions.find import find
from lexpoint.rational import quoted, whole
from lexpoint.runtime.session import Session
from lexpoint.search.all_points import AllPoints
from lexpoint.search.first_point import point_of_block

_RAY_BATCH = 256  # Each point is checked in plain Python, so more would delay a stop.


def list_points(task: Task) -> Iterator[Batch]:
    """One whole point for each distinct value of the shown columns. There may be more than are wanted."""
    model, session, limit = task.model, task.session, task.wanted
    opening = open_direction(model, sorted(task.shown), session.budget)
    if limit == 1:  # Probes find one point far sooner than a complete walk.
        if (point := find(model, session)) is not None:
            yield batch_of([checked(model, point)], model.size)
    elif opening is not None:
        if (point := find(model, session)) is None:
            return
        if limit is None:
            raise UnsupportedError(
                f"there are infinitely many points: {quoted(model.names[opening[0]])} is unbounded; "
                "give a limit (--limit) or bounds"
            )
        yield from _along_ray(model, point, opening[1], limit, session)
    elif (region := Region.of(model, session.budget)) and _has_points_in_each_block(region, session):
        yield from AllPoints(task._replace(model=region.model)).batches(region)


def open_direction(model: Model, columns: Collection[int], budget: Budget) -> tuple[int, Point] | None:
    """One of the columns, and a whole direction that moves it and in which every point can go on for ever.

    For a linear model, None proves that there is none.
    """
    if not model.convex:
        return unbounded_direction(model, columns, budget)
    for column in columns:
        for sign, side in ((1, model.lower[column]), (-1, model.upper[column])):
            if side is None and (ray := descent(model, Objective({column: sign}), budget)) is not None:
                return column, ray
    return None


def _has_points_in_each_block(region: Region, session: Session) -> bool:
    """Otherwise an empty block would be searched again for each point of the others."""
    blocks = [block for _, block in split(region.model, session.budget) if block.rows]
    is_whole = len(blocks) == 1 and len(blocks[0].free) >= len(region.model.free)
    is_resumed = session.journal.get(entries.JOB) is not None
    return is_whole or is_resumed or all(point_of_block(block, session) is not None for block in blocks)


def _along_ray(model: Model, point: Point, ray: Point, limit: int, session: Session) -> Iterator[Batch]:
    point, ray, given = session.journal.get(entries.RAY) or (point, ray, 0)
    for first in range(given, limit, _RAY_BATCH):
        session.tick()
        points = [
            tuple(whole(value + steps * change) for value, change in zip(point, ray, strict=True))
            for steps in range(first, min(first + _RAY_BATCH, limit))
        ]
        yield batch_of([checked(model, point) for point in points], model.size)
        session.journal.keep(entries.RAY, (point, ray, first + len(points)))
