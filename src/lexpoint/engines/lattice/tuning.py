"""Making the compiled walk's tree small and its nodes cheap: a better basis, and the right bound by depth."""

import math
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from lexpoint.budget import Budget
from lexpoint.engines.lattice.compiled import CompiledWalk
from lexpoint.engines.lattice.geometry import Bounds, Floats
from lexpoint.engines.lattice.reduced_walk import lattice_walk
from lexpoint.engines.walking.exact_walk import verified
from lexpoint.engines.walking.tree_size import Level, Profile, descend, estimate
from lexpoint.integers import narrowed, product
from lexpoint.lattice import algebra
from lexpoint.lattice.bkz import LARGEST_BLOCK, Reducer
from lexpoint.lattice.cube import frame_arrays, frame_from
from lexpoint.runtime.jobs import MILLISECOND
from lexpoint.runtime.session import Session

_FIRST_BLOCK = 10  # A tour with it costs little more than LLL.
_TOURS_AT_TOP = 8  # By then BKZ has all but converged, and a shuffle gains more.
_HARD_SHUFFLE = 4  # Times as many steps as a light one.
_TOUR_OVERHEAD = 100_000  # Of calling a tour and judging its basis.
_WORK_FOR_A_THREAD = 20 * MILLISECOND  # With less, a shuffled basis does not catch up with the given one.
_SHARE_FOR_BASIS = 0.6  # The rest goes into sampling, which has to show whether the basis is better.
_SHARE_FOR_BOUNDS = 1 / 50  # Of the search: the most that choosing its bounds may cost.
_CLEARLY_LESS = 0.8  # A smaller gain is within the noise of the samples.
_LEAST_SAMPLES = 96  # At each depth. With fewer, the few nodes that the LP cuts off are missed.
_MOST_SAMPLES = 2048  # The error is then a few per cent, far less than the gain that is asked for.


class Tuner:
    """Improves a compiled walk in steps, each of which carries on from the last."""

    def __init__(self, walk: CompiledWalk, session: Session) -> None:
        self.walk = walk
        self._session = session
        self._random = np.random.default_rng(session.random.getrandbits(64))

    def improve(self, allowance: float) -> Profile:
        """Make `walk` better with about this much work, and estimate it."""
        self._reduce(allowance * _SHARE_FOR_BASIS)
        allowance *= 1 - _SHARE_FOR_BASIS
        profile = estimate(verified(self.walk), allowance / 4, self._random, self._session.budget)
        if self._session.options._bounds is None and profile.is_known:
            profile = self._choose_bounds(profile, min(allowance, profile.work * _SHARE_FOR_BOUNDS))
        return profile

    def _reduce(self, allowance: float) -> None:
        """Take the best basis that some threads come across, each with its share of the work."""
        walk, session, budget = self.walk, self._session, self._session.budget
        inner = walk.frame.dimension - walk.frame.distinct
        threads = max(1, min(session.options.threads, int(allowance // _WORK_FOR_A_THREAD)))
        first, *others = self._random.spawn(threads)
        abandoned = threading.Event()
        share, shared = allowance / threads, Budget(None, abandoned, parent=budget)
        with ThreadPoolExecutor(threads) as pool:
            try:
                helpers = [pool.submit(_best_basis, walk, share, random, shared, None) for random in others]
                found = [_best_basis(walk, share, first, budget, session)]
                found += [helper.result() for helper in helpers]
            finally:
                abandoned.set()
        best = min(found, key=lambda pair: pair[0])[1]
        if best is None or not np.abs(best).max() < 2**50:
            return
        transform = best.astype(np.int64)
        keeps_projection = not transform[:inner, inner:].any()
        if keeps_projection and algebra.run(algebra.is_unimodular, transform, budget=budget):
            origin, basis = frame_arrays(walk.model, walk.frame)
            basis = narrowed(product(transform, basis[::-1])[::-1])
            frame = frame_from(walk.model, origin, basis, walk.frame.distinct)
            if isinstance(better := lattice_walk(walk.model, frame, walk.bounds, budget), CompiledWalk):
                self.walk = better

    def _choose_bounds(self, profile: Profile, allowance: float) -> Profile:
        """Keep the walk's bounds, or change to ones that sampling shows to be clearly better."""
        dimension, size = self.walk.frame.dimension, len(self.walk.picture.matrix)
        affordable = int(allowance / (dimension**2 * (20 + size * dimension / 50)))
        if affordable < _LEAST_SAMPLES / 4:
            return profile
        without = self.walk.with_bounds(Bounds())
        if self.walk.bounds.lp_depth:
            profile = estimate(verified(without), allowance / 4, self._random, self._session.budget)
        samples = min(max(affordable, _LEAST_SAMPLES), _MOST_SAMPLES)
        lp_depth, with_lp = self._best_lp_depth(samples, profile.work)
        if with_lp.work < profile.work * _CLEARLY_LESS:
            self.walk = self.walk.with_bounds(Bounds(lp_depth=lp_depth))
            return with_lp
        self.walk = without
        return profile

    def _best_lp_depth(self, samples: int, work_without: float) -> tuple[int, Profile]:
        """The LP pays at a depth if the cheap walk below the nodes that it cuts off would cost more than it does.

        Both sides of that comparison come from one sample, so most of the sample's noise cancels.
        """
        dimension, random, budget = self.walk.frame.dimension, self._random, self._session.budget
        cheap, strong = (self.walk.with_bounds(Bounds(lp_depth=depth)) for depth in (0, dimension))
        levels: list[Level] = []
        saving, best_saving, best_depth, losses = 0.0, work_without / 4, 0, 0
        for depth, level in enumerate(descend(strong, None, samples, random, budget)):
            self._session.tick()
            levels.append(level)
            spans = cheap.spans(level.prefixes, budget)
            high = np.where(level.widths > 0, spans.low - 1, spans.high)
            cut = level._replace(spans=spans._replace(high=high))
            gain = sum(below.work for below in descend(verified(cheap), cut, samples // 2, random, budget))
            saving += gain + cut.work - level.work
            losses = losses + 1 if gain < level.work - cut.work > work_without / 500 else 0
            if saving > best_saving:
                best_saving, best_depth = saving, depth
            if losses == 3:
                break
        if best_depth == 0:
            return 0, Profile()
        del levels[best_depth + 1 :]
        levels += descend(verified(cheap), levels[-1], 2 * samples, random, budget)
        # Near the bottom the LP runs only where no point is found, and skips whole ranges, so it is cheap.
        return dimension if best_depth >= dimension - 3 else best_depth, Profile.of(levels, dimension)


def _best_basis(
    walk: CompiledWalk, allowance: float, random: np.random.Generator, budget: Budget, session: Session | None
) -> tuple[float, Floats | None]:
    """BKZ from one shuffle after another: the least `_log_nodes` that it passes, and the transform there.

    Only the question's own thread has the session, and only it starts from the basis as it is.
    """
    dimension, inner = walk.frame.dimension, walk.frame.dimension - walk.frame.distinct
    reducer = Reducer(walk.picture.lattice)
    best, least = None, _log_nodes(reducer.lengths, walk.picture.room)
    if session is None and inner == 0:
        reducer.shuffle(random, _HARD_SHUFFLE)
    for block in _blocks(reducer, allowance, random if inner == 0 else None):
        if session is not None:
            session.tick()
        for first, stop in ((0, inner), (inner, dimension)):
            reducer.tour(block, budget, first, stop)
        if (nodes := _log_nodes(reducer.lengths, walk.picture.room)) < least - 0.01:
            best, least = reducer.transform[:-1].copy(), nodes
    return least, best


def _blocks(reducer: Reducer, allowance: float, random: np.random.Generator | None) -> Iterator[int]:
    """The block for each tour. They grow until a tour is dear, and then start again from a shuffle."""
    top = min(reducer.dimension, LARGEST_BLOCK)
    for restart in range(reducer.dimension**2 // 100 + 1):
        block, tours_at_top = min(_FIRST_BLOCK, top), 0
        while tours_at_top < _TOURS_AT_TOP:
            before = reducer.work
            if before > allowance:
                return
            yield block
            reducer.work += _TOUR_OVERHEAD
            if block < top and reducer.work - before < allowance / 30 + _TOUR_OVERHEAD:
                block = min(block + (3 if block < 35 else 1), top)
            else:
                tours_at_top += 1
        if random is None:
            return
        # A hard shuffle leaves a poor local optimum, and a light one polishes a good one.
        reducer.shuffle(random, 1 if restart % 2 else _HARD_SHUFFLE)


def _log_nodes(lengths: Floats, room: float) -> float:
    """The Gaussian heuristic's count of nodes, in a ball that grows with depth as the cube's sections do."""
    depths = np.arange(1, len(lengths) + 1)
    radii_squared = room * np.minimum(1, 0.3 + 0.8 * depths / len(lengths))
    volumes = depths / 2 * np.log(2 * math.pi * math.e * radii_squared / depths)
    volumes -= np.log(math.pi * depths) / 2
    return float(np.logaddexp.reduce(volumes - np.cumsum(np.log(lengths[::-1]))))
