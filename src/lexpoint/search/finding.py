"""One point of a model, or the proof that there is none."""

import contextlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from lexpoint.budget import Budget
from lexpoint.model import Model, Point
from lexpoint.prepare import merge_columns, presolve, split
from lexpoint.rational import Rational
from lexpoint.search.hunt import Hunt
from lexpoint.search.region import Region, checked
from lexpoint.search.session import Session
from lexpoint.walks.base import MILLISECOND

_WORTH_KEEPING = 100 * MILLISECOND

Block = tuple[tuple[int, ...], Model]


def find(model: Model, session: Session) -> Point | None:
    """The objective is ignored."""
    if session.options.method == "paper":
        from lexpoint.method.walk import descend

        return next(descend(model, session.budget, lp=session.options.lp), None)
    if (parts := Parts.of(replace(model, objective=None), session)) is None:
        return None
    points = []
    for _, block in parts.blocks:
        if (point := find_in_block(block, session)) is None:
            return None
        points.append(point)
    return parts.joined(points)


class Parts:
    """A model in independent blocks, smallest first, with duplicate columns merged."""

    def __init__(self, model: Model, restore: Callable[[Point], Point], budget: Budget) -> None:
        self.model = model
        self.blocks = sorted(split(model, budget), key=lambda block: len(block[0]))
        self._restore = restore

    @classmethod
    def of(cls, source: Model, session: Session) -> "Parts | None":
        """None if there is provably no point."""
        if source.convex:
            return cls(source, lambda point: point, session.budget)
        if (model := presolve(source, session.budget)) is None:
            return None
        merged, restore = merge_columns(model, session.budget)
        model = model if merged is model else presolve(merged, session.budget)
        return None if model is None else cls(model, restore, session.budget)

    def fixed_cost(self) -> Rational:
        """What no block accounts for of a linear objective: the constant, and the fixed variables."""
        model, free = self.model, set(self.model.free)
        values = tuple(0 if column in free else low or 0 for column, low in enumerate(model.lower))
        return model.objective.value(values) if model.objective else 0

    def joined(self, points: Iterable[Sequence[Rational]]) -> Point:
        values = [low or 0 for low in self.model.lower]
        for (columns, _), point in zip(self.blocks, points, strict=True):
            for column, value in zip(columns, point, strict=True):
                values[column] = value
        return self._restore(tuple(values))


def find_in_block(block: Model, session: Session) -> Point | None:
    session.tick()
    if block.convex:
        return _find_in_convex(block, session)
    if not block.rows:
        return tuple(_nearest_to_zero(low, high) for low, high in zip(block.lower, block.upper, strict=True))
    return _hunt(block, session)


def _hunt(model: Model, session: Session) -> Point | None:
    journal = session.journal
    name = journal.name_for("hunt", model)
    if (point := journal.get(f"{name} point")) is not None:
        return checked(model, point)
    if (region := Region.of(model, session.budget)) is None:
        return None
    with contextlib.closing(Hunt(region, session, name)) as hunt:
        point = next(hunt.points(), None)
    if hunt.spent > _WORTH_KEEPING:
        journal.keep(f"{name} point", point)
    return point


def _find_in_convex(model: Model, session: Session) -> Point | None:
    """Without bounds the search cannot be complete, but a point found in a box is still an answer."""
    from lexpoint.convex import OpenVariableError, trial_boxes

    try:
        return _hunt(model, session)
    except OpenVariableError:
        for box in trial_boxes(model, session.budget):
            if (point := _hunt(box, session)) is not None:
                return point
        raise


def _nearest_to_zero(lower: Rational | None, upper: Rational | None) -> Rational:
    return lower if lower is not None and lower > 0 else upper if upper is not None and upper < 0 else 0
