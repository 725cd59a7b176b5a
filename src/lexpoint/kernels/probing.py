"""A probe's search for a lattice point in the cube, and the pruning that makes a success cheapest."""

import numpy as np

from lexpoint.kernels.compiler import helper, kernel
from lexpoint.kernels.enumeration import Tree, advance, read_leaf
from lexpoint.kernels.memory import Array
from lexpoint.kernels.vector import (
    DOUBLES,
    FLOATS,
    Pointer,
    at,
    greatest,
    load,
    maximum,
    spread,
    store,
    strides,
)

_EDGE = np.float32(1.001)  # Points on a face must pass in single precision; an exact check follows.


@helper
def _in_cube(vectors: Array, coordinates: Pointer) -> bool:
    for entry in strides(0, vectors.shape[1], FLOATS):
        entries = spread(np.float32(0))
        for vector in range(len(vectors)):
            entries += coordinates[vector] * load(at(vectors, vector), entry)
        if greatest(maximum(abs(entries), _EDGE)) > _EDGE:
            return False
    return True


@kernel
def search(tree: Tree, vectors: Array, work: int, coordinates: Array) -> tuple[bool, bool, int]:
    """Look for `coordinates @ vectors` in the cube: whether one is found, whether nodes are left, and the work."""
    top, spent, more = len(vectors) - 1, 0, True
    while more and spent < work:
        more, searched = advance(tree, top, work - spent)
        spent += searched
        for leaf in range(at(tree.counts)[0]):
            read_leaf(tree, leaf, top, at(coordinates))
            spent += 5 * top
            if _in_cube(vectors, at(coordinates)):
                return True, more, spent
    return False, more, spent


@helper
def _convolve(source: Pointer, steps: Pointer, factor: float, target: Pointer, bins: int) -> None:
    """target[i] = factor * sum(source[j] * steps[bins + i - j]), where the first `bins` steps are 0."""
    for first in strides(0, bins, 2 * DOUBLES):
        low = high = spread(0.0)
        for index in range(first + 2 * DOUBLES):
            low += source[index] * load(steps, bins + first - index)
            high += source[index] * load(steps, bins + first + DOUBLES - index)
        store(target, first, factor * low)
        store(target, first + DOUBLES, factor * high)


@kernel
def prune(densities: Array, steps: Array, rewards: Array, limits: Array, scratch: Array) -> float:
    """The pruning that maximises the rewards collected less the nodes visited, by backward induction.

    Squared norms fall into bins. A node has `densities[level] * steps[bins + j]` children j bins further out,
    and a leaf in a bin earns its reward. `limits` gets each level's number of bins kept, unless it is already
    set, and the result is the expected number of nodes; `scratch[0]` is left with the leaves in each bin.
    """
    bins = len(rewards)
    here, following = at(scratch, 0), at(scratch, 1)
    if at(limits)[0] == 0:
        for index in range(bins):  # Values are stored from the outermost bin inwards.
            here[index] = at(rewards)[bins - 1 - index]
        for level in range(len(densities)):
            dropped = 0
            while dropped < bins - 1 and not here[dropped] > 1.0:
                dropped += 1
            at(limits)[level] = bins - dropped
            for index in range(bins):
                following[index] = here[index] - 1.0 if index >= dropped else 0.0
            _convolve(following, at(steps), at(densities)[level], here, bins)
    nodes = 0.0
    for index in range(bins):
        here[index] = 1.0 if index == 0 else 0.0
    for level in range(len(densities) - 1, -1, -1):
        _convolve(here, at(steps), at(densities)[level], following, bins)
        for index in range(bins):
            here[index] = following[index] if index < at(limits)[level] else 0.0
            nodes += here[index]
    return nodes
