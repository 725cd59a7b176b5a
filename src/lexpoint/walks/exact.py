"""The lean exact walk, for numbers too wide for doubles and for problems too small to load Numba for."""

import math
import threading
from typing import Any

import numpy as np

from lexpoint.budget import Budget
from lexpoint.frame import Frame
from lexpoint.integers import Integers
from lexpoint.linear import LinearProgram, Optimum
from lexpoint.model import Model, Row, dot
from lexpoint.rational import Rational
from lexpoint.walks.base import Interval, Prefix, Request, Runs, Slice, Spans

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
            nodes, lps, work = (
                nodes + 1,
                lps + 2 * self._needs_lp(len(prefix)),
                work + self.span_work(len(prefix)),
            )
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
        return Spans(
            ranges[:, 0], ranges[:, 1], np.full(len(prefixes), float(self.span_work(prefixes.shape[1])))
        )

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
        bounds = [Row({j: 1}, model.lower[j], model.upper[j]) for j in model.free if model.integer[j]]
        rows = []
        for row in (*bounds, *model.rows):
            terms: dict[int, Rational] = {}
            for column, coefficient in row.terms.items():
                for coordinate, entry in images[column].items():
                    terms[coordinate] = terms.get(coordinate, 0) + coefficient * entry
            terms = {coordinate: value for coordinate, value in terms.items() if value}
            shift = dot(row.terms, origin)
            lower, upper = (None if side is None else side - shift for side in (row.lower, row.upper))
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
            local.program, local.budget, local.prefix = (
                LinearProgram(lower, upper, self._rows, budget),
                budget,
                (),
            )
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
