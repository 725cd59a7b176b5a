"""The one way to call Clarabel, so that it obeys the budget and Ctrl-C."""

import threading
from collections.abc import Sequence
from typing import Any, NamedTuple

import clarabel
from scipy import sparse

from lexpoint import aside, isolated
from lexpoint.budget import Budget

# Clarabel holds the GIL while it sets up, and can stop only between iterations. Up to these sizes each takes
# about 0.3 s; beyond them it runs in a child process, whose start costs as much.
_MOST_NONZEROS = 200_000
_MOST_ORDER = 5_000


class ConicProgram(NamedTuple):
    """Minimise `x @ square @ x / 2 + costs @ x`, with `sides - matrix @ x` in a product of cones.

    Its entries are first `equations` zeros, then `inequalities` nonnegative numbers, then a second-order cone of
    each size in `cones`. The matrices are dense or sparse, and of `square` only the upper triangle is read.
    """

    costs: Any
    matrix: Any
    sides: Any
    equations: int
    inequalities: int
    cones: Sequence[int] = ()
    square: Any = None


class Guess(NamedTuple):
    """Clarabel's last iterate, which may hold anything, and its status, such as `Solved`."""

    status: str
    point: list[float]
    duals: list[float]


def minimize(program: ConicProgram, budget: Budget) -> Guess:
    budget.check()
    size = len(program.costs)
    square = sparse.csc_array((size, size) if program.square is None else sparse.triu(program.square))
    program = program._replace(matrix=sparse.csc_array(program.matrix), square=square)
    if program.matrix.nnz + square.nnz > _MOST_NONZEROS or size + len(program.sides) > _MOST_ORDER:
        return isolated.call(_solve, program, budget=budget)
    stop = threading.Event()
    return aside.call(lambda: _solve(program, stop), budget, stop.set)


def _solve(program: ConicProgram, stop: threading.Event | None = None) -> Guess:
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.max_threads = 1
    settings.tol_feas = settings.tol_gap_abs = settings.tol_gap_rel = 1e-10
    cones = [clarabel.ZeroConeT(program.equations), clarabel.NonnegativeConeT(program.inequalities)]
    cones += map(clarabel.SecondOrderConeT, program.cones)
    solver = clarabel.DefaultSolver(
        program.square, program.costs, program.matrix, program.sides, cones, settings
    )
    if stop is not None:
        solver.set_termination_callback(lambda _: stop.is_set())
    solution = solver.solve()
    return Guess(str(solution.status), solution.x, solution.z)
