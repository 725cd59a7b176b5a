"""The compiled walk in a model's own coordinates, which keeps a sparse model sparse."""

import itertools
import math
import operator
from collections.abc import Iterator
from typing import Any

import numpy as np

from lexpoint.budget import Budget
from lexpoint.engines.sparse.surrogate import with_surrogate
from lexpoint.engines.walking.slices import Interval, Request, Slice, Spans
from lexpoint.engines.walking.unit_frame import unit_frame
from lexpoint.frame import Frame, Runs
from lexpoint.integers import Integers, magnitude
from lexpoint.kernels import backtracking, propagation
from lexpoint.kernels.backtracking import Levels
from lexpoint.kernels.memory import Array
from lexpoint.kernels.propagation import Lists, State, System
from lexpoint.model import Model, Row
from lexpoint.prepare.rows import activity
from lexpoint.rational import Rational
from lexpoint.runtime.workspaces import Workspaces

_LIMIT = 2**60  # The kernels need sums below 2^61. The spare bit covers checking that in doubles.
_BUFFER_ENTRIES = 2**22  # 32 MB for a slice's runs, and as much for copied slacks.
_CREEP_ENTRIES = 2**16  # 1 MB of trail for bounds that shrink without fixing. Running out only prunes less.
_COPIED_SLACKS = 400  # Copying this many is 100 units of work, like undoing a few changes of bounds.
_ROOT_ONLY = Request(Interval(top=(0,), bottom=(1,)), 0, 0)


def sparse_walk(model: Model, only: frozenset[int] | None, budget: Budget) -> "SparseWalk | None":
    """A walk over a presolved model; None if an integer variable is unbounded or 64 bits may not suffice."""
    if any(map(model.is_open, model.free_integers)):
        return None
    strengthened = with_surrogate(model, budget)
    try:
        return SparseWalk(model, unit_frame(strengthened, only, budget), budget, strengthened)
    except OverflowError:
        return None


class SparseWalk:
    """A `Walk` in a frame of signed unit vectors. Continuous variables are relaxed to their bounds.

    `strengthened` is `with_surrogate(model)`, for a caller that has it.
    Raises OverflowError if the model's numbers are too wide.
    """

    def __init__(self, model: Model, frame: Frame, budget: Budget, strengthened: Model | None = None) -> None:
        self.model = model
        self.frame = frame
        self.exact = not model.is_mixed
        budget.check()
        self._ceilings = _ceilings(model, frame)
        budget.check()
        strengthened = strengthened or with_surrogate(model, budget)
        self._system, self._slacks = _system(strengthened, frame, self._ceilings, budget)
        self._workspaces: Workspaces[tuple[State, Levels]] = Workspaces()

    def run(self, request: Request, budget: Budget) -> Slice:
        budget.check()
        with self._workspaces.borrowed(self._new_workspace) as (state, levels):
            return self._descend(state, levels, request)

    def spans(self, prefixes: Integers, budget: Budget) -> Spans:
        budget.check()
        results = np.empty((len(prefixes), 3), np.int64)
        with self._workspaces.borrowed(self._new_workspace) as (state, levels):
            state.counters[[propagation.WORK, propagation.NODES]] = 0
            nodes = np.array(prefixes, np.int64, order="C")
            backtracking.sample(self._system, state, levels.mark, nodes, results)
        return Spans(results[:, 0], results[:, 1], results[:, 2].astype(np.float64))

    def _new_workspace(self) -> tuple[State, Levels]:
        state, levels = self._new_state(), self._new_levels()
        self._descend(state, levels, _ROOT_ONLY)
        return state, levels

    def _descend(self, state: State, levels: Levels, request: Request) -> Slice:
        dimension = self.frame.dimension
        room = min(request.room, 1 + _BUFFER_ENTRIES // (dimension + 1))
        starts, lengths = np.empty((room, dimension), np.int64), np.empty(room, np.int64)
        position = np.empty((2, dimension), np.int64)
        edges = np.array(request.interval.top, np.int64), np.array(request.interval.bottom, np.int64)
        distinct = self.frame.distinct if self.exact else dimension
        state.counters[[propagation.WORK, propagation.NODES]] = 0
        runs, points, depth = backtracking.descend(
            self._system, state, levels, edges, distinct, request.work, (starts, lengths), position
        )
        work, nodes = state.counters[[propagation.WORK, propagation.NODES]].tolist()
        top, floors = map(tuple, position[:, :depth].tolist())
        rest = Interval(top, request.interval.bottom) if depth else None
        return Slice(Runs(starts[:runs], lengths[:runs]), points, rest, floors, nodes, 0, work + 1)

    def _new_state(self) -> State:
        """The root before propagation, with every constraint queued."""
        terms, count = self._system.terms, len(self._slacks)
        counters = np.zeros(len(propagation.COUNTERS), np.int64)
        counters[[propagation.QUEUED, propagation.IS_EMPTY]] = count, (self._slacks < 0).any()
        return State(
            self._ceilings.copy(),
            self._slacks.copy(),
            terms.starts[:-1].copy(),
            np.arange(count, dtype=np.uint32),
            np.full(count, propagation.QUEUED_THRESHOLD, np.int64),
            np.empty((4 * len(self._ceilings) + _CREEP_ENTRIES, 2), np.int64),
            np.empty((len(terms.items) // propagation.SKIP_LENGTH + 1, 3), np.int64),
            counters,
        )

    def _new_levels(self) -> Levels:
        depth, count = self.frame.dimension + 1, len(self._slacks)
        coordinate, mark, high, low, window = np.empty((5, depth), np.int64)
        copies = depth if count <= _COPIED_SLACKS and depth * count <= _BUFFER_ENTRIES else 0
        slacks = np.empty((copies, count), np.int64)
        return Levels(coordinate, mark, high, low, window, np.empty(depth, np.bool_), slacks)


def _ceilings(model: Model, frame: Frame) -> Array:
    """Each literal's ceiling. A frame with no coordinate gets one that is fixed."""
    ceilings: list[Rational] = []
    for vector in frame.basis:
        [(column, sign)] = vector.items()
        low, high, origin = model.lower[column], model.upper[column], frame.origin[column]
        assert low is not None, "a walk's polytope is bounded"
        assert high is not None, "a walk's polytope is bounded"
        ceilings += (high - origin, origin - low)[::sign]
    if not all(-_LIMIT < 2 * ceiling < _LIMIT for ceiling in ceilings):
        raise OverflowError("a variable's range is too wide for the sparse walk")
    return np.array(ceilings or [0, 0], np.int64)


def _system(model: Model, frame: Frame, ceilings: Array, budget: Budget) -> tuple[System, Array]:
    """The sides of the rows that can bind, as constraints, and their slacks."""
    rows, literals, weights = _entries(model, frame)
    budget.check()
    widths = ceilings[literals] + ceilings[literals ^ 1]
    if np.bincount(rows, weights * widths.astype(np.float64)).max(initial=0) >= _LIMIT:
        raise OverflowError("a row's range is too wide for the sparse walk")
    # Row `i` gives side `2i` for its lower side, and `2i + 1` for its upper side with the opposite literals.
    sides, literals = np.concatenate([2 * rows, 2 * rows + 1]), np.concatenate([literals, literals ^ 1])
    weights, swings = np.tile(weights, 2), np.tile(weights * widths, 2)
    slacks = np.fromiter(_slacks(model, budget), np.int64)
    totals, largest_swings = np.zeros((2, len(slacks)), np.int64)
    np.add.at(totals, sides, swings)
    np.maximum.at(largest_swings, sides, swings)
    binds = slacks < totals
    kept = np.flatnonzero(binds[sides] & (swings > 0))
    kept = kept[np.lexsort((literals[kept], -swings[kept], sides[kept]))]
    budget.check()
    constraints, literals, weights = (np.cumsum(binds) - 1)[sides[kept]], literals[kept], weights[kept]
    terms = _lists(constraints, int(binds.sum()), literals, weights)
    uses = _lists(literals, len(ceilings), constraints, weights)
    equations = np.repeat([_is_integer_equation(row, model) for row in model.rows], 2)[binds]
    budget.check()
    congruences = _congruences(terms, np.flatnonzero(equations), len(ceilings) // 2)
    return System(terms, swings[kept], largest_swings[binds], uses, congruences), slacks[binds]


def _entries(model: Model, frame: Frame) -> tuple[Array, Array, Array]:
    """The row, literal and positive weight of each term that is on a coordinate."""
    rising = np.full(model.size, -1)
    for coordinate, vector in enumerate(frame.basis):
        [(column, sign)] = vector.items()
        rising[column] = 2 * coordinate + (sign < 0)
    forms = [row.terms for row in model.rows]
    rows = np.repeat(np.arange(len(forms)), np.fromiter(map(len, forms), np.int64))
    literals = rising[np.fromiter(itertools.chain.from_iterable(forms), np.int64)]
    values: Iterator[Any] = itertools.chain.from_iterable(terms.values() for terms in forms)
    moves = literals >= 0
    weights = np.fromiter(map(operator.index, itertools.compress(values, moves.tolist())), np.int64)
    if magnitude(weights) >= _LIMIT:
        raise OverflowError("a coefficient is too wide for the sparse walk")
    return rows[moves], literals[moves] ^ (weights < 0), np.abs(weights)


def _slacks(model: Model, budget: Budget) -> Iterator[int]:
    """The slack of each row's lower and upper side, clipped to where its size no longer matters."""
    for row in model.rows:
        budget.check()
        least, most = activity(row.terms, model)
        for small, large in ((row.lower, most), (least, row.upper)):
            slack = 2 * _LIMIT if small is None or large is None else math.floor(large - small)
            yield max(-1, min(slack, 2 * _LIMIT))


def _is_integer_equation(row: Row, model: Model) -> bool:
    return row.is_equation and (not model.is_mixed or all(model.integer[column] for column in row.terms))


def _lists(owners: Array, count: int, items: Array, weights: Array) -> Lists:
    order = np.argsort(owners, kind="stable")
    starts = np.concatenate([[0], np.cumsum(np.bincount(owners, minlength=count))])
    return Lists(starts.astype(np.uint32), items[order].astype(np.uint32), weights[order])


def _congruences(terms: Lists, equations: Array, dimension: int) -> Array:
    """For each coordinate, the longest stride that the later weights of an equation force on it."""
    table = np.tile(np.array([0, 1, 1, 0], np.int64), (dimension, 1))
    strides = [1] * dimension
    starts, literals, weights = (array.tolist() for array in terms)
    for equation in equations.tolist():
        places, modulus = slice(starts[equation], starts[equation + 1]), 0
        for literal, weight in sorted(zip(literals[places], weights[places], strict=True), reverse=True):
            divisor = math.gcd(modulus, weight)
            stride, coordinate = modulus // divisor, literal // 2
            if literal % 2 == 0 and stride > strides[coordinate]:
                strides[coordinate] = stride
                table[coordinate] = equation, divisor, stride, pow(weight // divisor, -1, stride)
            if (modulus := divisor) == 1:
                break
    return table
