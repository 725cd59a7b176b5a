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

from lexpoint.checkpoints import entries
from lexpoint.convex.enclosure import enclose
from lexpoint.engines.base import Task
from lexpoint.errors import UnsupportedError
from lexpoint.linear import LinearProgram
from lexpoint.model import Model
from lexpoint.postsolve.expander import Batch, batch_of
from lexpoint.prepare.presolving import presolve
from lexpoint.prepare.unbounded import unbounded_direction
from lexpoint.questions.listing import list_points
from lexpoint.rational import Rational, quoted
from lexpoint.runtime.session import Session

_SORTED_ENTRIES = 1 << 22  # 32 MB of points, sorted in a fraction of a second.
_FEW = 64  # Listing so many costs about as much as setting up one more box.


def ordered_points(task: Task) -> Iterator[Batch]:
    """`list_points`, in the task's order. With a start, only those that are at most that."""
    model, session, limit, start, shown = task.model, task.session, task.wanted, task.start, task.order or []
    most = max(_FEW, min(limit or _SORTED_ENTRIES, _SORTED_ENTRIES // max(model.size, 1)))
    journal = session.journal
    saved = journal.get(entries.BOXES)
    boxes = [
        (replace(model, lower=lower, upper=upper), edge)
        for lower, upper, edge in ([(model.lower, model.upper, start)] if saved is None else saved)
    ]
    while True:
        if journal.is_kept:
            journal.keep(entries.BOXES, [(box.lower, box.upper, edge) for box, edge in boxes])
        if not boxes:
            return
        session.tick()
        box, edge = boxes.pop()
        if (narrowed := _narrowed(box, session)) is None:
            continue
        part = task._replace(model=narrowed, order=None, start=None)
        few: list[NDArray[Any]] | None
        if narrowed.convex or not unbounded_direction(narrowed, shown, session.budget):
            few = _all_if_few(part, most)
        else:  # None or infinitely many. With no limit, a listing refuses the latter.
            few = None if any(map(len, list_points(part._replace(wanted=limit and 1)))) else []
        journal.note(entries.JOB, None)
        journal.note(entries.UNSORTED, None)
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
        return enclose(box, session.budget)
    presolved = presolve(box, session.budget)
    return presolved and box.with_bounds({j: (presolved.lower[j], presolved.upper[j]) for j in box.integers})


def _all_if_few(task: Task, most: int) -> list[NDArray[Any]] | None:
    box, session = task.model, task.session
    batches = [batch_of(rows, box.size) for rows in session.journal.get(entries.UNSORTED) or ()]
    count = sum(map(len, batches))
    for batch in list_points(task._replace(wanted=most + 1)):
        batches.append(np.asarray(batch))
        if (count := count + len(batch)) > most:
            return None
        if session.journal.is_kept:
            session.journal.note(entries.UNSORTED, tuple(batches))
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
