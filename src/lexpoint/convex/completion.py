"""Exact values for the continuous variables of a convex model, once its integer ones are chosen."""

import math
from dataclasses import replace

from lexpoint.budget import Budget, Halt
from lexpoint.convex.constraints import Sublevel, negated, shapes
from lexpoint.convex.continuous import best_point, least_value, real
from lexpoint.convex.elimination import eliminate
from lexpoint.model import Model, Point, outside
from lexpoint.rational import Rational
from lexpoint.result import Stopped


def complete(model: Model, point: Point, budget: Budget) -> Point | None:
    """A point of the model with these integer values, as good in the objective as could be found.

    None is a proof that there is none. Where neither can be shown, as when constraints touch at an
    irrational point, the work halts as `Stopped.DONE`.
    """
    values = [(j, point[j]) for j in range(model.size) if model.integer[j]]
    if any(outside(value, model.lower[j], model.upper[j]) for j, value in values):
        return None
    rest, cutoff = _without_cutoff(real(model).with_bounds({j: (value, value) for j, value in values}))
    if (reduced := eliminate(rest, rest.free, budget)) is None:
        return None
    inner = reduced.model
    best = best_point(inner, budget)
    if best is not None and model.contains(found := reduced.lift(best)):
        return found
    if not inner.free:
        return None

    def excludes(bound: Rational | float) -> bool:
        return bound == math.inf or (cutoff is not None and (bound >= 0 if cutoff.strict else bound > 0))

    asked = inner if cutoff else replace(inner, objective=None)
    if excludes(least_value(asked, best, excludes, budget).value):
        return None
    if cutoff and inner.objective:
        # The objective may have no minimum to aim at.
        limit = replace(cutoff, expression=inner.objective)
        if best := best_point(replace(inner, objective=None, convex=(*inner.convex, limit)), budget):
            return reduced.lift(best)
    raise Halt(Stopped.DONE)


def _without_cutoff(model: Model) -> tuple[Model, Sublevel | None]:
    """The model as one to minimise. A cutoff becomes the objective, and is met if that can reach 0."""
    parts = shapes(model)
    for part in reversed(parts):
        if isinstance(part, Sublevel) and part.is_cutoff:
            others = tuple(other for other in parts if other is not part)
            return replace(model, objective=part.expression, convex=others), part
    if model.objective and model.objective.maximize:
        return replace(model, objective=negated(model.objective)), None
    return model, None
