"""The tries of a probe as a job: how strongly to reduce, and how much of the time they deserve."""

import math
import random
import statistics
from typing import TYPE_CHECKING, Any

from lexpoint.budget import Budget
from lexpoint.lattice.reformulation import reformulate
from lexpoint.model import Model
from lexpoint.prepare import core_model
from lexpoint.search.executors import Executor, Target
from lexpoint.walks.base import SECOND, Bounds, Interval, Request, Walk
from lexpoint.walks.factory import lattice_walk

if TYPE_CHECKING:
    from lexpoint.walks.probe import Chain, Tried, Try

_LEAST_DIMENSION = 20
_FIRST_BLOCK = 20
_BLOCK_STEP = 4
_LAST_BLOCK = 68
_MEMORY = 8
_ENOUGH_CHANCE = 8.0  # By then the estimates say that a point, if there is one, is missed once in 3,000 runs.
_HOPELESS = 10**6 * SECOND
_LARGEST_CORE = 100


class Probing:
    """Probes a lattice. The block size climbs to where the estimated work for each success is least."""

    def __init__(self, probe: Target, dimension: int, chooser: random.Random) -> None:
        self.spent = 0
        self._probe = probe
        self._last_block = min(_LAST_BLOCK, dimension)
        self._chooser = chooser
        self._chance = 0.0
        self._prices: dict[int, list[float]] = {}
        self._idle: list[tuple[Chain | None, bool]] = [(None, False)]
        self._latest: Chain | None = None

    def next_request(self, executor: Executor | None) -> tuple[Target, Any]:
        from lexpoint.walks.probe import Try

        chain, shuffle = self._idle.pop() if self._idle else (self._latest, True)
        price = self._price()
        known_price, seed = price if math.isfinite(price) else None, self._chooser.getrandbits(64)
        return self._probe, Try(chain, shuffle, self._block(), known_price, self._chance, seed)

    def accept(self, request: "Try", outcome: "Tried") -> None:
        self.spent += outcome.work
        self._chance += outcome.chance
        self._prices.setdefault(request.block, []).append(outcome.price)
        del self._prices[request.block][:-_MEMORY]
        if outcome.chain is not None:
            self._latest = outcome.chain
            # A larger block changes a basis on which a smaller one is stuck.
            self._idle.append((outcome.chain, outcome.is_stuck and self._block() <= request.block))

    def share(self, complete_work: float) -> float:
        """The claim on the time beside a complete walk with this much work, which claims 1.

        Probes go first while they are the cheaper way to a point, but take no more than a quarter of that work.
        """
        price = self._price()
        if self.spent > complete_work / 4 or self._chance > _ENOUGH_CHANCE:
            return 0.05
        if price > _HOPELESS:  # Only an abundance of points can help, and either way may meet one first.
            return 1.0
        return 30.0 if price < complete_work / 2 else 0.2

    def _price(self) -> float:
        return min(map(statistics.median, self._prices.values()), default=math.inf)

    def _block(self) -> int:
        if not self._prices:
            return _FIRST_BLOCK
        best = min(self._prices, key=lambda block: statistics.median(self._prices[block]))
        tried = max(self._prices)
        if tried < min(best + 2 * _BLOCK_STEP, self._last_block):
            return tried + _BLOCK_STEP
        # Now and then look at a neighbour again: a price from early on was that of a poorer basis.
        neighbours = [block for block in self._prices if abs(block - best) == _BLOCK_STEP]
        return self._chooser.choice(neighbours) if neighbours and self._chooser.random() < 0.2 else best


class CoreProbing(Probing):
    """For a wide system with few rows: fix most variables, differently each time, and probe the rest."""

    def next_request(self, executor: Executor | None) -> tuple[Target, Any]:
        return self._probe, (self._chooser.getrandbits(64), min(self.spent // 4, SECOND))

    def accept(self, request: Any, outcome: "Tried") -> None:
        self.spent += outcome.work

    def share(self, complete_work: float) -> float:
        return 2.0 if self.spent < complete_work / 8 else 0.03


class CoreProbe:
    def __init__(self, model: Model, size: int) -> None:
        self.model = model
        self.size = size

    def run(self, request: tuple[int, int], budget: Budget) -> "Tried":
        from lexpoint.walks.probe import Tried

        seed, allowance = request
        chooser = random.Random(seed)
        size = self.size + chooser.randrange(self.size // 4 + 1)
        work = 10_000 * len(self.model.free) * len(self.model.rows) + 100 * size**3
        core = core_model(self.model, size, chooser, budget)
        if core is None or (frame := reformulate(core, None, budget)) is None:
            return Tried(None, work)
        walk = lattice_walk(core, frame, Bounds(), budget)
        if (probing := _lattice_probing(walk, chooser)) is None:
            starts = walk.run(Request(Interval(), work, 1), budget).runs.starts if walk.exact else ()
            return Tried(frame.point(starts[0].tolist()) if len(starts) else None, 2 * work)
        while True:
            probe, attempt = probing.next_request(None)
            probing.accept(attempt, outcome := probe.run(attempt, budget))
            if (
                outcome.values is not None
                or probing.spent > max(allowance, work)
                or probing.share(math.inf) < 0.1
            ):
                return Tried(outcome.values, work + probing.spent, nodes=probing.spent // 4)


def probing_for(walk: Walk, chooser: random.Random) -> Probing | None:
    """The probing that suits a walk's model, if any does: of its lattice, or for a walk without one, of cores."""
    model = walk.model
    if model.is_mixed or model.convex:
        return None
    if probing := _lattice_probing(walk, chooser):
        return probing
    size = _core_size(model)
    if size > _LARGEST_CORE or 3 * size > 2 * len(model.free):
        return None
    return CoreProbing(CoreProbe(model, size), size, chooser)


def _lattice_probing(walk: Walk, chooser: random.Random) -> Probing | None:
    if walk.frame.dimension < _LEAST_DIMENSION:
        return None
    from lexpoint.walks.compiled import CompiledWalk
    from lexpoint.walks.probe import Probe

    inner = getattr(walk, "inner", walk)
    return Probing(Probe(inner), walk.frame.dimension, chooser) if isinstance(inner, CompiledWalk) else None


def _core_size(model: Model) -> int:
    """Enough 0/1 variables for a core to have many points: one for each bit that the rows demand, and more."""
    bits = 0
    for terms, lower, upper, _ in model.rows:
        if lower is not None and upper is not None:
            typical = statistics.median_low(map(abs, terms.values()))
            bits += max(int(8 * typical // (upper - lower + 1)).bit_length(), 1)
    return max(bits, len(model.rows)) + 12 + len(model.rows)
