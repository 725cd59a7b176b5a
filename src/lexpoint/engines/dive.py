"""A dive: a few floating-point LPs, each with one more variable rounded. It finds points, and proves nothing."""

import math
import random
from collections.abc import Iterator

from lexpoint.budget import Budget
from lexpoint.engines.base import Engine, Goal, Offer, Rank, Task
from lexpoint.engines.guessing import PATIENCE, Guessing, Try
from lexpoint.engines.shapes import entries, is_dense_system
from lexpoint.frame import Values
from lexpoint.linear import LinearProgram
from lexpoint.linear.program import new_proposer
from lexpoint.linear.proposer import Claim
from lexpoint.linear.system import System, cleared
from lexpoint.model import Model, Side, outside
from lexpoint.runtime.jobs import MILLISECOND, Found

_WHOLE = 1e-6  # Well above the LP's tolerance. The rounded point is checked exactly.
_WORTH_DIVING = 16  # With fewer variables, the windows are settled sooner than HiGHS is loaded.
_SHARE = 0.5  # Less than a walk's, which also works towards a proof.

_Change = tuple[int, Side, Side]
"""A column and its bounds."""


class Dive:
    """For a linear model whose relaxation lies close to its points, which is where lattices help least."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self._lp_work = 150_000 + 100 * entries(model) + 1000 * model.size

    def run(self, request: Try, budget: Budget) -> Found:
        model, chooser = self.model, random.Random(request.seed)
        system = System(model.lower, model.upper, model.rows, budget)
        proposer = new_proposer("highs", system, budget)
        costs = cleared(model.gains)[0]
        if proposer.propose(costs) is Claim.OTHER:
            costs = {}

        def change(column: int, lower: Side, upper: Side) -> None:
            system.set_bounds(column, lower, upper)
            proposer.stale.add(column)

        trail: list[tuple[_Change, _Change | None]] = []  # How to undo each rounding, and its other way.
        lps, points = 0, []
        # However little the work, allow an LP for each of up to 200 roundings, and a few to back up.
        while lps < max(request.work // self._lp_work, min(len(model.free_integers), 200) + 10):
            lps += 1
            if proposer.propose(costs) is Claim.OPTIMAL:
                point = proposer.point()
                fractional = [j for j in model.free_integers if abs(point[j] - round(point[j])) > _WHOLE]
                if not fractional:
                    points = self._checked([round(value) for value in point], budget)
                    break
                column = min(fractional, key=lambda j: abs(point[j] - round(point[j])) + chooser.random())
                below, lower, upper = math.floor(point[column]), system.lower[column], system.upper[column]
                ways: list[_Change] = [(column, lower, below), (column, below + 1, upper)]
                # Randomised rounding, biased upwards.
                first, second = ways[::-1] if chooser.random() < point[column] - below + 0.2 else ways
                trail.append(((column, lower, upper), second))
                change(*first)
                continue
            while trail and trail[-1][1] is None:
                change(*trail.pop()[0])
            if not trail:
                break
            undo, other = trail.pop()
            trail.append((undo, None))
            change(*other or undo)
        return Found(MILLISECOND + (lps + 10) * self._lp_work, points, nodes=lps, lps=lps)

    def _checked(self, rounded: list[int], budget: Budget) -> list[Values]:
        """The values, if they have an exact completion."""
        model = self.model
        values = tuple(value if whole else 0 for value, whole in zip(rounded, model.integer, strict=True))
        if not model.is_mixed:
            return [values] if model.contains(model.filled(values)) else []
        if any(outside(values[j], model.lower[j], model.upper[j]) for j in model.integers):
            return []
        rest = model.with_bounds({j: (values[j], values[j]) for j in model.integers})
        return [values] if LinearProgram(rest.lower, rest.upper, rest.rows, budget).maximize({}) else []


def _offers(task: Task) -> Iterator[Offer]:
    model = task.model
    if model.convex or is_dense_system(model):
        return
    # A good first value saves many windows, each of which has a walk to set up.
    is_first = task.goal == Goal.OPTIMUM and not task.window
    cost = 0 if is_first and model.is_linear and len(model.free) >= _WORTH_DIVING else PATIENCE
    yield Offer(lambda _: [Guessing(model, Dive, task.session.random, _SHARE)], cost, Rank.LAST, proves=False)


ENGINE = Engine(_offers)
