"""What an engine is asked, and what it answers."""

from collections.abc import Callable, Collection, Iterable, Sequence
from enum import Enum, IntEnum, auto
from typing import Any, NamedTuple

from lexpoint.model import Model
from lexpoint.rational import Rational
from lexpoint.runtime.jobs import Job, Window
from lexpoint.runtime.session import Session


class Goal(Enum):
    POINT = auto()
    OPTIMUM = auto()
    COUNT = auto()
    LISTING = auto()


class Task(NamedTuple):
    """The points of a model, which is presolved and has no unbounded direction but lines.

    Points are the same if they agree in the columns of `only`, or with None in all integer columns. A listing ends
    after `wanted` points. The model is within the `window` already, and any objective is minimised.
    """

    session: Session
    model: Model
    goal: Goal
    only: frozenset[int] | None = None
    wanted: int | None = None
    window: Window | None = None
    # The points must descend in these columns, from these values on. Only a literal engine is asked that.
    order: Sequence[int] | None = None
    start: Sequence[Rational] | None = None

    @property
    def shown(self) -> Collection[int]:
        return self.model.integers if self.only is None else self.only

    @property
    def needs_all(self) -> bool:
        return self.goal in (Goal.COUNT, Goal.LISTING)


class Rank(IntEnum):
    """Offers are taken in this order, and then in that of the registry."""

    EARLY = auto()
    USUAL = auto()
    LATE = auto()
    LAST = auto()
    FALLBACK = auto()  # Only if no other gave a job that proves.


class Offer(NamedTuple):
    """A way to set jobs up, which takes about `cost` work and may come to nothing.

    It is taken once the search has earned that cost. An offer of probes alone earns it by others' work in vain.
    """

    build: Callable[[Task], Iterable[Job]]
    cost: int = 0
    rank: Rank = Rank.USUAL
    proves: bool = True
    engine: str = ""  # The search sets it.


class Engine(NamedTuple):
    """`offers` must be quick, and load no kernel. `restore` goes on from `Job.save`, for jobs that prove.

    An engine serves one value of the option `method`. If it `is_literal`, it gets the model as the user stated it.
    """

    offers: Callable[[Task], Iterable[Offer]]
    restore: Callable[[Task, Any], Job] | None = None
    method: str = "auto"
    is_literal: bool = False
