"""The command trace."""

from collections.abc import Iterable, Iterator
from itertools import compress
from typing import TYPE_CHECKING, Annotated

from typer import Option

from lexpoint.budget import Halt
from lexpoint.cli.answers import result_lines, result_object
from lexpoint.cli.flags import ModelFile, Search, Shared, Start, parse_start
from lexpoint.cli.invocation import EXIT_CODES, UNREAD, running
from lexpoint.cli.messages import printable
from lexpoint.cli.signals import interruptible
from lexpoint.cli.sink import Sink, joined
from lexpoint.formats.solutions import to_json
from lexpoint.model import Model
from lexpoint.rational import to_text
from lexpoint.result import Result, Status, Stopped

if TYPE_CHECKING:
    from lexpoint.method import Iterate


def trace(
    file: ModelFile,
    *,
    start: Start = None,
    plot: Annotated[
        str | None,
        Option(metavar="FILE", help="Draw the path of 2 or 3 integer variables: .png, .svg or .pdf."),
    ] = None,
    shared: Shared,
    search: Search,
) -> int:
    """Show the paper's iterates, each with its k and step.

    The method is always the paper's, and the objective is ignored.

    \b
    Example:
      lexpoint trace model.lp --start 1,0,-2 --plot path.png
    """
    from lexpoint.method.descent import iterates

    kind, first = shared.output_kind("text"), parse_start(start)
    with running(shared) as session:
        sink, model, point = session.open(shared.output, file), UNREAD, None
        path: list[Iterate] = []
        try:
            model = session.read_model(file)
            if plot is not None:
                from lexpoint.method.plot import require_drawable, save

                require_drawable(model, plot)
                session.open(plot, file, shared.output)
            steps = iterates(model, session.budget, start=first, lp=search.lp.value)
            for iterate in steps if kind == "json" else _printing(steps, model, sink):
                point = iterate.solution
                if kind == "json" or plot is not None:
                    path.append(iterate)
            status = Status.INFEASIBLE if point is None else Status.FEASIBLE
            result = Result(status, Stopped.DONE, point, stats=session.budget.stats())
        except Halt as halt:
            result = session.nothing_known(halt)
        sink.write(
            _json(result, model, path) if kind == "json" else joined(result_lines(kind, result, model))
        )
        if plot is not None and result.stopped == Stopped.DONE:
            with interruptible(session.budget):
                save(model, path, plot)
        return EXIT_CODES[result.stopped]


def _printing(steps: Iterable["Iterate"], model: Model, sink: Sink) -> Iterator["Iterate"]:
    """The same iterates, each written as it passes."""
    names = ", ".join(map(printable, compress(model.names, model.integer)))
    for q, iterate in enumerate(steps):
        heading = f"{'q':>5}  step    k  ({names})\n" if q == 0 else ""
        values = ", ".join(map(to_text, iterate.point))
        sink.write(f"{heading}{q:>5}  {iterate.step or '-':>4}  {iterate.k:>3}  ({values})\n")
        yield iterate


def _json(result: Result, model: Model, path: list["Iterate"]) -> str:
    fields = {
        "iterates": [iterate.point for iterate in path],
        "k": [iterate.k for iterate in path],
        "steps": [iterate.step for iterate in path],
    }
    return to_json(result_object(result, model.names) | fields) + "\n"
