"""What can be decided about a convex model whose integer variables have no bounds."""

import math
from collections.abc import Iterator

from lexpoint.budget import Budget
from lexpoint.convex.algebra import clamp, combine, hessian, is_convex
from lexpoint.convex.constraints import ConeRow, Shape, Sublevel, function_of, shapes
from lexpoint.convex.continuous import best_point, real
from lexpoint.convex.elimination import bound_rows, eliminate, narrowed
from lexpoint.linear import LinearProgram, Ray
from lexpoint.model import Model, Objective, Point, Row, Side, Terms
from lexpoint.rational import common_denominator, ratio


def folded(model: Model, budget: Budget) -> Model:
    """The model cut down to one period of each line along which nothing changes, the objective included.

    It has the same values of the objective, but fewer points. Least squares of low rank becomes bounded so.
    """
    if (None, None) not in zip(model.lower, model.upper, strict=True):
        return model
    level = [Row(row.terms, 0, 0) for row in _receding(model, model.objective or Objective())]
    free = (None,) * model.size
    directions = Model(model.names, free, free, (False,) * model.size, tuple(level))
    lines = eliminate(directions, range(model.size), budget)
    assert lines is not None, "0 solves the equations"
    bounds = {}
    for column in lines.model.free:
        moves = (lines.forms[j].terms.get(column, 0) for j in range(model.size) if model.integer[j])
        bounds[column] = (0, common_denominator(moves) - model.integer[column])
    return model.with_bounds(bounds)


def trial_boxes(model: Model, budget: Budget) -> Iterator[Model]:
    """Ever larger enclosed parts of a model that has no bounds, in which to look for a first point."""
    reduced = eliminate(real(model), model.free, budget)
    inner = reduced and best_point(reduced.model, budget)
    centre = reduced.lift(inner) if reduced and inner else clamp((0,) * model.size, model)
    middles = [(j, round(centre[j])) for j in range(model.size) if model.integer[j]]
    for radius in (4**exponent for exponent in range(6)):
        bounds = [(j, (middle - radius, middle + radius)) for j, middle in middles]
        if part := narrowed(model, bounds):
            yield part


def descent(model: Model, objective: Objective, budget: Budget) -> Point | None:
    """A whole direction in which every point can move for ever as the objective falls without limit.

    None does not prove that there is none: only directions that a linear program describes are tried.
    """
    rows, free = _receding(model, objective), (None,) * model.size
    outcome = LinearProgram(free, free, rows, budget).maximize(combine((-1, objective.terms)))
    if not isinstance(outcome, Ray):
        return None
    scale = common_denominator(outcome.direction)
    return tuple(int(entry * scale) for entry in outcome.direction)


def _receding(model: Model, objective: Objective) -> list[Row]:
    """Rows on a direction which ensure that moving along it loses no point and never raises the objective."""
    rows = [Row(row.terms, _zero(row.lower), _zero(row.upper)) for row in (*model.rows, *bound_rows(model))]
    return rows + [row for shape in (*shapes(model), Sublevel(objective, "")) for row in _recession(shape)]


def _zero(side: Side) -> Side:
    return None if side is None else 0


def _recession(shape: Shape) -> Iterator[Row]:
    if isinstance(shape, ConeRow):
        yield Row(shape.limit.terms, 0, None)
        if is_convex(shape.quadric.products):
            yield from _recession(Sublevel(shape.quadric, shape.name))
        else:
            # Then the norm grows no faster than the limit.
            share = ratio(1, math.isqrt(len(shape.entries) - 1) + 1)
            for entry in shape.entries:
                for sign in (1, -1):
                    yield Row(combine((sign, entry.terms), (-share, shape.limit.terms)), None, 0)
        return
    function = function_of(shape.expression)
    steady: list[Terms] = [form.terms for form in function.arguments] if function else []
    yield from (Row(terms, 0, 0) for terms in (*steady, *hessian(shape.expression.products).values()))
    yield Row(shape.expression.terms, None, 0)
