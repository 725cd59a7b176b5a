"""The command check."""

from collections.abc import Iterator
from typing import Annotated, NamedTuple

from typer import Argument

from lexpoint.cli.answers import readable
from lexpoint.cli.flags import ModelFile, Shared, Tolerance
from lexpoint.cli.invocation import running
from lexpoint.cli.messages import Exit, printable
from lexpoint.cli.signals import interruptible
from lexpoint.errors import InputError
from lexpoint.formats import read_solutions
from lexpoint.formats.solutions import to_json
from lexpoint.model import Violation
from lexpoint.rational import Rational

_MISSES = {
    "row": "row {} is missed by {}",
    "convex": "constraint {} is missed by {}",
    "sos": "special ordered set {} is missed by {}",
    "bound": "{} is outside its bounds by {}",
    "integrality": "{} misses an integer by {}",
}


class Verdict(NamedTuple):
    """What the points miss, each with its number from 1. Only a single feasible point has an objective."""

    points: int
    misses: list[tuple[int, Violation]]
    objective: Rational | None


def check(
    file: ModelFile,
    solution: Annotated[
        str,
        Argument(
            metavar="SOLUTION", help="What solve, list or another solver wrote, or a bare row of values."
        ),
    ],
    *,
    tolerance: Tolerance = None,
    shared: Shared,
) -> int:
    """Check a solution exactly, and say what it misses.

    The exit code is 1 if it is not feasible. A listing is checked point by point.

    \b
    Example:
      lexpoint solve model.lp | lexpoint check model.lp -
    """
    if file == solution == "-":
        raise InputError("the model and the solution cannot both be standard input")
    kind = shared.output_kind("text")
    with running(shared) as session:
        sink = session.open(shared.output, file, solution)
        model = session.read_model(file, tolerance)
        with interruptible(session.budget):
            points = read_solutions(solution, model, session.budget)
            misses = [
                (n, miss) for n, point in enumerate(points, start=1) for miss in model.violations(point)
            ]
        goal = model.objective if len(points) == 1 and not misses else None
        verdict = Verdict(len(points), misses, goal.value(points[0]) if goal else None)
        sink.write_all([_json(verdict)] if kind == "json" else _lines(verdict))
        return Exit.CHECK_FAILED if misses else Exit.ANSWERED


def _json(verdict: Verdict) -> str:
    return to_json(
        {
            "status": "infeasible" if verdict.misses else "feasible",
            "feasible": not verdict.misses,
            "objective": verdict.objective,
            "points": verdict.points,
            "violations": [miss._asdict() | {"point": number} for number, miss in verdict.misses],
        }
    )


def _lines(verdict: Verdict) -> Iterator[str]:
    yield f"status: {'infeasible' if verdict.misses else 'feasible'}"
    if verdict.points > 1:
        yield f"points: {verdict.points}"
    if verdict.objective is not None:
        yield f"objective: {readable(verdict.objective)}"
    for number, (kind, name, amount) in verdict.misses:
        where = f"point {number}: " if verdict.points > 1 else ""
        yield where + _MISSES[kind].format(printable(name), readable(amount))
