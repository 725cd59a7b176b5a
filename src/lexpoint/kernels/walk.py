"""The compiled walk: a descent through a lexicographic interval, with the bounds of `bounds.py`.

Coordinates are whole numbers held in doubles; `walks.geometry` keeps them far below 2^53.
"""

import math
from typing import NamedTuple

import numpy as np

from lexpoint.kernels.bounds import (
    Geometry,
    Path,
    Rows,
    add_row_sums,
    certified_limit,
    exact_range,
    extend,
    next_range,
    next_value,
    shift,
)
from lexpoint.kernels.compiler import helper, kernel
from lexpoint.kernels.memory import Array
from lexpoint.kernels.simplex import Simplex, branch, evaluate_root, express, improve, loosen
from lexpoint.kernels.vector import Pointer, at, opaque, strides

_LONG_RANGE = 6.0  # From this many candidates on, it pays to work out how many a cut-off removes.
MOST_POINTS = 2**62

WORK, NODES, LPS = range(3)


class Rules(NamedTuple):
    """Which bounds a walk uses, and what it returns."""

    holder: bool
    lp_depth: int  # The LP bound tests this many leading coordinates.
    exact: bool  # Whether `Rows` is filled in.
    distinct: int
    node_work: int


class Walker(NamedTuple):
    """Everything that a walk reads and writes. One thread at a time."""

    geometry: Geometry
    rows: Rows
    rules: Rules
    path: Path
    simplex: Simplex
    tally: Array  # [WORK | NODES | LPS]


@helper
def _pivot_work(simplex: Simplex, depth: int) -> int:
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
    at(tally)[WORK] += rules.node_work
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


@helper
def write_run(path: Path, last: int, high: float, count: int, start: Pointer, length: Pointer) -> None:
    for index in strides(0, last, 1):
        start[index] = int(at(path.values)[index])
    start[last], length[0] = int(high), count


@kernel
def solve_root(walker: Walker) -> None:
    """Bring the root's tableau to where its children start from."""
    evaluate_root(walker.simplex)
    improve(walker.simplex, 0, 0.5)
    _prepare_children(walker.geometry, walker.simplex, 0)


@kernel
def descend(
    walker: Walker, top: Array, bottom: Array, work: int, starts: Array, lengths: Array
) -> tuple[int, int, int]:
    """Walk from `top` to `bottom` until `work` is spent or `starts` is full; if it has no room, only count.

    Returns the number of runs, the number of points, and how many leading `path.values` are the top of what is
    left, which is 0 if nothing is. There are at least two coordinates.
    """
    geometry, rows, rules, path, _, tally = walker
    values, floors = at(path.values), at(path.floors)
    last = geometry.dimension - 1
    depth = runs = points = summed = 0  # `path.sums` is right up to depth `summed`.
    on_top = on_bottom = 0
    high, low = next_range(geometry, path, 0)
    values[0], floors[0] = min(high, _edge_limit(top, 0, 0, high)), max(low, _edge_limit(bottom, 0, 0, low))
    while True:
        depth = opaque(depth)
        value = values[depth]
        if value < floors[depth]:
            if depth == 0:
                return runs, points, 0
            depth -= 1
            values[depth] -= 1.0
        else:
            summed = min(summed, depth)
            on_top, on_bottom = _follow(top, on_top, depth, value), _follow(bottom, on_bottom, depth, value)
            highest = _edge_limit(top, on_top, depth + 1, math.inf)
            lowest = _edge_limit(bottom, on_bottom, depth + 1, -math.inf)
            high, low = 0.0, 1.0
            if rules.exact and depth + 1 == last:
                while summed < last:
                    add_row_sums(rows, path, summed)
                    summed = opaque(summed + 1)
                high, low = exact_range(rows, path, last)
                high, low = min(high, highest), max(low, lowest)
                at(tally)[WORK] += 6 + (geometry.size >> 2)
            candidate = _candidate(walker, depth) if high < low else value
            if candidate != value:
                values[depth] = candidate
            elif depth + 1 < last or (depth < last and not rules.exact):
                depth += 1
                high, low = next_range(geometry, path, depth)
                values[depth], floors[depth] = min(high, highest), max(low, lowest)
                continue
            else:
                if not rules.exact:
                    high, low = value, floors[last]
                    depth -= 1
                if high >= low:
                    length = int(high - low) + 1 if rules.distinct > last else 1
                    points += length
                    at(tally)[NODES] += 1
                    if len(lengths) > 0:
                        write_run(path, last, high, length, at(starts, runs), at(lengths, runs))
                        runs += 1
                    depth = min(depth, rules.distinct - 1)
                    if depth < 0:
                        return runs, points, 0
                    if runs == len(lengths) > 0 or points > MOST_POINTS:
                        work = 0
                values[depth] -= 1.0
        if at(tally)[WORK] >= work and values[depth] >= floors[depth]:
            return runs, points, depth + 1


@kernel
def sample(walker: Walker, prefixes: Array, results: Array) -> None:
    """For each prefix: the next coordinate's highest and lowest candidates, and its node's work and norm."""
    geometry, rows, rules, path, _, tally = walker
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
            for level in range(length):
                add_row_sums(rows, path, level)
            high, low = exact_range(rows, path, length)
        result = at(results, index)
        result[0], result[1] = (high, low) if low <= high < math.inf else (0.0, 1.0)
        result[2] = at(tally)[WORK] - before
        result[3] = at(path.norms)[depth] if depth == length else geometry.radius_squared
