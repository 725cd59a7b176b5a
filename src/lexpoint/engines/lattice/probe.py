"""A probe: the walk within a pruned ball, in one basis after another. It finds points, and proves nothing.

A point of a system with narrow bounds lies near a sphere about the cube's centre, in a direction that is as
good as random. So its norm grows predictably as coordinates are fixed, and a thin tree has a fair chance to
hold it. A few BKZ tours change the basis enough to give the next tree a nearly independent chance.
"""

import math
from typing import Any

import numpy as np

from lexpoint.budget import Budget
from lexpoint.engines.guessing import Try
from lexpoint.engines.lattice.compiled import CompiledWalk
from lexpoint.frame import Values
from lexpoint.kernels import probing, reduction
from lexpoint.kernels.enumeration import Tree, new_tree
from lexpoint.kernels.memory import Array, padded, zeros
from lexpoint.lattice.bkz import Reducer
from lexpoint.lattice.pruning import NODE_WORK, Sphere, best_pruning
from lexpoint.runtime.jobs import MILLISECOND, SECOND, Found
from lexpoint.runtime.workspaces import Workspaces

_TOURS = 2  # Between one search and the next, to give it another tree.
_ROUNDS = 12  # Searches after one shuffle. Later ones would mostly cover the same ground again.
_RAMP = 3  # A shuffled basis is brought back with blocks that grow by this much: each makes the next cheaper.
_OVERHEAD = MILLISECOND  # What a search costs outside its tree: setting it up and choosing the pruning.
_STRIDE = 40 * MILLISECOND  # Work between looks at the budget.
_LONGEST_SEARCH = 20 * SECOND  # A pruning's predicted work is a heuristic, and may be far off.
_FORCED_LENGTH = 2.35  # A 0/1 variable's step is 2 long in the cube, so such a level moves little else.


class Probe:
    """For the walk of a pure integer model. Picklable; several threads may call it at once.

    The walk's basis should be only LLL-reduced: one that BKZ has long worked on comes back after any shuffle.
    """

    def __init__(self, walk: CompiledWalk) -> None:
        self.walk = walk
        self._vectors = padded(np.float64, walk.picture.matrix.T)
        self._sphere = _sphere(walk)
        self._trees: Workspaces[Tree] = Workspaces()

    def __reduce__(self) -> tuple[Any, ...]:
        return Probe, (self.walk,)

    def run(self, request: Try, budget: Budget) -> Found:
        with self._trees.borrowed(lambda: new_tree(self.walk.frame.dimension)) as tree:
            return self._try(Reducer(self.walk.picture.lattice, tree), request, budget)

    def _try(self, reducer: Reducer, request: Try, budget: Budget) -> Found:
        """Shuffle, reduce and search, and go on reducing and searching while there is work left."""
        reducer.shuffle(np.random.default_rng(request.seed))
        for block in range(10, request.block, _RAMP):
            reducer.tour(block, budget)
        ramp, searched, chance = reducer.work, 0, 0.0
        for number in range(_ROUNDS):
            before, lengths = reducer.work, reducer.lengths
            for _ in range(_TOURS):
                reducer.tour(request.block, budget)
            if number and np.isclose(lengths, reducer.lengths).mean() > 0.5:
                break  # BKZ has converged, and offers the same tree again.
            overhead = reducer.work - before + ramp // _ROUNDS + _OVERHEAD
            found = self._search(reducer, overhead, request, budget)
            searched, chance = searched + found.work + _OVERHEAD, chance + found.chance
            if found.points or reducer.work + searched > request.work:
                break
            request = request._replace(price=(reducer.work + searched) / chance if chance > 0 else None)
        return Found(reducer.work + searched, found.points, nodes=searched // NODE_WORK, chance=chance)

    def _search(self, reducer: Reducer, overhead: int, request: Try, budget: Budget) -> Found:
        dimension, tree, shape = reducer.dimension, reducer.tree, self._vectors.shape
        vectors, coordinates = zeros(np.float32, *shape), zeros(np.int32, dimension + 1)
        reduction.start_search(reducer.basis, tree, self._vectors, vectors, zeros(np.float64, *shape))
        mean, deviation = self._sphere
        sphere = Sphere(mean + deviation * min(request.missed / 3, 2), deviation)
        with np.errstate(all="ignore"):
            forced = _forced_levels(reducer.lengths, vectors[:dimension])
            pruning = best_pruning(reducer.lengths, forced, sphere, overhead, request.price)
        tree.limits[:dimension] = pruning.limits
        allowance = min(4 * pruning.work + overhead, 40 * overhead, _LONGEST_SEARCH)
        points, more, work = list[Values](), True, 0
        while not points and more and work < allowance:
            budget.check()
            found, more, spent = probing.search(tree, vectors, int(min(_STRIDE, allowance)), coordinates)
            work += spent + (MILLISECOND if found else 0)
            points = self._checked(coordinates[: dimension + 1], reducer) if found else []
        share = min(1.0, work / (4 * pruning.work + 1)) if more else 1.0
        return Found(work, points, chance=pruning.chance * share)

    def _checked(self, coordinates: Array, reducer: Reducer) -> list[Values]:
        mix = (coordinates[:, None] * reducer.transform).sum(axis=0)
        values = self.walk.frame.point([round(value) for value in mix[::-1].tolist()])
        model = self.walk.model
        return [values] if model.contains(model.filled(values)) else []


def _forced_levels(lengths: Array, vectors: Array) -> int:
    """How many of the last levels do little but choose one 0/1 variable, which leaves their heights no freedom."""
    first_users = (np.abs(vectors) > 0.01).argmax(axis=0)  # Less is taken for rounding.
    steps = np.abs(vectors[first_users, np.arange(vectors.shape[1])])
    choosers = set(first_users[np.abs(steps - 2) < 0.01].tolist())
    count = 0
    while (
        count < len(lengths) // 2
        and len(lengths) - 1 - count in choosers
        and lengths[-1 - count] < _FORCED_LENGTH
    ):
        count += 1
    return count


def _sphere(walk: CompiledWalk) -> Sphere:
    """As if each slab's value were uniform among its whole numbers."""
    widths = np.minimum(walk.slabs.upper - walk.slabs.lower, 10**6).astype(np.float64)
    widths = widths[widths > 0]
    squares = (widths + 2) / (3 * widths)
    fourth_powers = squares * (3 * widths**2 + 6 * widths - 4) / (5 * widths**2)
    room = walk.picture.room
    mean = room - (len(walk.slabs.lower) - squares.sum())
    deviation = math.sqrt(max((fourth_powers - squares**2).sum(), 0))
    if mean < room / 10:  # The cube's centre is far from the polytope, so the values are far from uniform.
        return Sphere(room / 3, room / 3)
    return Sphere(mean, min(deviation, max(room - mean, 0) / 2))
