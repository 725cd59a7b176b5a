"""The tries of a probe as a job: how strongly to reduce, and how much of the time they deserve."""

import math
import random
import statistics

from lexpoint.budget import Budget
from lexpoint.lattice.reformulation import reformulate
from lexpoint.model import Model
from lexpoint.prepare import core_model
from lexpoint.search.candidates import is_dense_system
from lexpoint.search.executors import Executor, Target
from lexpoint.walks.base import MILLISECOND, SECOND, Bounds, Interval, Request, Tried, Try, Walk
from lexpoint.walks.dive import Dive
from lexpoint.walks.factory import lattice_walk, unverified, verified

_LEAST_DIMENSION = 20
_BLOCKS = (20, 28, 34, 40, 44, 48, 52, 56, 60, 64, 68)
_CHEAP_BLOCK = 44
_MEMORY = 6
_LONGEST_TRY = 2 * SECOND
_ENOUGH_CHANCE = 15.0  # Far past the 1 at which a point is due, since the estimates may be too hopeful.
_WORTH_PROBING = 100 * MILLISECOND
_HOPELESS = 10**6 * SECOND
_LARGEST_CORE = 100


class Probing:
    """Probes a lattice. The block size climbs to where the estimated work for each success is least."""

    def __init__(self, probe: Target, chooser: random.Random, largest_block: int = 0) -> None:
        self.spent = 0
        self._probe = probe
        self._chooser = chooser
        self._untried = [block for block in _BLOCKS if block <= largest_block]
        self._chance = 0.0
        self._history: dict[int, list[Tried]] = {}

    @property
    def is_overdue(self) -> bool:
        """Whether a point would very likely have been found by now, if there were one."""
        return self._chance > _ENOUGH_CHANCE

    def next_request(self, executor: Executor | None) -> tuple[Target, Try]:
        price = self._price()
        seed, work = self._chooser.getrandbits(64), min(self.spent // 3, _LONGEST_TRY)
        return self._probe, Try(
            seed, work, self._block(), price if math.isfinite(price) else None, self._chance
        )

    def accept(self, request: Try, outcome: Tried) -> None:
        self.spent += outcome.work
        self._chance += outcome.chance
        self._history[request.block] = [*self._history.get(request.block, [])[1 - _MEMORY :], outcome]

    def share(self, complete_work: float) -> float:
        """The claim on the time beside a complete walk with this much work, which claims 1.

        Probes go first while they are the cheaper way to a point, but take no more than a quarter of that work.
        """
        price = self._price()
        if complete_work < _WORTH_PROBING:
            return 0.0
        if self.spent > complete_work / 4 or self.is_overdue:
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


class Guessing(Probing):
    """Tries whose chance is not known. They get a fixed share, up to a small part of the complete walk's work."""

    def __init__(self, probe: Target, chooser: random.Random, share: float) -> None:
        super().__init__(probe, chooser)
        self._share = share

    def share(self, complete_work: float) -> float:
        return self._share if self.spent < complete_work / 10 else 0.02


class CoreProbe:
    """For a wide system with few rows: fix most variables, differently each time, and probe the rest."""

    def __init__(self, model: Model, size: int) -> None:
        self.model = model
        self.size = size

    def run(self, request: Try, budget: Budget) -> Tried:
        chooser = random.Random(request.seed)
        size = self.size + chooser.randrange(self.size // 4 + 1)
        work = 10_000 * len(self.model.free) * len(self.model.rows) + 100 * size**3
        core = core_model(self.model, size, chooser, budget)
        if core is None or (frame := reformulate(core, None, budget)) is None:
            return Tried(None, work)
        walk = lattice_walk(core, frame, Bounds(), budget)
        if (probing := lattice_probing(walk, chooser)) is None:
            starts = verified(walk).run(Request(Interval(), work, 1), budget).runs.starts
            return Tried(frame.point(starts[0].tolist()) if len(starts) else None, 2 * work)
        while True:
            probe, attempt = probing.next_request(None)
            probing.accept(attempt, outcome := probe.run(attempt, budget))
            if outcome.values is not None or probing.spent > max(request.work, work) or probing.is_overdue:
                return Tried(outcome.values, work + probing.spent, nodes=probing.spent // 4)


def guesses(model: Model, chooser: random.Random) -> dict[str, Probing]:
    """The probes that suit a model and need no frame, by name."""
    found: dict[str, Probing] = {}
    if model.convex:
        return found
    size = _core_size(model)
    if not model.is_mixed and size <= _LARGEST_CORE and 3 * size <= 2 * len(model.free):
        found["core"] = Guessing(CoreProbe(model, size), chooser, 2.0)
    if not is_dense_system(model):
        found["dive"] = Guessing(Dive(model), chooser, 0.5)
    return found


def lattice_probing(walk: Walk, chooser: random.Random) -> Probing | None:
    if walk.frame.dimension < _LEAST_DIMENSION or walk.model.is_mixed or walk.model.convex:
        return None
    from lexpoint.walks.compiled import CompiledWalk
    from lexpoint.walks.probe import Probe

    inner = unverified(walk)
    return Probing(Probe(inner), chooser, walk.frame.dimension) if isinstance(inner, CompiledWalk) else None


def _core_size(model: Model) -> int:
    """Enough 0/1 variables for a core to have many points: one for each bit that the rows demand, and more."""
    bits = 0
    for terms, lower, upper, _ in model.rows:
        if lower is not None and upper is not None:
            typical = statistics.median_low(abs(value.numerator) for value in terms.values())
            bits += max(int(8 * typical // (upper - lower + 1)).bit_length(), 1)
    return max(bits, len(model.rows)) + 12 + len(model.rows)
