"""The commands solve, list and count."""

from dataclasses import replace
from typing import Annotated, Any, Literal

from typer import Option

import lexpoint
from lexpoint.budget import Halt
from lexpoint.cli.answers import header_lines, result_lines
from lexpoint.cli.flags import (
    Limit,
    LongRun,
    ModelFile,
    Search,
    Shared,
    Start,
    Tolerance,
    parse_names,
    parse_start,
)
from lexpoint.cli.invocation import EXIT_CODES, REASONS, UNREAD, Session, running
from lexpoint.cli.point_lines import write_listing
from lexpoint.cli.sink import Sink, refuse_overwriting
from lexpoint.errors import InputError
from lexpoint.model import Model
from lexpoint.result import Result, Status, Stopped

Optimal = Annotated[bool, Option("--optimal", help="Only the optima; otherwise the objective is ignored.")]
Only = Annotated[str | None, Option(metavar="a,b", help="The distinct values of just these variables.")]


def solve(
    file: ModelFile,
    *,
    feasibility: Annotated[bool, Option("--feasibility", help="Ignore the objective.")] = False,
    start: Start = None,
    tolerance: Tolerance = None,
    shared: Shared,
    search: Search,
    long_run: LongRun,
) -> int:
    """Find the optimum or one point, or prove there is none.

    With --start, the answer is the largest point that is lexicographically at most that one. --output takes
    .sol, .csv and .json files.

    \b
    Example:
      lexpoint solve model.lp --time-limit 60 --output best.sol
    """
    options = {"feasibility": feasibility, "start": parse_start(start)} | search.keywords()
    return _answer(
        "solve", file, tolerance, options, shared.output_kind("text", "sol", "csv"), shared, long_run
    )


def count(
    file: ModelFile,
    *,
    optimal: Optimal = False,
    only: Only = None,
    tolerance: Tolerance = None,
    shared: Shared,
    search: Search,
    long_run: LongRun,
) -> int:
    """Count the points, in constant memory.

    \b
    Example:
      lexpoint count model.lp --only x,y --json
    """
    options = {"optimal": optimal, "only": parse_names(only)} | search.keywords()
    return _answer("count", file, tolerance, options, shared.output_kind("text"), shared, long_run)


def list_points(
    file: ModelFile,
    *,
    limit: Limit = None,
    ordered: Annotated[bool, Option("--ordered", help="In descending lexicographic order.")] = False,
    optimal: Optimal = False,
    only: Only = None,
    tolerance: Tolerance = None,
    shared: Shared,
    search: Search,
    long_run: LongRun,
) -> int:
    """Stream every point once, as CSV or JSON Lines.

    \b
    Example:
      lexpoint list model.lp --ordered --limit 100 --output points.csv
    """
    kind = shared.output_kind("csv")
    options: dict[str, Any] = {
        "limit": limit,
        "ordered": ordered,
        "optimal": optimal,
        "only": parse_names(only),
    }
    options |= search.keywords() | long_run.keywords()
    with running(shared) as session:
        sink = _open_output(session, file, long_run)
        options["_output"] = (kind, sink) if sink.can_resume else None
        model = session.read_model(file, tolerance)
        with lexpoint.points(lexpoint.Problem._of(model), **options, **session.keywords()) as points:
            write_listing(points.batches(), points.names, kind, sink)
            result = points.result
        if result.stopped != Stopped.DONE:
            session.display.note(
                f"{REASONS[result.stopped]} after {result.count:,}; there may be more points"
            )
        elif result.status == Status.INFEASIBLE:
            session.display.note("there are no points")
        _note_rounding(session, model, result, tolerance)
        return EXIT_CODES[result.stopped]


def _answer(
    question: Literal["solve", "count"],
    file: str,
    tolerance: str | None,
    options: dict[str, Any],
    kind: str,
    shared: Shared,
    long_run: LongRun,
) -> int:
    """Ask, and write the result. If that goes to a file, standard output gets the gist."""
    options |= long_run.keywords()
    with running(shared) as session:
        sink, model = _open_output(session, file, long_run), UNREAD
        try:
            model = session.read_model(file, tolerance)
            result = getattr(lexpoint, question)(lexpoint.Problem._of(model), **options, **session.keywords())
        except Halt as halt:
            result = replace(session.nothing_known(halt), count=0 if question == "count" else None)
        _note_rounding(session, model, result, tolerance)
        if sink.path is None:
            sink.write_all(result_lines(kind, result, model))
            return EXIT_CODES[result.stopped]
        printed = result_lines("json" if shared.json else "text", result, model)
        try:
            sink.write_all(result_lines(kind, result, model))
        except InputError:
            session.print(printed)  # A full disk must not cost the answer.
            raise
        session.print(printed if shared.json else header_lines(result))
        return EXIT_CODES[result.stopped]


def _note_rounding(session: Session, model: Model, result: Result, tolerance: str | None) -> None:
    if result.status == Status.INFEASIBLE and tolerance is None:
        from lexpoint.tolerance import likely_tolerance

        if amount := likely_tolerance(model):
            session.display.note(
                "the numbers are taken exactly as written, and some look rounded; "
                f"a tolerance may be what you want, as in --tolerance {amount}"
            )


def _open_output(session: Session, file: str, long_run: LongRun) -> Sink:
    refuse_overwriting(long_run.checkpoint, [file])
    return session.open(session.shared.output, file, long_run.checkpoint)
