"""The number of points."""

from dataclasses import replace

from lexpoint.model import Model
from lexpoint.prepare import presolve, split
from lexpoint.search.finding import find_in_block
from lexpoint.search.region import Region, open_direction
from lexpoint.search.session import Session
from lexpoint.search.survey import resumed_survey, survey

_Block = tuple[Model, list[int] | None]
"""With its shown columns, if it has hidden ones."""


def count_points(model: Model, shown: frozenset[int], session: Session) -> int | None:
    """How many distinct values the shown integer columns take; None if infinitely many.

    Independent blocks multiply. Until the last, `session.known.points` stays 0: a later block may be empty.
    """
    product, blocks = session.journal.get("count") or _factors(model, shown, session)
    if product is None:
        return None
    for number, (block, only) in enumerate(blocks, start=1):
        if session.journal.is_kept:
            session.journal.keep("count", (product, blocks[number - 1 :]))
        session.tick()
        projection = None if only is None else frozenset(only)
        product *= _count_block(block, projection, session, product if number == len(blocks) else 0)
        session.journal.note("sweep", None)
        if product == 0:
            break
    return product


def _factors(model: Model, shown: frozenset[int], session: Session) -> tuple[int | None, list[_Block]]:
    """The count is the number times those of the blocks. None stands for infinitely many."""
    source = replace(model, objective=None)
    if (presolved := source if source.convex else presolve(source, session.budget)) is None:
        return 0, []
    hidden = frozenset(j for j in range(model.size) if model.integer[j]) - shown
    finite, is_infinite = [], False
    for columns, block in sorted(split(presolved, session.budget), key=lambda part: len(part[0])):
        only = frozenset(place for place, column in enumerate(columns) if column in shown)
        is_open = open_direction(block, only, session.budget) is not None
        if only and not is_open:
            finite.append((block, None if hidden.isdisjoint(columns) else sorted(only)))
        elif find_in_block(block, session) is None:
            return 0, []
        is_infinite |= is_open
    if is_infinite:
        return None if all(find_in_block(block, session) is not None for block, _ in finite) else 0, []
    return 1, finite


def _count_block(block: Model, only: frozenset[int] | None, session: Session, multiplier: int) -> int:
    if block.size == 1 and not block.rows and not block.convex:
        return int((block.upper[0] or 0) - (block.lower[0] or 0)) + 1
    if (findings := resumed_survey(session, keep=False)) is None:
        if (region := Region.of(block, session.budget)) is None:
            return 0
        findings = survey(region.model, only, session, keep=False)
    for finding in findings:
        session.known.points = multiplier * finding.tally
        finding.mark(session)
    return finding.tally
