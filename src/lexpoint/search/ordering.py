"""Points in descending lexicographic order.

A reduced frame does not visit points in the user's order, and a frame that did would lose the reduction. So
a box that holds few points is listed and sorted, and one that holds many is halved on its leading variable.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lexpoint.errors import UnsupportedError
from lexpoint.linear import LinearProgram
from lexpoint.model import Model
from lexpoint.prepare import presolve, unbounded_direction
from lexpoint.rational import Rational, quoted
from lexpoint.search.expansion import Batch, batch_of
from lexpoint.search.finding import find
from lexpoint.search.listing import list_points
from lexpoint.search.session import Session

_SORTED_ENTRIES = 1 << 22
_FEW = 64


def ordered_points(
    model: Model,
    shown: Sequence[int],
    session: Session,
    limit: int | None,
    start: Sequence[Rational] | None = None,
) -> Iterator[Batch]:
    """`list_points`, ordered by the shown columns. With `start`, only those that are at most that."""
    most = max(_FEW, min(limit or _SORTED_ENTRIES, _SORTED_ENTRIES // max(model.size, 1)))
    model, journal = replace(model, objective=None), session.journal
    saved = journal.get("boxes")
    boxes = [
        (replace(model, lower=lower, upper=upper), edge)
        for lower, upper, edge in ([(model.lower, model.upper, start)] if saved is None else saved)
    ]
    while True:
        if journal.is_kept:
            journal.keep("boxes", [(box.lower, box.upper, edge) for box, edge in boxes])
        if not boxes:
            return
        session.tick()
        box, edge = boxes.pop()
        if (narrowed := _narrowed(box, session)) is None:
            continue
        if edge is None and limit is None:
            _refuse_infinite(narrowed, shown, session)
        few = _all_if_few(narrowed, shown, session, most)
        journal.note("sweep", None)
        journal.note("unsorted", None)
        if few is None:
            boxes += reversed(_parts(narrowed, shown, edge, session))
        elif few:
            points = _sorted(np.concatenate(few), shown)
            if edge is not None:
                points = points[[tuple(row) <= tuple(edge) for row in points[:, shown].tolist()]]
            yield points


def _narrowed(box: Model, session: Session) -> Model | None:
    """The box with the bounds that are cheap to derive, and the user's own rows."""
    if box.convex:
        from lexpoint.convex import enclose

        return enclose(box, session.budget)
    presolved = presolve(box, session.budget)
    integers = (column for column in range(box.size) if box.integer[column])
    return presolved and box.with_bounds({j: (presolved.lower[j], presolved.upper[j]) for j in integers})


def _refuse_infinite(box: Model, shown: Sequence[int], session: Session) -> None:
    if not box.convex and unbounded_direction(box, shown, session.budget):
        next(list_points(box, shown, session, None), None)


def _all_if_few(box: Model, shown: Sequence[int], session: Session, most: int) -> list[NDArray[Any]] | None:
    if not box.convex and unbounded_direction(box, shown, session.budget):
        return None if find(box, session) is not None else []
    batches = [batch_of(rows, box.size) for rows in session.journal.get("unsorted") or ()]
    count = sum(map(len, batches))
    for batch in list_points(box, shown, session, most + 1):
        batches.append(np.asarray(batch))
        if (count := count + len(batch)) > most:
            return None
        if session.journal.is_kept:
            session.journal.note("unsorted", tuple(batches))
    return batches


def _parts(
    box: Model, shown: Sequence[int], edge: Sequence[Rational] | None, session: Session
) -> list[tuple[Model, Sequence[Rational] | None]]:
    """Smaller boxes in descending order, each with the edge if that still cuts it."""
    for place, column in enumerate(shown):
        low, high = box.lower[column], box.upper[column]
        if edge is not None and (high is None or high >= edge[place]):
            top = math.floor(edge[place])
            if low is not None and low > top:
                return []
            if low is not None and low == high:
                continue
            if top != edge[place]:
                return [(box.with_bounds({column: (low, top)}), None)]
            return [
                (box.with_bounds({column: (top, top)}), edge),
                (box.with_bounds({column: (low, top - 1)}), None),
            ]
        edge = None
        if low is None or low != high:
            return [(part, None) for part in _halves(box, column, session)]
    raise AssertionError("a box with many points has a free variable")


def _halves(box: Model, column: int, session: Session) -> list[Model]:
    low, high = box.lower[column], box.upper[column]
    if high is None:
        ceiling = LinearProgram(box.lower, box.upper, box.rows, session.budget).ceiling({column: 1})
        if isinstance(ceiling, float):
            raise UnsupportedError(
                f"no point is the largest: {quoted(box.names[column])} has no upper bound; give it one"
            )
        high = ceiling
    top = math.floor(high)
    middle = top - max(abs(top), 1) + 1 if low is None else (math.ceil(low) + top + 1) // 2
    return [box.with_bounds({column: (middle, top)}), box.with_bounds({column: (low, middle - 1)})]


def _sorted(points: NDArray[Any], shown: Sequence[int]) -> NDArray[Any]:
    if points.dtype != object and shown:
        return points[np.lexsort(points[:, shown[::-1]].T)[::-1]]
    keys = points[:, shown].tolist()
    return points[sorted(range(len(keys)), key=keys.__getitem__, reverse=True)]
