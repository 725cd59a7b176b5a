"""A result as lines: for people, as JSON, and as a solution file."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from decimal import Context, Decimal
from typing import Any

from lexpoint.cli.messages import printable
from lexpoint.formats.solutions import csv_texts, csv_values, sol_lines, to_json
from lexpoint.model import Model
from lexpoint.rational import Rational, to_text
from lexpoint.result import Result, Status, Stopped

_SHOWN_DIGITS = 12  # More than other solvers are right to, and still easy to read.


def result_lines(kind: str, result: Result, model: Model) -> Iterator[str]:
    """The result in one of the forms json, sol, csv and text."""
    if kind == "json":
        yield to_json(result_object(result, model.names))
    elif kind == "csv":
        yield csv_texts(model.names)
        if result.point is not None:
            yield csv_values(result.point)
    elif kind == "sol" and result.point is not None:
        yield from sol_lines(model, result.point)
    elif kind == "sol":
        yield "=infeas=" if result.status == Status.INFEASIBLE else f"# status: {result.status}"
    else:
        yield from header_lines(result)
        if result.point is not None:
            for name, value in zip(model.names, result.point, strict=True):
                yield f"{printable(name)} = {to_text(value)}"


def result_object(result: Result, names: Sequence[str]) -> dict[str, Any]:
    return {
        "status": result.status.value,
        "stopped": result.stopped.value,
        "point": None if result.point is None else dict(zip(names, result.point, strict=True)),
        "objective": result.objective,
        "bound": result.bound,
        "count": result.count,
        "stats": asdict(result.stats) | {"seconds": round(result.stats.seconds, 6)},
    }


def header_lines(result: Result) -> Iterator[str]:
    """What is known, as `key: value` lines, with nothing that goes without saying."""
    yield f"status: {result.status}"
    if result.stopped != Stopped.DONE:
        yield f"stopped: {result.stopped}"
    if result.objective is not None:
        yield f"objective: {readable(result.objective)}"
    if result.bound is not None and result.status != Status.OPTIMAL:
        yield f"bound: {readable(result.bound)}"
    if result.count is not None:
        yield f"count: {'' if result.stopped == Stopped.DONE else 'at least '}{to_text(result.count)}"


def readable(value: Rational) -> str:
    """The exact value, and beside a fraction its decimal: `13/2 (6.5)`, `1/3 (about 0.333333333333)`."""
    if value.denominator == 1:
        return to_text(value)
    decimal = _rounded(value)
    return f"{to_text(value)} ({'' if decimal == value else 'about '}{decimal:g})"


def approximation(value: Rational) -> str:
    """A few digits of a number of any size."""
    return f"{_rounded(value):,g}"


def _rounded(value: Rational) -> Decimal:
    return Context(prec=_SHOWN_DIGITS).divide(value.numerator, value.denominator)
