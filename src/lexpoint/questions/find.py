"""One point of a model, or the proof that there is none."""

from collections.abc import Callable, Iterable, Sequence

from lexpoint.budget import Budget
from lexpoint.engines.registry import is_literal
from lexpoint.model import Model, Point
from lexpoint.prepare.blocks import split
from lexpoint.prepare.columns import merge_columns
from lexpoint.prepare.presolving import presolve
from lexpoint.rational import Rational
from lexpoint.runtime.session import Session
from lexpoint.search.first_point import first_point, point_of_block


def find(model: Model, session: Session) -> Point | None:
    if is_literal(session.options):
        return first_point(model, session)
    if (parts := Blocks.of(model, session)) is None:
        return None
    points = []
    for _, block in parts.blocks:
        if (point := point_of_block(block, session)) is None:
            return None
        points.append(point)
    return parts.joined(points)


class Blocks:
    """A model in independent blocks, with duplicate columns merged."""

    def __init__(self, model: Model, restore: Callable[[Point], Point], budget: Budget) -> None:
        self.model = model
        self.blocks = split(model, budget)
        self._restore = restore

    @classmethod
    def of(cls, source: Model, session: Session) -> "Blocks | None":
        """None if there is provably no point."""
        if source.convex:
            return cls(source, lambda point: point, session.budget)
        if (model := presolve(source, session.budget)) is None:
            return None
        merged, restore = merge_columns(model, session.budget)
        model = model if merged is model else presolve(merged, session.budget)
        return None if model is None else cls(model, restore, session.budget)

    def joined(self, points: Iterable[Sequence[Rational]]) -> Point:
        values = [low or 0 for low in self.model.lower]
        for (columns, _), point in zip(self.blocks, points, strict=True):
            for column, value in zip(columns, point, strict=True):
                values[column] = value
        return self._restore(tuple(values))
