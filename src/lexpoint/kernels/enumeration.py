"""Short vectors of a lattice, within a pruned ball. It may miss some, so it serves only BKZ and probing.

It visits the same tree as the walk with the ball bound, but a batch of nodes at a time, in loops with no
branch that depends on the data; that makes a node several times as cheap. Levels count from the first basis
vector, which is fixed last. A node carries, for each level below it, the offset of that level's coordinate in
16-bit fixed point.
"""

from typing import NamedTuple

import numpy as np

from lexpoint.kernels.compiler import helper
from lexpoint.kernels.memory import Array, zeros
from lexpoint.kernels.vector import SHORTS, Pointer, at, load, store

_POINT = 10
UNIT = 1 << _POINT

_BATCH = 96
_CHILDREN = 7  # Only this many values nearest to the offset are tried.
_ROOM = _BATCH * (_CHILDREN + 1)


class Tree(NamedTuple):
    """The nodes in hand at each level. Those at level i have the coordinates from i up fixed."""

    limits: Array  # [level]: the greatest squared norm that is kept
    squares: Array  # [level]: the squared Gram-Schmidt length, for offsets in fixed point
    shifts: Array  # [level, lower level]: the change of the offset for each unit
    counts: Array  # [level]
    cursors: Array  # [level]: how many nodes have been expanded
    norms: Array  # [level, node]
    parents: Array  # [level, node]; -1 for a root
    values: Array  # [level, node]
    keys: Array  # [level, node]: the offset of the next level
    offsets: Array  # [level, node * width + lower level]


def new_tree(dimension: int) -> Tree:
    levels, width = dimension + 1, -(-dimension // SHORTS) * SHORTS
    return Tree(
        zeros(np.float32, levels),
        zeros(np.float32, levels),
        zeros(np.int16, levels, width),
        zeros(np.int64, levels),
        zeros(np.int64, levels),
        zeros(np.float32, levels, _ROOM + 24),  # The odd lengths keep the levels apart in the cache.
        zeros(np.int32, levels, _ROOM + 24),
        zeros(np.int32, levels, _ROOM + 24),
        zeros(np.int32, levels, _ROOM + 24),
        zeros(np.int16, levels, (_ROOM + 3) * width),
    )


@helper
def plant(tree: Tree, level: int, norm: float) -> None:
    """Make the only node at this level a root, with coordinate 1 and the level's own shifts as its offsets."""
    for lower in range(0, level, SHORTS):
        store(at(tree.offsets, level), lower, load(at(tree.shifts, level), lower))
    at(tree.norms, level)[0], at(tree.parents, level)[0], at(tree.values, level)[0] = norm, -1, 1
    at(tree.keys, level)[0] = at(tree.shifts, level)[level - 1]
    at(tree.counts)[level], at(tree.cursors)[level] = 1, 0


@helper
def _try_child(tree: Tree, level: int, parent: int, step: int, count: int) -> int:
    """Write the child that is `step` from the nearest, towards the second nearest; count it if it is kept."""
    key = at(tree.keys, level + 1)[parent]
    nearest = (UNIT // 2 - key) >> _POINT
    value = nearest + (-step if key + (nearest << _POINT) > 0 else step)
    height = np.float32(np.int32(key + (value << _POINT)))
    norm = at(tree.norms, level + 1)[parent] + height * height * at(tree.squares)[level]
    at(tree.norms, level)[count], at(tree.parents, level)[count], at(tree.values, level)[count] = (
        norm,
        parent,
        value,
    )
    return count + (norm < at(tree.limits)[level])


@helper
def _children(tree: Tree, level: int) -> int:
    """Fill this level with the children of the next nodes above it."""
    parents = at(tree.parents, level)
    cursor, available = at(tree.cursors)[level + 1], at(tree.counts)[level + 1]
    count = 0
    while cursor < available and count < _BATCH:
        stop = available if available - cursor < _BATCH else cursor + _BATCH * 2 // 3
        first = count
        for parent in range(cursor, stop):
            count = _try_child(tree, level, parent, 0, count)
        step = 1
        while (
            first < count and 2 * step != _CHILDREN + 1
        ):  # Only a parent whose last child was kept has more.
            last = count
            for sibling in range(first, last):
                count = _try_child(tree, level, parents[sibling], step, count)
            first, step = last, -step if step > 0 else 1 - step
        cursor = stop
    at(tree.cursors)[level + 1] = cursor
    at(tree.counts)[level], at(tree.cursors)[level] = count, 0
    return count


@helper
def _shift_offsets(tree: Tree, level: int, count: int, vectors: int) -> None:
    above, here, shifts = at(tree.offsets, level + 1), at(tree.offsets, level), at(tree.shifts, level)
    width, parent_width = vectors * SHORTS, (level + SHORTS) & -SHORTS
    for node in range(count):
        source, value = at(tree.parents, level)[node] * parent_width, at(tree.values, level)[node]
        at(tree.keys, level)[node] = above[source + level - 1] + value * shifts[level - 1]
        for lower in range(0, width, SHORTS):
            store(here, node * width + lower, load(above, source + lower) + value * load(shifts, lower))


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
        level -= 1
        count = _children(tree, level)
        spent += 40 + 4 * count
        if level == 0:
            if count > 0:
                break
            level = 1
        elif level <= SHORTS:  # A constant lets LLVM unroll the inner loop.
            _shift_offsets(tree, level, count, 1)
        elif level <= 2 * SHORTS:
            _shift_offsets(tree, level, count, 2)
        elif level <= 3 * SHORTS:
            _shift_offsets(tree, level, count, 3)
        else:
            _shift_offsets(tree, level, count, (level + SHORTS - 1) // SHORTS)
    return True, spent


@helper
def read_leaf(tree: Tree, node: int, top: int, coordinates: Pointer) -> None:
    for level in range(top + 1):
        coordinates[level] = at(tree.values, level)[node] if node >= 0 else 0
        node = at(tree.parents, level)[node] if node >= 0 else node
