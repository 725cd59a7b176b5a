"""The compiled walk: a descent through a lexicographic interval, with the bounds of `bounds.py`.

Coordinates are whole numbers held in doubles; `walks.geometry` keeps them far below 2^53.
"""

import math

import numpy as np

from lexpoint.kernels.batches import Levels, descend_in_batches, node_work
from lexpoint.kernels.bounds import (
    Geometry,
    certified_limit,
    extend,
    next_range,
    next_value,
    shift,
)
from lexpoint.kernels.compiler import helper, kernel
from lexpoint.kernels.float_simplex import Simplex, branch, evaluate_root, express, improve, loosen
from lexpoint.kernels.memory import Array
from lexpoint.kernels.vector import at, opaque, strides
from lexpoint.kernels.walker import LPS, NODES, SUMMED, WORK, WORK_LIMIT, Errand, Walker, last_range, record

_LONG_RANGE = 6.0  # From this many candidates on, it pays to work out how many a cut-off removes.


@helper
def _pivot_work(simplex: Simplex, depth: int) -> int:
    """A fixed cost, and a share for each vector of the tableau and of its two dense rows."""
    return 60 + (((simplex.rows + depth + 7) >> 3) + 2) * (simplex.columns - depth) * 5 // 8


@helper
def _prepare_children(geometry: Geometry, simplex: Simplex, depth: int) -> None:
    for index in strides(at(geometry.closings)[depth], at(geometry.closings)[depth + 1], 1):
        loosen(simplex, depth, at(geometry.closed)[index])
    express(simplex, depth, at(geometry.loosened, depth + 1))


@helper
def _lp_candidate(walker: Walker, depth: int, height: float) -> float:
    """The current value if the LP bound admits it, else the next candidate."""
    geometry, _, rules, path, simplex, tally = walker
    value = at(path.values)[depth]
    branch(simplex, depth, np.float32(height))
    long_range = value - at(path.floors)[depth] > _LONG_RANGE
    # Any bound that clears the slack cuts off this value. A lower one cuts off more of a long range.
    bound, pivots = improve(simplex, depth + 1, 0.01 if long_range else 1.0 - 2 * geometry.certificate_slack)
    at(tally)[LPS] += 1
    at(tally)[WORK] += (pivots + 2) * _pivot_work(simplex, depth)
    if bound < 1:
        slope, limit = certified_limit(geometry, path, simplex, depth)
        if slope * height > limit:
            return next_value(geometry, path, depth, slope, limit)
    if depth + 1 < rules.lp_depth:
        _prepare_children(geometry, simplex, depth + 1)
    return value


@helper
def _candidate(walker: Walker, depth: int) -> float:
    """The current value, with the child's state made ready, if the bounds admit it; else the next candidate."""
    geometry, _, rules, path, _, tally = walker
    value, parent_norm = at(path.values)[depth], at(path.norms)[depth]
    height = at(geometry.lengths)[depth] * value + at(path.offsets, depth)[depth]
    norm = parent_norm + height * height
    at(tally)[NODES] += 1
    at(tally)[WORK] += node_work(geometry) * (1 if depth >= rules.batch_depth else 2)
    if rules.holder:
        # Every point has w . v <= |w|_1, and w . v is `parent_norm + height * (that point's height)`.
        limit = extend(geometry, path, depth, np.float32(height)) + geometry.holder_slack
        if norm > limit:
            if height < 0 or value - at(path.floors)[depth] > _LONG_RANGE:
                return next_value(geometry, path, depth, height, limit - parent_norm)
            return value - 1.0
    if depth < rules.lp_depth:
        candidate = _lp_candidate(walker, depth, height)
        if candidate != value:
            return candidate
        at(path.heights)[depth + 1] = height
    at(path.norms)[depth + 1] = norm
    shift(geometry, path, depth, value)
    return value


@helper
def _follow(edge: Array, shared: int, depth: int, value: float) -> int:
    """How many leading values are the edge's once `value` is fixed at `depth`, if `shared` were before."""
    if shared < depth:
        return shared
    return depth + 1 if depth < len(edge) and at(edge)[depth] == value else depth


@helper
def _edge_limit(edge: Array, shared: int, depth: int, default: float) -> float:
    return at(edge)[depth] if shared == depth and depth < len(edge) else default


@kernel
def solve_root(walker: Walker) -> None:
    """Bring the root's tableau to where its children start from."""
    evaluate_root(walker.simplex)
    improve(walker.simplex, 0, 0.5)
    _prepare_children(walker.geometry, walker.simplex, 0)


@kernel
def descend(walker: Walker, levels: Levels, errand: Errand) -> int:
    """Walk down the interval until the tally reaches its limit of work. There are at least two coordinates.

    Returns how many leading `path.values` are the top of what is left, which is 0 if nothing is.
    """
    geometry, _, rules, path, _, _ = walker
    top, bottom, _, _ = errand
    values, floors, tally = at(path.values), at(path.floors), at(walker.tally)
    last = geometry.dimension - 1
    depth = on_top = on_bottom = 0  # How many leading values are those of each edge.
    is_new = True
    while depth >= 0:
        depth = opaque(depth)
        if is_new and depth == rules.batch_depth:
            stop = descend_in_batches(walker, levels, errand, on_top == depth, on_bottom == depth)
            if stop > 0:
                return stop
            values[depth] = -math.inf
        elif is_new:
            high, low = next_range(geometry, path, depth)
            values[depth] = min(high, _edge_limit(top, on_top, depth, high))
            floors[depth] = max(low, _edge_limit(bottom, on_bottom, depth, low))
        value = values[depth]
        if value < floors[depth]:
            depth, is_new = depth - 1, False
            values[max(depth, 0)] -= 1.0
            continue
        if tally[WORK] >= tally[WORK_LIMIT] and not is_new:
            return depth + 1
        on_top, on_bottom = _follow(top, on_top, depth, value), _follow(bottom, on_bottom, depth, value)
        tally[SUMMED], is_new = min(tally[SUMMED], depth), False
        ends_path = rules.exact and depth + 1 == last
        high, low = last_range(walker) if ends_path else (0.0, 1.0)
        if high < low:  # A node with points below it needs no bound.
            values[depth] = _candidate(walker, depth)
            if values[depth] != value:
                continue
            if depth < last and not ends_path:
                depth, is_new = depth + 1, True
                continue
        if depth == last:  # Without exact rows, all the values that are left are candidates.
            high, low, depth = value, floors[last], last - 1
        else:
            high = min(high, _edge_limit(top, on_top, last, high))
            low = max(low, _edge_limit(bottom, on_bottom, last, low))
        if high >= low:
            record(walker, errand, high, int(high - low) + 1 if rules.distinct > last else 1)
            tally[NODES] += 1
            depth = min(depth, rules.distinct - 1)
        values[max(depth, 0)] -= 1.0
    return 0


@kernel
def sample(walker: Walker, prefixes: Array, results: Array) -> None:
    """For each prefix: the next coordinate's highest and lowest candidates, and its node's work and norm."""
    geometry, _, rules, path, _, tally = walker
    values, length = at(path.values), prefixes.shape[1]
    reached = 0
    for index in range(len(prefixes)):
        prefix, depth = at(prefixes, index), 0
        while depth < min(reached, length - 1) and values[depth] == prefix[depth]:
            depth += 1
        before = at(tally)[WORK]
        while depth < length:
            values[depth] = at(path.floors)[depth] = prefix[depth]
            before = at(tally)[WORK]
            if _candidate(walker, depth) != prefix[depth]:
                break
            depth = opaque(depth + 1)
        reached = depth
        high, low = next_range(geometry, path, depth) if depth == length else (0.0, 1.0)
        if rules.exact and depth == length == geometry.dimension - 1:
            work, at(tally)[SUMMED] = at(tally)[WORK], 0
            high, low = last_range(walker)
            at(tally)[WORK] = work + 10
        result = at(results, index)
        result[0], result[1] = (high, low) if low <= high < math.inf else (0.0, 1.0)
        result[2] = at(tally)[WORK] - before
        result[3] = at(path.norms)[depth] if depth == length else geometry.radius_squared
