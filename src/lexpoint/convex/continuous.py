"""Convex minimisation over the reals: a good point that is exactly feasible, and a proved bound.

Integrality is ignored here, and the objective is minimised.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from lexpoint.budget import Budget
from lexpoint.convex.conic import Conic
from lexpoint.convex.constraints import Shape, Sublevel, functions, shapes
from lexpoint.convex.forms import Affine, absolute, blend, gradient, square_root, total_size, towards
from lexpoint.convex.pacing import paced
from lexpoint.convex.relaxation import Relaxation
from lexpoint.convex.smooth import Smooth
from lexpoint.convex.substitution import eliminate
from lexpoint.model import Model, Objective, Point, Row, Terms, bound_rows, dot
from lexpoint.rational import Rational, ratio, whole

_PRECISION = Fraction(1, 10**11)  # Cuts are made at points that are rounded to about a tenth of this.
_ROUNDS = 150  # Enough for Kelley's method at a function's corners, where no guess helps it.
_CLOSE = Fraction(1, 10**7)  # A tenth of the relative gap at which the search leaves an irrational optimum.
_ROOT_BITS = 64  # Finer than a double, so an irrational root prints as the right one.
_FEW = 12  # Variables up to which solving for a point of contact exactly takes only milliseconds.

# A guess is good to about 10 digits, and to half as many where a constraint only just binds.
_GAPS = (0, Fraction(1, 10**8), Fraction(1, 10**5))
_DENOMINATORS = (1, 300, 10**5, 2**40)  # Whole; the largest that 5 and 10 digits determine; the guess itself.
_PULLS = (Fraction(0), *(Fraction(1, 10**digits) for digits in (12, 10, 9, 8, 7, 5, 3)))


def real(model: Model) -> Model:
    return replace(model, integer=(False,) * model.size)


def best_point(model: Model, budget: Budget) -> Point | None:
    """The best point that could be found. None does not prove that there is none."""
    if not model.free:
        return _best(model, [model.clamped()])
    if len(model.free) == 1 and not _rests_on_function(model):
        return _best(model, _on_line(model))
    inner = next(filter(model.contains, deep_points(model, budget)), None)

    def best_near(guess: Point | None, known: Point | None) -> Point | None:
        near = (_pulled_in(model, point, inner or point) for point in _snapped(model, guess, budget))
        return _best(model, [*near, known])

    found = best_near(_guess(model, budget), inner) if model.objective else inner
    if not _rests_on_function(model):
        return found and _polished(model, found, budget)
    if model.objective is None and found:
        return found
    # At a function's corners the smooth guess is poor, and Kelley's method is at its best.
    return best_near(least_value(model, found, is_close_to(model, found), budget).vertex, found)


def deep_points(model: Model, budget: Budget) -> Iterator[Point]:
    """Exact points near where the constraints are met best or missed least, simple ones first."""
    aimless = replace(model, objective=None)
    return _snapped(aimless, _guess(aimless, budget), budget)


class Bound(NamedTuple):
    """A proved lower bound, +inf if the model is proved empty, and the point at which the cuts attain it."""

    value: Rational | float
    vertex: Point | None


def least_value(
    model: Model, near: Point | None, settles: Callable[[Rational], bool], budget: Budget
) -> Bound:
    """A bound that is improved until it `settles` or stalls.

    If `near` is a minimum, its tangents make the bound exact wherever they are rational.
    """
    relaxation, terms = Relaxation(_epigraph(model), budget), {model.size: -1}
    if near is not None:
        relaxation.cut_at((*near, 0))
    bound = -relaxation.refine(terms, 0, 0)
    if isinstance(bound, float) or not settles(bound):
        if near is None or not _rests_on_function(model):
            relaxation.cut_at_best(terms)
        bound = -relaxation.refine(terms, _ROUNDS, _PRECISION, lambda value: settles(-value))
    return Bound(bound, relaxation.vertex and relaxation.vertex[:-1])


def is_close_to(model: Model, point: Point | None) -> Callable[[Rational], bool]:
    """A test of whether a bound is as good as the objective at a point, for all practical purposes."""
    if point is None:
        return lambda bound: False
    value = (model.objective or Objective()).value(point)
    return lambda bound: value - bound <= _CLOSE * (1 + absolute(value))


def _rests_on_function(model: Model) -> bool:
    return bool(functions(model) or (model.objective and model.objective.function))


def _epigraph(model: Model) -> Model:
    """The model with a last variable to minimise, which is at least the objective."""
    objective = model.objective or Objective()
    excess = replace(objective, terms={**objective.terms, model.size: -1})
    lifted = Model(
        (*model.names, "objective"),
        (*model.lower, None),
        (*model.upper, None),
        (*model.integer, False),
        model.rows,
        Objective({model.size: 1}),
        model.convex,
    )
    if objective.is_linear:
        return lifted.with_rows(Affine(excess.terms, excess.constant).between(None, 0))
    return replace(lifted, convex=(*model.convex, Sublevel(excess, "objective")))


def _best(model: Model, points: Iterable[Point | None]) -> Point | None:
    """The best of those that are feasible; the first, of equals."""
    feasible = (
        point for point in paced(dict.fromkeys(points)) if point is not None and model.contains(point)
    )
    return min(feasible, key=model.objective.value, default=None) if model.objective else next(feasible, None)


def _on_line(model: Model) -> Iterator[Point]:
    """With one free variable: each end that its interval can have, and each vertex of a parabola."""
    (column,) = model.free
    origin = model.clamped()
    ends = [origin[column], model.lower[column], model.upper[column]]
    for polynomial in filter(None, (model.objective, *(shape.quadric for shape in paced(shapes(model))))):
        square, slope = polynomial.products.get((column, column), 0), polynomial.terms.get(column, 0)
        if square:
            middle = ratio(-slope, 2 * square)
            spread = max(middle**2 - ratio(polynomial.constant, square), 0)
            roots = [square_root(spread, up=up, bits=_ROOT_BITS) for up in (False, True)]
            ends += [middle, *(middle + sign * root for root in roots for sign in (1, -1))]
        elif slope:
            ends += [ratio(-polynomial.constant, slope) + step for step in (0, 1, -1)]
    return ((*origin[:column], whole(end), *origin[column + 1 :]) for end in ends if end is not None)


def _guess(model: Model, budget: Budget) -> Point | None:
    """About the minimum, or with no objective a deep point."""
    return (Smooth if _rests_on_function(model) else Conic)(model, budget).minimize(model, model.objective)


def _snapped(model: Model, guess: Point | None, budget: Budget) -> Iterator[Point]:
    """Exact points near a guess, simple ones first, also on the face of the rows that it seems to touch."""
    guess = guess or model.clamped()
    faces: list[list[Row]] = []
    for gap in _GAPS:
        if (touched := list(_touched(model, guess, gap))) not in faces:
            faces.append(touched)
            yield from _on_face(model.with_rows(*touched), guess, budget)


def _touched(model: Model, guess: Point, gap: Rational) -> Iterator[Row]:
    for row in paced((*model.rows, *bound_rows(model))):
        value = dot(row.terms, guess)
        reach = gap * total_size(factor * (1 + absolute(guess[j])) for j, factor in row.terms.items())
        sides = [side for side in row[1:3] if side is not None and -reach < value - side < reach]
        if sides and not row.is_equation:
            yield Row(row.terms, sides[0], sides[0])


def _on_face(face: Model, guess: Point, budget: Budget) -> Iterator[Point]:
    """Points that meet the equations: the objective's stationary point, roundings of the guess, contacts."""
    if (reduced := eliminate(face, face.free, budget)) is None:
        return
    objective = reduced.model.objective
    if objective and objective.products:
        slopes = (slope for slope in gradient(objective).values() if slope.terms)
        flat = replace(reduced.model, objective=None).with_rows(*(slope.between(0, 0) for slope in slopes))
        yield from map(reduced.lift, _on_face(flat, guess, budget))
    yield from (reduced.lift(reduced.model.clamped(simple)) for simple in roundings(guess))
    if objective and objective.is_linear and objective.terms and len(reduced.model.free) <= _FEW:
        yield from map(reduced.lift, _contacts(reduced.model, objective.terms, guess, budget))


def _contacts(model: Model, costs: Terms, guess: Point, budget: Budget) -> Iterator[Point]:
    """Where a level set of the costs touches the quadric that binds most: on the line where its gradient is theirs."""

    def slack(shape: Shape) -> Rational:
        terms, _, side, _ = shape.cut(guess, model)
        return ratio((side or 0) - dot(terms, guess), total_size(terms.values()) or 1)

    if not model.convex or not (quadric := min(paced(shapes(model)), key=slack).quadric):
        return
    slopes, (pivot, cost), level = gradient(quadric), next(iter(costs.items())), Affine({})
    crosses = (
        blend([(cost, slopes.get(j, level)), (-costs.get(j, 0), slopes.get(pivot, level))])
        for j in model.free
    )
    flat = eliminate(model.with_rows(*(cross.between(0, 0) for cross in crosses)), model.free, budget)
    if flat and flat.model.objective:
        # If the optimum is not unique, the guess says which one to take.
        others = set(flat.model.free) - {next(iter(flat.model.objective.terms), None)}
        line = eliminate(flat.model.with_bounds({j: (guess[j], guess[j]) for j in others}), (), budget)
        if line and len(line.model.free) == 1:
            yield from (flat.lift(line.lift(point)) for point in _on_line(line.model))


def roundings(point: Point) -> Iterator[Point]:
    """Nearby points with ever longer denominators."""
    for largest in paced(_DENOMINATORS):
        yield tuple(whole(Fraction(value).limit_denominator(largest)) for value in point)


def _pulled_in(model: Model, point: Point, inner: Point) -> Point | None:
    """A point that narrowly misses, moved towards an inner one until it is feasible."""
    for share in paced(_PULLS):
        if model.contains(moved := towards(point, inner, share)):
            return moved
    return None


def _polished(model: Model, point: Point, budget: Budget) -> Point:
    """Minimise along each variable of the objective in turn, which makes epigraph variables tight."""
    if model.objective is None:
        return point
    for column in model.objective.terms:
        others = {j: (point[j], point[j]) for j in model.free if j != column}
        line = eliminate(model.with_bounds(others), (), budget)
        if line and line.model.free:
            point = _best(line.model, [point, *_on_line(line.model)]) or point
    return point
