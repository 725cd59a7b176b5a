"""The three questions, asked of a model within a session and turned into searches. A `Halt` passes through."""

from collections.abc import Generator, Iterator, Sequence
from dataclasses import replace

from lexpoint.checkpoints import entries
from lexpoint.engines.base import Goal, Task
from lexpoint.engines.registry import is_literal
from lexpoint.errors import UnsupportedError
from lexpoint.logic.linearising import linearised
from lexpoint.method.descent import integer_values
from lexpoint.model import Model
from lexpoint.postsolve.expander import Batch
from lexpoint.postsolve.region import Region, checked
from lexpoint.questions.count import count_points
from lexpoint.questions.find import find
from lexpoint.questions.listing import list_points
from lexpoint.questions.optimise import at_value, optimise
from lexpoint.questions.ordered import ordered_points
from lexpoint.questions.parts import part_of
from lexpoint.rational import Rational
from lexpoint.result import Status
from lexpoint.runtime.session import Session
from lexpoint.search.all_points import AllPoints


def solve(model: Model, session: Session, start: Sequence[Rational] | None) -> Status:
    """The point, objective and bound are left in `session.known`. Helper variables may follow the point."""
    model = part_of(model, model.integers, session.options.part, session.budget)
    if start is not None:
        task = _task(_linear(model, session), model.integers, session)
        found = _listing(task._replace(wanted=1, order=model.integers, start=integer_values(model, start)))
        session.known.point = next((tuple(batch[0].tolist()) for batch in found if len(batch)), None)
    elif model.objective is not None:
        return optimise(_linear(model, session), session)
    else:
        session.known.point = find(_linear(model, session), session)
    return session.known.status(is_final=True)


def count(model: Model, session: Session, shown: list[int], optimal: bool) -> Status:
    """The count is left in `session.known`."""
    if isinstance(task := _chosen(model, session, shown, optimal), Status):
        return task
    if (total := count_points(task._replace(goal=Goal.COUNT))) is None:
        return Status.UNBOUNDED
    session.known.points = total
    return session.known.status(is_final=True)


def batches(
    model: Model, session: Session, shown: list[int], limit: int | None, ordered: bool, optimal: bool
) -> Generator[Batch, None, None]:
    """Whole points, one for each distinct value of the shown columns. There may be more than `limit`."""
    if isinstance(task := _chosen(model, session, shown, optimal), Status):
        if task == Status.UNBOUNDED:
            raise UnsupportedError("the objective is unbounded, so no point is optimal; bound the variables")
        return
    for batch in _listing(task._replace(wanted=limit, order=shown if ordered else None)):
        if model.has_logic:
            batch = batch[:, : model.size]
            for point in batch.tolist():
                session.budget.check()
                checked(model, tuple(point))
        yield batch


def _chosen(model: Model, session: Session, shown: list[int], optimal: bool) -> Task | Status:
    """The points to count or list, or why no point is optimal. A part has its share of the whole's optima."""
    known, part = session.known, part_of(model, shown, session.options.part, session.budget)
    if not optimal or model.objective is None:
        return _task(_linear(replace(part, objective=None), session), shown, session)
    if (optimum := session.journal.get(entries.OPTIMUM)) is not None:
        known.objective = known.bound = optimum
    elif (status := optimise(_linear(model, session), session)) != Status.OPTIMAL:
        return status
    assert known.objective is not None
    session.journal.keep(entries.OPTIMUM, known.objective)
    return _task(at_value(_linear(part, session), known.objective), shown, session)


def _linear(model: Model, session: Session) -> Model:
    return linearised(model, session.budget) if model.has_logic else model


def _task(model: Model, shown: list[int], session: Session) -> Task:
    only = None if len(shown) == len(model.integers) else frozenset(shown)
    return Task(session, replace(model, objective=None), Goal.LISTING, only)


def _listing(task: Task) -> Iterator[Batch]:
    if is_literal(task.session.options):
        return AllPoints(task).batches(Region.whole(task.model, task.session.budget))
    return list_points(task) if task.order is None else ordered_points(task)
