"""Turning a walk's candidates into points."""

from lexpoint.budget import Budget
from lexpoint.integers import Integers
from lexpoint.walks.base import Interval, Prefix, Request, Runs, Slice, Spans, Walk
from lexpoint.walks.exact import ExactWalk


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
            for (*start, first), length in zip(
                found.runs.starts.tolist(), found.runs.lengths.tolist(), strict=True
            ):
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
