"""Estimating the size of a walk's tree, by following a sample of its nodes down one depth at a time."""

import bisect
import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lexpoint.budget import Budget
from lexpoint.engines.walking.slices import Interval, Prefix, Spans, Walk
from lexpoint.integers import Integers

_CALL_WORK = 60_000  # Of one call of `spans` from Python, however few its nodes.
_HUGE = 1e200  # With the next, it keeps weights times widths times work within a double.
_WIDEST = 10**50  # Of one node's range: see above.
_DEPTHS_THAT_MATTER = 6  # The work peaks sharply at some depth, so these hold most of it.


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
    values = low + (np.frompyfunc(int, 1, 1)(steps) if low.dtype == object else steps.astype(np.int64))
    weights = np.minimum(level.weights[parents] / chances[parents], _HUGE)
    return np.column_stack([level.prefixes[parents], values]), weights


class Landmarks:
    """Sampled nodes of the busiest depths, which measure and divide the tree by its estimated work."""

    def __init__(self, profile: Profile, depth_limit: int) -> None:
        """Points that agree in `depth_limit` coordinates stay together."""
        weights: dict[Prefix, float] = defaultdict(float)
        busiest = sorted(profile.levels[1:], key=lambda level: level.work)[-_DEPTHS_THAT_MATTER:]
        for level in busiest if depth_limit else ():
            works = (level.weights * level.spans.work).tolist()
            for prefix, work in zip(map(tuple, level.prefixes[:, :depth_limit].tolist()), works, strict=True):
                weights[prefix] += work
        self._marks = sorted(weights)
        self._before = np.cumsum([0.0, *(weights[mark] for mark in self._marks)])

    def share(self, intervals: Iterable[Interval]) -> float:
        """The part of the work that lies in these disjoint intervals."""
        inside = sum(self._before[stop] - self._before[first] for first, stop in map(self._span, intervals))
        return min(float(inside / self._before[-1]), 1.0) if self._before[-1] else 1.0

    def divide(self, interval: Interval, pieces: int) -> list[Interval]:
        """At most so many pieces of about equal work, the lowest first."""
        (top, bottom), (first, stop) = interval, self._span(interval)
        if stop - first < 2:
            return [interval]
        shares = np.linspace(self._before[first], self._before[stop], pieces + 1)[1:-1]
        divided = []
        for place in np.unique(np.clip(np.searchsorted(self._before, shares), first + 1, stop - 1)).tolist():
            mark = self._marks[place]
            divided.append(Interval((*mark[:-1], mark[-1] - 1), bottom))
            bottom = mark
        return [*divided, Interval(top, bottom)]

    def _span(self, interval: Interval) -> tuple[int, int]:
        """The place of the first mark within it, and of the first beyond."""
        first = bisect.bisect_left(self._marks, interval.bottom)
        return first, bisect.bisect_left(self._marks, (*interval.top, math.inf), first)
