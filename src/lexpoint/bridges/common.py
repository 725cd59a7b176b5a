"""What other solvers' interfaces ask for and `solve` does not have: a gap, a node limit, a log and floats."""

import io
import math
from dataclasses import replace
from typing import Any, NamedTuple, TextIO

from lexpoint import arrays
from lexpoint.api import solve
from lexpoint.budget import Halt, active
from lexpoint.errors import InputError
from lexpoint.model import Model, Side
from lexpoint.problem import Problem
from lexpoint.rational import Rational
from lexpoint.result import Progress, Result, Status, Stopped


class Gap(NamedTuple):
    """How far a point's objective may be from the bound for the point to pass as optimal."""

    relative: Rational = 0
    absolute: Rational = 0

    @classmethod
    def of(cls, relative: object = None, absolute: object = None) -> "Gap":
        gap = cls(arrays.number(relative or 0, "the relative gap"), arrays.number(absolute or 0, "the gap"))
        if min(gap) < 0:
            raise InputError("a gap cannot be negative")
        return gap

    def is_met(self, state: Progress | Result) -> bool:
        if state.objective is None or state.bound is None:
            return False
        allowed = max(self.absolute, self.relative * max(state.objective, -state.objective))
        return -allowed <= state.objective - state.bound <= allowed


def solve_within(model: Model, gap: Gap, log: bool | TextIO, nodes: Side = None, **options: Any) -> Result:
    """`solve`, printing progress if `log`, which may be a file. The gap stops it as optimal, `nodes` as interrupted."""
    file = log if isinstance(log, io.TextIOBase) else None
    listener = options.pop("progress", None)

    def watch(progress: Progress) -> None:
        if log:
            print(_line(progress.phase, progress.seconds, progress), file=file, flush=True)
        if listener:
            listener(progress)
        budget = active.get()
        spent = nodes is not None and budget is not None and budget.nodes >= nodes
        if progress.phase != "compiling" and (spent or gap.is_met(progress)):
            raise Halt(Stopped.INTERRUPTED)

    if log or listener or any(gap) or nodes is not None:
        options["progress"] = watch
    result = solve(Problem._of(model), **options)
    if result.status == Status.FEASIBLE and (model.objective is None or gap.is_met(result)):
        result = replace(result, status=Status.OPTIMAL, stopped=Stopped.DONE)
    if log:
        print(_line(result.status, result.stats.seconds, result), file=file, flush=True)
    return result


def _line(state: str, seconds: float, known: Progress | Result) -> str:
    values = {"objective": to_float(known.objective), "bound": to_float(known.bound)}
    shown = "".join(f", {name} {value:.10g}" for name, value in values.items() if value is not None)
    return f"lexpoint: {state} after {seconds:.2f} s{shown}"


def to_float(value: Side) -> float | None:
    """The nearest float, which is infinite for a number beyond their range."""
    try:
        return None if value is None else float(value)
    except OverflowError:
        return math.inf if (value or 0) > 0 else -math.inf
