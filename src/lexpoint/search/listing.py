"""Every point, as batches."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from lexpoint.errors import UnsupportedError
from lexpoint.model import Model, Point
from lexpoint.prepare import split
from lexpoint.rational import quoted, whole
from lexpoint.search.expansion import Batch, Expander, batch_of
from lexpoint.search.finding import find, find_in_block
from lexpoint.search.region import Region, checked, open_direction
from lexpoint.search.session import Session
from lexpoint.search.survey import Finding, resumed_survey, survey

_RAY_BATCH = 256


def list_points(model: Model, shown: Sequence[int], session: Session, limit: int | None) -> Iterator[Batch]:
    """One whole point for each distinct value of the shown integer columns. It may run past `limit`."""
    model = replace(model, objective=None)
    opening = open_direction(model, shown, session.budget)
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
        point, ray, given = session.journal.get("ray") or (point, opening[1], 0)
        yield from _along_ray(model, point, ray, given, limit, session)
    elif (region := Region.of(model, session.budget)) is not None:
        if (findings := resumed_survey(session, keep=True)) is not None:
            yield from _expanded(findings, region, session)
        elif _has_points_in_each_block(region, session):
            only = None if len(shown) == sum(model.integer) else frozenset(shown)
            yield from _expanded(
                survey(region.model, only, session, keep=True, wanted=limit), region, session
            )


def _expanded(findings: Iterator[Finding], region: Region, session: Session) -> Iterator[Batch]:
    """A batch is dealt with once the next is asked for."""
    expander = None
    for finding in findings:
        expander, given = expander or Expander(region, finding.frame, session), 0
        for batch in expander.batches(finding.runs):
            yield batch
            given += len(batch)
            finding.mark(session, given)
        if not given:
            finding.mark(session)


def _has_points_in_each_block(region: Region, session: Session) -> bool:
    """Otherwise an empty block would be searched again for each point of the others."""
    blocks = [block for _, block in split(region.model, session.budget) if block.rows]
    if len(blocks) == 1 and len(blocks[0].free) >= len(region.model.free):
        return True
    return all(find_in_block(block, session) is not None for block in blocks)


def _along_ray(
    model: Model, point: Point, ray: Point, given: int, limit: int, session: Session
) -> Iterator[Batch]:
    for first in range(given, limit, _RAY_BATCH):
        session.tick()
        points = [
            tuple(whole(value + steps * change) for value, change in zip(point, ray, strict=True))
            for steps in range(first, min(first + _RAY_BATCH, limit))
        ]
        yield batch_of([checked(model, point) for point in points], model.size)
        session.journal.keep("ray", (point, ray, first + len(points)))
