"""The compiled walk below the depths of the LP bound, a batch of nodes at a time.

It makes the same ball and Hölder cut-offs as one node at a time would, and meets the points in order. But its
loops have no branch that depends on the data, which makes a node several times as cheap. Each depth holds the
children of one batch of parents, in descending order. A child is first a trial, and only one that passes the
bounds and has a candidate for its own next coordinate becomes a node, with vectors of its own.
"""

from typing import NamedTuple

import numpy as np

from lexpoint.kernels.bounds import Geometry, Path, closed_range, next_range
from lexpoint.kernels.compiler import helper, packed
from lexpoint.kernels.memory import Array, zeros
from lexpoint.kernels.vector import (
    DOUBLES,
    FLOATS,
    Pointer,
    Single,
    append_lanes,
    at,
    ceiling,
    floor,
    lanes_below,
    load,
    maximum,
    minimum,
    opaque,
    root,
    spread,
    store,
    strides,
    total,
    totals,
)
from lexpoint.kernels.walker import NODES, SUMMED, WORK, WORK_LIMIT, Errand, Walker, last_range, record

_TRIALS = 192  # Spreads a batch's fixed cost thinly; each trial takes memory for two vectors at each depth.
_ROOM = _TRIALS + FLOATS  # `append_lanes` writes a whole vector past the last trial.
_STEPS = np.arange(DOUBLES, dtype=np.float64)
_ZERO = np.float32(0)

_VALUE, _HEIGHT, _NORM, _NEEDED, _HIGH, _LOW, _SIZE = range(0, 7 * _ROOM, _ROOM)
"""Where each fact about the trials starts. `_HIGH` falls as a node's own children are tried. `_NEEDED` is
the norm less the slack and the settled entries' part of |w|_1: what the other entries must make up."""

_COUNT, _CURSOR, _ON_TOP, _ON_BOTTOM, _KNOWN = range(5)
"""The nodes at a depth; how many are used up; the ones on the edges of the interval, and in the path, or -1."""


@packed
class Levels(NamedTuple):
    facts: Array  # [depth, fact + trial]
    parents: Array  # [depth, trial // 4]: a node of the depth above
    trials: Array  # [depth, node]
    fixed_part: Array  # [depth, node, entry]
    offsets: Array  # [depth, node, coordinate]
    marks: Array  # [depth, mark]


def new_levels(depths: int, geometry: Geometry) -> Levels:
    return Levels(
        zeros(np.float64, depths, 7 * _ROOM),
        zeros(np.int64, depths, _ROOM // DOUBLES),
        zeros(np.int32, depths, _ROOM),
        zeros(np.float32, depths, _TRIALS + 1, geometry.size),
        zeros(np.float64, depths, _TRIALS + 1, geometry.dimension),
        zeros(np.int64, depths, 8),
    )


@helper
def node_work(geometry: Geometry) -> int:
    """A fixed cost, and about one unit for each vector of w."""
    return 8 + geometry.size // 7


@helper
def _plant(geometry: Geometry, path: Path, levels: Levels, depth: int) -> None:
    """Make the path's node at this depth a batch of one."""
    facts, marks, settled_size = at(levels.facts, depth), at(levels.marks, depth), 0.0
    for entry in strides(0, geometry.size, FLOATS):
        entries = load(at(path.fixed_part, depth), entry)
        store(at(levels.fixed_part, depth), entry, entries)
        settled_size += total(abs(entries)) if entry < at(geometry.settled)[depth] else 0.0
    for later in strides(depth & -DOUBLES, geometry.dimension, DOUBLES):
        store(at(levels.offsets, depth), later, load(at(path.offsets, depth), later))
    facts[_NORM] = at(path.norms)[depth]
    facts[_NEEDED] = facts[_NORM] - geometry.holder_slack - settled_size
    facts[_HIGH], facts[_LOW] = next_range(geometry, path, depth)
    marks[_COUNT], marks[_CURSOR], marks[_KNOWN] = 1, 0, 0


@helper
def _try_values(geometry: Geometry, levels: Levels, depth: int) -> tuple[int, int]:
    """Try the next values of the nodes at this depth, four at a time: how many are kept, and how many tried."""
    above, facts, marks = at(levels.facts, depth), at(levels.facts, depth + 1), at(levels.marks, depth)
    length, shift = at(geometry.lengths)[depth], at(geometry.shifts, depth)[depth + 1]
    inverse, top, bottom = (
        at(geometry.inverse_lengths)[depth + 1],
        at(geometry.ceilings)[depth + 1],
        at(geometry.floors)[depth + 1],
    )
    node, kept, tried = marks[_CURSOR], 0, 0.0
    for first in strides(0, _TRIALS, DOUBLES):
        trial, offsets = at(levels.trials, depth)[node], at(levels.offsets, depth, node)
        high, low = above[_HIGH + trial], above[_LOW + trial]
        values = high - load(at(_STEPS), 0)
        heights = length * values + offsets[depth]
        norms = above[_NORM + trial] + heights * heights
        reaches = root(maximum(geometry.radius_squared - norms, 0.0))
        next_offsets = offsets[depth + 1] + values * shift
        highs = minimum(floor((reaches - next_offsets) * inverse), top)
        lows = maximum(ceiling((reaches + next_offsets) * -inverse), bottom)
        store(facts, _VALUE + first, values)
        store(facts, _HEIGHT + first, heights)
        store(facts, _NORM + first, norms)
        store(facts, _NEEDED + first, above[_NEEDED + trial] + heights * heights)
        store(facts, _HIGH + first, highs)
        store(facts, _LOW + first, lows)
        at(levels.parents, depth + 1)[first >> 2] = node
        dropped = lanes_below(values, low) | lanes_below(highs, lows)
        kept = append_lanes(at(levels.trials, depth + 1), kept, dropped ^ 15, first)
        tried += min(max(high - low + 1.0, 0.0), 4.0)
        if high - low >= DOUBLES:
            above[_HIGH + trial] = high - DOUBLES
        else:
            node += 1
            if node == marks[_COUNT]:
                break
    marks[_CURSOR] = node
    return kept, int(tried)


@helper
def _parent_part(levels: Levels, depth: int, trial: int) -> tuple[Pointer, Single]:
    parent = at(levels.parents, depth)[trial >> 2]
    return at(levels.fixed_part, depth - 1, parent), np.float32(at(levels.facts, depth)[_HEIGHT + trial])


@helper
def _apply_holder(geometry: Geometry, levels: Levels, depth: int, count: int) -> int:
    """Keep the trials at this depth that pass the Hölder bound. Four at a time share the direction's loads."""
    facts, trials, direction = (
        at(levels.facts, depth),
        at(levels.trials, depth),
        at(geometry.directions, depth),
    )
    store(trials, count, spread(np.int32(0)))
    for index in strides(0, count, DOUBLES):
        a, a_height = _parent_part(levels, depth, trials[index])
        b, b_height = _parent_part(levels, depth, trials[index + 1])
        c, c_height = _parent_part(levels, depth, trials[index + 2])
        d, d_height = _parent_part(levels, depth, trials[index + 3])
        a_sizes = b_sizes = c_sizes = d_sizes = spread(_ZERO)
        for entry in strides(at(geometry.settled)[depth - 1], geometry.size, FLOATS):
            entries = load(direction, entry)
            a_sizes += abs(load(a, entry) + a_height * entries)
            b_sizes += abs(load(b, entry) + b_height * entries)
            c_sizes += abs(load(c, entry) + c_height * entries)
            d_sizes += abs(load(d, entry) + d_height * entries)
        store(facts, _SIZE + index, totals(a_sizes, b_sizes, c_sizes, d_sizes))
    kept = 0
    for index in strides(0, count, 1):
        trials[kept] = trial = trials[index]
        kept += facts[_NEEDED + trial] <= facts[_SIZE + index]
    return kept


@helper
def _make_nodes(geometry: Geometry, levels: Levels, depth: int, count: int) -> None:
    """Two at a time share the loads of the direction and the shifts."""
    facts, trials, parents = at(levels.facts, depth), at(levels.trials, depth), at(levels.parents, depth)
    direction, shifts = at(geometry.directions, depth), at(geometry.shifts, depth - 1)
    was_settled, settled = at(geometry.settled)[depth - 1], at(geometry.settled)[depth]
    trials[count] = 0
    for node in strides(0, count, 2):
        a, a_height = _parent_part(levels, depth, trials[node])
        b, b_height = _parent_part(levels, depth, trials[node + 1])
        new_a, new_b = at(levels.fixed_part, depth, node), at(levels.fixed_part, depth, node + 1)
        for entry in strides(was_settled, geometry.size, FLOATS):
            entries = load(direction, entry)
            store(new_a, entry, load(a, entry) + a_height * entries)
            store(new_b, entry, load(b, entry) + b_height * entries)
    for node in strides(0, count, 2):
        a_value, b_value = facts[_VALUE + trials[node]], facts[_VALUE + trials[node + 1]]
        old_a = at(levels.offsets, depth - 1, parents[trials[node] >> 2])
        old_b = at(levels.offsets, depth - 1, parents[trials[node + 1] >> 2])
        a_offsets, b_offsets = at(levels.offsets, depth, node), at(levels.offsets, depth, node + 1)
        for later in strides(depth & -DOUBLES, geometry.dimension, DOUBLES):
            changes = load(shifts, later)
            store(a_offsets, later, load(old_a, later) + a_value * changes)
            store(b_offsets, later, load(old_b, later) + b_value * changes)
    for entry in strides(was_settled, settled, FLOATS):
        for node in strides(0, count, 1):
            facts[_NEEDED + trials[node]] -= total(abs(load(at(levels.fixed_part, depth, node), entry)))
    if at(geometry.closings)[depth] < at(geometry.closings)[depth + 1]:
        for node in strides(0, count, 1):
            offset = at(levels.offsets, depth, node)[depth]
            high, low = closed_range(geometry, depth, at(levels.fixed_part, depth, node), offset)
            facts[_HIGH + trials[node]] = min(facts[_HIGH + trials[node]], high)
            facts[_LOW + trials[node]] = max(facts[_LOW + trials[node]], low)
    marks = at(levels.marks, depth)
    marks[_COUNT], marks[_CURSOR], marks[_KNOWN] = count, 0, -1


@helper
def _is_on_edge(levels: Levels, depth: int, node: int, edge: Array, mark: int) -> bool:
    trial = at(levels.trials, depth)[node]
    return (
        at(levels.parents, depth)[trial >> 2] == at(levels.marks, depth - 1)[mark]
        and at(levels.facts, depth)[_VALUE + trial] == at(edge)[depth - 1]
    )


@helper
def _clip(levels: Levels, errand: Errand, depth: int, on_top: bool, on_bottom: bool) -> None:
    """Only the first node of a batch can lie on the top of the interval, and only the last on its bottom."""
    facts, marks, trials = at(levels.facts, depth), at(levels.marks, depth), at(levels.trials, depth)
    marks[_ON_TOP] = marks[_ON_BOTTOM] = -1
    if on_top and depth < len(errand.top):
        marks[_ON_TOP], first = 0, trials[0]
        facts[_HIGH + first] = min(facts[_HIGH + first], at(errand.top)[depth])
    if on_bottom and depth < len(errand.bottom):
        marks[_ON_BOTTOM], last = marks[_COUNT] - 1, trials[marks[_COUNT] - 1]
        facts[_LOW + last] = max(facts[_LOW + last], at(errand.bottom)[depth])


@helper
def _trace(walker: Walker, levels: Levels, depth: int) -> None:
    """Write the way to this depth's next node into the path, as far up as the path does not have it yet."""
    node = at(levels.marks, depth)[_CURSOR]
    while at(levels.marks, depth)[_KNOWN] != node:
        at(levels.marks, depth)[_KNOWN] = node
        trial = at(levels.trials, depth)[node]
        at(walker.path.values)[depth - 1] = at(levels.facts, depth)[_VALUE + trial]
        node, depth = at(levels.parents, depth)[trial >> 2], opaque(depth - 1)
        at(walker.path.floors)[depth] = at(levels.facts, depth)[_LOW + at(levels.trials, depth)[node]]
    at(walker.tally)[SUMMED] = min(at(walker.tally)[SUMMED], depth)


@helper
def descend_in_batches(walker: Walker, levels: Levels, errand: Errand, on_top: bool, on_bottom: bool) -> int:
    """Walk below the path's node at `rules.batch_depth`, which may lie on the edges. Returns as `walk.descend`."""
    geometry, _, rules, path, _, _ = walker
    tally, depth, last = at(walker.tally), rules.batch_depth, geometry.dimension - 1
    _plant(geometry, path, levels, depth)
    _clip(levels, errand, depth, on_top, on_bottom)
    has_moved = False
    while depth >= rules.batch_depth:
        depth = opaque(depth)
        marks, facts = at(levels.marks, depth), at(levels.facts, depth)
        if marks[_CURSOR] == marks[_COUNT]:
            depth, has_moved = depth - 1, True
            continue
        trial = at(levels.trials, depth)[marks[_CURSOR]]
        high, low = facts[_HIGH + trial], facts[_LOW + trial]
        if has_moved and tally[WORK] >= tally[WORK_LIMIT]:
            _trace(walker, levels, depth)
            at(path.values)[depth], at(path.floors)[depth] = high, low
            return depth + 1
        if depth == last:
            _trace(walker, levels, last)
            if rules.exact:
                exact_high, exact_low = last_range(walker)
                high, low = min(high, exact_high), max(low, exact_low)
            if high >= low:
                record(walker, errand, high, int(high - low) + 1)
            marks[_CURSOR], has_moved = marks[_CURSOR] + 1, True
            continue
        count, tried = _try_values(geometry, levels, depth)
        count = _apply_holder(geometry, levels, depth + 1, count)
        tally[NODES] += tried
        tally[WORK] += 60 + tried * node_work(geometry)
        has_moved |= count == 0
        if count > 0:
            depth += 1
            _make_nodes(geometry, levels, depth, count)
            on_top = _is_on_edge(levels, depth, 0, errand.top, _ON_TOP)
            on_bottom = _is_on_edge(levels, depth, count - 1, errand.bottom, _ON_BOTTOM)
            _clip(levels, errand, depth, on_top, on_bottom)
    return 0
