"""Bound propagation with a trail, in exact 64-bit integers.

Literal `2k` is the coordinate `z[k]` and literal `2k + 1` is `-z[k]`, so that every bound is a ceiling.
Every constraint is `sum(weight * literal) >= constant` with positive weights, and its slack is the margin
by which it holds with all its literals at their ceilings. Slacks, and each constraint's sum of weights times
widths, are below 2^61 at the root, so nothing overflows.
"""

from typing import NamedTuple

import numpy as np

from lexpoint.kernels.compiler import helper, packed
from lexpoint.kernels.memory import Array

COUNTERS = WORK, NODES, TRAIL, APPLIED, SKIPS, QUEUED, IS_EMPTY = range(7)
"""The entries of `State.counters`."""

SKIP_LENGTH = 8
"""A scan remembers to skip a constraint's leading fixed terms once there are this many. Fewer cost about as
little to pass again as to record and undo."""

QUEUED_THRESHOLD = 0
"""A queued constraint's threshold, which only a slack that ends the propagation falls below."""

EQUATION, DIVISOR, STRIDE, MULTIPLIER = range(4)
"""The columns of `System.congruences`."""

# The fixed costs of a propagation, of a changed bound and of a scan, in the unit of `walks.base`.
_NODE_WORK = 35
_CHANGE_WORK = 10
_SCAN_WORK = 10
_CREEP_PER_NODE = 64  # Bounds the work on a cycle of rows that shrinks wide ranges by only 1 a round.


@packed
class Lists(NamedTuple):
    """List `i` is `items[starts[i]:starts[i + 1]]`, with a weight for each item."""

    starts: Array
    items: Array
    weights: Array


@packed
class System(NamedTuple):
    """What never changes."""

    terms: Lists  # Each constraint's literals, in descending order of swing.
    swings: Array  # Each term's weight times its literal's width at the root.
    largest_swings: Array
    uses: Lists  # Each literal's constraints.
    congruences: Array  # Each coordinate's equation, divisor, stride and multiplier; see `aligned`.


@packed
class State(NamedTuple):
    """The bounds at one node, and the trails that lead back to the root.

    `trail` holds a literal and the drop in its ceiling. The slacks reflect its first `APPLIED` entries.
    A constraint is queued for a scan when its slack falls below its threshold.
    `skips` holds a constraint, its former entry in `scan_starts`, and the trail's length at the time.
    """

    ceilings: Array
    slacks: Array
    scan_starts: Array
    queue: Array
    thresholds: Array
    trail: Array
    skips: Array
    counters: Array


@helper
def _places(lists: Lists, index: int) -> range:
    """Unsigned, so that indexing by them needs no test for a negative index."""
    return range(np.uint64(lists.starts[index]), np.uint64(lists.starts[index + 1]))


@helper
def _length(lists: Lists, index: int) -> int:
    return np.int64(lists.starts[index + 1] - lists.starts[index]).item()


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
    start = place = live = np.int64(state.scan_starts[constraint])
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
def propagate(system: System, state: State) -> bool:
    """Follow up the trail's new entries and the queued constraints. False if a constraint cannot hold."""
    uses, counters = system.uses, state.counters
    size = len(state.ceilings)
    # Each coordinate is fixed once and decided once, by two entries: that much of the trail is reserved.
    creep_limit = min(counters[TRAIL] + _CREEP_PER_NODE + 2 * size, len(state.trail) - 2 * size)
    applied, queued, work, holds = counters[APPLIED], counters[QUEUED], _NODE_WORK, True
    while queued or (holds and applied < counters[TRAIL]):
        if holds and applied < counters[TRAIL]:
            literal, drop = state.trail[applied, 0], state.trail[applied, 1]
            applied += 1
            work += _CHANGE_WORK + 3 * _length(uses, literal)
            for place in _places(uses, literal):
                constraint = uses.items[place]
                slack = state.slacks[constraint] - uses.weights[place] * drop
                state.slacks[constraint] = slack
                if slack < state.thresholds[constraint]:
                    if slack < 0:
                        holds = False
                    else:
                        state.queue[queued], state.thresholds[constraint] = constraint, QUEUED_THRESHOLD
                        queued += 1
        else:
            queued -= 1
            constraint = state.queue[queued]
            state.thresholds[constraint] = system.largest_swings[constraint]
            if holds:
                _scan(system, state, constraint, creep_limit)
    counters[APPLIED], counters[QUEUED] = applied, 0
    counters[WORK] += work
    counters[NODES] += 1
    return holds


@helper
def undo(system: System, state: State, mark: int) -> None:
    uses, counters = system.uses, state.counters
    applied = counters[APPLIED]
    for entry in range(mark, counters[TRAIL]):
        literal, drop = state.trail[entry, 0], state.trail[entry, 1]
        state.ceilings[literal] += drop
        if entry < applied:
            counters[WORK] += _length(uses, literal)
            for place in _places(uses, literal):
                state.slacks[uses.items[place]] += uses.weights[place] * drop
    counters[TRAIL] = counters[APPLIED] = mark
    while counters[SKIPS] and state.skips[counters[SKIPS] - 1, 2] > mark:
        counters[SKIPS] -= 1
        state.scan_starts[state.skips[counters[SKIPS], 0]] = state.skips[counters[SKIPS], 1]


@helper
def confine(state: State, coordinate: int, high: int, low: int) -> None:
    """Narrow a coordinate to a part of its range."""
    up, down = 2 * coordinate, 2 * coordinate + 1
    if high < state.ceilings[up]:
        _lower_ceiling(state, up, state.ceilings[up] - high)
    if -low < state.ceilings[down]:
        _lower_ceiling(state, down, state.ceilings[down] + low)


@helper
def aligned(system: System, state: State, coordinate: int, high: int) -> int:
    """The greatest value up to `high` that the coordinate's congruence allows, the earlier ones being fixed.

    In one equation, `divisor * stride` divides the weights of all later coordinates. So `divisor` divides
    the slack, and the coordinate's drop from its ceiling is `slack / divisor * multiplier` modulo `stride`.
    """
    stride = system.congruences[coordinate, STRIDE]
    if stride == 1:
        return high
    slack, divisor = (
        state.slacks[system.congruences[coordinate, EQUATION]],
        system.congruences[coordinate, DIVISOR],
    )
    if slack % divisor:
        return -state.ceilings[2 * coordinate + 1] - 1
    drop = _product_modulo(slack // divisor % stride, system.congruences[coordinate, MULTIPLIER], stride)
    return high - (high - state.ceilings[2 * coordinate] + drop) % stride


@helper
def _product_modulo(left: int, right: int, modulus: int) -> int:
    if modulus < 2**31:  # The product is then below 2^62.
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
        for place in _places(uses, literal):
            if uses.weights[place] * drop > state.slacks[uses.items[place]]:
                drop = state.slacks[uses.items[place]] // uses.weights[place]
    return drop


@helper
def span(system: System, state: State, coordinate: int) -> tuple[int, int]:
    """The next coordinate's highest and lowest candidates. For the last one, all of them are points."""
    up, down = 2 * coordinate, 2 * coordinate + 1
    high, low = state.ceilings[up], -state.ceilings[down]
    if down == len(state.ceilings) - 1:
        return low + _greatest_drop(system, state, down), high - _greatest_drop(system, state, up)
    return high, low
