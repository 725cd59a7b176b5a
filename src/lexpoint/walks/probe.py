"""A probe: the walk within a pruned ball, in one basis after another. It finds points, and proves nothing.

A point of a system with narrow bounds lies near a sphere about the cube's centre, in a direction that is as
good as random. So its norm grows predictably as coordinates are fixed, and a thin tree has a fair chance to
hold it. A few BKZ tours change the basis enough to give the next tree a nearly independent chance.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from lexpoint.budget import Budget
from lexpoint.kernels import probing, reduction
from lexpoint.kernels.enumeration import Tree
from lexpoint.kernels.memory import Array, padded, zeros
from lexpoint.lattice.bkz import Reducer
from lexpoint.lattice.pruning import Sphere, best_pruning
from lexpoint.walks.base import MILLISECOND, SECOND
from lexpoint.walks.compiled import CompiledWalk

_TOURS = 4
_RAMP = 5  # A shuffled basis is brought back with blocks that grow by this much.
_OVERHEAD = 2 * MILLISECOND
_STRIDE = 40 * MILLISECOND
_LONGEST_SEARCH = 20 * SECOND


class Chain(NamedTuple):
    """A basis as the last try left it."""

    triangle: Array
    transform: Array


class Try(NamedTuple):
    """`chain` is None for the walk's own basis. `price` is the expected work of a success, if known.

    `missed` is the total chance of the earlier tries: the more it is, the further out the point must lie.
    """

    chain: Chain | None
    shuffle: bool
    block: int
    price: float | None
    missed: float
    seed: int


class Tried(NamedTuple):
    """`values` are those of a point of the model. `chance` is that of finding any one given point."""

    values: tuple[int, ...] | None
    work: int
    chance: float = 0.0
    price: float = math.inf
    chain: Chain | None = None
    is_stuck: bool = False
    nodes: int = 0
    lps: int = 0


class Probe:
    """For the walk of a pure integer model. Picklable; several threads may call it at once."""

    def __init__(self, walk: CompiledWalk) -> None:
        self.walk = walk
        self._vectors = padded(np.float64, walk.picture.matrix.T)
        self._sphere = _sphere(walk)
        self._idle: list[Tree] = []

    def __reduce__(self) -> tuple[Any, ...]:
        return Probe, (self.walk,)

    def run(self, request: Try, budget: Budget) -> Tried:
        try:
            tree = self._idle.pop()
        except IndexError:
            tree = None
        reducer = Reducer(*(request.chain or (self.walk.picture.lattice, None)), tree)
        if request.shuffle:
            reducer.shuffle(np.random.default_rng(request.seed))
            for block in range(2 * _RAMP, request.block, _RAMP):
                for _ in range(2):
                    reducer.tour(block, budget)
        ramp, before = reducer.work, reducer.lengths
        for _ in range(_TOURS):
            reducer.tour(request.block, budget)
        tried = self._search(reducer, reducer.work - ramp + _OVERHEAD, request, budget)
        self._idle.append(reducer.tree)
        if not np.abs(reducer.transform).max() < 2**40:
            return Tried(None, tried.work + ramp)
        chain = Chain(reducer.triangle, reducer.transform)
        # A tour that changes little means that BKZ has converged, and would offer the same tree again.
        is_stuck = bool(np.isclose(before, reducer.lengths).mean() > 0.3)
        return tried._replace(work=tried.work + ramp, chain=chain, is_stuck=is_stuck)

    def _search(self, reducer: Reducer, overhead: int, request: Try, budget: Budget) -> Tried:
        dimension, tree = reducer.dimension, reducer.tree
        vectors, coordinates = zeros(np.float32, *self._vectors.shape), zeros(np.int32, dimension + 1)
        reduction.start_search(
            reducer.basis, tree, self._vectors, vectors, zeros(np.float64, *self._vectors.shape)
        )
        mean, deviation = self._sphere
        sphere = Sphere(mean + deviation * min(request.missed / 3, 2), deviation)
        with np.errstate(all="ignore"):
            pruning = best_pruning(reducer.lengths, sphere, overhead, request.price)
        tree.limits[:dimension] = pruning.limits
        allowance = min(4 * pruning.work + overhead, 40 * overhead, _LONGEST_SEARCH)
        values, more, work = None, True, 0
        while values is None and more and work < allowance:
            budget.check()
            found, more, spent = probing.search(tree, vectors, int(min(_STRIDE, allowance)), coordinates)
            work += spent + (MILLISECOND if found else 0)
            values = self._checked(coordinates[: dimension + 1], reducer) if found else None
        chance = pruning.chance * (0.25 if more else 1.0)
        price = (overhead + max(work, pruning.work)) / chance if chance > 0 else math.inf
        return Tried(values, overhead + work, chance, price, nodes=work // 4)

    def _checked(self, coordinates: Array, reducer: Reducer) -> tuple[int, ...] | None:
        mix = (coordinates[:, None] * reducer.transform).sum(axis=0)
        values = self.walk.frame.point([round(value) for value in mix[::-1].tolist()])
        model = self.walk.model
        point = tuple(values[j] if model.integer[j] else model.lower[j] or 0 for j in range(model.size))
        return values if model.contains(point) else None


def _sphere(walk: CompiledWalk) -> Sphere:
    """As if each slab's value were uniform among its whole numbers."""
    widths = np.array(
        [min(width, 10**6) for width in (walk.slabs.upper - walk.slabs.lower).tolist()], np.float64
    )
    widths = widths[widths > 0]
    squares = (widths + 2) / (3 * widths)
    fourth_powers = squares * (3 * widths**2 + 6 * widths - 4) / (5 * widths**2)
    room = walk.picture.room
    mean = room - (len(walk.slabs.lower) - squares.sum())
    deviation = math.sqrt(max((fourth_powers - squares**2).sum(), 0))
    if mean < room / 10:  # The cube's centre is far from the polytope, so the values are far from uniform.
        return Sphere(room / 3, room / 3)
    return Sphere(mean, min(deviation, max(room - mean, 0) / 2))
