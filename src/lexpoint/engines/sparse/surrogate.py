"""A redundant row that gives propagation the strength of the root's linear program."""

import math
from dataclasses import replace

from lexpoint.budget import Budget
from lexpoint.engines.cutoff import CUTOFF
from lexpoint.linear.program import new_proposer
from lexpoint.linear.proposer import Claim
from lexpoint.linear.system import System
from lexpoint.model import Model, Objective, Row
from lexpoint.prepare.rows import activity
from lexpoint.rational import Rational

_LARGEST_PROGRAM = 200_000  # Nonzeros. The row is optional, and must not cost a long LP.
_RANGE_BITS = 50  # Keeps the row's range well within the sparse walk's 2^60.
_COEFFICIENT_BITS = 24  # Seven digits: rounding to them barely weakens the row.


def with_surrogate(model: Model, budget: Budget) -> Model:
    """A presolved model restated in reduced costs, if it has a cutoff on its objective.

    The result has the same points. It has one more row, a combination of the others, and its objective is to
    maximise that row's slack. Floating point only chooses the multipliers.
    """
    cut = _objective_cut(model)
    if cut is None or sum(len(row.terms) for row in model.rows) > _LARGEST_PROGRAM:
        return model
    costs, floor = cut
    rows = [row for row in model.rows if row.name != CUTOFF]
    system = System(model.lower, model.upper, rows, budget)
    proposer = new_proposer("highs", system, budget)
    if proposer.propose(costs) is not Claim.OPTIMAL:
        return model
    multipliers, unit = proposer.multipliers()
    floor *= unit
    for number, multiplier in multipliers.items():
        side = rows[number].upper if multiplier > 0 else rows[number].lower
        if side is None:
            return model
        floor -= multiplier * side
    reduced = system.residual(multipliers, {column: cost * unit for column, cost in costs.items()})
    row = _shortened({column: cost for column, cost in enumerate(reduced) if cost}, floor, model)
    if row is None or not multipliers:
        return model
    return replace(model, rows=(*model.rows, row), objective=Objective(row.terms, maximize=True))


def _objective_cut(model: Model) -> tuple[dict[int, int], Rational] | None:
    """The cutoff as `costs . x >= floor`."""
    objective, cutoffs = model.objective, [row for row in model.rows if row.name == CUTOFF]
    if objective is None or not 0 < len(cutoffs) < len(model.rows):
        return None
    terms, lower, upper, _ = cutoffs[-1]
    agreement = sum(value * objective.terms.get(column, 0) for column, value in terms.items())
    sign, side = (1, lower) if (agreement > 0) == objective.maximize else (-1, upper)
    if side is None:
        return None
    return {column: sign * int(value) for column, value in terms.items()}, sign * side


def _shortened(terms: dict[int, int], floor: Rational, model: Model) -> Row | None:
    """A consequence of `terms . x >= floor` with short coefficients; None if nothing is left of it."""
    widths = [(model.upper[column] or 0) - (model.lower[column] or 0) for column in terms]
    largest = max(map(abs, terms.values()), default=0)
    span = largest * math.ceil(sum(max(width, 0) for width in widths))
    divisor = 1 + max(largest >> _COEFFICIENT_BITS, span >> _RANGE_BITS)
    short = {column: (2 * value + divisor) // (2 * divisor) for column, value in terms.items()}
    errors = {column: value - divisor * short[column] for column, value in terms.items()}
    _, greatest_error = activity({column: error for column, error in errors.items() if error}, model)
    if greatest_error is None or not any(short.values()):
        return None
    return Row({j: value for j, value in short.items() if value}, (floor - greatest_error) // divisor, None)
