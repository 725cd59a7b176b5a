"""A window on the objective, as a constraint of the model."""

from dataclasses import replace

from lexpoint.convex.objective import at_most
from lexpoint.model import Model, Objective, Row, crossed, intersection, rounded_inward, shifted
from lexpoint.prepare.rows import activity, primitive
from lexpoint.rational import Rational
from lexpoint.runtime.jobs import Window

CUTOFF = "objective"
"""The name of the row that limits a linear objective."""


def fixed_cost(model: Model) -> Rational:
    """The constant of a linear objective, with the cost of the fixed variables."""
    free = set(model.free)
    values = tuple(0 if column in free else low or 0 for column, low in enumerate(model.lower))
    return model.objective.value(values) if model.objective else 0


def within(model: Model, window: Window) -> Model | None:
    """The model with only the points in the window, fit for any frame that it had; None if it plainly has none."""
    if not model.is_linear:
        others = tuple(shape for shape in model.convex if not getattr(shape, "is_cutoff", False))
        return at_most(replace(model, convex=others), window.ceiling, window.is_strict)
    objective, free = model.objective or Objective(), set(model.free)
    costs = {column: cost for column, cost in objective.terms.items() if column in free}
    row = Row(costs, *shifted(window.floor, window.ceiling, -fixed_cost(model)))
    terms, lower, upper, _ = primitive(row) if costs else row
    if all(model.integer[column] for column in terms):
        lower, upper = rounded_inward(lower, upper)
    for twin in (row for row in model.rows if row.terms == terms):
        lower, upper = intersection((lower, upper), (twin.lower, twin.upper))
    if crossed(*intersection((lower, upper), activity(terms, model))):
        return None
    rows = (*(row for row in model.rows if row.terms != terms), Row(terms, lower, upper, CUTOFF))
    return replace(model, rows=rows) if terms else model
