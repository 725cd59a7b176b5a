"""The job of a lattice probe: how strongly to reduce, and how much of the time its tries deserve."""

import math
import random

from lexpoint.budget import Budget
from lexpoint.engines.guessing import Guessing, Try
from lexpoint.engines.lattice.geometry import Bounds
from lexpoint.engines.lattice.reduced_walk import lattice_walk
from lexpoint.engines.walking.exact_walk import ExactWalk
from lexpoint.engines.walking.slices import Walk
from lexpoint.model import Model
from lexpoint.runtime.jobs import MILLISECOND, SECOND, Executor, Found, Target, Window

_LEAST_DIMENSION = 20  # Below it, the whole tree is walked sooner than a probe is set up.
_BLOCKS = (20, 28, 34, 40, 44, 48, 52, 56, 60, 64, 68)  # The steps shrink as the cost of a tour grows faster.
_CHEAP_BLOCK = 44  # Below it, a try takes milliseconds, and need not be earned.
_MEMORY = 6  # Tries of each block size that make its price: enough to even out luck.
_ENOUGH_CHANCE = 15.0  # Far past the 1 at which a point is due, since the estimates may be too hopeful.
_WORTH_PROBING = 100 * MILLISECOND  # A shorter walk ends before the probe's kernels are loaded.
_HOPELESS = 10**6 * SECOND  # For each success: weeks.


class Probing(Guessing):
    """The block size climbs to where the estimated work for each success is least."""

    def __init__(self, walk: Walk, chooser: random.Random, budget: Budget) -> None:
        def probe_of(model: Model) -> Target | None:
            from lexpoint.engines.lattice.probe import Probe

            probed = walk if model is walk.model else lattice_walk(model, walk.frame, Bounds(), budget)
            return Probe(probed) if self.suits(probed) else None  # type: ignore[arg-type]

        super().__init__(walk.model, probe_of, chooser, 1.0)
        self._untried = [block for block in _BLOCKS if block <= walk.frame.dimension]
        self._chance = 0.0
        self._history: dict[int, list[Found]] = {}

    @staticmethod
    def suits(walk: Walk) -> bool:
        is_compiled = not isinstance(walk, ExactWalk)
        return is_compiled and not walk.model.is_mixed and walk.frame.dimension >= _LEAST_DIMENSION

    @property
    def is_done(self) -> bool:
        return self._chance > _ENOUGH_CHANCE

    def next_request(self, executor: Executor | None) -> tuple[Target, Try] | None:
        price, task = self._price(), super().next_request(executor)
        guide = price if math.isfinite(price) else None
        return task and (task[0], task[1]._replace(block=self._block(), price=guide, missed=self._chance))

    def accept(self, request: Try, outcome: Found) -> Found:
        self._chance += outcome.chance
        self._history[request.block] = [*self._history.get(request.block, [])[1 - _MEMORY :], outcome]
        return outcome

    def narrow(self, window: Window) -> None:
        super().narrow(window)
        self._chance = 0.0

    def share(self, complete_work: float) -> float:
        """Probes go first while they are the cheaper way to a point, but take no more than a quarter of that work."""
        price = self._price()
        if complete_work < _WORTH_PROBING:
            return 0.0
        if self.spent > complete_work / 4 or self.is_done:
            return 0.03
        if price > _HOPELESS:  # Only an abundance of points can help, and either way may meet one first.
            return 1.0
        return 30.0 if price < complete_work / 2 else 0.2

    def _prices(self) -> dict[int, float]:
        return {
            block: sum(tried.work for tried in tries) / max(sum(tried.chance for tried in tries), 1e-200)
            for block, tries in self._history.items()
        }

    def _price(self) -> float:
        return min(self._prices().values(), default=math.inf)

    def _block(self) -> int:
        """A larger one while the largest so far keeps up and is affordable; now and then a neighbour of the best."""
        prices = self._prices()
        if not prices:
            return self._untried.pop(0) if len(self._untried) > 1 else _BLOCKS[0]
        blocks, best = sorted(prices), min(prices, key=prices.__getitem__)
        cheapest_try = min(tried.work for tried in self._history[blocks[-1]])
        is_affordable = blocks[-1] < _CHEAP_BLOCK or self.spent > 6 * cheapest_try
        if self._untried and is_affordable and prices[blocks[-1]] < 1.5 * prices[best]:
            return self._untried.pop(0)
        place = blocks.index(best) + self._chooser.choice([0, 0, 0, 0, 1, 1, -1])
        other = blocks[max(0, min(place, len(blocks) - 1))]
        return other if prices[other] < 3 * prices[best] else best
