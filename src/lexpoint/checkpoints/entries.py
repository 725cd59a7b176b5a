"""Every kind of entry in a checkpoint. Their names and shapes are the format that `docs/long-runs.md` describes."""

from collections.abc import Sequence
from typing import Any, Generic, TypeVar

from lexpoint.model import Model, Point, Side
from lexpoint.rational import Rational

Value = TypeVar("Value")


class Entry(str, Generic[Value]):
    """The name under which a journal holds a value of this type."""

    def of(self, *words: str) -> "Entry[Value]":
        """For a kind that has `{}` for the key of a block, and then for a ceiling."""
        return Entry(self.format(*words))


SavedJob = tuple[str, int, int, Any]
"""The name of its engine, the points and the work so far, and the job's own state."""

SavedRace = tuple[Sequence[SavedJob], dict[str, int], int]
"""The jobs that prove, the work of each engine's probes, and that of tuning."""

RESULT = Entry[tuple[str, str, Point | None, Side, Side, int | None]]("result")
JOB = Entry[SavedJob]("sweep")
COUNT = Entry[tuple[int | None, Sequence[tuple[Model, Sequence[int] | None]]]]("count")
GIVEN = Entry[int]("given")
OPTIMUM = Entry[Rational]("optimum")
BOXES = Entry[Sequence[tuple[Any, Any, Sequence[Rational] | None]]]("boxes")
UNSORTED = Entry[Sequence[Any]]("unsorted")
RAY = Entry[tuple[Point, Point, int]]("ray")
RACE = Entry[SavedRace]("hunt {}")
POINT = Entry[Point]("hunt {} point")
INCUMBENT = Entry[tuple[Point | None, Side, Rational, Rational]]("bracket {}")
RACE_BELOW = Entry[SavedRace]("bracket {} below {}")


def from_version_1(name: str, value: Any) -> Any:
    """Version 1 saved only walks, each with its engine among its fields."""

    def job(model: Model, frame: Any, intervals: Any, count: int, spent: int, kind: str, bounds: Any) -> Any:
        return "convex" if model.convex else kind, count, spent, (model, frame, intervals, bounds)

    words = name.split()
    if (words[0], len(words)) in (("hunt", 2), ("bracket", 4)):
        return [job(*walk) for walk in value[0].values()], *value[1:]
    return job(*value) if name == JOB else value
