"""Short vectors of a lattice, within a pruned ball. It may miss some, so it serves only BKZ and probing.

It visits the same tree as the walk with the ball bound, but a batch of nodes at a time, in loops with no
branch that depends on the data; that makes a node several times as cheap. Levels count from the first basis
vector, which is fixed last. A node carries, for each level below it, the offset of that level's coordinate in
16-bit fixed point.
"""

from typing import NamedTuple

import numpy as np

from lexpoint.kernels.compiler import helper, packed
from lexpoint.kernels.memory import Array, zeros
from lexpoint.kernels.vector import (
    FLOATS,
    SHORTS,
    Pointer,
    append_lanes,
    at,
    copysign,
    lanes_below,
    load,
    opaque,
    rounded,
    spread,
    store,
    strides,
    to_floats,
    to_integers,
)

UNIT = 1024  # Of the fixed point: 10 bits of fraction leave 16 bits a range of 32 either way.

_BATCH = 128  # A power of two, so that a mask gives a trial's parent.
_RANKS = 7  # Only the value nearest to the offset and three on each side are tried, which bounds `_ROOM`.
_ROOM = _BATCH * _RANKS
_ROOT = _ROOM  # The trial of a node that has no parent.
_PER_UNIT, _ONE, _NEVER = np.float32(1 / UNIT), np.float32(1), np.float32(np.inf)


@packed
class Tree(NamedTuple):
    """The nodes in hand at each level. Those at level i have the coordinates from i up fixed.

    They come from one batch of parents. Trial `rank * _BATCH + j` gives parent j its `rank`-th nearest value.
    """

    limits: Array  # [level]: the greatest squared norm that is kept
    squares: Array  # [level]: the squared Gram-Schmidt length
    shifts: Array  # [level, lower level]: the change of the offset for each unit
    counts: Array  # [level]
    cursors: Array  # [level]: how many nodes have been expanded
    batches: Array  # [level]: the first parent
    trial_norms: Array  # [trial]
    trial_values: Array  # [level, trial]
    trials: Array  # [level, node]
    norms: Array  # [level, node]
    keys: Array  # [level, node]: the offset of the next level
    offsets: Array  # [level, node * width + lower level]


def new_tree(dimension: int) -> Tree:
    levels, width = dimension + 1, -(-dimension // SHORTS) * SHORTS
    room = _ROOM + 3 * FLOATS  # An odd length keeps the levels apart in the cache.
    return Tree(
        zeros(np.float32, levels),
        zeros(np.float32, levels),
        zeros(np.int16, levels, width),
        zeros(np.int64, levels),
        zeros(np.int64, levels),
        zeros(np.int64, levels),
        zeros(np.float32, room),
        zeros(np.int32, levels, room),
        zeros(np.int32, levels, room),
        zeros(np.float32, levels, room),
        zeros(np.int32, levels, room),
        zeros(np.int16, levels, (_ROOM + 3) * width),
    )


@helper
def plant(tree: Tree, level: int, norm: float) -> None:
    """Make the only node at this level a root, with coordinate 1 and the level's own shifts as its offsets."""
    for lower in strides(0, level, SHORTS):
        store(at(tree.offsets, level), lower, load(at(tree.shifts, level), lower))
    store(at(tree.norms, level), 0, spread(_NEVER))
    at(tree.norms, level)[0], at(tree.keys, level)[0] = norm, at(tree.shifts, level)[level - 1]
    at(tree.trials, level)[0], at(tree.trial_values, level)[_ROOT] = _ROOT, 1
    at(tree.counts)[level], at(tree.cursors)[level] = 1, 0


@helper
def _try_values(tree: Tree, level: int) -> int:
    """Take the next batch of nodes above this level, and keep the trials that stay within its limit."""
    first, available = at(tree.cursors)[level + 1], at(tree.counts)[level + 1]
    size = available - first
    if size > _BATCH:
        size = _BATCH if size > 2 * _BATCH else (size // 2 + FLOATS - 1) & -FLOATS
    keys, norms = at(tree.keys, level + 1, first), at(tree.norms, level + 1, first)
    square, limit, trials = at(tree.squares)[level], at(tree.limits)[level], at(tree.trials, level)
    count, step = 0, np.float32(0)
    for rank in strides(0, _ROOM, _BATCH):
        before = count
        for parent in strides(0, size, FLOATS):
            centres = to_floats(load(keys, parent)) * -_PER_UNIT
            nearest = rounded(centres)
            values = nearest + step * copysign(_ONE, centres - nearest)
            sums = load(norms, parent) + (values - centres) * (values - centres) * square
            store(at(tree.trial_norms), rank + parent, sums)
            store(at(tree.trial_values, level), rank + parent, to_integers(values))
            count = append_lanes(trials, count, lanes_below(sums, limit), rank + parent)
        if count == before:
            break
        step = -step if step > 0 else _ONE - step
    at(tree.batches)[level], at(tree.cursors)[level + 1] = first, first + size
    at(tree.counts)[level], at(tree.cursors)[level] = count, 0
    return count


@helper
def _make_nodes(tree: Tree, level: int, count: int, width: int) -> None:
    parent_width = (level + SHORTS) & -SHORTS
    above = at(tree.offsets, level + 1, at(tree.batches)[level] * parent_width)
    here, shifts, norms = at(tree.offsets, level), at(tree.shifts, level), at(tree.norms, level)
    for node in strides(0, count, 1):
        trial = at(tree.trials, level)[node]
        source, value = (trial & (_BATCH - 1)) * parent_width, at(tree.trial_values, level)[trial]
        norms[node] = at(tree.trial_norms)[trial]
        for lower in range(0, width, SHORTS):
            store(here, node * width + lower, load(above, source + lower) + value * load(shifts, lower))
    if width > 0:
        for node in strides(0, count, 1):
            at(tree.keys, level)[node] = here[node * width + level - 1]
    store(norms, count, spread(_NEVER))


@helper
def advance(tree: Tree, top: int, work: int) -> tuple[bool, int]:
    """Go on until level 0 holds some leaves or `work` is spent: whether any node is left, and the work."""
    counts, cursors = at(tree.counts), at(tree.cursors)
    counts[0] = spent = 0
    level = 1
    while spent < work:
        while level <= top and cursors[level] == counts[level]:
            level += 1
        if level > top:
            return False, spent
        level = opaque(level - 1)
        count = _try_values(tree, level)
        spent += 40 + 4 * count
        width = (level + SHORTS - 1) & -SHORTS
        if width == SHORTS:  # A constant lets LLVM unroll the inner loop.
            _make_nodes(tree, level, count, SHORTS)
        elif width == 2 * SHORTS:
            _make_nodes(tree, level, count, 2 * SHORTS)
        elif width == 3 * SHORTS:
            _make_nodes(tree, level, count, 3 * SHORTS)
        elif width == 4 * SHORTS:
            _make_nodes(tree, level, count, 4 * SHORTS)
        else:
            _make_nodes(tree, level, count, width)
        if level == 0:
            if count > 0:
                break
            level = 1
    return True, spent


@helper
def read_leaf(tree: Tree, node: int, top: int, coordinates: Pointer) -> None:
    for level in strides(0, top + 1, 1):
        coordinates[level] = 0
    for level in strides(0, top + 1, 1):
        trial = at(tree.trials, level)[node]
        coordinates[level] = at(tree.trial_values, level)[trial]
        if trial == _ROOT:
            return
        node = at(tree.batches)[level] + (trial & (_BATCH - 1))
