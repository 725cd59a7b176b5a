"""Limits on an objective that is to be minimised."""

import math
from dataclasses import replace
from fractions import Fraction

from lexpoint.budget import Budget
from lexpoint.convex.constraints import Sublevel
from lexpoint.convex.continuous import best_point, is_close_to, least_value, real
from lexpoint.convex.forms import Affine, columns_of, whole_vectors
from lexpoint.convex.substitution import eliminate
from lexpoint.model import Model, Objective
from lexpoint.rational import Rational, common_divisor, ratio, whole

_GRID = 2**60  # Finer than a double, so that rounding a bound down to it does not show.
_FINEST_STEP = 10**8  # Typed decimals have at most this denominator, and those of doubles about its square.


def step_of(model: Model) -> Rational:
    """A number of which any two values of the objective differ by a multiple; 0 if none is known.

    The step of data that came from floating point is too fine to guide a search, and counts as none.
    """
    step = _exact_step(model)
    return step if step.denominator <= _FINEST_STEP else 0


def _exact_step(model: Model) -> Rational:
    objective = model.objective or Objective()
    if objective.function or not all(model.integer[j] for j in columns_of(objective)):
        return 0
    (products,), scale = whole_vectors([objective.products])
    return common_divisor([*objective.terms.values(), ratio(math.gcd(*products.values()), scale)])


def at_most(model: Model, value: Rational, strict: bool = False) -> Model:
    """The model with the constraint `objective <= value`, or `objective < value` if strict.

    A value is optimal if nothing is strictly below it. Where the optimum is irrational that search halts as
    `Stopped.DONE`, but one for a value that is lower by a part in a million still ends, and proves a bound.
    """
    objective = model.objective or Objective()
    if step := _exact_step(model):
        steps = Fraction(value - objective.constant) / step
        value = objective.constant + step * (math.ceil(steps) - 1 if strict else math.floor(steps))
        strict = False
    excess = replace(objective, constant=whole(objective.constant - value))
    if objective.is_linear:
        model = model.with_rows(Affine(excess.terms, excess.constant).between(None, 0, "objective"))
        if not strict:
            return model
    return replace(model, convex=(*model.convex, Sublevel(excess, "objective", strict, is_cutoff=True)))


def lower_bound(model: Model, budget: Budget) -> Rational | None:
    """A proved bound on the objective over the reals; None if none is found, or the model is empty."""
    if (reduced := eliminate(real(model), model.free, budget)) is None:
        return None
    best = best_point(reduced.model, budget)
    bound = least_value(reduced.model, best, is_close_to(reduced.model, best), budget).value
    if isinstance(bound, float):
        return None
    # A long denominator would pass into every limit that is derived from the bound.
    return bound if bound.denominator < _GRID else ratio(math.floor(bound * _GRID), _GRID)
