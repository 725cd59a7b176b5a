"""What can be decided about a convex model whose integer variables have no bounds."""

from collections.abc import Iterator
from dataclasses import replace

from lexpoint.budget import Budget
from lexpoint.convex.completion import can_open
from lexpoint.convex.continuous import best_point, real
from lexpoint.convex.forms import Affine, combine
from lexpoint.convex.recession import direction, horizon, receding_rows
from lexpoint.convex.substitution import eliminate, narrowed
from lexpoint.model import Model, Objective, Point, Row, dot
from lexpoint.rational import common_denominator

_TRIAL_RADII = (1, 4, 16, 64, 256, 1024)  # Each box dwarfs the last, so searching that again costs little.


def folded(model: Model, budget: Budget) -> Model:
    """The model cut down to one period of each line along which nothing changes, the objective included.

    It has the same values of the objective, but fewer points. Least squares of low rank becomes bounded so.
    """
    if (None, None) not in zip(model.lower, model.upper, strict=True):
        return model
    level = [Row(row.terms, 0, 0) for row in receding_rows(model)]
    free = (None,) * model.size
    directions = Model(model.names, free, free, (False,) * model.size, tuple(level))
    lines = eliminate(directions, range(model.size), budget)
    assert lines is not None, "0 solves the equations"
    bounds = {}
    for column in lines.model.free:
        moves = (lines.forms[j].terms.get(column, 0) for j in model.integers)
        bounds[column] = (0, common_denominator(moves) - model.integer[column])
    return model.with_bounds(bounds)


def trial_boxes(model: Model, budget: Budget) -> Iterator[Model]:
    """Ever larger enclosed parts of a model that has no bounds, in which to look for a first point."""
    reduced = eliminate(real(model), model.free, budget)
    inner = reduced and best_point(reduced.model, budget)
    centre = reduced.lift(inner) if reduced and inner else model.clamped()
    middles = [(j, round(centre[j])) for j in model.integers]
    for radius in _TRIAL_RADII:
        bounds = [(j, (middle - radius, middle + radius)) for j, middle in middles]
        if part := narrowed(model, bounds):
            yield part


def descent(model: Model, objective: Objective, budget: Budget) -> Point | None:
    """A whole direction in which every point can move for ever as the objective falls without limit.

    None does not prove that there is none.
    """
    return direction(replace(model, objective=objective), combine((-1, objective.terms)), budget)


def is_unbounded(model: Model, budget: Budget) -> bool:
    """Whether the objective is proved to have no lower bound if there is any point at all.

    It may fall along a curve and no line, as `-x` does in `x^2 <= t`. Then it falls along a line of a horizon.
    """
    objective = model.objective or Objective()
    gaps: list[Affine] = []
    while (ray := descent(model, objective, budget)) is None:
        if (far := horizon(model, budget)) is None:
            return False
        model, gaps = far.model, gaps + far.gaps
    level = [gap for gap in gaps if dot(gap.terms, ray) <= 0]
    return not level or can_open(model.with_rows(*(gap.between(0, None) for gap in level)), level, budget)
