"""Lexpoint as a solver for CVXPY: linear and second-order cone constraints, and quadratic objectives."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from lexpoint import arrays
from lexpoint.bridges.common import Gap, solve_within, to_float
from lexpoint.convex.constraints import ConeRow, negated, require_convex
from lexpoint.convex.forms import Affine, combine
from lexpoint.errors import InputError, UnsupportedError
from lexpoint.extras import require
from lexpoint.model import Model, Objective, Side, intersection, terms_of
from lexpoint.problem import Problem, default_names, read_names
from lexpoint.result import Result, Status, Stopped

if TYPE_CHECKING:
    cvxpy: Any
    ConicSolver = Any
else:
    cvxpy = require("cvxpy", "cvxpy", "1.9.2")  # Earlier ones fail, or leave out the bounds of variables.
    ConicSolver = cvxpy.reductions.solvers.conic_solvers.conic_solver.ConicSolver

__all__ = ["Lexpoint", "to_problem"]

_ROUNDING = Gap(Fraction(2, 10**6), Fraction(2, 10**6))  # An irrational optimum is known this closely.


class Lexpoint(ConicSolver):
    """The solver to give to `prob.solve`. Keywords, here or there, go to `lexpoint.solve`.

    `prob.solver_stats.extra_stats` is then the exact `Result`, over CVXPY's own columns.
    """

    MIP_CAPABLE = True
    BOUNDED_VARIABLES = True

    def __init__(self, **options: Any) -> None:
        super().__init__()
        kinds = cvxpy.constraints
        self.SUPPORTED_CONSTRAINTS = self.MI_SUPPORTED_CONSTRAINTS = [kinds.Zero, kinds.NonNeg, kinds.SOC]
        self._options = options

    def name(self) -> str:
        return "LEXPOINT"

    def import_solver(self) -> None:
        """There is nothing more to import."""

    def cite(self, data: Any) -> str:
        return ""

    def supports_quad_obj(self) -> bool:
        return True

    def apply(self, problem: Any) -> tuple[dict[str, Any], Any]:
        data, inverse = super().apply(problem)
        data[cvxpy.settings.OFFSET] = inverse[cvxpy.settings.OFFSET]
        return data, inverse

    def solve_via_data(
        self, data: Any, warm_start: bool, verbose: bool, solver_opts: Any, solver_cache: Any = None
    ) -> Result:
        options = {**self._options, **solver_opts}
        options.pop("use_quad_obj", None)
        model = _model(data, list(range(len(data[cvxpy.settings.C]))))
        return solve_within(model, Gap.of(options.pop("mip_rel_gap", None)), verbose, **options)

    def invert(self, solution: Result, inverse_data: Any) -> Any:
        settings, solutions = cvxpy.settings, cvxpy.reductions.solution
        attributes = {
            settings.SOLVE_TIME: solution.stats.seconds,
            settings.NUM_ITERS: solution.stats.nodes,
            settings.EXTRA_STATS: solution,
        }
        if solution.status in (Status.INFEASIBLE, Status.UNBOUNDED):
            status = settings.INFEASIBLE if solution.status == Status.INFEASIBLE else settings.UNBOUNDED
            return solutions.failure_solution(status, attributes)
        if solution.point is None:
            raise cvxpy.SolverError(
                f"lexpoint found neither a point nor a proof (stopped: {solution.stopped})"
            )
        if solution.status == Status.OPTIMAL or _ROUNDING.is_met(solution):
            status = settings.OPTIMAL
        else:
            status = settings.OPTIMAL_INACCURATE if solution.stopped == Stopped.DONE else settings.USER_LIMIT
        values = {inverse_data[self.VAR_ID]: np.array([to_float(value) for value in solution.point])}
        return solutions.Solution(status, to_float(solution.objective), values, {}, attributes)


def to_problem(problem: Any) -> Problem:
    """A CVXPY model as a `Problem`.

    Its variables come first, as `x`, `x[0]` or `x[0,1]`, each in NumPy's order. The auxiliary ones that CVXPY
    adds follow, as `_aux1`, `_aux2` and so on.
    """
    if not problem.variables():
        raise InputError("the CVXPY problem has no variables")
    try:
        data, chain, _ = problem.get_problem_data(Lexpoint())
    except cvxpy.SolverError as error:
        raise UnsupportedError("only linear and second-order cone constraints are supported") from error
    names = dict(_names(problem, data[cvxpy.settings.PARAM_PROB], chain))
    others = [column for column in range(len(data[cvxpy.settings.C])) if column not in names]
    names |= {column: f"_aux{number}" for number, column in enumerate(others, start=1)}
    model = replace(_model(data, list(names)), names=read_names(names.values()))
    objective = model.objective
    if objective and not (objective.terms or objective.products or objective.constant):
        objective = None
    elif objective and isinstance(problem.objective, cvxpy.Maximize):
        objective = negated(objective)
    return Problem._of(replace(model, objective=objective))


def _names(problem: Any, program: Any, chain: Any) -> Iterator[tuple[int, str]]:
    """The column and the name of each entry of the user's variables."""
    renamed = chain.compose_var_id_map()
    for variable in problem.variables():
        ids = renamed.get(variable.id, [variable.id])
        if len(ids) != 1 or ids[0] not in program.id_to_var:
            raise UnsupportedError(f"CVXPY keeps no real columns for the variable {variable.name()}")
        start, size = program.var_id_to_col[ids[0]], program.id_to_var[ids[0]].size
        # Of a symmetric, diagonal or sparse matrix, only the independent entries are stored.
        shape = variable.shape if size == variable.size else (size,)
        for index, offset in np.ndenumerate(np.arange(size).reshape(shape, order="F")):
            yield start + int(offset), variable.name() + (f"[{','.join(map(str, index))}]" if index else "")


def _model(data: Any, order: list[int]) -> Model:
    """CVXPY's conic form, `b - Ax` in a product of cones, with its columns in this order."""
    settings = cvxpy.settings
    rows = arrays.matrix(data[settings.A].tocsc()[:, order], "the constraints").rows
    forms = _forms(rows, data[settings.B])
    sizes = data[ConicSolver.DIMS]
    linear = [form.between(0, 0) for form in itertools.islice(forms, sizes.zero) if form]
    linear += [form.between(0, None) for form in itertools.islice(forms, sizes.nonneg) if form]
    cones = []
    for number, size in enumerate(sizes.soc, start=1):
        limit, *entries = itertools.islice(forms, size)
        if limit:
            cones.append(ConeRow(tuple(filter(None, entries)), limit, f"cone{number}"))
    lower, upper, integer = zip(*_variables(data, order), strict=True)
    names = default_names(len(order))
    return Model(names, lower, upper, integer, tuple(linear), _objective(data, order), tuple(cones))


def _forms(rows: list[Any], sides: Any) -> Iterator[Affine | None]:
    """The entries of `b - Ax`; None for one that is infinite, and so holds everywhere."""
    for terms, given in zip(rows, sides, strict=True):
        side = arrays.side(given, math.inf, "a constraint's constant")
        yield None if side is None else Affine(combine((-1, terms)), side)


def _variables(data: Any, order: list[int]) -> Iterator[tuple[Side, Side, bool]]:
    settings = cvxpy.settings
    stacked = data[settings.PARAM_PROB].x
    binary, whole = (
        {int(index[0]) for index in found} for found in (stacked.boolean_idx, stacked.integer_idx)
    )
    lows, highs = data.get(settings.LOWER_BOUNDS), data.get(settings.UPPER_BOUNDS)
    for column in order:
        low = arrays.side(None if lows is None else lows[column], -math.inf, "a lower bound")
        high = arrays.side(None if highs is None else highs[column], math.inf, "an upper bound")
        if column in binary:
            low, high = intersection((low, high), (0, 1))
        yield low, high, column in binary or column in whole


def _objective(data: Any, order: list[int]) -> Objective:
    settings = cvxpy.settings
    terms = terms_of(arrays.vector(data[settings.C][order], "the objective"))
    objective = Objective(terms, arrays.number(data[settings.OFFSET], "the objective"))
    if settings.P in data:
        square = arrays.matrix(data[settings.P].tocsc()[:, order][order], "the objective")
        objective = replace(objective, products=arrays.products_of(square, "the objective", divisor=2))
        require_convex(objective)
    return objective
