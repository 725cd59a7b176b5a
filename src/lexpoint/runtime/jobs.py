"""The contract between a running search and the coordinator.

Work is a deterministic tally, the same on every machine, that is scaled to be about one nanosecond on a current core.
"""

import math
from collections.abc import Iterable
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

from lexpoint.budget import Budget
from lexpoint.frame import Values
from lexpoint.model import Side
from lexpoint.rational import Rational

MILLISECOND = 1_000_000
SECOND = 1_000_000_000


class Target(Protocol):
    """What requests are put to: large, picklable, and asked many small things by several threads at once."""

    def run(self, request: Any, budget: Budget) -> Any:
        """It reads the budget only to stop early, by `Halt`."""


class Executor(Protocol):
    @property
    def workers(self) -> int: ...

    @property
    def capacity(self) -> int:
        """How many requests it should hold at once."""

    @property
    def slice_work(self) -> int:
        """How long a request should be: enough to hide the cost of a call."""

    def submit(self, target: Target, request: Any, budget: Budget) -> "Future[Any]":
        """Start `target.run(request, budget)`."""

    def close(self) -> None: ...


class Window(NamedTuple):
    """The values of the objective that are sought. If `is_strict`, a job may leave out the ceiling itself."""

    floor: Side
    ceiling: Rational
    is_strict: bool


@dataclass
class Found:
    """What a request came to. A count needs no `points`, and a probe no `count`."""

    work: int
    points: Iterable[Values] = ()
    count: int = 0
    nodes: int = 0
    lps: int = 0
    chance: float = 0.0  # That a probe had of meeting any one given point, if it can tell.


class Job:
    """One engine at work on one task, as a supply of bounded requests. Only the question's own thread calls it.

    A job that `proves` meets each point of its task once before it `is_done`. Any other is a probe.
    """

    proves = True
    trial = 4 * MILLISECOND  # Its first request. Most small problems end before planning would.
    work = math.inf  # Estimated, from its start to its end.
    expected = 0.0  # The estimated number of points.
    bound: Side = None  # Proved, on the objective at the points that it has not met.
    is_tunable = False

    # The search sets these: the totals of what it found, its engine's name, and the latest window.
    spent = count = 0
    engine = ""
    window: Window | None = None

    def next_request(self, executor: Executor) -> tuple[Target, Any] | None:
        """None if nothing can start until an outcome arrives."""
        raise NotImplementedError

    def accept(self, request: Any, outcome: Any) -> Found:
        """What the outcome of a request comes to. By default it is a `Found` already."""
        return outcome

    @property
    def is_done(self) -> bool:
        """For a probe: whether it would very likely have met a point by now, if there were one."""
        return False

    def estimate(self, allowance: float) -> None:
        """Set `work` and `expected`, with about this much work."""

    def tuned(self, allowance: float) -> "Job":
        """If it `is_tunable`: an estimated rival, set up with this much more work than the last one was."""
        return self

    def narrow(self, window: Window) -> None:
        """From here on, points outside the window may be skipped."""

    def share(self, complete_work: float) -> float:
        """A probe's claim on the time, beside a job that proves with this much work and claims 1."""
        return 1.0

    def outlook(self) -> tuple[float | None, float | None]:
        """The fraction that is done, and the seconds left."""
        return min(self.spent / self.work, 1.0) if 0 < self.work < math.inf else None, None

    def save(self, unread: int) -> Any:
        """For `Engine.restore`: all that it has not accepted, in the types of `checkpoints.codec`.

        A job that gives its points as `Lines` may be asked to put the last `unread` of them back.
        """
