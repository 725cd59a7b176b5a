"""The bounded, presolved model that an engine searches, and the way from its points back to the caller's."""

from dataclasses import replace

from lexpoint.budget import Budget
from lexpoint.convex.completion import complete
from lexpoint.convex.enclosure import enclose
from lexpoint.frame import Values
from lexpoint.linear import LinearProgram, Optimum
from lexpoint.model import Model, Point
from lexpoint.prepare.presolving import presolve
from lexpoint.prepare.tightening import tighten
from lexpoint.prepare.unbounded import Recession, recession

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
            enclosed = enclose(source, budget)
            model = enclosed and presolve(enclosed, budget)
            return cls(source, model, Recession(model, None), budget) if model else None
        cone = recession(model, budget)
        model = model if cone.ray is None else presolve(_without_idle_columns(cone.model), budget)
        model = model and tighten(model, budget, everything=False)
        return cls(source, model, cone, budget) if model else None

    @classmethod
    def whole(cls, model: Model, budget: Budget) -> "Region":
        """The model as it stands, for an engine that needs no bounds or presolve."""
        return cls(model, model, Recession(model, None), budget)

    @property
    def is_plain(self) -> bool:
        """Whether an engine's values are a whole point of the source already."""
        return all(self.model.integer) and self._cone.ray is None

    def point(self, values: Values) -> Point:
        """The point of the source that an engine's values stand for, with a best completion, checked exactly."""
        return checked(self.source, self._cone.lift(self._completed(values)))

    def _completed(self, values: Values) -> Point:
        model = self.model
        if not model.is_mixed:
            return model.filled(values)
        if not model.is_linear:
            aimed = model if self._cone.ray is None else replace(model, objective=None)
            point = complete(aimed, values, self._budget)
            assert point is not None, "an engine gives only values that have a completion"
            return point
        if self._program is None:
            self._program = LinearProgram(model.lower, model.upper, model.rows, self._budget)
        for column in model.free_integers:
            self._program.set_bounds(column, values[column], values[column])
        best = self._program.maximize(model.gains)
        if not isinstance(best, Optimum):
            best = self._program.maximize({})
        assert isinstance(best, Optimum), "an engine gives only values that have a completion"
        return best.point
