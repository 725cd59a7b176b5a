"""The contract between a walk and the sweep that runs it: lexicographic intervals, and their slices."""

from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from lexpoint.budget import Budget
from lexpoint.frame import Frame, Runs
from lexpoint.integers import Integers
from lexpoint.model import Model

Prefix = tuple[int, ...]
"""Values of the first few coordinates."""


class Interval(NamedTuple):
    """The points `z` with `z[:len(top)] <= top` and `z[:len(bottom)] >= bottom`, compared as tuples."""

    top: Prefix = ()
    bottom: Prefix = ()


class Request(NamedTuple):
    """Walk down an interval until about `work` is spent, or `room` runs are found.

    With a `room` of 0 the points are counted and not kept.
    """

    interval: Interval
    work: int
    room: int


class Slice(NamedTuple):
    """What a request found, and the part of its interval that is left: None, or strictly less than before.

    `floors[k]` is the least value that `z[k]` can have after `rest.top[:k]`, as far as the walk knows. It
    only guides the splitting of `rest`.
    """

    runs: Runs
    points: int
    rest: Interval | None
    floors: Prefix
    nodes: int
    lps: int
    work: int


class Spans(NamedTuple):
    """For each of some prefixes: the next coordinate's candidates `high` down to `low`, and the work that the
    walk spends on the prefix's own node. `high < low` if the node is cut off."""

    high: Integers
    low: Integers
    work: NDArray[np.float64]
    promise: NDArray[np.float64] | None = None  # A guess at the relative sizes of the subtrees, to sample by.


class Walk(Protocol):
    """Finds every point of a model in a frame. Picklable; several threads may call it at once.

    If `exact`, it returns just the model's points, and of points that agree in `frame.distinct`
    coordinates only the first, as a run of length 1. Otherwise it returns a superset, ignores
    `frame.distinct`, and is wrapped in a `VerifiedWalk`.
    """

    model: Model
    frame: Frame
    exact: bool

    def run(self, request: Request, budget: Budget) -> Slice:
        """One slice. It reads the budget only to stop early, by `Halt`."""

    def spans(self, prefixes: Integers, budget: Budget) -> Spans:
        """One step of the tree below each row of `prefixes`, for sampling its size."""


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


def tail(runs: Runs, count: int, depth_limit: int) -> Interval:
    """The interval of the last `count` points of the runs."""
    [(starts, lengths)] = runs.pieces(int(runs.lengths.sum()) - count, count)
    *prefix, last = starts[-1].tolist()
    bottom = (*prefix, last - int(lengths[-1]) + 1)
    return Interval(tuple(starts[0].tolist())[:depth_limit], bottom[:depth_limit])
