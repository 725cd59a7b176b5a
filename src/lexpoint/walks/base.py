"""The contract between a walk and the search that runs it.

Work is counted in a machine-independent unit: a deterministic tally that is scaled to be about one
nanosecond on a current core.
"""

from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from lexpoint.budget import Budget
from lexpoint.frame import Frame
from lexpoint.integers import Integers as Integers
from lexpoint.model import Model

Prefix = tuple[int, ...]
"""Values of the first few coordinates."""

MILLISECOND = 1_000_000
SECOND = 1_000_000_000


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


class Runs(NamedTuple):
    """Points in descending order. Run `i` is `starts[i]` with 0 to `lengths[i] - 1` taken off its last entry."""

    starts: Integers
    lengths: Integers

    @classmethod
    def of(cls, runs: list[tuple[Prefix, int]], dimension: int) -> "Runs":
        """From pairs of a start and a length."""
        starts = np.array([start for start, _ in runs], dtype=object).reshape(len(runs), dimension)
        return cls(starts, np.array([length for _, length in runs], dtype=object))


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


class Bounds(NamedTuple):
    """Which bounds the compiled walk uses, beside the ball. The LP tests the first `lp_depth` coordinates."""

    holder: bool = True
    lp_depth: int = 0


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


class Try(NamedTuple):
    """One attempt of a probe at a point, for about `work`. The other fields guide a lattice probe.

    `price` is the expected work of a success, if known. `missed` is the total chance of the earlier tries: the
    more it is, the further out the point must lie.
    """

    seed: int
    work: int
    block: int = 0
    price: float | None = None
    missed: float = 0.0


class Tried(NamedTuple):
    """`values` are those of a point of the model. `chance` is that of finding any one given point."""

    values: tuple[int, ...] | None
    work: int
    chance: float = 0.0
    nodes: int = 0
    lps: int = 0
