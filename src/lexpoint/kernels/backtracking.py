"""The depth-first walk over propagated bounds."""

from typing import NamedTuple

from lexpoint.kernels.compiler import helper, kernel, packed
from lexpoint.kernels.memory import Array
from lexpoint.kernels.propagation import (
    APPLIED,
    IS_EMPTY,
    STRIDE,
    TRAIL,
    WORK,
    State,
    System,
    aligned,
    confine,
    propagate,
    span,
    undo,
)

_POINT_LIMIT = 2**62  # A run has at most 2^60 points, so one more still fits 64 bits.


@packed
class Levels(NamedTuple):
    """The open decisions. Each tries a `window` of values from `high` down, in the state at its `mark`.

    `slacks` has a row for each level if copying all the slacks is cheaper than undoing their changes.
    """

    coordinate: Array
    mark: Array
    high: Array
    low: Array
    window: Array
    on_bottom: Array
    slacks: Array


@helper
def _next_choice(
    system: System, state: State, edges: tuple[Array, Array], coordinate: int, on_top: bool, on_bottom: bool
) -> tuple[int, int, int, bool, bool]:
    """Pass the fixed coordinates, short of the last one and of any that lies outside the edges.

    Returns the coordinate reached, its highest and lowest candidates within the edges, and whether the
    coordinates before it follow each edge.
    """
    (top, bottom), ceilings, last = edges, state.ceilings, len(state.ceilings) // 2 - 1
    while True:
        on_top &= coordinate < len(top)
        on_bottom &= coordinate < len(bottom)
        if not (on_top or on_bottom):
            while coordinate < last and ceilings[2 * coordinate] + ceilings[2 * coordinate + 1] == 0:
                coordinate += 1
                state.counters[WORK] += 1
        high, low = span(system, state, coordinate)
        is_open = high > low
        if on_top:
            high = min(high, top[coordinate])
        if on_bottom:
            low = max(low, bottom[coordinate])
        if is_open or high < low or coordinate == last:
            return coordinate, high, low, on_top, on_bottom
        on_top = on_top and high == top[coordinate]
        on_bottom = on_bottom and low == bottom[coordinate]
        coordinate += 1


@helper
def _open_level(state: State, levels: Levels, level: int, coordinate: int, high: int, low: int) -> None:
    levels.coordinate[level], levels.mark[level] = coordinate, state.counters[TRAIL]
    levels.high[level], levels.low[level], levels.window[level] = high, low, 1
    if len(levels.slacks):
        for constraint in range(len(state.slacks)):
            levels.slacks[level, constraint] = state.slacks[constraint]


@helper
def _restore_slacks(state: State, levels: Levels, level: int) -> None:
    """Bring back a level's slacks if they were copied, which leaves only the ceilings to undo."""
    if len(levels.slacks):
        for constraint in range(len(state.slacks)):
            state.slacks[constraint] = levels.slacks[level, constraint]
        state.counters[APPLIED] = levels.mark[level]
        state.counters[WORK] += len(state.slacks) // 4


@helper
def _strike_off(state: State, levels: Levels, level: int, stride: int, holds: bool) -> bool:
    """Remove the values that propagating a window has dealt with. True if it fixed the coordinate.

    The window doubles after a failure and halves while it is undecided, so that a long stretch of
    excluded values takes a logarithmic number of steps.
    """
    coordinate, high, window = levels.coordinate[level], levels.high[level], levels.window[level]
    if not holds:
        levels.high[level], levels.window[level] = high - window * stride, 2 * window
        return False
    ceiling, floor = state.ceilings[2 * coordinate], -state.ceilings[2 * coordinate + 1]
    if ceiling != high:
        high -= (high - ceiling + stride - 1) // stride * stride
    if floor == ceiling == high:
        levels.high[level], levels.window[level] = high - stride, 1
        return True
    levels.high[level], levels.window[level] = high, max(1, window >> 1)
    return False


@helper
def _write_run(state: State, runs: tuple[Array, Array], index: int, high: int, length: int) -> None:
    starts, lengths = runs
    dimension = starts.shape[1]
    for coordinate in range(dimension):
        starts[index, coordinate] = state.ceilings[2 * coordinate] if coordinate < dimension - 1 else high
    lengths[index] = length
    state.counters[WORK] += dimension


@helper
def _write_position(state: State, levels: Levels, depth: int, position: Array) -> int:
    """Write the next prefix to try, and the floors along it. Returns its length."""
    last = levels.coordinate[depth - 1]
    for coordinate in range(last):
        position[0, coordinate] = position[1, coordinate] = state.ceilings[2 * coordinate]
    for level in range(depth):
        position[1, levels.coordinate[level]] = levels.low[level]
    position[0, last] = levels.high[depth - 1]
    return last + 1


@kernel
def descend(
    system: System,
    state: State,
    levels: Levels,
    edges: tuple[Array, Array],
    distinct: int,
    work: int,
    runs: tuple[Array, Array],
    position: Array,
) -> tuple[int, int, int]:
    """Walk from the top edge towards the bottom edge, and leave the state at the root.

    Returns the numbers of runs and points, and the length of the prefix in `position` at which to resume,
    which is 0 at the end. `work` counts from where the walk leaves the top edge, so a slice gets somewhere
    however long the way down to its start.
    """
    counters, last, room = state.counters, len(state.ceilings) // 2 - 1, len(runs[1])
    root = found = points = depth = coordinate = resume = 0
    work_limit, on_top, on_bottom = work, True, True
    while not counters[IS_EMPTY]:
        alive = propagate(system, state)
        if on_top:
            work_limit = counters[WORK] + work
        if depth:
            alive = _strike_off(state, levels, depth - 1, system.congruences[coordinate, STRIDE], alive)
        else:
            root, counters[IS_EMPTY] = counters[TRAIL], not alive

        # Open a level or report a run.
        if alive:
            coordinate, high, low, on_top, on_bottom = _next_choice(
                system, state, edges, coordinate, on_top, on_bottom
            )
            alive = high >= low and coordinate < last
            if alive:
                _open_level(state, levels, depth, coordinate, aligned(system, state, coordinate, high), low)
                levels.on_bottom[depth] = on_bottom
                depth += 1
            elif high >= low:
                length = high - low + 1 if distinct > last else 1
                points += length
                if room:
                    _write_run(state, runs, found, high, length)
                    found += 1
                while depth and levels.coordinate[depth - 1] >= distinct:
                    depth -= 1

        # Try the next window of the deepest level that has values left.
        while depth and levels.high[depth - 1] < levels.low[depth - 1]:
            depth, alive = depth - 1, False
        if depth == 0:
            break
        level = depth - 1
        if not alive:
            if counters[WORK] >= work_limit or 0 < room == found or points >= _POINT_LIMIT:
                resume = _write_position(state, levels, depth, position)
                break
            on_top = False
            _restore_slacks(state, levels, level)
            undo(system, state, levels.mark[level])
        coordinate, high, on_bottom = levels.coordinate[level], levels.high[level], levels.on_bottom[level]
        low = high - (levels.window[level] - 1) * system.congruences[coordinate, STRIDE]
        confine(state, coordinate, high, max(low, levels.low[level]))
    undo(system, state, root)
    return found, points, resume


@kernel
def sample(system: System, state: State, marks: Array, prefixes: Array, results: Array) -> None:
    """For each prefix: the next coordinate's highest and lowest candidates, and the work of its own node.

    `descend` must have propagated the root. What a prefix shares with the one before is not done again.
    """
    ceilings, counters, length = state.ceilings, state.counters, prefixes.shape[1]
    marks[0], reached = counters[TRAIL], 0
    for index in range(len(prefixes)):
        depth = 0
        while depth < min(reached, length - 1) and prefixes[index, depth] == prefixes[index - 1, depth]:
            depth += 1
        undo(system, state, marks[depth])
        alive, before = not counters[IS_EMPTY], counters[WORK]
        while alive and depth < length:
            value, before = prefixes[index, depth], counters[WORK]
            high, low = ceilings[2 * depth], -ceilings[2 * depth + 1]
            alive = low <= value <= high and (low == high or aligned(system, state, depth, value) == value)
            if alive and low < high:
                confine(state, depth, value, value)
                alive = propagate(system, state)
            if alive:
                depth += 1
                marks[depth] = counters[TRAIL]
        reached = depth
        results[index, 0], results[index, 1] = span(system, state, length) if alive else (0, 1)
        results[index, 2] = 1 + counters[WORK] - before
    undo(system, state, marks[0])
