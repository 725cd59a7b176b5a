"""The number of points."""

from collections.abc import Sequence

from lexpoint.checkpoints import entries
from lexpoint.engines.base import Task
from lexpoint.engines.registry import is_literal
from lexpoint.model import Model
from lexpoint.prepare.blocks import split
from lexpoint.prepare.presolving import presolve
from lexpoint.questions.listing import open_direction
from lexpoint.runtime.session import Session
from lexpoint.search.all_points import AllPoints
from lexpoint.search.first_point import point_of_block
from lexpoint.search.portfolio import region_of

_Block = tuple[Model, Sequence[int] | None]
"""With its shown columns, if it has hidden ones."""


def count_points(task: Task) -> int | None:
    """How many distinct values the shown integer columns take; None if infinitely many.

    Independent blocks multiply. Until the last, `session.known.points` stays 0: a later block may be empty.
    """
    session = task.session
    if is_literal(session.options):
        return _searched(task, 1)
    product, blocks = session.journal.get(entries.COUNT) or _factors(
        task.model, frozenset(task.shown), session
    )
    if product is None:
        return None
    for number, (block, only) in enumerate(blocks, start=1):
        if session.journal.is_kept:
            session.journal.keep(entries.COUNT, (product, blocks[number - 1 :]))
        session.tick()
        if block.size == 1 and not block.rows and not block.convex:
            product *= int((block.upper[0] or 0) - (block.lower[0] or 0)) + 1
        else:
            part = task._replace(model=block, only=None if only is None else frozenset(only))
            product *= _searched(part, product if number == len(blocks) else 0)
        session.journal.note(entries.JOB, None)
        if product == 0:
            break
    return product


def _factors(model: Model, shown: frozenset[int], session: Session) -> tuple[int | None, list[_Block]]:
    """The count is the number times those of the blocks. None stands for infinitely many."""
    if (presolved := model if model.convex else presolve(model, session.budget)) is None:
        return 0, []
    hidden = frozenset(model.integers) - shown
    finite, is_infinite = list[_Block](), False
    for columns, block in split(presolved, session.budget):
        only = frozenset(place for place, column in enumerate(columns) if column in shown)
        is_open = open_direction(block, only, session.budget) is not None
        if only and not is_open:
            finite.append((block, None if hidden.isdisjoint(columns) else sorted(only)))
        elif point_of_block(block, session) is None:
            return 0, []
        is_infinite |= is_open
    if is_infinite:
        return None if all(point_of_block(block, session) is not None for block, _ in finite) else 0, []
    return 1, finite


def _searched(task: Task, multiplier: int) -> int:
    region = region_of(task.model, task.session)
    return AllPoints(task._replace(model=region.model)).count(multiplier) if region else 0
