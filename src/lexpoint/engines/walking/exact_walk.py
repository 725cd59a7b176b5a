"""The exact walk: for wide numbers, for problems too small to load Numba for, and as the judge of other walks."""

import math
import threading
from dataclasses import replace
from typing import Any

import numpy as np

from lexpoint.budget import Budget
from lexpoint.engines.walking.slices import Interval, Prefix, Request, Slice, Spans, Walk
from lexpoint.frame import Frame, Runs
from lexpoint.integers import Integers
from lexpoint.linear import LinearProgram, Optimum
from lexpoint.model import Model, Row, bound_rows, dot, nonzero, shifted
from lexpoint.rational import Rational

EMPTY = (0, 1)


class ExactWalk:
    """Bounds each coordinate by two exact LPs, and the last by division where no variable is continuous."""

    exact = True

    def __init__(self, model: Model, frame: Frame) -> None:
        self.model = model
        self.frame = frame
        self._continuous = [column for column in range(model.size) if not model.integer[column]]
        self._rows = self._rows_in_frame()
        self._local = threading.local()

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_local"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _local=threading.local())

    def span(self, prefix: Prefix, budget: Budget) -> tuple[int, int]:
        """The highest and lowest candidates for the next coordinate. For the last one, all of them are points."""
        if not self._needs_lp(len(prefix)):
            return self._last_span(prefix)
        program = self._program(prefix, budget)
        highest = program.maximize({len(prefix): 1})
        if highest is None:
            return EMPTY
        lowest = program.maximize({len(prefix): -1})
        assert isinstance(highest, Optimum), "a walk's polytope is bounded"
        assert isinstance(lowest, Optimum), "a walk's polytope is bounded"
        return math.floor(highest.value), -math.floor(lowest.value)

    def span_work(self, depth: int) -> int:
        """The work that `span` takes after this many coordinates: two LPs, or one pass over the rows in Python."""
        if self._needs_lp(depth):
            return 100_000 + 4_000 * len(self._rows) * min(self.frame.dimension + len(self._continuous), 100)
        return 2_000 + 700 * len(self._rows)

    def run(self, request: Request, budget: Budget) -> Slice:
        dimension, distinct = self.frame.dimension, self.frame.distinct
        if dimension == 0:
            found: list[tuple[Prefix, int]] = [((), 1)] if self._holds_origin(budget) else []
            return Slice(Runs.of(found, 0), len(found), None, (), 1, 0, self.span_work(0))
        runs: list[tuple[Prefix, int]] = []
        values: list[int] = []
        floors: list[int] = []
        points = nodes = lps = work = 0
        while True:
            budget.check()
            prefix = tuple(values)
            high, low = _clipped(self.span(prefix, budget), prefix, request.interval)
            nodes, lps = nodes + 1, lps + 2 * self._needs_lp(len(prefix))
            work += self.span_work(len(prefix))
            if high >= low and len(prefix) < dimension - 1:
                values.append(high)
                floors.append(low)
                continue
            if high >= low:
                length = high - low + 1 if distinct == dimension else 1
                points += length
                if request.room:
                    runs.append(((*prefix, high), length))
                del values[distinct:], floors[distinct:]
            while values and values[-1] <= floors[-1]:
                del values[-1], floors[-1]
            if values:
                values[-1] -= 1
            if not values or work >= request.work or 0 < request.room <= len(runs):
                rest = Interval(tuple(values), request.interval.bottom) if values else None
                return Slice(Runs.of(runs, dimension), points, rest, tuple(floors), nodes, lps, work)

    def spans(self, prefixes: Integers, budget: Budget) -> Spans:
        ranges = np.array([self.span(tuple(prefix), budget) for prefix in prefixes.tolist()], dtype=object)
        work = np.full(len(prefixes), float(self.span_work(prefixes.shape[1])))
        return Spans(ranges[:, 0], ranges[:, 1], work)

    def _needs_lp(self, depth: int) -> bool:
        return self.model.is_mixed or depth < self.frame.dimension - 1

    def _rows_in_frame(self) -> list[Row]:
        """The rows and the integer variables' bounds, over the coordinates and then the continuous variables."""
        model, frame = self.model, self.frame
        images: list[dict[int, int]] = [{} for _ in range(model.size)]
        for coordinate, vector in enumerate(frame.basis):
            for column, entry in vector.items():
                images[column][coordinate] = entry
        origin: list[Rational] = list(frame.origin)
        free = set(model.free)
        for place, column in enumerate(self._continuous, start=frame.dimension):
            if column in free:
                images[column][place] = 1
            else:
                origin[column] = model.lower[column] or 0
        rows = []
        for row in (*bound_rows(model, model.free_integers), *model.rows):
            terms: dict[int, Rational] = {}
            for column, coefficient in row.terms.items():
                for coordinate, entry in images[column].items():
                    terms[coordinate] = terms.get(coordinate, 0) + coefficient * entry
            terms, (lower, upper) = nonzero(terms), shifted(row.lower, row.upper, -dot(row.terms, origin))
            if terms or (lower or 0) > 0 or (upper or 0) < 0:
                rows.append(Row(terms, lower, upper))
        return rows

    def _program(self, prefix: Prefix, budget: Budget) -> LinearProgram:
        """This thread's LP, with just these coordinates fixed."""
        local = self._local
        if getattr(local, "budget", None) is not budget:
            unbounded = [None] * self.frame.dimension
            lower = unbounded + [self.model.lower[column] for column in self._continuous]
            upper = unbounded + [self.model.upper[column] for column in self._continuous]
            local.program = LinearProgram(lower, upper, self._rows, budget)
            local.budget, local.prefix = budget, ()
        for coordinate in range(max(len(prefix), len(local.prefix))):
            if prefix[coordinate : coordinate + 1] != local.prefix[coordinate : coordinate + 1]:
                value = prefix[coordinate] if coordinate < len(prefix) else None
                local.program.set_bounds(coordinate, value, value)
        local.prefix = prefix
        return local.program

    def _holds_origin(self, budget: Budget) -> bool:
        return self._program((), budget).maximize({}) is not None if self.model.is_mixed else not self._rows

    def _last_span(self, prefix: Prefix) -> tuple[int, int]:
        point = (*prefix, 0)
        highs, lows = [], []
        for terms, lower, upper, _ in self._rows:
            value, step = dot(terms, point), terms.get(len(prefix), 0)
            if step == 0:
                if (lower is not None and value < lower) or (upper is not None and value > upper):
                    return EMPTY
                continue
            behind, ahead = (lower, upper) if step > 0 else (upper, lower)
            if ahead is not None:
                highs.append((ahead - value) // step)
            if behind is not None:
                lows.append(-((value - behind) // step))
        return min(highs), max(lows)


def _clipped(span: tuple[int, int], prefix: Prefix, interval: Interval) -> tuple[int, int]:
    (high, low), (top, bottom), depth = span, interval, len(prefix)
    if len(top) > depth and top[:depth] == prefix:
        high = min(high, top[depth])
    if len(bottom) > depth and bottom[:depth] == prefix:
        low = max(low, bottom[depth])
    return high, low


def empty_walk(model: Model) -> ExactWalk:
    """A walk for a model that is proved to have no point."""
    contradiction = replace(model, rows=(Row({}, 1, None),), convex=())
    return ExactWalk(contradiction, Frame((0,) * model.size, (), 0))


class VerifiedWalk:
    """Narrows each run of an inexact walk in exact arithmetic: by division, or by LP in a mixed model."""

    exact = True

    def __init__(self, inner: Walk) -> None:
        self.inner = inner
        self.model = inner.model
        self.frame = inner.frame
        self._judge = ExactWalk(inner.model, inner.frame)

    def run(self, request: Request, budget: Budget) -> Slice:
        dimension, distinct = self.frame.dimension, self.frame.distinct
        if dimension == 0:
            return self._judge.run(request, budget)
        runs: list[tuple[Prefix, int]] = []
        rest: Interval | None = request.interval
        floors: Prefix = ()
        points = nodes = lps = work = 0
        while rest is not None and (work == 0 or work < request.work) and not 0 < request.room <= len(runs):
            budget.check()
            found = self.inner.run(Request(rest, request.work - work, 1), budget)
            rest, floors = found.rest, found.floors
            nodes, lps, work = nodes + found.nodes, lps + found.lps, work + found.work + 50_000
            for (*start, first), length in found.runs.pairs():
                prefix = tuple(start)
                high, low = self._judge.span(prefix, budget)
                high, low = min(high, first), max(low, first - length + 1)
                work += self._judge.span_work(len(prefix))
                if high < low:
                    continue
                if distinct < dimension:
                    low, rest = high, _after(prefix[:distinct], rest)
                points += high - low + 1
                if request.room:
                    runs.append(((*prefix, high), high - low + 1))
        floors = floors[: len(rest.top)] if rest else ()
        return Slice(Runs.of(runs, dimension), points, rest, floors, nodes, lps, work)

    def spans(self, prefixes: Integers, budget: Budget) -> Spans:
        high, low, work, promise = self.inner.spans(prefixes, budget)
        depth = prefixes.shape[1]
        if depth == self.frame.dimension - 1:
            work = work + (high >= low) * self._judge.span_work(depth)
        return Spans(high, low, work, promise)


def _after(prefix: Prefix, rest: Interval | None) -> Interval | None:
    """What is left of an interval once every point that starts with `prefix` is taken out."""
    if rest is None or rest.top[: len(prefix)] != prefix:
        return rest
    return Interval((*prefix[:-1], prefix[-1] - 1), rest.bottom) if prefix else None


def verified(walk: Walk) -> Walk:
    return walk if walk.exact else VerifiedWalk(walk)
