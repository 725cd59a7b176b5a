"""Estimating the size of a walk's tree, by following a sample of its nodes down one depth at a time."""

import bisect
import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lexpoint.budget import Budget
from lexpoint.integers import Integers
from lexpoint.walks.base import Interval, Spans, Walk

_CALL_WORK = 60_000
_DEPTHS_THAT_MATTER = 6
_HUGE = 1e200
_WIDEST = 10**50


class Level(NamedTuple):
    """Nodes of one depth, in descending order. Each stands for `weights[i]` nodes of the tree."""

    prefixes: Integers
    weights: NDArray[np.float64]
    spans: Spans

    @property
    def work(self) -> float:
        """Of all the nodes that they stand for."""
        return float(self.weights @ self.spans.work)

    @property
    def widths(self) -> NDArray[np.float64]:
        widths = self.spans.high - self.spans.low + 1
        return np.clip(widths, 0, _WIDEST if widths.dtype == object else None).astype(np.float64)


@dataclass(frozen=True)
class Profile:
    """The estimated work and points of a whole walk. The default stands for no estimate."""

    work: float = math.inf
    points: float = 0.0
    levels: list[Level] = field(default_factory=list)

    @classmethod
    def of(cls, levels: list[Level], dimension: int) -> "Profile":
        last = levels[-1]
        points = float(last.weights @ last.widths) if last.prefixes.shape[1] == dimension - 1 else 0.0
        return cls(sum(level.work for level in levels), points, levels)

    @property
    def is_known(self) -> bool:
        return bool(self.levels)

    def with_point_work(self, work: float) -> "Profile":
        """For a walk whose caller also spends this much on each point."""
        if not self.points:
            return self
        *above, last = self.levels
        spans = last.spans._replace(work=last.spans.work + work * last.widths)
        return Profile(self.work + work * self.points, self.points, [*above, last._replace(spans=spans)])

    def share(self, intervals: Iterable[Interval]) -> float:
        """The part of the work that lies in these disjoint intervals."""
        marks, totals = self._marks
        inside = 0.0
        for top, bottom in intervals:
            first, stop = bisect.bisect_left(marks, bottom), bisect.bisect_right(marks, (*top, math.inf))
            inside += max(totals[stop] - totals[first], 0.0)
        return inside / totals[-1] if totals[-1] else 1.0

    @cached_property
    def _marks(self) -> tuple[list[tuple[float, ...]], list[float]]:
        """The sampled nodes of the depths that matter, ascending, and the work before each."""
        least = min(sorted((level.work for level in self.levels), reverse=True)[:_DEPTHS_THAT_MATTER])
        weighted = sorted(
            (tuple(prefix), work)
            for level in self.levels
            if level.work >= least
            for prefix, work in zip(
                level.prefixes.tolist(), (level.weights * level.spans.work).tolist(), strict=True
            )
        )
        return [mark for mark, _ in weighted], [0.0, *itertools.accumulate(work for _, work in weighted)]


def estimate(walk: Walk, allowance: float, random: np.random.Generator, budget: Budget) -> Profile:
    """A profile that takes about `allowance` work, or a little if that is very little."""
    dimension = walk.frame.dimension
    if dimension == 0:
        return Profile(0.0)
    if dimension * _CALL_WORK > 10 * allowance:
        return Profile()
    levels = list(descend(walk, None, 16, random, budget))
    if (samples := min(int(16 * allowance / _sampling_work(levels)), 4096)) >= 48:
        levels = list(descend(walk, None, samples, random, budget))
    return Profile.of(levels, dimension)


def _sampling_work(levels: list[Level]) -> float:
    """About what these levels took to sample: each node is reached from the root, and shares half its path."""
    node_work = [float(level.spans.work.mean()) + 20 for level in levels]
    paths = zip(levels, itertools.accumulate(node_work), strict=True)
    return sum(len(level.prefixes) * (150 + path / 2) for level, path in paths)


def descend(
    walk: Walk, above: Level | None, samples: int, random: np.random.Generator, budget: Budget
) -> Iterator[Level]:
    """The levels below one, or from the root. Each is a sample of the last one's children."""
    while True:
        if above is None:
            prefixes, weights = np.zeros((1, 0), np.int64), np.ones(1)
        elif above.prefixes.shape[1] + 1 == walk.frame.dimension or not above.widths.any():
            return
        else:
            prefixes, weights = _children(above, samples, random)
        above = Level(prefixes, weights, walk.spans(prefixes, budget))
        yield above


def _children(
    level: Level, samples: int, random: np.random.Generator
) -> tuple[Integers, NDArray[np.float64]]:
    """Evenly spaced children, more closely where more descendants are likely, with the weights that undo that."""
    widths, promise = level.widths, level.spans.promise
    chances = np.where(widths > 0, level.weights if promise is None else level.weights * promise, 0.0)
    for _ in range(3):  # What a chance loses by being held to 1 goes to the others.
        chances = np.minimum(chances * (samples / (chances @ widths)), 1.0)
    if widths.sum() <= samples:
        chances = np.sign(widths)
    ends = np.cumsum(chances * widths)
    places = np.arange(random.random() * min(ends[-1], 1.0), ends[-1])
    parents = np.minimum(np.searchsorted(ends, places, side="right"), np.flatnonzero(widths)[-1])
    steps = np.clip((ends[parents] - places) // chances[parents], 0, widths[parents] - 1)
    low = level.spans.low[parents]
    values = low + (
        np.array(list(map(int, steps)), object) if low.dtype == object else steps.astype(np.int64)
    )
    weights = np.minimum(level.weights[parents] / chances[parents], _HUGE)
    return np.column_stack([level.prefixes[parents], values]), weights
