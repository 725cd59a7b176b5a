"""Making the compiled walk's tree small and its nodes cheap: a better basis, and the right bound by depth."""

import math

import numpy as np

from lexpoint.integers import narrowed, product
from lexpoint.lattice import algebra
from lexpoint.lattice.bkz import LARGEST_BLOCK, Reducer
from lexpoint.lattice.cube import frame_arrays, frame_from
from lexpoint.search.estimate import Level, Profile, descend, estimate, sampling_work
from lexpoint.search.session import Session
from lexpoint.walks.base import Bounds, Walk
from lexpoint.walks.compiled import CompiledWalk
from lexpoint.walks.factory import lattice_walk, verified
from lexpoint.walks.geometry import Floats

_FIRST_BLOCK = 10
_TOURS_PER_BLOCK = 5
_BLOCK_STEP = 4
_SHARE_FOR_BASIS = 0.5


class Tuner:
    """Improves a compiled walk in steps, each of which carries on from the last."""

    def __init__(self, walk: CompiledWalk, session: Session) -> None:
        self.walk = walk
        self._session = session
        self._random = np.random.default_rng(session.random.getrandbits(64))
        self._tours = 0

    def improve(self, allowance: float) -> tuple[Walk, Profile]:
        """A better walk and its profile, for about this much work."""
        self._reduce(allowance * _SHARE_FOR_BASIS)
        if self._session.options._bounds is not None:
            return verified(self.walk), estimate(self.walk, allowance / 4, self._random, self._session.budget)
        lp_depth, profile = self._choose_lp_depth(allowance * (1 - _SHARE_FOR_BASIS))
        self.walk = self.walk.with_bounds(Bounds(lp_depth=lp_depth))
        return verified(self.walk), profile

    def _reduce(self, allowance: float) -> None:
        """BKZ with growing blocks. Tours do not improve a basis steadily, so the best one seen is kept."""
        walk, budget = self.walk, self._session.budget
        dimension, inner = walk.frame.dimension, walk.frame.dimension - walk.frame.distinct
        reducer = Reducer(walk.picture.lattice)
        best, least = None, _log_nodes(reducer.lengths, walk.picture.room)
        while reducer.work < allowance:
            block = _FIRST_BLOCK + self._tours // _TOURS_PER_BLOCK * _BLOCK_STEP
            if block > dimension + _FIRST_BLOCK:
                break
            self._session.tick()
            self._tours += 1
            for first, stop in ((0, inner), (inner, dimension)):
                reducer.tour(min(block, LARGEST_BLOCK), budget, first, stop)
            if (nodes := _log_nodes(reducer.lengths, walk.picture.room)) < least:
                best, least = reducer.transform[:-1].copy(), nodes
        if best is None or not np.abs(best).max() < 2**50:
            return
        transform = best.astype(np.int64)
        if (
            algebra.run(algebra.is_unimodular, transform, budget=budget)
            and not transform[:inner, inner:].any()
        ):
            origin, basis = frame_arrays(walk.model, walk.frame)
            basis = narrowed(product(transform, basis[::-1])[::-1])
            frame = frame_from(walk.model, origin, basis, walk.frame.distinct)
            if isinstance(better := lattice_walk(walk.model, frame, walk.bounds, budget), CompiledWalk):
                self.walk = better

    def _choose_lp_depth(self, allowance: float) -> tuple[int, Profile]:
        """Sample the tree with the LP bound, and from some of its depths go on with the Hölder bound alone."""
        dimension, budget = self.walk.frame.dimension, self._session.budget
        cheap, strong = (self.walk.with_bounds(Bounds(lp_depth=depth)) for depth in (0, dimension))
        best_depth, best = 0, estimate(cheap, allowance / 8, self._random, budget)
        size = len(self.walk.picture.matrix)
        samples = min(int(allowance / (dimension**2 * (30 + size * dimension / 25))), 2048)
        if not best.is_known or samples < 8:
            return self.walk.bounds.lp_depth, best
        cheap_samples = int(len(max(best.levels, key=lambda level: len(level.prefixes)).prefixes))
        stride = max(1, round(dimension * (sampling_work(best.levels) + 30_000 * dimension) / allowance))
        levels: list[Level] = []
        for depth, level in enumerate(descend(strong, None, max(samples, 24), self._random, budget)):
            self._session.tick()
            levels.append(level)
            so_far = sum(level.work for level in levels)
            if so_far > best.work:
                return best_depth, best
            if depth % stride == 0 and so_far > best.work / 1000:
                below = descend(verified(cheap), level, cheap_samples, self._random, budget)
                if (profile := Profile.of([*levels, *below], dimension)).work < best.work:
                    best_depth, best = depth, profile
        profile = Profile.of(levels, dimension)
        return (dimension, profile) if profile.work < best.work else (best_depth, best)


def _log_nodes(lengths: Floats, room: float) -> float:
    """The Gaussian heuristic's count of nodes, in a ball that grows with depth as the cube's sections do."""
    depths = np.arange(1, len(lengths) + 1)
    radii_squared = room * np.minimum(1, 0.3 + 0.8 * depths / len(lengths))
    volumes = depths / 2 * np.log(math.pi * radii_squared) - [math.lgamma(depth / 2 + 1) for depth in depths]
    return float(np.logaddexp.reduce(volumes - np.cumsum(np.log(lengths[::-1]))))
