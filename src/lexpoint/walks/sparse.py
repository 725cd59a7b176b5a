"""The compiled walk in a model's own coordinates, which keeps a sparse model sparse."""

import contextlib
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from lexpoint.budget import Budget
from lexpoint.frame import Frame
from lexpoint.integers import Integers
from lexpoint.kernels import propagation
from lexpoint.kernels.memory import Array
from lexpoint.kernels.propagation import Levels, Lists, State, System
from lexpoint.model import Model
from lexpoint.prepare import activity
from lexpoint.rational import Rational
from lexpoint.walks.base import Interval, Prefix, Request, Runs, Slice, Spans
from lexpoint.walks.ordering import unit_frame

_LIMIT = 2**60
_BUFFER_ENTRIES = 2**22
_CREEP_ENTRIES = 2**16


def sparse_walk(model: Model, only: frozenset[int] | None, budget: Budget) -> "SparseWalk | None":
    """A walk over a presolved model; None if an integer variable is unbounded or 64 bits may not suffice."""
    if any(model.lower[j] is None or model.upper[j] is None for j in model.free if model.integer[j]):
        return None
    frame = unit_frame(model, only, budget)
    try:
        return SparseWalk(model, frame, budget)
    except OverflowError:
        return None


class _Constraint(NamedTuple):
    """One side of a row, as the kernel sees it."""

    literals: list[int]
    weights: list[int]
    slack: int
    is_equation: bool


class SparseWalk:
    """A `Walk` in a frame of signed unit vectors. Continuous variables are relaxed to their bounds.

    Raises OverflowError if the model's numbers are too wide.
    """

    def __init__(self, model: Model, frame: Frame, budget: Budget | None = None) -> None:
        self.model = model
        self.frame = frame
        self.exact = not model.is_mixed
        self._ceilings = _ceilings(model, frame)
        constraints = list(_constraints(model, frame, budget or Budget()))
        self._slacks = np.array([constraint.slack for constraint in constraints], np.int64)
        self._system = _system(constraints, self._ceilings)
        self._idle: list[tuple[State, Levels]] = []

    def __reduce__(self) -> tuple[Any, ...]:
        return SparseWalk, (self.model, self.frame)

    def run(self, request: Request, budget: Budget) -> Slice:
        budget.check()
        dimension = self.frame.dimension
        room = min(request.room, 1 + _BUFFER_ENTRIES // (dimension + 1))
        starts, lengths = np.empty((room, dimension), np.int64), np.empty(room, np.int64)
        position = np.empty((2, dimension), np.int64)
        edges = _edge(request.interval.top), _edge(request.interval.bottom)
        distinct = self.frame.distinct if self.exact else dimension
        with self._workspace() as (state, levels):
            runs, points, depth = propagation.descend(
                self._system, state, levels, edges, distinct, request.work, (starts, lengths), position
            )
            work, nodes = state.counters[[propagation.WORK, propagation.NODES]].tolist()
        top, floors = map(tuple, position[:, :depth].tolist())
        rest = Interval(top, request.interval.bottom) if depth else None
        return Slice(Runs(starts[:runs], lengths[:runs]), points, rest, floors, nodes + 1, 0, work + 1)

    def spans(self, prefixes: Integers, budget: Budget) -> Spans:
        budget.check()
        results = np.empty((len(prefixes), 3), np.int64)
        with self._workspace() as (state, levels):
            propagation.sample(
                self._system, state, levels.mark, np.array(prefixes, np.int64, order="C"), results
            )
        return Spans(results[:, 0], results[:, 1], results[:, 2].astype(np.float64))

    @contextlib.contextmanager
    def _workspace(self) -> Iterator[tuple[State, Levels]]:
        try:
            state, levels = self._idle.pop()
        except IndexError:
            state, levels = self._new_state(), _new_levels(self.frame.dimension + 1)
        state.counters[[propagation.WORK, propagation.NODES]] = 0
        yield state, levels
        self._idle.append((state, levels))

    def _new_state(self) -> State:
        terms, constraints = self._system.terms, len(self._slacks)
        counters = np.zeros(propagation.ROOT_HOLDS + 1, np.int64)
        counters[propagation.ROOT_HOLDS] = -1
        return State(
            self._ceilings.copy(),
            self._slacks.copy(),
            terms.starts[:-1].copy(),
            np.empty(constraints + 1, np.uint32),
            np.zeros(constraints, np.bool_),
            np.empty((4 * len(self._ceilings) + _CREEP_ENTRIES, 2), np.int64),
            np.empty((len(terms.items) // propagation.SKIP_LENGTH + 1, 3), np.int64),
            counters,
        )


def _new_levels(count: int) -> Levels:
    coordinate, mark, high, low, window = np.empty((5, count), np.int64)
    return Levels(coordinate, mark, high, low, window, np.empty(count, np.bool_))


def _edge(prefix: Prefix) -> Array:
    return np.array(prefix, np.int64)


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


def _constraints(model: Model, frame: Frame, budget: Budget) -> Iterator[_Constraint]:
    """The sides that can bind."""
    rising = {j: 2 * k + (sign < 0) for k, vector in enumerate(frame.basis) for j, sign in vector.items()}
    for row in model.rows:
        budget.check()
        terms = {column: value for column, value in row.terms.items() if column in rising}
        literals = [rising[column] ^ (value < 0) for column, value in terms.items()]
        weights = [abs(value.numerator) for value in terms.values()]
        least, most = activity(terms, model)
        assert least is not None
        assert most is not None
        swing = most - least
        if swing >= _LIMIT:
            raise OverflowError("a row's range is too wide for the sparse walk")
        is_whole = len(terms) == len(row.terms)
        if not is_whole:
            least, most = activity(row.terms, model)
        is_equation = is_whole and row.is_equation
        if row.lower is not None and most is not None and most - row.lower < swing:
            yield _Constraint(literals, weights, max(-1, math.floor(most - row.lower)), is_equation)
        if row.upper is not None and least is not None and row.upper - least < swing:
            opposites = [literal ^ 1 for literal in literals]
            yield _Constraint(opposites, weights, max(-1, math.floor(row.upper - least)), is_equation)


def _system(constraints: Sequence[_Constraint], ceilings: Array) -> System:
    lengths = np.array([len(constraint.literals) for constraint in constraints], np.int64)
    owners = np.repeat(np.arange(len(constraints), dtype=np.uint32), lengths)
    literals = np.fromiter(itertools.chain.from_iterable(each.literals for each in constraints), np.uint32)
    weights = np.fromiter(itertools.chain.from_iterable(each.weights for each in constraints), np.int64)
    swings = weights * (ceilings[literals] + ceilings[literals ^ 1])
    largest_swings = np.zeros(len(constraints), np.int64)
    np.maximum.at(largest_swings, owners, swings)
    by_swing, by_literal = np.lexsort((literals, -swings, owners)), np.argsort(literals, kind="stable")
    use_counts = np.bincount(literals, minlength=len(ceilings))
    return System(
        Lists(_starts(lengths), literals[by_swing], weights[by_swing]),
        swings[by_swing],
        largest_swings,
        Lists(_starts(use_counts), owners[by_literal], weights[by_literal]),
        _congruences(constraints, len(ceilings) // 2),
    )


def _starts(lengths: Array) -> Array:
    return np.concatenate([[0], np.cumsum(lengths)]).astype(np.uint32)


def _congruences(constraints: Sequence[_Constraint], dimension: int) -> Array:
    """For each coordinate, the longest stride that the later weights of an equation force on it."""
    table = np.tile(np.array([0, 1, 1, 0], np.int64), (dimension, 1))
    for number, (literals, weights, _, is_equation) in enumerate(constraints):
        if not is_equation or max(weights, default=1) == 1:
            continue
        modulus = 0
        for literal, weight in sorted(zip(literals, weights, strict=True), reverse=True):
            divisor = math.gcd(modulus, weight)
            stride = modulus // divisor
            if literal % 2 == 0 and table[literal // 2, 2] < stride < _LIMIT:
                table[literal // 2] = number, divisor, stride, pow(weight // divisor, -1, stride)
            if (modulus := divisor) == 1:
                break
    return table
