"""The bounded, presolved model that a walk searches, and the way from its points back to the caller's."""

from collections.abc import Collection
from dataclasses import replace

from lexpoint.budget import Budget
from lexpoint.linear import LinearProgram, Optimum
from lexpoint.model import Model, Objective, Point
from lexpoint.prepare import Recession, presolve, recession, tighten, unbounded_direction

FAILED_CHECK = "the search found a point that fails the exact check; please report this"


def checked(model: Model, point: Point) -> Point:
    if not model.contains(point):
        raise AssertionError(FAILED_CHECK)
    return point


def _without_idle_columns(model: Model) -> Model:
    """Fix each variable that no row or bound mentions: it is a line along which nothing changes."""
    used = {column for row in model.rows for column in row.terms}
    if model.objective is not None:
        used.update(column for column in model.objective.terms if not model.integer[column])
    idle = (j for j in model.free if j not in used and model.lower[j] is None and model.upper[j] is None)
    return model.with_bounds(dict.fromkeys(idle, (0, 0)))


class Region:
    """`model` has the same columns as `source`, and a point for each of its points, up to unbounded directions."""

    def __init__(self, source: Model, model: Model, cone: Recession, budget: Budget) -> None:
        self.source = source
        self.model = model
        self._cone = cone
        self._budget = budget
        self._program: LinearProgram | None = None

    @classmethod
    def of(cls, source: Model, budget: Budget) -> "Region | None":
        """None if there is provably no point."""
        if (model := presolve(source, budget)) is None:
            return None
        if model.convex:
            from lexpoint.convex import enclose

            enclosed = enclose(source, budget)
            model = enclosed and presolve(enclosed, budget)
            return cls(source, model, Recession(model, None), budget) if model else None
        cone = recession(model, budget)
        model = model if cone.ray is None else presolve(_without_idle_columns(cone.model), budget)
        model = model and tighten(model, budget, everything=False)
        return cls(source, model, cone, budget) if model else None

    @classmethod
    def whole(cls, model: Model, budget: Budget) -> "Region":
        """The model as it stands, for completing and checking values that were found without a walk."""
        return cls(model, model, Recession(model, None), budget)

    @property
    def is_plain(self) -> bool:
        """Whether a walk's values are a whole point of the source already."""
        return all(self.model.integer) and self._cone.ray is None

    def point(self, values: tuple[int, ...]) -> Point:
        """The point of the source that a walk's values stand for, with a best completion, checked exactly."""
        return checked(self.source, self._cone.lift(self._completed(values)))

    def _completed(self, values: tuple[int, ...]) -> Point:
        model = self.model
        if not model.is_mixed:
            return model.filled(values)
        objective = model.objective
        if model.convex or (objective and not objective.is_linear):
            from lexpoint.convex import complete

            aimed = model if self._cone.ray is None else replace(model, objective=None)
            point = complete(aimed, values, self._budget)
            assert point is not None, "a walk returns only values that have a completion"
            return point
        if self._program is None:
            self._program = LinearProgram(model.lower, model.upper, model.rows, self._budget)
        for column in model.free:
            if model.integer[column]:
                self._program.set_bounds(column, values[column], values[column])
        sign = 1 if objective and objective.maximize else -1
        best = self._program.maximize(
            {j: sign * cost for j, cost in objective.terms.items()} if objective else {}
        )
        if not isinstance(best, Optimum):
            best = self._program.maximize({})
        assert isinstance(best, Optimum), "a walk returns only values that have a completion"
        return best.point


def open_direction(model: Model, columns: Collection[int], budget: Budget) -> tuple[int, Point] | None:
    """One of the columns, and a whole direction that moves it and in which every point can go on for ever.

    For a linear model, None proves that there is none.
    """
    if not model.convex:
        return unbounded_direction(model, columns, budget)
    from lexpoint.convex import descent

    for column in columns:
        for sign, side in ((1, model.lower[column]), (-1, model.upper[column])):
            if side is None and (ray := descent(model, Objective({column: sign}), budget)) is not None:
                return column, ray
    return None
