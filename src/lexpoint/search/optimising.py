"""The best point of a model."""

from dataclasses import replace

from lexpoint.model import Model, Objective, Row
from lexpoint.prepare import presolve, with_integral_optimum
from lexpoint.prepare.blocks import is_linear
from lexpoint.rational import Rational, whole
from lexpoint.result import Status
from lexpoint.search.bracket import Bracket
from lexpoint.search.finding import Parts
from lexpoint.search.session import Session


def optimise(model: Model, session: Session) -> Status:
    """Optimal, infeasible or unbounded. `session.known` has the point and the bound, even after a halt."""
    objective = model.objective or Objective()
    sign = -1 if objective.maximize else 1
    minimised: Model | None = replace(model, objective=_to_minimise(objective))
    if minimised and minimised.is_mixed and is_linear(minimised):
        minimised = presolve(minimised, session.budget)
        minimised = minimised and with_integral_optimum(minimised)
    elif minimised and not is_linear(minimised):
        from lexpoint.convex import folded

        minimised = folded(minimised, session.budget)
    if minimised is None or (parts := Parts.of(minimised, session)) is None:
        return Status.INFEASIBLE
    brackets = [Bracket(block, session) for _, block in parts.blocks]
    known = session.known
    rest = sign * parts.fixed_cost() if is_linear(model) else 0

    def total(values: list[Rational | None]) -> Rational | None:
        return None if None in values else whole(rest + sign * sum(value or 0 for value in values))

    def publish() -> None:
        known.objective = total([bracket.value for bracket in brackets])
        known.bound = total([bracket.bound for bracket in brackets])

    try:
        if not all(bracket.open() for bracket in brackets):
            return Status.INFEASIBLE
        if any(bracket.is_unbounded for bracket in brackets):
            return Status.UNBOUNDED
        publish()
        for bracket in brackets:
            bracket.close_in(publish)
        return Status.OPTIMAL
    finally:
        publish()
        if known.objective is not None:
            known.point = parts.joined(bracket.point or () for bracket in brackets)


def at_value(model: Model, optimum: Rational) -> Model:
    """The model with only its optimal points."""
    objective = _to_minimise(model.objective or Objective())
    value = -optimum if model.objective and model.objective.maximize else optimum
    if objective.is_linear:
        side = whole(value - objective.constant)
        return model.with_rows(Row(objective.terms, side, side, "objective"))
    from lexpoint.convex import at_most

    return at_most(replace(model, objective=objective), value)


def _to_minimise(objective: Objective) -> Objective:
    if not objective.maximize:
        return objective
    if objective.is_linear:
        return Objective({column: -cost for column, cost in objective.terms.items()}, -objective.constant)
    from lexpoint.convex import negated

    return negated(objective)
