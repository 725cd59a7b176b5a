"""Bounds for the variables of a convex model."""

import math
from collections.abc import Sequence

from lexpoint.budget import Budget
from lexpoint.convex.continuous import real
from lexpoint.convex.extent import convex_quadrics, extent
from lexpoint.convex.forms import Affine, identity
from lexpoint.convex.pacing import paced
from lexpoint.convex.recession import direction, horizon
from lexpoint.convex.relaxation import Relaxation
from lexpoint.convex.substitution import eliminate, narrowed, projected
from lexpoint.errors import UnsupportedError
from lexpoint.model import Model, Side, Sides
from lexpoint.rational import quoted, ratio

_GRID = 64  # Derived bounds are multiples of its inverse: short, and far finer than the integers.


class OpenVariableError(UnsupportedError):
    """No bound could be derived for an integer variable of a convex model."""


def enclose(model: Model, budget: Budget) -> Model | None:
    """The model with finite bounds on every integer variable; None if it is proved empty.

    The bounds are implied by the constraints. Continuous variables keep theirs, and may stay open.
    """
    integers = model.integers
    if not any(model.is_open(j) for j in integers):
        return model
    core = projected(model, budget)
    if core is None or (core := bounded(core, integers, budget)) is None:
        return None
    for j in integers:
        if core.is_open(j):
            side = "lower" if core.lower[j] is None else "upper"
            raise OpenVariableError(
                f"no {side} bound on {quoted(model.names[j])} follows from the constraints; "
                "give it bounds, which a nonlinear model needs"
            )
    return model.with_bounds({j: (core.lower[j], core.upper[j]) for j in integers})


def bounded(model: Model, columns: Sequence[int], budget: Budget) -> Model | None:
    """The model with the missing bounds of these columns derived, where they can be; None if empty."""
    result: Model | None = model
    for derive in (_by_quadrics, _by_quadrics_on_equations, _by_cuts, _by_asymptotes):
        if result and (missing := [j for j in columns if result.is_open(j)]):
            result = derive(result, missing, budget)
    return result


def _by_quadrics(model: Model, columns: list[int], budget: Budget) -> Model | None:
    return _within(model, model, identity(model.size), columns)


def _by_quadrics_on_equations(model: Model, columns: list[int], budget: Budget) -> Model | None:
    reduced = eliminate(real(model), model.free, budget)
    return reduced and _within(model, reduced.model, reduced.forms, columns)


def _within(model: Model, source: Model, forms: Sequence[Affine], columns: list[int]) -> Model | None:
    wanted = [forms[j] for j in columns]
    bounds = [(j, forms[j].sides(source)) for j in columns]
    for quadric in paced(convex_quadrics(source)):
        depth, ranges = extent(quadric, wanted, source)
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
            if side is None and not model.integer[j] and direction(model, {j: sign}, budget):
                ends.append(None)  # Cuts would chase it for a long time.
                continue
            ceiling = relaxation.ceiling({j: sign}) if side is None else sign * side
            if ceiling == -math.inf:
                return None
            # The padding keeps the numbers short, and covers the tolerance of a user's function.
            ends.append(
                None if isinstance(ceiling, float) else sign * ratio(math.ceil(ceiling * _GRID) + 1, _GRID)
            )
        bounds.append((j, (ends[0], ends[1])))
        relaxation.set_bounds(j, *ends)
        if model.integer[j] and None in ends:
            break
    return narrowed(model, bounds)


def _by_asymptotes(model: Model, columns: list[int], budget: Budget) -> Model | None:
    """No tangent gives a bound that the model only approaches. Integer variables alone are worth the search."""
    integers = [j for j in columns if model.integer[j]]
    if not integers or (far := horizon(model, budget)) is None:
        return model
    limited = _by_cuts(far.model, integers, budget)
    return limited and narrowed(model, [(j, (limited.lower[j], limited.upper[j])) for j in integers])
