"""Estimating the size of a walk's tree, by following a sample of its nodes down one depth at a time."""

import bisect
import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lexpoint.budget import Budget
from lexpoint.integers import Integers
from lexpoint.walks.base import Interval, Walk

_CALL_WORK = 60_000
_HUGE = 1e250


class Level(NamedTuple):
    """Nodes of one depth, in descending order. Each stands for `weight` nodes of the tree."""

    prefixes: Integers
    weight: float
    work: float  # Of all the nodes that they stand for.
    high: Integers
    low: Integers

    @property
    def widths(self) -> Integers:
        return np.maximum(self.high - self.low + 1, 0)


@dataclass(frozen=True)
class Profile:
    """The estimated work and points of a whole walk. The default stands for no estimate."""

    work: float = math.inf
    points: float = 0.0
    levels: list[Level] = field(default_factory=list)

    @classmethod
    def of(cls, levels: list[Level], dimension: int) -> "Profile":
        last = levels[-1]
        points = last.weight * _float(last.widths.sum()) if last.prefixes.shape[1] == dimension - 1 else 0.0
        return cls(sum(level.work for level in levels), points, levels)

    @property
    def is_known(self) -> bool:
        return bool(self.levels)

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
        weighted = sorted(
            (tuple(prefix), level.work / len(level.prefixes))
            for level in self.levels
            if level.work > self.work / (10 * len(self.levels))
            for prefix in level.prefixes.tolist()
        )
        return [mark for mark, _ in weighted], [0.0, *itertools.accumulate(work for _, work in weighted)]


def estimate(walk: Walk, allowance: float, random: np.random.Generator, budget: Budget) -> Profile:
    """A profile that takes about `allowance` work, or a little if that is very little."""
    dimension = walk.frame.dimension
    if dimension == 0:
        return Profile(0.0)
    if dimension * _CALL_WORK > 10 * allowance:
        return Profile()
    levels: list[Level] = []
    for samples in (16, None):
        if samples is None and (samples := min(int(16 * allowance / sampling_work(levels)), 4096)) < 48:
            break
        levels = list(descend(walk, None, samples, random, budget))
    return Profile.of(levels, dimension)


def sampling_work(levels: list[Level]) -> float:
    """About what these levels took to sample: each node is reached from the root, and shares half its path."""
    node_work = [level.work / (level.weight * len(level.prefixes)) + 10 for level in levels]
    paths = zip(levels, itertools.accumulate(node_work), strict=True)
    return sum(len(level.prefixes) * path / 2 for level, path in paths)


def descend(
    walk: Walk, above: Level | None, samples: int, random: np.random.Generator, budget: Budget
) -> Iterator[Level]:
    """The levels below one, or from the root. Each is an evenly spaced sample of the last one's children."""
    while True:
        if above is None:
            prefixes, weight = np.zeros((1, 0), np.int64), 1.0
        elif above.prefixes.shape[1] + 1 == walk.frame.dimension or not above.widths.any():
            return
        else:
            prefixes, weight = _children(above, samples, random)
        high, low, work = walk.spans(prefixes, budget)
        above = Level(prefixes, weight, weight * float(work.sum()), high, low)
        yield above


def _children(level: Level, samples: int, random: np.random.Generator) -> tuple[Integers, float]:
    widths = level.widths
    if widths.dtype != object and widths.max() > 2**36:
        widths = widths.astype(object)
    ends = np.cumsum(widths)
    total = int(ends[-1])
    samples = min(samples, total)
    places = (
        np.arange(samples).astype(widths.dtype) * total + int(random.integers(min(total, 2**62)))
    ) // samples
    parents = np.searchsorted(ends, places, side="right")
    values = level.low[parents] + (ends[parents] - 1 - places)
    return np.column_stack([level.prefixes[parents], values]), min(
        level.weight * _float(total) / samples, _HUGE
    )


def _float(number: int) -> float:
    return float(min(int(number), 10**50))
