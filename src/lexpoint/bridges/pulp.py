"""Lexpoint as a solver for PuLP 3 and 4."""

import contextlib
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TextIO

from lexpoint import arrays
from lexpoint.bridges.common import Gap, solve_within, to_float
from lexpoint.errors import InputError
from lexpoint.extras import require
from lexpoint.formats.text import display_name
from lexpoint.logic.kinds import Sos
from lexpoint.model import Model, Objective, Point, Row, Terms, dot
from lexpoint.problem import Problem, read_names
from lexpoint.result import Result, Status, Stopped

if TYPE_CHECKING:
    pulp: Any
    LpSolver = Any
else:
    pulp = require("pulp", "pulp")
    LpSolver = pulp.LpSolver

__all__ = ["Lexpoint", "to_problem"]

_DUMMY = "__dummy"  # PuLP adds this variable to an objective that has none.
_ANSWERS = {Status.OPTIMAL: "Optimal", Status.INFEASIBLE: "Infeasible", Status.UNBOUNDED: "Unbounded"}
_STOPS = {Stopped.TIME_LIMIT: "TimeLimit", Stopped.INTERRUPTED: "Interrupted"}
_IGNORED = frozenset(
    "cuts keepFiles maxMemory mip_start options path presolve strong timeMode warmStart".split()  # noqa: SIM905
)
"""Keywords that several of PuLP's solvers take, and that cannot change an answer."""


def to_problem(problem: Any) -> Problem:
    """A PuLP model as a `Problem`, with its variables' names, in the order of `problem.variables()`."""
    variables = _variables(problem)
    names = read_names([variable.name for variable in variables])
    columns = {name: column for column, name in enumerate(names)}
    model = Model(
        names,
        tuple(arrays.side(each.lowBound, -math.inf, f"the lower bound of {each.name}") for each in variables),
        tuple(arrays.side(each.upBound, math.inf, f"the upper bound of {each.name}") for each in variables),
        tuple(variable.cat != pulp.LpContinuous for variable in variables),
        tuple(_row(constraint, columns) for constraint in _constraints(problem)),
        logic=tuple(_sos(*ordered_set, columns) for ordered_set in _ordered_sets(problem)),
    )
    if problem.objective is None:
        return Problem._of(model)
    terms = _terms(problem.objective, columns, "the objective")
    constant = arrays.number(problem.objective.constant, "the objective")
    return Problem._of(replace(model, objective=Objective(terms, constant, problem.sense == pulp.LpMaximize)))


def _variables(problem: Any) -> list[Any]:
    """Last come those that only an ordered set holds, which PuLP 3 does not list."""
    listed = [variable for variable in problem.variables() if variable.name != _DUMMY]
    members = {each.name: each for _, _, weighted in _ordered_sets(problem) for each, _ in weighted}
    for variable in listed:
        members.pop(variable.name, None)
    return [*listed, *members.values()]


def _ordered_sets(problem: Any) -> Iterator[tuple[int, object, list[tuple[Any, Any]]]]:
    """Each one's order, its key, and its variables with their weights."""
    if not hasattr(problem, "has_sos"):
        for order, sets in ((1, problem.sos1), (2, problem.sos2)):
            yield from ((order, key, list(weights.items())) for key, weights in sets.items())
    elif problem.has_sos():
        variables = problem.variables()
        for order, key, weighted in problem._model.sos_export():  # PuLP 4 has no public way to read them.
            yield order, key, [(variables[place], weight) for place, weight in weighted]


def _sos(order: int, key: object, weighted: list[tuple[Any, Any]], columns: dict[str, int]) -> Sos:
    """Variables of equal weight stay in the order given."""
    name = f"sos{order}" if key is None else str(key)
    weights = {each.name: arrays.number(weight, f"a weight in the set {name}") for each, weight in weighted}
    return Sos(order, tuple(columns[each] for each in sorted(weights, key=weights.__getitem__)), name)


def _constraints(problem: Any) -> list[Any]:
    held = problem.constraints
    return list(held() if callable(held) else held.values())


def _terms(expression: Any, columns: dict[str, int], label: str) -> Terms:
    return {
        columns[variable.name]: factor
        for variable, value in expression.items()
        if variable.name != _DUMMY and (factor := arrays.number(value, f"{variable.name} in {label}"))
    }


def _row(constraint: Any, columns: dict[str, int]) -> Row:
    name = constraint.name or ""
    label = f"constraint {name}".strip()
    lower = arrays.side(constraint.getLb(), -math.inf, label)
    upper = arrays.side(constraint.getUb(), math.inf, label)
    return Row(_terms(constraint, columns, label), lower, upper, name)


class Lexpoint(LpSolver):
    """The solver to give to `prob.solve`. Afterwards, `result` holds the exact `Result`.

    `mip=False` solves the relaxation, and `msg=True` prints progress. Keywords that are not PuLP's go to
    `lexpoint.solve`.
    """

    name = "Lexpoint"

    def __init__(
        self,
        mip: bool = True,
        msg: bool = False,
        timeLimit: float | None = None,
        gapRel: float | None = None,
        gapAbs: float | None = None,
        **options: Any,
    ) -> None:
        super().__init__(mip=mip, msg=msg, timeLimit=timeLimit, gapRel=gapRel, gapAbs=gapAbs, **options)
        self.result: Result | None = None

    def available(self) -> bool:
        return True

    def copy(self) -> "Lexpoint":
        return Lexpoint(self.mip, self.msg, self.timeLimit, **self.optionsDict)

    def actualSolve(self, lp: Any, **keywords: Any) -> Any:
        is_pulp_4 = hasattr(self, "buildStats")
        start = pulp.apis.core.clocks() if is_pulp_4 else None
        model = to_problem(lp)._model
        if not self.mip:
            model = replace(model, integer=(False,) * model.size, logic=())
        self.result = result = self._solve(model, {**self.optionsDict, **keywords})
        point = None if result.status == Status.UNBOUNDED else result.point
        _assign(lp, model, point)
        answer = _ANSWERS.get(result.status)
        if is_pulp_4:
            status = pulp.LpSolveStatus[answer or _STOPS.get(result.stopped, "Stopped")]
            return self.buildStats(
                lp, status, point is not None, start=start, best_bound=to_float(result.bound)
            )
        if answer or point is None:
            lp.assignStatus(getattr(pulp, f"LpStatus{answer or 'NotSolved'}"))
        else:
            # This is how PuLP 3's own solvers report a point that was not proved best.
            lp.assignStatus(pulp.LpStatusOptimal, pulp.LpSolutionIntegerFeasible)
        return lp.status

    def _solve(self, model: Model, keywords: dict[str, Any]) -> Result:
        options = {name: value for name, value in keywords.items() if name not in _IGNORED}
        options.setdefault("time_limit", options.pop("timeLimit", self.timeLimit))
        options.setdefault("seed", options.pop("randomSeed", None))
        options["threads"] = options.get("threads") or None  # For PuLP's solvers, 0 means the default.
        gap = Gap.of(options.pop("gapRel", None), options.pop("gapAbs", None))
        nodes = arrays.side(options.pop("maxNodes", None), math.inf, "maxNodes")
        path = options.pop("logPath", None)
        with _log_file(path) if path else contextlib.nullcontext(self.msg) as log:
            return solve_within(model, gap, log, nodes, **options)


def _log_file(path: str) -> TextIO:
    try:
        return open(path, "w", encoding="utf-8")
    except OSError as error:
        raise InputError(f"{display_name(path)}: cannot be written: {str(error.strerror).lower()}") from None


def _assign(problem: Any, model: Model, point: Point | None) -> None:
    """Give the variables and the slacks their values, or clear those of an earlier solve."""
    for variable in problem.variables():
        if variable.name == _DUMMY:
            variable.varValue = 0.0
    for column, variable in enumerate(_variables(problem)):
        variable.varValue = None if point is None else to_float(point[column])
    for constraint, row in zip(_constraints(problem), model.rows, strict=True):
        side = row.lower if row.upper is None else row.upper
        constraint.slack = None if point is None or side is None else to_float(side - dot(row.terms, point))
