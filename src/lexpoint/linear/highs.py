"""Proposals from HiGHS's simplex method, warm-started from one run to the next."""

import itertools
import threading
from collections.abc import Callable, Sequence
from typing import Any

import highspy

from lexpoint import aside
from lexpoint.budget import Budget
from lexpoint.linear.proposer import Claim, Proposer
from lexpoint.linear.system import System

_OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "threads": 1,
    "parallel": "off",
    "presolve": "off",  # It would leave no basis where the program is empty or unbounded.
    "solver": "simplex",
    "simplex_strategy": 0,  # Primal after a change of costs, dual after a change of bounds.
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
    "small_matrix_value": 1e-12,
}
_CLAIMS = {
    highspy.HighsModelStatus.kOptimal: Claim.OPTIMAL,
    highspy.HighsModelStatus.kInfeasible: Claim.EMPTY,
}
_ITERATIONS_PER_VARIABLE = 20  # A few suffice as a rule, so this many means cycling.
_WATCHED_VARIABLES = 300  # A smaller program meets its iteration limit within a fraction of a second.

# 0 if unset. Not in highspy 1.14.
_threads_here = getattr(highspy.Highs, "getThreadSchedulerNumThreads", None)


class Highs(Proposer):
    def __init__(self, system: System, budget: Budget) -> None:
        super().__init__(system, budget)
        self.highs: Any = highspy.Highs()
        for name, value in _OPTIONS.items():
            self.highs.setOptionValue(name, value)
        self.highs.addVars(system.size, self.lower, self.upper)
        self.highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
        self.costs: dict[int, float] = {}
        self.is_watched = False
        self.stop = threading.Event()

    def _change_bounds(self, variables: list[int]) -> None:
        columns = [j for j in variables if j < self.system.size]
        lower, upper = [self.lower[j] for j in columns], [self.upper[j] for j in columns]
        self.highs.changeColsBounds(len(columns), columns, lower, upper)
        for j in variables[len(columns) :]:
            self.highs.changeRowBounds(j - self.system.size, self.lower[j], self.upper[j])

    def _add_rows(self, rows: list[tuple[list[int], list[float]]]) -> None:
        count, variables = len(rows), len(self.lower)
        *starts, total = itertools.accumulate((len(indices) for indices, _ in rows), initial=0)
        indices, values = ([*itertools.chain.from_iterable(part)] for part in zip(*rows, strict=True))
        self.highs.addRows(count, self.lower[-count:], self.upper[-count:], total, starts, indices, values)
        self.highs.setOptionValue("simplex_iteration_limit", 1000 + _ITERATIONS_PER_VARIABLE * variables)
        if variables > _WATCHED_VARIABLES and not self.is_watched:
            stop = self.stop
            self.highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(stop.is_set()))
            self.is_watched = True

    def _run(self, costs: dict[int, float]) -> Claim:
        if costs != self.costs:
            changes = dict.fromkeys(self.costs, 0.0) | costs
            self.highs.changeColsCost(len(changes), list(changes), list(changes.values()))
            self.costs = costs
        self._call(self.highs.run)
        self.solution = self.highs.getSolution()
        self.claim = _CLAIMS.get(self.highs.getModelStatus(), Claim.OTHER)
        return self.claim

    def _call(self, solve: Callable[[], Any]) -> Any:
        """HiGHS fixes its number of threads once for each calling thread, and that choice is the user's.

        A brief run stays on this thread if it can leave no trace: a handover can cost as much as the run.
        """
        if self.is_watched or _threads_here is None or _threads_here():
            return aside.call(solve, self.budget, self._abandon)
        try:
            return solve()
        finally:
            highspy.Highs.resetGlobalScheduler(False)

    def _abandon(self) -> None:
        """Start afresh, since the solver is in use until its run has stopped."""
        self.stop.set()
        Highs.__init__(self, self.system, self.budget)

    def point(self) -> Sequence[float]:
        return self.solution.col_value if self.solution.value_valid else [0.0] * self.system.size

    def _activities(self) -> Sequence[float]:
        return self.solution.row_value if self.solution.value_valid else [0.0] * len(self.shifts)

    def _duals(self) -> Sequence[float]:
        if self.claim is not Claim.EMPTY:
            return self.solution.row_dual
        _, exists, ray = self._call(self.highs.getDualRay)  # It may solve again.
        return (-ray).tolist() if exists else []

    def basic(self) -> Sequence[int]:
        basis = self.highs.getBasis()
        basic = int(highspy.HighsBasisStatus.kBasic)
        return [j for j, status in enumerate(basis.col_status + basis.row_status) if int(status) == basic]
