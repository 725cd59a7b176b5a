"""The best point of a model."""

from dataclasses import replace

from lexpoint.convex.constraints import negated
from lexpoint.convex.objective import at_most
from lexpoint.convex.open_models import folded
from lexpoint.engines.cutoff import CUTOFF, fixed_cost
from lexpoint.model import Model, Objective, Row
from lexpoint.prepare.columns import with_integral_optimum
from lexpoint.prepare.presolving import presolve
from lexpoint.questions.find import Blocks
from lexpoint.rational import Rational, whole
from lexpoint.result import Status
from lexpoint.runtime.session import Session
from lexpoint.search.optimum import Minimisation


def optimise(model: Model, session: Session) -> Status:
    """Optimal, infeasible or unbounded. `session.known` has the point and the bound, even after a halt."""
    minimised, sign = _as_minimisation(model)
    if (blocks := _prepared(minimised, session)) is None:
        return Status.INFEASIBLE
    searches = [Minimisation(block, session) for _, block in blocks.blocks]
    states = [search.coordinator for search in searches]
    known = session.known
    rest = sign * fixed_cost(blocks.model) if model.is_linear else 0

    def total(values: list[Rational | None]) -> Rational | None:
        return None if None in values else whole(rest + sign * sum(value or 0 for value in values))

    def publish() -> None:
        known.objective = total([state.value for state in states])
        known.bound = total([state.bound for state in states])

    try:
        if not all(search.open() for search in searches):
            return Status.INFEASIBLE
        if any(search.is_unbounded for search in searches):
            return Status.UNBOUNDED
        publish()
        for search in searches:
            search.close_in(publish)
        return Status.OPTIMAL
    finally:
        publish()
        if known.objective is not None:
            known.point = blocks.joined(state.incumbent or () for state in states)


def at_value(model: Model, optimum: Rational) -> Model:
    """The model with only its optimal points."""
    minimised, sign = _as_minimisation(model)
    objective, value = minimised.objective or Objective(), sign * optimum
    if objective.is_linear:
        side = whole(value - objective.constant)
        return model.with_rows(Row(objective.terms, side, side, CUTOFF))
    return at_most(minimised, value)


def _prepared(model: Model, session: Session) -> Blocks | None:
    if not model.is_linear:
        return Blocks.of(folded(model, session.budget), session)
    if not model.is_mixed:
        return Blocks.of(model, session)
    presolved = presolve(model, session.budget)
    return Blocks.of(with_integral_optimum(presolved), session) if presolved else None


def _as_minimisation(model: Model) -> tuple[Model, int]:
    """Also the sign by which the objective was multiplied."""
    objective = model.objective or Objective()
    return (replace(model, objective=negated(objective)), -1) if objective.maximize else (model, 1)
