"""The LP bound: a dense dual simplex that proposes certificates. Nothing here needs to be accurate.

With w the shortest vector that agrees with the fixed coordinates, the LP is

    maximise `scale` such that v = scale * w + (any mix of the free directions) lies in the cube,

and the node is empty if the optimum is below 1. A tableau writes the basic entries of v, and `scale`, in
terms of the nonbasic entries. Each of those rests at the bound that its cost's sign prefers, so every tableau
is dual feasible, and the row of `scale` is a certificate: it is orthogonal to the free directions, and its
1-norm bounds the optimum. Fixing a coordinate is one pivot from the parent's tableau into the child's.
"""

from typing import NamedTuple

import numpy as np

from lexpoint.kernels.compiler import helper, packed
from lexpoint.kernels.memory import Array, zeros
from lexpoint.kernels.vector import (
    FLOATS,
    Pointer,
    Single,
    at,
    copysign,
    greatest,
    lane_of,
    load,
    maximum,
    spread,
    store,
    strides,
    total,
)

SCALE, COST, NEXT = range(3)
"""The dense rows kept beside each tableau: `scale`; the same, perturbed against cycling; the next direction."""

_ROW, _SIGN, _RATIO = range(3)
_COLUMN, _VALUE, _SCORE = range(3)
_ZERO, _ONE = np.float32(0), np.float32(1)
_TOLERANCE = np.float32(1e-5)  # Some 170 roundings of 1: a smaller excess may be only noise.
_SMALL_PIVOT = np.float32(1e-3)  # Dividing by less would cost over three of the seven digits.
_PERTURBATION = 1e-5  # Large enough to survive rounding, and too small to move the optimum much.
LOOSE = np.float32(2)  # A power of two, so that changing the unit rounds nothing.


@packed
class Simplex(NamedTuple):
    """One tableau for each depth. At depth k it has `rows + k` rows and `columns - k` columns."""

    rows: int
    columns: int
    tableau: Array  # [depth, block of 8 rows, 8 * column + row in block]
    dense: Array  # [depth, SCALE | COST | NEXT, column]
    basic: Array  # [depth, row]: which entry of v
    nonbasic: Array  # [depth, column]
    across: Array  # [_ROW | _SIGN | _RATIO, column]: scratch
    down: Array  # [_COLUMN | _VALUE | _SCORE, row]: scratch


def root_simplex(spanning: Array, depths: int) -> Simplex:
    """Room for `depths` levels below a root whose v is `scale * spanning[0]` plus any mix of the other rows."""
    columns, size = spanning.shape
    rows = size - columns
    table = np.hstack([spanning, np.eye(columns, 1)])
    nonbasic = []
    for column in range(columns):
        entry = int(np.abs(table[column, :size]).argmax())
        pivot_row = table[column] / table[column, entry]
        table -= table[:, entry, None] * pivot_row
        table[column] = pivot_row
        nonbasic.append(entry)
    basic = sorted(set(range(size)).difference(nonbasic))
    blocks, width = (rows + depths) // FLOATS + 1, -(-columns // FLOATS) * FLOATS
    simplex = Simplex(
        rows,
        columns,
        zeros(np.float32, depths + 1, blocks, width * FLOATS),
        zeros(np.float32, depths + 1, 3, width),
        zeros(np.int32, depths + 1, blocks * FLOATS),
        zeros(np.int32, depths + 1, width),
        zeros(np.float32, 3, width),
        zeros(np.float32, 3, blocks * FLOATS),
    )
    body = np.zeros((width, blocks * FLOATS))
    body[:columns, :rows] = table[:, basic]
    simplex.tableau[0] = body.reshape(width, blocks, FLOATS).transpose(1, 0, 2).reshape(blocks, -1)
    simplex.dense[0, SCALE, :columns] = table[:, size]
    simplex.dense[0, COST, :columns] = table[:, size] + _PERTURBATION * np.sin(np.arange(1, columns + 1) ** 2)
    simplex.basic[0, :rows] = basic
    simplex.nonbasic[0, :columns] = nonbasic
    return simplex


@helper
def _find_greatest(values: Pointer, length: int) -> int:
    """The index of the greatest positive value, or -1."""
    best = spread(_ZERO)
    for index in strides(0, length, FLOATS):
        best = maximum(load(values, index), best)
    top = greatest(best)
    found = -1
    for index in strides(0, length, FLOATS):
        lane = lane_of(load(values, index), top)
        found = index + lane if lane < FLOATS else found
    return found if top > 0 else -1


@helper
def _entering_column(simplex: Simplex, depth: int, value: Single, bound: Single) -> int:
    """The long-step ratio test for the row in scratch, whose `value` must come back within `bound`.

    Columns that the step passes change the sign of their cost, which flips them to their other bound.
    """
    row, cost, ratios = at(simplex.across, _ROW), at(simplex.dense, depth, COST), at(simplex.across, _RATIO)
    columns = simplex.columns - depth
    direction = _ONE if value > 0 else -_ONE
    for column in strides(0, columns, FLOATS):
        store(ratios, column, maximum(direction * load(row, column) / load(cost, column), _ZERO))
    excess = abs(value) - bound
    entering = -1
    while True:
        column = _find_greatest(ratios, columns)
        if column < 0:
            return entering
        ratios[column] = 0
        size = abs(row[column])
        excess -= size + size
        if size > _SMALL_PIVOT:
            entering = column
            if excess <= 0:
                return entering


@helper
def _update(simplex: Simplex, source: int, target: int, rows: int) -> None:
    """tableau[target] = tableau[source] - column * row, from scratch; then each row's value and score."""
    row, signs = at(simplex.across, _ROW), at(simplex.across, _SIGN)
    columns = simplex.columns - source
    for first in strides(0, rows, FLOATS):
        old, new = at(simplex.tableau, source, first >> 3), at(simplex.tableau, target, first >> 3)
        factors = load(at(simplex.down, _COLUMN), first)
        value = other_value = other_weight = spread(_ZERO)
        weight = spread(_ONE)
        for column in strides(0, columns, 2):  # Two at a time, so that the sums do not wait on themselves.
            entries = load(old, column * FLOATS) - factors * row[column]
            others = load(old, column * FLOATS + FLOATS) - factors * row[column + 1]
            store(new, column * FLOATS, entries)
            store(new, column * FLOATS + FLOATS, others)
            value += entries * signs[column]
            other_value += others * signs[column + 1]
            weight += entries * entries
            other_weight += others * others
        value += other_value
        excess = maximum(abs(value) - (_ONE + _TOLERANCE), _ZERO)
        store(at(simplex.down, _VALUE), first, value)
        store(at(simplex.down, _SCORE), first, excess * excess / (weight + other_weight))  # Steepest edge.


@helper
def _pivot(simplex: Simplex, source: int, target: int, leaving: int, entering: int) -> None:
    """Exchange the row in scratch with a column. Into a deeper tableau, that row is new and must become 0."""
    row, signs, column = at(simplex.across, _ROW), at(simplex.across, _SIGN), at(simplex.down, _COLUMN)
    rows, columns = simplex.rows + target, simplex.columns - source
    for first in strides(0, rows, FLOATS):
        store(column, first, load(at(simplex.tableau, source, first >> 3), entering * FLOATS))
    column[leaving] += _ONE
    inverse = _ONE / row[entering]
    row[entering] -= _ONE if source == target else _ZERO
    old_scale, old_cost = at(simplex.dense, source, SCALE), at(simplex.dense, source, COST)
    scale_factor, cost_factor = old_scale[entering], old_cost[entering]
    for index in strides(0, columns, FLOATS):
        entries = load(row, index) * inverse
        cost = load(old_cost, index) - cost_factor * entries
        store(row, index, entries)
        store(at(simplex.dense, target, SCALE), index, load(old_scale, index) - scale_factor * entries)
        store(at(simplex.dense, target, COST), index, cost)
        store(signs, index, copysign(_ONE, cost))
    if source != target:
        signs[entering] = 0
    _update(simplex, source, target, rows)


@helper
def _drop_column(simplex: Simplex, depth: int, column: int) -> None:
    """Move the column that is past this depth's width into the place of one that is no longer needed."""
    last = simplex.columns - depth
    for first in strides(0, simplex.rows + depth, FLOATS):
        block = at(simplex.tableau, depth, first >> 3)
        store(block, column * FLOATS, load(block, last * FLOATS))
        store(block, last * FLOATS, spread(_ZERO))
    for kind in range(2):
        dense = at(simplex.dense, depth, kind)
        dense[column] = dense[last]
        dense[last] = 0
    nonbasic = at(simplex.nonbasic, depth)
    nonbasic[column] = nonbasic[last]


@helper
def evaluate_root(simplex: Simplex) -> None:
    """Make the root the tableau that `improve` works on."""
    for column in strides(0, simplex.columns, FLOATS):
        store(at(simplex.across, _ROW), column, spread(_ZERO))
        store(at(simplex.across, _SIGN), column, copysign(_ONE, load(at(simplex.dense, 0, COST), column)))
    for first in strides(0, simplex.rows, FLOATS):
        store(at(simplex.down, _COLUMN), first, spread(_ZERO))
    _update(simplex, 0, 0, simplex.rows)


@helper
def loosen(simplex: Simplex, depth: int, entry: int) -> None:
    """Let an entry of v go up to `LOOSE` from here down, by measuring it in that unit.

    Once the fixed coordinates determine an entry, it often lies on the cube's surface. It would then hold
    `scale` at exactly 1, and leave the LP no direction to improve in.
    """
    rows, columns = simplex.rows + depth, simplex.columns - depth
    for row in strides(0, rows, 1):
        if at(simplex.basic, depth)[row] == entry:
            block = at(simplex.tableau, depth, row >> 3, row & 7)
            for column in strides(0, columns, 1):
                block[column * FLOATS] *= _ONE / LOOSE
            return
    for column in strides(0, columns, 1):
        if at(simplex.nonbasic, depth)[column] == entry:
            for first in strides(0, rows, FLOATS):
                block = at(simplex.tableau, depth, first >> 3)
                store(block, column * FLOATS, LOOSE * load(block, column * FLOATS))
            at(simplex.dense, depth, SCALE)[column] *= LOOSE
            at(simplex.dense, depth, COST)[column] *= LOOSE


@helper
def express(simplex: Simplex, depth: int, direction: Pointer) -> None:
    """Write `direction . v` in terms of the nonbasic entries, for all the children of this tableau."""
    weights, result = at(simplex.down, _COLUMN), at(simplex.dense, depth, NEXT)
    basic, nonbasic = at(simplex.basic, depth), at(simplex.nonbasic, depth)
    rows = simplex.rows + depth
    store(weights, rows & -FLOATS, spread(_ZERO))
    for row in strides(0, rows, 1):
        weights[row] = direction[basic[row]]
    for column in strides(0, simplex.columns - depth, 1):
        sums = spread(_ZERO)
        for first in strides(0, rows, FLOATS):
            sums += load(weights, first) * load(at(simplex.tableau, depth, first >> 3), column * FLOATS)
        result[column] = direction[nonbasic[column]] + total(sums)


@helper
def branch(simplex: Simplex, depth: int, height: Single) -> None:
    """Make the tableau at `depth + 1`, for the child where the expressed direction equals `height`."""
    row, columns = at(simplex.across, _ROW), simplex.columns - depth
    values = spread(_ZERO)
    for column in strides(0, columns, FLOATS):
        entries = load(at(simplex.dense, depth, NEXT), column)
        entries -= height * load(at(simplex.dense, depth, SCALE), column)
        store(row, column, entries)
        values += entries * copysign(_ONE, load(at(simplex.dense, depth, COST), column))
    entering = _entering_column(simplex, depth, total(values), _ZERO)
    if entering < 0:
        entering = 0
        for column in strides(0, columns, 1):
            entering = column if abs(row[column]) > abs(row[entering]) else entering
    new_row = simplex.rows + depth
    for index in strides(0, new_row, FLOATS):
        store(at(simplex.basic, depth + 1), index, load(at(simplex.basic, depth), index))
    for index in strides(0, columns, FLOATS):
        store(at(simplex.nonbasic, depth + 1), index, load(at(simplex.nonbasic, depth), index))
    at(simplex.basic, depth + 1)[new_row] = at(simplex.nonbasic, depth)[entering]
    _pivot(simplex, depth, depth + 1, new_row, entering)
    _drop_column(simplex, depth + 1, entering)


@helper
def improve(simplex: Simplex, depth: int, enough: float) -> tuple[float, int]:
    """Pivot the latest tableau until it shows a point or its bound is below `enough`: the bound and pivots."""
    rows, columns = simplex.rows + depth, simplex.columns - depth
    row, values = at(simplex.across, _ROW), at(simplex.down, _VALUE)
    pivots = 0
    while True:
        sizes = spread(_ZERO)
        for column in strides(0, columns, FLOATS):
            sizes += abs(load(at(simplex.dense, depth, SCALE), column))
        largest = spread(_ONE)
        for first in strides(0, rows, FLOATS):
            largest = maximum(abs(load(values, first)), largest)
        bound = total(sizes)
        if bound < enough or bound >= greatest(largest) or pivots > rows + columns:
            return bound, pivots
        leaving = _find_greatest(at(simplex.down, _SCORE), rows)
        if leaving < 0:
            return bound, pivots
        block = at(simplex.tableau, depth, leaving >> 3, leaving & 7)
        store(row, (columns - 1) & -FLOATS, spread(_ZERO))
        for column in strides(0, columns, 1):
            row[column] = block[column * FLOATS]
        entering = _entering_column(simplex, depth, values[leaving], _ONE)
        if entering < 0:
            return bound, pivots
        _pivot(simplex, depth, depth, leaving, entering)
        basic, nonbasic = at(simplex.basic, depth), at(simplex.nonbasic, depth)
        basic[leaving], nonbasic[entering] = nonbasic[entering], basic[leaving]
        pivots += 1
