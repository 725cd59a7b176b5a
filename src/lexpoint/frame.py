"""The integer coordinates in which a walk moves."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lexpoint.integers import Integers

Values = tuple[int, ...]
"""A value for each column of a model. Those of the continuous ones mean nothing."""


@dataclass(frozen=True)
class Frame:
    """`x = origin + sum(z[k] * basis[k])`, one to one from integer `z` to values of the integer variables.

    Continuous columns are 0 throughout. A walk fixes `z[0]` first. Two points count as the same if their
    first `distinct` coordinates agree, which is how a projection is listed or counted.
    """

    origin: tuple[int, ...]
    basis: tuple[Mapping[int, int], ...]
    distinct: int

    @property
    def dimension(self) -> int:
        return len(self.basis)

    def point(self, coordinates: Sequence[int]) -> Values:
        values = list(self.origin)
        for coordinate, vector in zip(coordinates, self.basis, strict=True):
            if coordinate:
                for column, entry in vector.items():
                    values[column] += coordinate * entry
        return tuple(values)


class Runs(NamedTuple):
    """Points in descending order. Run `i` is `starts[i]` with 0 to `lengths[i] - 1` taken off its last entry."""

    starts: Integers
    lengths: Integers

    @classmethod
    def of(cls, runs: list[tuple[tuple[int, ...], int]], dimension: int) -> "Runs":
        """From pairs of a start and a length."""
        starts = np.array([start for start, _ in runs], dtype=object).reshape(len(runs), dimension)
        return cls(starts, np.array([length for _, length in runs], dtype=object))

    def pairs(self) -> Iterator[tuple[tuple[int, ...], int]]:
        return zip(map(tuple, self.starts.tolist()), self.lengths.tolist(), strict=True)

    def pieces(self, done: int, most: int) -> Iterator["Runs"]:
        """The points after the first `done`, at most `most` at a time."""
        ends = np.cumsum(self.lengths)
        while len(ends) and done < (stop := min(done + most, int(ends[-1]))):
            first, last = np.searchsorted(ends, done, side="right"), np.searchsorted(ends, stop)
            starts, lengths = self.starts[first : last + 1], self.lengths[first : last + 1].copy()
            if skipped := done - (ends[first] - lengths[0]):
                starts = starts.copy()
                starts[0, -1] -= skipped
                lengths[0] -= skipped
            lengths[-1] -= ends[last] - stop
            yield Runs(starts, lengths)
            done = stop


@dataclass(frozen=True)
class Lines:
    """The points of runs in a frame. A kernel can write them out far sooner than they can be iterated."""

    frame: Frame
    runs: Runs

    def __iter__(self) -> Iterator[Values]:
        for start, length in self.runs.pairs():
            for step in range(length):
                yield self.frame.point([*start[:-1], *(value - step for value in start[-1:])])
