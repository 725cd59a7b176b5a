"""The questions that can be asked of a problem."""

import contextlib
import numbers
import os
from collections.abc import Callable, Generator, Iterable, Iterator
from dataclasses import replace
from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray

from lexpoint import budget, questions
from lexpoint.budget import Halt
from lexpoint.checkpoints import entries
from lexpoint.errors import IncompleteError, InputError, LexpointError, UnsupportedError
from lexpoint.integers import narrowed
from lexpoint.model import Model, Point
from lexpoint.options import Keywords, Options, whole_number
from lexpoint.postsolve.expander import Batch, batch_of, joined
from lexpoint.postsolve.region import checked
from lexpoint.problem import Problem, model_of
from lexpoint.rational import exact, quoted
from lexpoint.result import Result, Status, Stopped
from lexpoint.runtime.session import Session
from lexpoint.tolerance import widened

Variables = Iterable[str | int] | str


def read(path: str | os.PathLike[str], format: str | None = None) -> Problem:
    """The problem in a file. The format comes from `format`, else the file's name, else its content."""
    from lexpoint.formats import read_model

    return Problem._of(read_model(path, format))


def solve(
    problem: Problem,
    *,
    feasibility: bool = False,
    start: Iterable[Any] | None = None,
    **options: Unpack[Keywords],
) -> Result:
    """The optimum if the problem has an objective, else one point; or the proof that there is none.

    `feasibility` ignores the objective. So does `start`, which asks for the largest point that is
    lexicographically at most that one.
    """
    model, settings = _posed(problem, options)
    if start is not None and (isinstance(start, str) or not isinstance(start, Iterable)):
        raise InputError("start must be a list of numbers, one for each variable")
    edge = None if start is None else [exact(value) for value in start]
    asked = replace(model, objective=None) if feasibility or start is not None else model

    def answer(session: Session) -> Result:
        try:
            session.connect()
            status, stopped = questions.solve(asked, session, edge), Stopped.DONE
        except Halt as halt:
            status, stopped = session.known.status(is_final=False), halt.reason
        known = session.known
        if status in (Status.INFEASIBLE, Status.UNBOUNDED):
            return Result(status, stopped, stats=session.budget.stats())
        point = None if known.point is None else checked(model, known.point[: model.size])
        value = None if point is None or asked.objective is None else asked.objective.value(point)
        return Result(status, stopped, point, value, known.bound, stats=session.budget.stats())

    return _ask(answer, asked, settings, command="solve", start=edge)


def count(
    problem: Problem, *, optimal: bool = False, only: Variables | None = None, **options: Unpack[Keywords]
) -> Result:
    """The number of points, in constant memory. It is final only if `stopped` is `done`.

    `optimal` counts the optima. `only` counts the distinct values of those variables, by name or index.
    """
    model, settings = _posed(problem, options)
    shown = _shown(model, only)

    def answer(session: Session) -> Result:
        try:
            session.connect()
            return _tally(session, questions.count(model, session, shown, optimal), Stopped.DONE)
        except Halt as halt:
            if halt.reason == Stopped.DONE:  # Nothing is left to try, yet the count is not proved.
                return Result(Status.UNKNOWN, Stopped.DONE, stats=session.budget.stats())
            return _tally(session, session.known.status(is_final=False), halt.reason)

    columns = None if only is None else shown
    return _ask(answer, model, settings, command="count", optimal=bool(optimal), only=columns)


def points(
    problem: Problem,
    *,
    limit: int | None = None,
    ordered: bool = False,
    optimal: bool = False,
    only: Variables | None = None,
    **options: Unpack[Keywords],
) -> "Points":
    """Every point once, lazily: leaving the loop stops the work.

    `ordered` gives descending lexicographic order, `optimal` the optima, and `only` the distinct values of
    those variables.
    """
    model, settings = _posed(problem, options)
    limit = None if limit is None else whole_number("limit", limit, 0)
    shown = _shown(model, only)
    session = Session(settings)
    columns = None if only is None else shown
    question = {"limit": limit, "ordered": bool(ordered), "optimal": bool(optimal), "only": columns}
    session.open_checkpoint(model, command="list", **question)
    found = questions.batches(model, session, shown, limit, ordered, optimal)
    return Points(model, columns, _Listing(found, session, limit))


def point_array(
    problem: Problem,
    *,
    limit: int | None = None,
    ordered: bool = False,
    optimal: bool = False,
    only: Variables | None = None,
    **options: Unpack[Keywords],
) -> NDArray[Any]:
    """`points` as the rows of one array: `int64`, or Python objects if a value is wider or not whole.

    An array cannot say that it is partial, so a time limit or `cancel` raises `IncompleteError`.
    """
    if options.get("checkpoint") is not None:
        raise UnsupportedError("point_array takes no checkpoint: its points would die with it; use points")
    with points(problem, limit=limit, ordered=ordered, optimal=optimal, only=only, **options) as found:
        # Writing is put off until the size is known, unless it has to count against the clock.
        may_stop = options.get("time_limit") is not None or options.get("cancel") is not None
        batches = list(found.batches() if may_stop else found._batches)
        array = joined(batches, len(found.names), found._listing.threads)
        if found.result.stopped not in (Stopped.DONE, Stopped.POINT_LIMIT):
            raise IncompleteError(f"stopped by {found.result.stopped} after {len(array):,} points", array)
        return array


class Points:
    """An iterator of points as tuples. Once it has ended, `result` says whether they were all of them."""

    def __init__(self, model: Model, columns: list[int] | None, listing: "_Listing") -> None:
        self.names = model.names if columns is None else tuple(model.names[column] for column in columns)
        self._listing = listing
        found = listing.batches()
        self._batches = (batch if columns is None else narrowed(batch[:, columns]) for batch in found)
        self._rows: Iterator[list[Any]] = iter(())

    def __iter__(self) -> "Points":
        return self

    def __next__(self) -> Point:
        while (row := next(self._rows, None)) is None:
            self._rows = iter(np.asarray(next(self._batches)).tolist())
        return tuple(row)

    def batches(self) -> Iterator[NDArray[Any]]:
        """The remaining points as the rows of arrays, typed as in `point_array`."""
        if rows := list(self._rows):
            yield batch_of(list(map(tuple, rows)), len(self.names))
        yield from map(np.asarray, self._batches)

    @property
    def result(self) -> Result:
        if self._listing.result is None:
            raise LexpointError("the points have no result until they end, or are closed")
        return self._listing.result

    def close(self) -> None:
        """Stop the work now. Dropping the iterator does the same."""
        self._rows = iter(())
        self._batches.close()
        self._listing.finish(Stopped.INTERRUPTED)

    def __enter__(self) -> "Points":
        return self

    def __exit__(self, *error: object) -> None:
        self.close()


class _Listing:
    """Apart from `Points`, so that no reference cycle keeps the work going after that is dropped."""

    def __init__(self, found: Generator[Batch, None, None], session: Session, limit: int | None) -> None:
        self.result = _saved_result(session)
        self.threads = session.options.threads
        self._found = found
        self._session = session
        self._limit = limit
        self._is_closed = False
        session.known.points = session.journal.get(entries.GIVEN) or 0

    def batches(self) -> Iterator[Batch]:
        known, limit, stopped = self._session.known, self._limit, Stopped.INTERRUPTED
        try:
            if self.result is not None:
                return
            self._session.connect()
            while known.points != limit:
                with _working(self._session):
                    batch = next(self._found, None)
                if batch is None:
                    self.result = _tally(self._session, known.status(is_final=True), Stopped.DONE)
                    return
                if limit is not None and len(batch) > limit - known.points:
                    batch = batch[: limit - known.points]
                known.points += len(batch)
                if len(batch):
                    yield batch
                self._session.journal.note(entries.GIVEN, known.points)
            stopped = Stopped.POINT_LIMIT
        except Halt as halt:
            if halt.reason == Stopped.DONE:
                raise UnsupportedError(
                    "the points cannot be listed exactly: one of them depends on an irrational value of a "
                    "continuous variable"
                ) from None
            stopped = halt.reason
        finally:
            self.finish(stopped)

    def finish(self, stopped: Stopped) -> None:
        self._found.close()
        if self.result is None:
            self.result = _tally(self._session, self._session.known.status(is_final=False), stopped)
        if not self._is_closed:
            self._is_closed = True
            _keep_if_final(self.result, self._session)
            self._session.close()


def _posed(problem: Problem, keywords: Keywords) -> tuple[Model, Options]:
    """The model that the answer is exact for, and the options."""
    model, options = model_of(problem), Options.of(keywords)
    return widened(model, options.tolerance) if options.tolerance else model, options


def _ask(answer: Callable[[Session], Result], model: Model, options: Options, **question: Any) -> Result:
    with contextlib.closing(Session(options)) as session, _working(session):
        session.open_checkpoint(model, **question)
        result = _saved_result(session) or answer(session)
        if result.point is not None and session.journal.is_kept:
            checked(model, result.point)
        _keep_if_final(result, session)
        return result


def _saved_result(session: Session) -> Result | None:
    if (saved := session.journal.get(entries.RESULT)) is None:
        return None
    status, stopped, point, objective, bound, total = saved
    return Result(Status(status), Stopped(stopped), point, objective, bound, total, session.budget.stats())


def _keep_if_final(result: Result, session: Session) -> None:
    if result.stopped in (Stopped.DONE, Stopped.POINT_LIMIT) and session.journal.get(entries.RESULT) is None:
        facts = result.status, result.stopped, result.point, result.objective, result.bound, result.count
        session.journal.keep(entries.RESULT, facts)


@contextlib.contextmanager
def _working(session: Session) -> Iterator[None]:
    token = budget.active.set(session.budget)
    try:
        yield
    finally:
        budget.active.reset(token)


def _tally(session: Session, status: Status, stopped: Stopped) -> Result:
    known, stats = session.known, session.budget.stats()
    if status in (Status.INFEASIBLE, Status.UNBOUNDED):
        return Result(status, stopped, count=0 if status == Status.INFEASIBLE else None, stats=stats)
    return Result(status, stopped, None, known.objective, known.bound, known.points, stats)


def _shown(model: Model, only: Variables | None) -> list[int]:
    """The integer columns whose values tell points apart."""
    if only is None:
        return model.integers
    places = {name: column for column, name in enumerate(model.names)}
    columns: dict[int, None] = {}
    for item in only if isinstance(only, Iterable) and not isinstance(only, str) else [only]:
        column = int(item) if isinstance(item, numbers.Integral) else places.get(str(item), -1)
        if not 0 <= column < model.size:
            raise InputError(f"only: there is no variable {quoted(str(item))}")
        if not model.integer[column]:
            raise InputError(f"only: {quoted(model.names[column])} is continuous; name integer variables")
        if column in columns:
            raise InputError(f"only: {quoted(model.names[column])} is named twice")
        columns[column] = None
    if not columns:
        raise InputError("only: name at least one variable")
    return list(columns)
