"""Bounds for the variables of a convex model, and what can be done where there are none."""

import math
from collections.abc import Iterator, Sequence

from lexpoint.budget import Budget
from lexpoint.convex.algebra import Affine, Sides, clamp, combine, hessian, identity, is_convex
from lexpoint.convex.constraints import ConeRow, Shape, Sublevel, function_of, shapes
from lexpoint.convex.continuous import best_point, boxed, real
from lexpoint.convex.elimination import bound_rows, eliminate, narrowed, projected
from lexpoint.convex.extent import convex_quadrics, extent
from lexpoint.convex.relaxation import Relaxation
from lexpoint.errors import UnsupportedError
from lexpoint.linear import LinearProgram, Ray
from lexpoint.model import Model, Objective, Point, Row, Side, Terms
from lexpoint.rational import common_denominator, quoted, ratio


class OpenVariableError(UnsupportedError):
    """No bound could be derived for an integer variable of a convex model."""


def is_open(model: Model, column: int) -> bool:
    return model.lower[column] is None or model.upper[column] is None


def enclose(model: Model, budget: Budget) -> Model | None:
    """The model with finite bounds on every integer variable; None if it is proved empty.

    The bounds are implied by the constraints. Continuous variables keep theirs, and may stay open.
    """
    integers = [j for j in range(model.size) if model.integer[j]]
    if not any(is_open(model, j) for j in integers):
        return model
    core = projected(model, budget)
    if core is None or (core := bounded(core, integers, budget)) is None:
        return None
    for j in integers:
        if is_open(core, j):
            side = "lower" if core.lower[j] is None else "upper"
            raise OpenVariableError(
                f"no {side} bound on {quoted(model.names[j])} follows from the constraints; "
                "give it bounds, which a nonlinear model needs"
            )
    return model.with_bounds({j: (core.lower[j], core.upper[j]) for j in integers})


def bounded(model: Model, columns: Sequence[int], budget: Budget) -> Model | None:
    """The model with the missing bounds of these columns derived, where they can be; None if empty."""
    result: Model | None = model
    for derive in (_by_quadrics, _by_quadrics_on_equations, _by_cuts):
        if result and (missing := [j for j in columns if is_open(result, j)]):
            result = derive(result, missing, budget)
    return result


def _by_quadrics(model: Model, columns: list[int], budget: Budget) -> Model | None:
    return _within(model, model, identity(model.size), columns, budget)


def _by_quadrics_on_equations(model: Model, columns: list[int], budget: Budget) -> Model | None:
    reduced = eliminate(real(model), model.free, budget)
    return reduced and _within(model, reduced.model, reduced.forms, columns, budget)


def _within(
    model: Model, source: Model, forms: Sequence[Affine], columns: list[int], budget: Budget
) -> Model | None:
    wanted = [forms[j] for j in columns]
    bounds = [(j, forms[j].sides(source)) for j in columns]
    for quadric in convex_quadrics(source):
        depth, ranges = extent(quadric, wanted, source, budget)
        if depth is not None and depth < 0:
            return None
        bounds += zip(columns, ranges, strict=True)
    return narrowed(model, bounds)


def _by_cuts(model: Model, columns: list[int], budget: Budget) -> Model | None:
    relaxation = Relaxation(model, budget)
    bounds: list[tuple[int, Sides]] = []
    for j in columns:
        ends: list[Side] = []
        for sign, side in ((-1, model.lower[j]), (1, model.upper[j])):
            ceiling = relaxation.ceiling({j: sign}) if side is None else sign * side
            if ceiling == -math.inf:
                return None
            # The padding keeps the numbers short, and covers the tolerance of a user's function.
            ends.append(None if isinstance(ceiling, float) else sign * ratio(math.ceil(ceiling * 64) + 1, 64))
        bounds.append((j, (ends[0], ends[1])))
        relaxation.set_bounds(j, *ends)
        if model.integer[j] and None in ends:
            break
    return narrowed(model, bounds)


def trial_boxes(model: Model, budget: Budget) -> Iterator[Model]:
    """Ever larger enclosed parts of a model that has no bounds, in which to look for a first point."""
    reduced = eliminate(real(model), model.free, budget)
    inner = reduced and best_point(reduced.model, budget)
    centre = reduced.lift(inner) if reduced and inner else clamp((0,) * model.size, model)
    for radius in (4**exponent for exponent in range(6)):
        box = boxed(model, tuple(map(round, centre)), radius)
        bounds = [(j, (box.lower[j], box.upper[j])) for j in range(model.size) if model.integer[j]]
        if part := narrowed(model, bounds):
            yield part


def descent(model: Model, objective: Objective, budget: Budget) -> Point | None:
    """A whole direction in which every point can move for ever as the objective falls without limit.

    None does not prove that there is none: only directions that a linear program describes are tried.
    """
    falling = Sublevel(objective, "objective")
    rows = [Row(row.terms, _zero(row.lower), _zero(row.upper)) for row in (*model.rows, *bound_rows(model))]
    rows += [row for shape in (*shapes(model), falling) for row in _recession(shape)]
    free = (None,) * model.size
    outcome = LinearProgram(free, free, rows, budget).maximize(combine((-1, objective.terms)))
    if not isinstance(outcome, Ray):
        return None
    scale = common_denominator(outcome.direction)
    return tuple(int(entry * scale) for entry in outcome.direction)


def _zero(side: Side) -> Side:
    return None if side is None else 0


def _recession(shape: Shape) -> Iterator[Row]:
    """Rows on a direction which ensure that moving along it keeps the constraint satisfied."""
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
