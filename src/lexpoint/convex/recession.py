"""The directions in which every point of a convex model can move for ever, and its objective never rises."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from lexpoint.budget import Budget
from lexpoint.convex.constraints import ConeRow, Shape, Sublevel, function_of, shapes
from lexpoint.convex.continuous import best_point
from lexpoint.convex.forms import Affine, blend, combine, hessian
from lexpoint.convex.pacing import paced
from lexpoint.convex.substitution import eliminate
from lexpoint.linear import LinearProgram, Ray
from lexpoint.model import Model, Objective, Point, Row, Terms, bound_rows, dot
from lexpoint.rational import ratio, whole_numbers


def direction(model: Model, terms: Terms, budget: Budget) -> Point | None:
    """A whole direction that loses no point, and in which the form rises. None does not prove that there is none."""
    cones = tuple(
        ConeRow(tuple(Affine(entry.terms) for entry in shape.entries), Affine(shape.limit.terms), shape.name)
        for shape in paced(shapes(model))
        if isinstance(shape, ConeRow) and not shape.is_quadratic
    )
    free, rows = (None,) * model.size, receding_rows(model)
    outcome = LinearProgram(free, free, rows, budget).maximize(terms)
    if not isinstance(outcome, Ray):
        return None
    found: Point | None = outcome.direction
    if any(cone.excess(outcome.direction) for cone in paced(cones)):
        section = Model(
            model.names, free, free, (False,) * model.size, (*rows, Row(terms, 1, 1)), None, cones
        )
        reduced = eliminate(section, section.free, budget)
        found = reduced and (point := best_point(reduced.model, budget)) and reduced.lift(point)
    return None if found is None else tuple(whole_numbers(found)[0])


def receding_rows(model: Model) -> list[Row]:
    """Rows that such a direction meets. They say all, except of a cone whose quadric is not convex."""
    rows = [row.homogeneous() for row in (*model.rows, *bound_rows(model))]
    parts = [*shapes(model), Sublevel(model.objective or Objective(), "objective")]
    return rows + [row for shape in paced(parts) for row in _receding(shape)]


def _receding(shape: Shape) -> Iterator[Row]:
    if isinstance(shape, ConeRow):
        yield Row(shape.limit.terms, 0, None)
        if shape.is_quadratic:
            yield from _receding(Sublevel(shape.quadric, shape.name))
        else:
            for entry in paced(shape.entries):
                for sign in (1, -1):
                    yield Row(combine((sign, entry.terms), (-1, shape.limit.terms)), None, 0)
        return
    function = function_of(shape.expression)
    steady: list[Terms] = [form.terms for form in function.arguments] if function else []
    yield from (Row(terms, 0, 0) for terms in (*steady, *hessian(shape.expression.products).values()))
    yield Row(shape.expression.terms, None, 0)


class Horizon(NamedTuple):
    """What is left of a model far along a `direction` that loses none of its points.

    The `model` has every point of the original. Any of its points at which all the `gaps` are positive becomes
    one of the original in the end. A gap is the slack in the asymptote of a cone that the direction grazes.
    """

    direction: Point
    model: Model
    gaps: list[Affine]


def horizon(model: Model, budget: Budget) -> Horizon | None:
    """A horizon with fewer convex constraints than the model, if one is found."""
    gains = [_gain(shape) for shape in shapes(model)]
    if (ray := direction(model, combine(*((1, gain) for gain in gains)), budget)) is None:
        return None
    kept, gaps = [], []
    for shape, gain in zip(paced(shapes(model)), gains, strict=True):
        if not (speed := dot(gain, ray)):
            kept.append(shape)
        elif isinstance(shape, ConeRow):
            unit = [ratio(dot(entry.terms, ray), speed) for entry in shape.entries]
            if sum(share**2 for share in unit) == 1:
                gaps.append(blend([(1, shape.limit), *zip((-u for u in unit), shape.entries, strict=True)]))
    rows = [row for row in model.rows if not dot(row.terms, ray)] + [gap.between(0, None) for gap in gaps]
    freed = model.with_bounds({j: (None, None) for j, move in enumerate(ray) if move})
    return Horizon(ray, replace(freed, rows=tuple(rows), convex=tuple(kept)), gaps)


def _gain(shape: Shape) -> Terms:
    """A form that such a direction never lowers, and raises unless it leaves the constraint as it is."""
    return shape.limit.terms if isinstance(shape, ConeRow) else combine((-1, shape.expression.terms))
