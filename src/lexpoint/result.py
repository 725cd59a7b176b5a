"""What a question returns."""

from dataclasses import dataclass, field
from enum import StrEnum

from lexpoint.model import Point
from lexpoint.rational import Rational


class Status(StrEnum):
    """What is known."""

    FEASIBLE = "feasible"
    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    UNKNOWN = "unknown"


class Stopped(StrEnum):
    """Why the work ended."""

    DONE = "done"
    TIME_LIMIT = "time_limit"
    POINT_LIMIT = "point_limit"
    INTERRUPTED = "interrupted"


@dataclass(frozen=True)
class Stats:
    """The work done: nodes of the walk, bounding linear programs, and wall-clock seconds."""

    nodes: int = 0
    lps: int = 0
    seconds: float = 0.0


@dataclass(frozen=True)
class Result:
    """An exact answer. A count is final only if `stopped` is `done`."""

    status: Status
    stopped: Stopped
    point: Point | None = None
    objective: Rational | None = None
    bound: Rational | None = None
    count: int | None = None
    stats: Stats = field(default_factory=Stats)


@dataclass(frozen=True)
class Progress:
    """A report on a running question. Fields that do not apply, or are not known yet, are None."""

    phase: str
    seconds: float
    fraction: float | None = None
    seconds_left: float | None = None
    points: int = 0
    objective: Rational | None = None
    bound: Rational | None = None
