"""The paper's method on a model: where it starts, and in which variables it runs."""

import math
from collections.abc import Iterator, Sequence

from lexpoint.budget import Budget
from lexpoint.errors import InputError, UnsupportedError
from lexpoint.method.polytope import Polytope, Vector
from lexpoint.method.steps import Iterate, all_iterates, steps
from lexpoint.model import Model, Point
from lexpoint.rational import Rational


def iterates(
    model: Model, budget: Budget, *, start: Sequence[Rational] | None = None, lp: str = "highs"
) -> Iterator[Iterate]:
    """The path in the model's own integer variables and order, from `start` or from x^u.

    The last iterate's `solution` is the point found, or None if there is none. A model without even a
    real point has no box, and so no iterates.
    """
    values = integer_values(model, start)
    if polytope := Polytope.of(model, budget, lp):
        yield from steps(polytope, first_iterate(polytope, values))


def descend(
    model: Model,
    budget: Budget,
    start: Sequence[Rational] | None = None,
    lp: str = "highs",
    ordered: bool = False,
) -> Iterator[Point | None]:
    """Each point of the model once, with one completion, and None for each other iterate. The objective is ignored.

    With `start` or `ordered` they descend lexicographically in the model's own order. `start` has values for
    the first integer variables. Otherwise, as in the paper's experiments, equations are solved first and the
    narrowest variable leads.
    """
    if ordered or start is not None:
        yield from _points(Polytope.of(model, budget, lp), start)
    elif any(row.is_equation for row in model.rows):
        yield from _points_on_lattice(model, budget, lp)
    else:
        yield from _points(Polytope.of(model, budget, lp, by_width=True))


def _points(polytope: Polytope | None, start: Sequence[Rational] | None = None) -> Iterator[Point | None]:
    if polytope:
        yield from (y.solution for y in all_iterates(polytope, first_iterate(polytope, start)))


def _points_on_lattice(model: Model, budget: Budget, lp: str) -> Iterator[Point | None]:
    from lexpoint.lattice.appendix import without_equations

    if (reduced := without_equations(model, budget)) is None:
        return
    try:
        polytope = Polytope.of(reduced.model, budget, lp, by_width=True)
    except UnsupportedError:
        Polytope.of(model, budget, lp)  # If P is unbounded, this names one of the user's variables.
        raise
    yield from (None if point is None else reduced.lift(point) for point in _points(polytope))


def integer_values(model: Model, start: Sequence[Rational] | None) -> Sequence[Rational] | None:
    """A start's values for the integer variables. It may give one for every variable, or for those alone."""
    count = sum(model.integer)
    if start is None or len(start) == count:
        return start
    if len(start) != model.size:
        others = "" if count == model.size else f", or {count} for the integer ones alone"
        raise InputError(f"start has {len(start)} values; give {model.size}, one for each variable{others}")
    return [value for value, integer in zip(start, model.integer, strict=True) if integer]


def first_iterate(polytope: Polytope, start: Sequence[Rational] | None) -> Vector:
    """y^0: an integer vector that is lexicographically at least the same points of P as `start`."""
    if start is None:
        return polytope.box.upper
    y = tuple(map(math.floor, start))
    kept = next((i + 1 for i, value in enumerate(start) if value != y[i]), len(y))
    return y[:kept] + polytope.box.upper[kept:]
