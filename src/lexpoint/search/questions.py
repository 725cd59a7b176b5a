"""The three questions, asked of a model within a session. A `Halt` passes through them."""

from collections.abc import Generator, Iterator, Sequence
from dataclasses import replace

from lexpoint.errors import InputError, UnsupportedError
from lexpoint.model import Model, Point
from lexpoint.rational import Rational
from lexpoint.result import Status
from lexpoint.search.counting import count_points
from lexpoint.search.expansion import Batch, batch_of
from lexpoint.search.finding import find
from lexpoint.search.listing import list_points
from lexpoint.search.optimising import at_value, optimise
from lexpoint.search.ordering import ordered_points
from lexpoint.search.parts import part_of
from lexpoint.search.region import checked
from lexpoint.search.session import Session


def solve(model: Model, session: Session, start: Sequence[Rational] | None) -> Status:
    """The point, objective and bound are left in `session.known`. Helper variables may follow the point."""
    integers = [column for column in range(model.size) if model.integer[column]]
    model = part_of(model, integers, session.options.part, session.budget)
    if start is not None:
        session.known.point = _largest_up_to(model, integers, start, session)
    elif model.objective is not None:
        return optimise(_linear(model, session), session)
    else:
        session.known.point = find(_linear(model, session), session)
    return Status.INFEASIBLE if session.known.point is None else Status.FEASIBLE


def count(model: Model, session: Session, shown: list[int], optimal: bool) -> Status:
    """The count is left in `session.known`."""
    known = session.known
    if isinstance(chosen := _chosen(model, session, shown, optimal), Status):
        return chosen
    model = chosen
    if session.options.method == "paper":
        for batch in _by_the_paper(model, shown, session, ordered=False):
            known.points += len(batch)
    elif (total := count_points(model, frozenset(shown), session)) is None:
        return Status.UNBOUNDED
    else:
        known.points = total
    return status_of(session)


def batches(
    model: Model, session: Session, shown: list[int], limit: int | None, ordered: bool, optimal: bool
) -> Generator[Batch, None, None]:
    """Whole points, one for each distinct value of the shown columns. There may be more than `limit`."""
    if isinstance(chosen := _chosen(model, session, shown, optimal), Status):
        if chosen == Status.UNBOUNDED:
            raise UnsupportedError("the objective is unbounded, so no point is optimal; bound the variables")
        return
    if session.options.method == "paper":
        found = _by_the_paper(chosen, shown, session, ordered)
    else:
        found = (ordered_points if ordered else list_points)(chosen, shown, session, limit)
    for batch in found:
        if model.has_logic:
            batch = batch[:, : model.size]
            for point in batch.tolist():
                session.budget.check()
                checked(model, tuple(point))
        yield batch


def status_of(session: Session) -> Status:
    """Of a count or a listing that ran to its end."""
    if not session.known.points:
        return Status.INFEASIBLE
    return Status.FEASIBLE if session.known.objective is None else Status.OPTIMAL


def _chosen(model: Model, session: Session, shown: list[int], optimal: bool) -> Model | Status:
    """The points to count or list, or why no point is optimal. A part has its share of the whole's optima."""
    known, part = session.known, part_of(model, shown, session.options.part, session.budget)
    if not optimal or model.objective is None:
        return _linear(replace(part, objective=None), session)
    if (optimum := session.journal.get("optimum")) is not None:
        known.objective = known.bound = optimum
    elif (status := optimise(_linear(model, session), session)) != Status.OPTIMAL:
        return status
    assert known.objective is not None
    session.journal.keep("optimum", known.objective)
    return at_value(_linear(part, session), known.objective)


def _linear(model: Model, session: Session) -> Model:
    if not model.has_logic:
        return model
    from lexpoint.logic.linearising import linearised

    return linearised(model, session.budget)


def _largest_up_to(
    model: Model, shown: list[int], start: Sequence[Rational], session: Session
) -> Point | None:
    from lexpoint.method.walk import descend, integer_values

    values, size, model = integer_values(model, start), model.size, _linear(model, session)
    if session.options.method == "paper":
        start = [*(values or ()), *(high or 0 for high in model.upper[size:])]
        return next(descend(model, session.budget, start=start, lp=session.options.lp), None)
    for batch in ordered_points(model, shown, session, 1, values):
        if len(batch):
            return tuple(batch[0].tolist())
    return None


def _by_the_paper(model: Model, shown: list[int], session: Session, ordered: bool) -> Iterator[Batch]:
    from lexpoint.method.walk import descend

    integers = [column for column in range(model.size) if model.integer[column]]
    if ordered and shown != integers[: len(shown)]:
        raise InputError(
            "with the paper's method, ordered points can show only the first variables, in order"
        )
    seen: set[Point] = set()
    for point in descend(model, session.budget, lp=session.options.lp, ordered=ordered):
        session.tick()
        if len(shown) < len(integers):
            if (key := tuple(point[column] for column in shown)) in seen:
                continue
            seen.add(key)
        yield batch_of([point], model.size)
