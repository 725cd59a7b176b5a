"""Exact values for the continuous variables of a convex model, once its integer ones are chosen."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from lexpoint.budget import Budget, Halt
from lexpoint.convex.constraints import Sublevel, closed, functions, negated, shapes
from lexpoint.convex.continuous import best_point, deep_points, least_value, real, roundings
from lexpoint.convex.forms import Affine, absolute, blend, mean, towards
from lexpoint.convex.pacing import paced
from lexpoint.convex.recession import Horizon, horizon
from lexpoint.convex.substitution import eliminate
from lexpoint.model import Model, Objective, Point, Row, outside
from lexpoint.rational import Rational, whole
from lexpoint.result import Stopped

_DEPTH = 6  # Each reduction asks several smaller questions, so a long chain of them could take for ever.
_SHARE = Fraction(1, 2**20)  # Of the way to a point with an open gap: too little to spoil the objective.
_NEGLIGIBLE = Fraction(1, 10**11)  # A relative gain that is finer than any guess.


class _Undecided(Exception):
    """Neither a point nor a proof was found."""


def complete(model: Model, point: Point, budget: Budget) -> Point | None:
    """A point of the model with these integer values, as good in the objective as could be found.

    None is a proof that there is none. Where neither can be shown, as when constraints touch at an
    irrational point, the work halts as `Stopped.DONE`. So it does if a strict cutoff can only be crept below.
    """
    try:
        found = _completed(model, point, budget)
        if found and _creeps(model, found, budget):
            raise _Undecided
    except _Undecided:
        raise Halt(Stopped.DONE) from None
    return found


def _creeps(model: Model, point: Point, budget: Budget) -> bool:
    """Whether the point beats a strict cutoff by next to nothing, and can be beaten in turn.

    Near an optimum that is irrational or not attained, that goes on for ever.
    """
    rest, cutoff = _without_cutoff(model)
    if cutoff is None or not cutoff.strict:
        return False
    aim = cutoff.expression
    if (gain := -aim.value(point)) > _NEGLIGIBLE * (1 + absolute(aim.constant)):
        return False
    tighter = replace(cutoff, expression=replace(aim, constant=aim.constant + gain))
    return _completed(replace(rest, convex=(*rest.convex, tighter)), point, budget) is not None


def can_open(model: Model, gaps: Sequence[Affine], budget: Budget) -> bool:
    """Whether a point is found at which all these forms are positive. None may be negative on the model."""
    widest = _opened(real(model), blend([(1, gap) for gap in gaps]))
    try:
        if (point := _decide(widest, _DEPTH, budget)) is None:
            return False
        return all(_completed(_opened(model, gap), tuple(map(round, point)), budget) for gap in gaps)
    except _Undecided:
        return False


def _completed(model: Model, point: Point, budget: Budget) -> Point | None:
    values = [(j, point[j]) for j in model.integers]
    if any(outside(value, model.lower[j], model.upper[j]) for j, value in values):
        return None
    return _decide(real(model).with_bounds({j: (value, value) for j, value in values}), _DEPTH, budget)


def _decide(model: Model, depth: int, budget: Budget) -> Point | None:
    """A point of a real model, or None as a proof that it has none."""
    rest, cutoff = _without_cutoff(model)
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
    aimless, point = replace(inner, objective=None), None
    if cutoff and inner.objective:
        # The objective may have no minimum to aim at.
        aimless = replace(aimless, convex=(*inner.convex, replace(cutoff, expression=inner.objective)))
        point = best_point(aimless, budget)
    point = point or _by_reduction(aimless, best, depth, budget)
    return point and reduced.lift(point)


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


def _by_reduction(model: Model, near: Point | None, depth: int, budget: Budget) -> Point | None:
    """Decide a model on which tangents converge to no proof, since its constraints touch, here or at infinity."""
    if not depth or functions(model):
        raise _Undecided
    if equations := list(_tight_tangents(closed(model), near, budget)):
        return _decide(model.with_rows(*equations), depth - 1, budget)
    if far := horizon(model, budget):
        return _from_afar(model, far, depth - 1, budget)
    raise _Undecided


def _tight_tangents(model: Model, near: Point | None, budget: Budget) -> Iterator[Row]:
    """Facial reduction: as equations, the tangents that are proved to hold every point of the model.

    They touch in the middle of its points, or where it comes nearest to having one.
    """
    points = dict.fromkeys(filter(None, (near, *deep_points(model, budget))))
    inside = list(filter(model.contains, paced(points)))
    simple = (rounding for point in points for rounding in roundings(point))
    for point in [mean(inside)] if inside else dict.fromkeys(simple):
        for shape in paced(shapes(model)):
            terms, _, side, _ = shape.cut(point, model)
            excess = Objective(terms, -(side or 0))
            if not terms or excess.value(point) != 0:
                continue
            if least_value(replace(model, objective=excess), point, lambda low: low >= 0, budget).value >= 0:
                yield Row(terms, side, side)


def _from_afar(model: Model, far: Horizon, depth: int, budget: Budget) -> Point | None:
    """Decide the horizon. A gap that cannot open there is an equation; if all can, a point lies far out."""
    if (point := _decide(far.model, depth, budget)) is None:
        return None
    for gap in far.gaps:
        if gap.value(point) == 0:
            if (other := _decide(_opened(closed(far.model), gap), depth, budget)) is None:
                return _decide(model.with_rows(gap.between(0, 0)), depth, budget)
            point = towards(point, other, _SHARE)
    step = 1
    while not model.contains(point):
        budget.check()
        point, step = tuple(whole(x + step * d) for x, d in zip(point, far.direction, strict=True)), 2 * step
    return point


def _opened(model: Model, gap: Affine) -> Model:
    """The model where the gap is positive."""
    shortfall = Objective(*blend([(-1, gap)]))
    return replace(model, convex=(*model.convex, Sublevel(shortfall, "", strict=True, is_cutoff=True)))
