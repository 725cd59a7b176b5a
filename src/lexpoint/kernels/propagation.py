"""The depth-first walk with bound propagation, in exact 64-bit integers.

Literal `2k` is the coordinate `z[k]` and literal `2k + 1` is `-z[k]`, so that every bound is a ceiling.
Every constraint is `sum(weight * literal) >= constant` with positive weights, and its slack is the margin
by which it holds with all its literals at their ceilings. Slacks, and each constraint's sum of weights times
widths, are below 2^61 at the root, so nothing overflows.
"""

from typing import NamedTuple

from lexpoint.kernels.compiler import helper, kernel
from lexpoint.kernels.memory import Array

WORK, NODES, TRAIL, APPLIED, SKIPS, ROOT_HOLDS = range(6)
"""The entries of `State.counters`."""

SKIP_LENGTH = 8
"""A scan remembers to skip a constraint's leading fixed terms once there are this many."""

_NODE_WORK = 25
_CHANGE_WORK = 8
_SCAN_WORK = 8
_CREEP_PER_NODE = 64
_POINT_LIMIT = 2**62


class Lists(NamedTuple):
    """List `i` is `items[starts[i]:starts[i + 1]]`, with a weight for each item."""

    starts: Array
    items: Array
    weights: Array


class System(NamedTuple):
    """What never changes."""

    terms: Lists  # Each constraint's literals, in descending order of swing.
    swings: Array  # Each term's weight times its literal's width at the root.
    largest_swings: Array
    uses: Lists  # Each literal's constraints.
    congruences: (
        Array  # For each coordinate: a constraint, a divisor, a stride and a multiplier; see _aligned.
    )


class State(NamedTuple):
    """The bounds at one node, and the trails that lead back to the root.

    `trail` holds a literal and the drop in its ceiling. The slacks reflect its first `APPLIED` entries.
    `skips` holds a constraint, its former entry in `scan_starts`, and the trail's length at the time.
    """

    ceilings: Array
    slacks: Array
    scan_starts: Array
    queue: Array
    is_queued: Array
    trail: Array
    skips: Array
    counters: Array


class Levels(NamedTuple):
    """The open decisions. Each tries a `window` of values from `high` down, in the state at its `mark`."""

    coordinate: Array
    mark: Array
    high: Array
    low: Array
    window: Array
    on_bottom: Array


@helper
def _lower_ceiling(state: State, literal: int, drop: int) -> None:
    length = state.counters[TRAIL]
    state.trail[length, 0], state.trail[length, 1] = literal, drop
    state.counters[TRAIL] = length + 1
    state.ceilings[literal] -= drop


@helper
def _scan(system: System, state: State, constraint: int, creep_limit: int) -> None:
    """Shrink each term whose range exceeds the slack. Past `creep_limit`, only where that fixes it."""
    terms, ceilings = system.terms, state.ceilings
    slack, end = state.slacks[constraint], terms.starts[constraint + 1]
    start = place = live = state.scan_starts[constraint]
    while place < end and system.swings[place] > slack:
        literal, weight = terms.items[place], terms.weights[place]
        width = ceilings[literal] + ceilings[literal ^ 1]
        if weight * width > slack:
            allowed = 0 if weight > slack else slack // weight
            if allowed == 0 or state.counters[TRAIL] < creep_limit:
                _lower_ceiling(state, literal ^ 1, width - allowed)
                width = allowed
        live += (live == place) & (width == 0)
        place += 1
    state.counters[WORK] += _SCAN_WORK + 2 * (place - start)
    if live - start >= SKIP_LENGTH:
        skip = state.counters[SKIPS]
        state.skips[skip, 0], state.skips[skip, 1] = constraint, start
        state.skips[skip, 2] = state.counters[TRAIL]
        state.counters[SKIPS] = skip + 1
        state.scan_starts[constraint] = live


@helper
def _propagate(system: System, state: State, queued: int) -> bool:
    """Follow up the trail's new entries and the queued constraints. False if a constraint cannot hold."""
    uses, counters = system.uses, state.counters
    size = len(state.ceilings)
    # Each coordinate is fixed once and decided once, by two entries: that much of the trail is reserved.
    creep_limit = min(counters[TRAIL] + _CREEP_PER_NODE + 2 * size, len(state.trail) - 2 * size)
    applied, work, worst = counters[APPLIED], 0, 0
    while worst >= 0:
        if applied < counters[TRAIL]:
            literal, drop = state.trail[applied, 0], state.trail[applied, 1]
            applied += 1
            start, end = uses.starts[literal], uses.starts[literal + 1]
            for place in range(start, end):
                constraint = uses.items[place]
                slack = state.slacks[constraint] - uses.weights[place] * drop
                state.slacks[constraint] = slack
                worst |= slack
                is_new = (slack < system.largest_swings[constraint]) & ~state.is_queued[constraint]
                state.queue[queued] = constraint
                state.is_queued[constraint] |= is_new
                queued += is_new
            work += _CHANGE_WORK + 2 * (end - start)
        elif queued:
            queued -= 1
            state.is_queued[state.queue[queued]] = False
            _scan(system, state, state.queue[queued], creep_limit)
        else:
            break
    for place in range(queued):
        state.is_queued[state.queue[place]] = False
    counters[APPLIED] = applied
    counters[WORK] += work
    return worst >= 0


@helper
def _undo(system: System, state: State, mark: int) -> None:
    uses, counters = system.uses, state.counters
    applied = counters[APPLIED]
    for entry in range(mark, counters[TRAIL]):
        literal, drop = state.trail[entry, 0], state.trail[entry, 1]
        state.ceilings[literal] += drop
        if entry < applied:
            for place in range(uses.starts[literal], uses.starts[literal + 1]):
                state.slacks[uses.items[place]] += uses.weights[place] * drop
    counters[TRAIL] = counters[APPLIED] = mark
    while counters[SKIPS] and state.skips[counters[SKIPS] - 1, 2] > mark:
        counters[SKIPS] -= 1
        state.scan_starts[state.skips[counters[SKIPS], 0]] = state.skips[counters[SKIPS], 1]


@helper
def _confine(system: System, state: State, coordinate: int, high: int, low: int) -> bool:
    """Narrow a coordinate to a part of its range, and propagate."""
    up, down = 2 * coordinate, 2 * coordinate + 1
    if high < state.ceilings[up]:
        _lower_ceiling(state, up, state.ceilings[up] - high)
    if -low < state.ceilings[down]:
        _lower_ceiling(state, down, state.ceilings[down] + low)
    state.counters[NODES] += 1
    state.counters[WORK] += _NODE_WORK
    return _propagate(system, state, 0)


@helper
def _aligned(system: System, state: State, coordinate: int, high: int) -> int:
    """The greatest value up to `high` that the coordinate's congruence allows, the earlier ones being fixed.

    In one equation, `divisor * stride` divides the weights of all later coordinates. So `divisor` divides
    the slack, and the coordinate's drop from its ceiling is `slack / divisor * multiplier` modulo `stride`.
    """
    stride = system.congruences[coordinate, 2]
    if stride == 1:
        return high
    slack, divisor = state.slacks[system.congruences[coordinate, 0]], system.congruences[coordinate, 1]
    if slack % divisor:
        return -state.ceilings[2 * coordinate + 1] - 1
    drop = _product_modulo(slack // divisor % stride, system.congruences[coordinate, 3], stride)
    return high - (high - state.ceilings[2 * coordinate] + drop) % stride


@helper
def _product_modulo(left: int, right: int, modulus: int) -> int:
    if modulus < 2**31:
        return left * right % modulus
    product = 0
    while right:
        product = (product + left * (right & 1)) % modulus
        left, right = 2 * left % modulus, right >> 1
    return product


@helper
def _greatest_drop(system: System, state: State, literal: int) -> int:
    """How far a literal can lie below its ceiling if all other coordinates are fixed."""
    uses = system.uses
    drop = state.ceilings[literal] + state.ceilings[literal ^ 1]
    if drop:
        for place in range(uses.starts[literal], uses.starts[literal + 1]):
            if uses.weights[place] * drop > state.slacks[uses.items[place]]:
                drop = state.slacks[uses.items[place]] // uses.weights[place]
    return drop


@helper
def _span(system: System, state: State, coordinate: int) -> tuple[int, int]:
    """The next coordinate's highest and lowest candidates. For the last one, all of them are points."""
    up, down = 2 * coordinate, 2 * coordinate + 1
    high, low = state.ceilings[up], -state.ceilings[down]
    if down == len(state.ceilings) - 1:
        return low + _greatest_drop(system, state, down), high - _greatest_drop(system, state, up)
    return high, low


@helper
def _settle_root(system: System, state: State) -> bool:
    """Propagate the root, if this state is new. Whether it may hold a point."""
    if state.counters[ROOT_HOLDS] < 0:
        holds = True
        for constraint in range(len(state.slacks)):
            holds &= state.slacks[constraint] >= 0
            state.queue[constraint], state.is_queued[constraint] = constraint, True
        state.counters[ROOT_HOLDS] = holds and _propagate(system, state, len(state.slacks))
    return state.counters[ROOT_HOLDS] > 0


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
    (top, bottom), (starts, lengths) = edges, runs
    ceilings, counters, last = state.ceilings, state.counters, len(state.ceilings) // 2 - 1
    if not _settle_root(system, state):
        return 0, 0, 0
    root, work_limit = counters[TRAIL], work
    found = points = depth = coordinate = resume = 0
    on_top = on_bottom = alive = True
    while True:
        # Pass the fixed coordinates, then open a decision or report a run.
        first = coordinate
        while alive:
            on_top &= coordinate < len(top)
            on_bottom &= coordinate < len(bottom)
            if not (on_top or on_bottom):
                while coordinate < last and ceilings[2 * coordinate] + ceilings[2 * coordinate + 1] == 0:
                    coordinate += 1
            high, low = _span(system, state, coordinate)
            is_fixed = high == low
            if on_top:
                high, work_limit = min(high, top[coordinate]), counters[WORK] + work
            if on_bottom:
                low = max(low, bottom[coordinate])
            if high < low:
                alive = False
            elif coordinate == last:
                length = high - low + 1 if distinct > last else 1
                points += length
                if len(lengths):
                    for place in range(starts.shape[1]):
                        starts[found, place] = ceilings[2 * place] if place < last else high
                    lengths[found] = length
                    found += 1
                    counters[WORK] += last
                while depth and levels.coordinate[depth - 1] >= distinct:
                    depth -= 1
                alive = False
            elif is_fixed:
                on_top = on_top and high == top[coordinate]
                on_bottom = on_bottom and low == bottom[coordinate]
                coordinate += 1
            else:
                levels.coordinate[depth], levels.mark[depth] = coordinate, counters[TRAIL]
                levels.high[depth], levels.low[depth] = _aligned(system, state, coordinate, high), low
                levels.window[depth], levels.on_bottom[depth] = 1, on_bottom
                depth += 1
                break
        counters[WORK] += coordinate - first

        # Return to the deepest decision that has values left.
        while depth and levels.high[depth - 1] < levels.low[depth - 1]:
            depth -= 1
            alive = False
        if depth == 0:
            break
        level = depth - 1
        coordinate = levels.coordinate[level]
        if not alive:
            on_top = False
            if counters[WORK] >= work_limit or 0 < len(lengths) == found or points >= _POINT_LIMIT:
                resume = _write_position(state, levels, depth, position)
                break
            _undo(system, state, levels.mark[level])

        alive = _try_window(system, state, levels, level)
        on_bottom = levels.on_bottom[level]
    _undo(system, state, root)
    return found, points, resume


@helper
def _try_window(system: System, state: State, levels: Levels, level: int) -> bool:
    """Try a decision's next values, and strike off those dealt with. True if that fixed its coordinate.

    The window doubles after a failure and halves while it is undecided, so that a long stretch of
    excluded values takes a logarithmic number of steps.
    """
    coordinate, high = levels.coordinate[level], levels.high[level]
    stride = system.congruences[coordinate, 2]
    low = max(levels.low[level], high - (levels.window[level] - 1) * stride)
    if not _confine(system, state, coordinate, high, low):
        levels.high[level] = high - levels.window[level] * stride
        levels.window[level] *= 2
        return False
    ceiling, floor = state.ceilings[2 * coordinate], -state.ceilings[2 * coordinate + 1]
    if ceiling != high:
        high -= (high - ceiling + stride - 1) // stride * stride
    if floor == ceiling == high:
        levels.high[level], levels.window[level] = high - stride, 1
        return True
    levels.high[level], levels.window[level] = high, max(1, levels.window[level] // 2)
    return False


@kernel
def sample(system: System, state: State, marks: Array, prefixes: Array, results: Array) -> None:
    """For each prefix: the next coordinate's highest and lowest candidates, and the work of its own node."""
    ceilings, counters, length = state.ceilings, state.counters, prefixes.shape[1]
    holds = _settle_root(system, state)
    marks[0], reached = counters[TRAIL], 0
    for index in range(len(prefixes)):
        depth = 0
        while depth < reached and prefixes[index, depth] == prefixes[index - 1, depth]:
            depth += 1
        depth = max(0, min(depth, length - 1))
        _undo(system, state, marks[depth])
        alive, before = holds, counters[WORK]
        while alive and depth < length:
            value, before = prefixes[index, depth], counters[WORK]
            high, low = ceilings[2 * depth], -ceilings[2 * depth + 1]
            alive = low <= value <= high
            if alive and low < high:
                alive = _aligned(system, state, depth, value) == value
                alive = alive and _confine(system, state, depth, value, value)
            if alive:
                depth += 1
                marks[depth] = counters[TRAIL]
        reached = depth
        results[index, 0], results[index, 1] = _span(system, state, length) if alive else (0, 1)
        results[index, 2] = 1 + counters[WORK] - before
    _undo(system, state, marks[0])
