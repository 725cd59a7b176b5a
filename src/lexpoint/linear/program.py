"""A linear program whose bounds and rows may change between exact solves."""

import contextlib
import math
from collections.abc import Sequence

from lexpoint.budget import Budget
from lexpoint.linear.proposer import Claim, Proposer
from lexpoint.linear.simplex import Farkas, Optimum, Ray, Simplex
from lexpoint.linear.system import Form, System, cleared
from lexpoint.linear.tableau import Tableau
from lexpoint.model import Row, Side, Terms
from lexpoint.rational import Rational, ratio

_TINY = 160  # Tableau entries up to which exact pivots cost less than a call to HiGHS and its check.


class LinearProgram:
    """`lower <= x <= upper` and the rows, over the reals. One thread at a time may use an object.

    `solver` is "highs" or "self-dual".
    `certificate` holds the verified Farkas multipliers from when the rows were last proved empty.
    """

    def __init__(
        self,
        lower: Sequence[Side],
        upper: Sequence[Side],
        rows: Sequence[Row],
        budget: Budget,
        solver: str = "highs",
    ) -> None:
        self.system = System(lower, upper, rows, budget)
        self.budget = budget
        self.solver = solver
        self.certificate: Form | None = None
        self._proposer: Proposer | None = None
        self._tableau = Tableau(self.system, budget) if self._is_tiny() else None
        self._values: list[Rational] = [0] * len(self.system.lower)

    def set_bounds(self, column: int, lower: Side, upper: Side) -> None:
        self.system.set_bounds(column, lower, upper)
        if self._proposer:
            self._proposer.stale.add(column)

    def add_row(self, row: Row) -> None:
        self.system.add_row(row)
        self._values.append(0)
        if self._tableau and self._is_tiny():
            self._tableau.add_row(self.system.rows[-1])
        else:
            self._tableau = None

    def maximize(self, terms: Terms) -> Optimum | Ray | None:
        """The exact optimum, or a ray along which there is none; None if the program is proved empty."""
        if self.system.crossed:
            return None
        costs, scale = cleared(terms)
        outcome = self._decide(costs, self._propose(costs))
        if isinstance(outcome, Optimum) and scale != 1:
            return Optimum(ratio(outcome.value, scale), outcome.point)
        return outcome

    def ceiling(self, terms: Terms) -> Rational | float:
        """A proved and nearly tight upper bound: -inf only if empty, and +inf only if unbounded."""
        if self.system.crossed:
            return -math.inf
        costs, scale = cleared(terms)
        claim = self._propose(costs)
        if self._proposer and claim is Claim.OPTIMAL:
            bound = self._proposer.proved_bound(costs)
            if bound is not None and self._proposer.is_nearly(bound, costs):
                return ratio(bound, scale)
        outcome = self._decide(costs, claim)
        if isinstance(outcome, Optimum):
            return outcome.value if scale == 1 else ratio(outcome.value, scale)
        return -math.inf if outcome is None else math.inf

    def _is_tiny(self) -> bool:
        size, count = self.system.size, len(self.system.rows)
        return size == 0 or (self.solver == "highs" and size * (count + 2) <= _TINY)

    def _propose(self, costs: Form) -> Claim:
        if self._tableau:
            return Claim.OTHER
        if self._proposer is None:
            self._proposer = new_proposer(self.solver, self.system, self.budget)
        return self._proposer.propose(costs)

    def _decide(self, costs: Form, claim: Claim) -> Optimum | Ray | None:
        if self._proposer:
            outcome = self._verify(self._proposer, costs, claim)
        else:
            assert self._tableau
            outcome = Simplex(self.system, self._tableau, self._values, self.budget).maximize(costs)
        if not isinstance(outcome, Farkas):
            return outcome
        assert self.system.is_refuted_by(outcome.multipliers)
        self.certificate = outcome.multipliers
        return None

    def _verify(self, proposer: Proposer, costs: Form, claim: Claim) -> Optimum | Ray | Farkas:
        """Accept a certificate that holds; else pivot on from the proposed basis, or from none."""
        from lexpoint.linear.factors import Factors

        system = self.system
        suspects: list[int] = []
        if claim is Claim.EMPTY:
            multipliers, _ = proposer.multipliers()
            if system.is_refuted_by(multipliers):
                return Farkas(multipliers)
            suspects = proposer.heaviest(multipliers)

        def pivot_from(basic: Sequence[int]) -> Optimum | Ray | Farkas:
            basis = Factors(system, basic, self.budget)
            return Simplex(system, basis, proposer.nearest_sides(), self.budget).maximize(costs, suspects)

        if len(basic := proposer.basic()) == len(system.rows):
            with contextlib.suppress(ZeroDivisionError):  # The proposed basis is singular.
                return pivot_from(basic)
        return pivot_from(range(system.size, len(system.lower)))


def new_proposer(solver: str, system: System, budget: Budget) -> Proposer:
    if solver == "self-dual":
        from lexpoint.linear.selfdual import SelfDual

        return SelfDual(system, budget)
    from lexpoint.linear.highs import Highs

    return Highs(system, budget)
