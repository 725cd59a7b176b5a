"""Cutting a lexicographic interval into pieces."""

import bisect
import math

import numpy as np

from lexpoint.search.estimate import Profile
from lexpoint.walks.base import Interval, Prefix


class Landmarks:
    """Sampled nodes of the busiest depth, which divide the tree by its estimated work."""

    def __init__(self, profile: Profile, depth_limit: int) -> None:
        """Points that agree in `depth_limit` coordinates stay together."""
        weights: dict[Prefix, float] = {}
        if depth_limit and (level := max(profile.levels[1:], key=lambda level: level.work, default=None)):
            works = (level.weights * level.spans.work).tolist()
            for prefix, work in zip(map(tuple, level.prefixes[:, :depth_limit].tolist()), works, strict=True):
                weights[prefix] = weights.get(prefix, 0.0) + work
        self._marks = sorted(weights)
        self._before = np.cumsum([0.0, *(weights[mark] for mark in self._marks)])

    def divide(self, interval: Interval, pieces: int) -> list[Interval]:
        """At most so many pieces of about equal work, the lowest first."""
        top, bottom = interval
        first, stop = (bisect.bisect_left(self._marks, edge) for edge in (bottom, (*top, math.inf)))
        if stop - first < 2:
            return [interval]
        shares = np.linspace(self._before[first], self._before[stop], pieces + 1)[1:-1]
        divided = []
        for place in np.unique(np.clip(np.searchsorted(self._before, shares), first + 1, stop - 1)).tolist():
            mark = self._marks[place]
            divided.append(Interval((*mark[:-1], mark[-1] - 1), bottom))
            bottom = mark
        return [*divided, Interval(top, bottom)]


def split(interval: Interval, floors: Prefix, depth_limit: int) -> tuple[Interval, Interval] | None:
    """The upper and the lower part, cut among the shallowest siblings that are left; None if there are none.

    `floors` belong to `interval.top`. Points that agree in `depth_limit` coordinates stay together.
    """
    top, bottom = interval
    on_bottom = True
    for depth, (value, floor) in enumerate(zip(top[:depth_limit], floors, strict=False)):
        on_bottom = on_bottom and depth < len(bottom)
        low = max(floor, bottom[depth]) if on_bottom else floor
        if low < value:
            middle = (value + low + 1) // 2
            return Interval(top, (*top[:depth], middle)), Interval((*top[:depth], middle - 1), bottom)
        on_bottom = on_bottom and value == bottom[depth]
    return None
