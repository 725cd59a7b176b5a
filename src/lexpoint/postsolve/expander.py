"""From an engine's values to arrays of points that are checked against the user's own data."""

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lexpoint.frame import Frame, Lines, Runs, Values
from lexpoint.integers import INT64_LIMIT, Integers, magnitude, narrowed
from lexpoint.model import Point, Row
from lexpoint.postsolve.region import FAILED_CHECK, Region
from lexpoint.rational import common_denominator
from lexpoint.runtime.session import Session

_BATCH_ENTRIES = 1 << 18  # 2 MB, which stays in the cache.
_WORTH_A_KERNEL = 200_000  # Entries of the model and the frame that Python visits while a kernel loads.
_SLOW_BATCH = 64  # Points that each need an LP: a fraction of a second.


class Deferred:
    """Points that are still runs. They act as an `int64` array, and can be written straight into a larger one."""

    dtype = np.dtype(np.int64)

    def __init__(self, arrays: tuple[Any, ...], runs: Runs, size: int) -> None:
        self.shape = (int(runs.lengths.sum()), size)
        self._arrays = arrays
        self._runs = np.ascontiguousarray(runs.starts, np.int64), np.ascontiguousarray(runs.lengths, np.int64)

    def __len__(self) -> int:
        return self.shape[0]

    def __getitem__(self, index: Any) -> NDArray[Any]:
        return np.asarray(self)[index]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        self.write(points := np.empty(self.shape, np.int64))
        return points

    def write(self, points: NDArray[np.int64]) -> None:
        from lexpoint.kernels.points import expand

        origin, basis, step, checks = self._arrays
        if not expand(origin, basis, step, checks, *self._runs, points):
            raise AssertionError(FAILED_CHECK)


Batch = NDArray[Any] | Deferred
"""A point in each row: `int64`, or Python objects for wide and rational values."""


def joined(batches: Sequence[Batch], size: int, threads: int) -> NDArray[Any]:
    """One array. Each point is written once, and first touching the memory is shared among threads."""
    if not all(batch.dtype == np.int64 for batch in batches):
        return np.concatenate([np.asarray(batch) for batch in batches])
    ends = [0, *itertools.accumulate(map(len, batches))]
    points = np.empty((ends[-1], size), np.int64)

    def write(numbers: Iterable[int]) -> None:
        for number in numbers:
            batch, rows = batches[number], points[ends[number] : ends[number + 1]]
            if isinstance(batch, Deferred):
                batch.write(rows)
            else:
                rows[:] = batch

    shares = np.array_split(np.arange(len(batches)), max(1, min(threads, len(batches) // 4)))
    if len(shares) == 1:
        write(shares[0])
        return points
    with ThreadPoolExecutor(len(shares)) as pool:
        list(pool.map(write, shares))
    return points


def batch_of(points: Sequence[Point], size: int) -> NDArray[Any]:
    array = np.array(points, dtype=object).reshape(len(points), size)
    return narrowed(array) if all(type(value) is int for value in array.flat) else array


class Expander:
    """For the points of one job, whose `Lines` all have one frame."""

    frame: Frame

    def __init__(self, region: Region, session: Session) -> None:
        self._region = region
        self._session = session
        self._size = region.source.size
        self._run_cost = 2 * sum(len(row.terms) + 5 for row in region.source.rows) + 10 * self._size
        self._python_work = 0

    def batches(self, points: Iterable[Values]) -> Iterator[Batch]:
        """Lines come in batches of bounded size, however long they are. Other points come as one."""
        if not isinstance(points, Lines) or not self._region.is_plain:
            yield from self._one_by_one(iter(points), _SLOW_BATCH if isinstance(points, Lines) else None)
            return
        self.frame, runs = points.frame, points.runs
        self._python_work += len(runs.lengths) * self._run_cost + int(runs.lengths.sum())
        for starts, lengths in runs.pieces(0, max(1, _BATCH_ENTRIES // max(self._size, 1))):
            self._session.tick()
            if self._python_work > _WORTH_A_KERNEL and self._fits(starts, lengths):
                yield Deferred(self._arrays, Runs(starts, lengths), self._size)
            else:
                yield np.concatenate(list(map(self._run, starts.tolist(), lengths.tolist())))

    def _one_by_one(self, points: Iterator[Values], most: int | None) -> Iterator[Batch]:
        while chunk := list(map(self._region.point, itertools.islice(points, most))):
            self._session.tick()
            yield batch_of(chunk, self._size)

    def _run(self, start: list[int], length: int) -> NDArray[Any]:
        """The feasible set is convex, so checking both ends checks the run."""
        self._session.budget.check()
        first = self._region.point(self.frame.point(start))
        if length == 1:
            return batch_of([first], self._size)
        last = self._region.point(self.frame.point([*start[:-1], start[-1] - length + 1]))
        ends = batch_of([first, last], self._size)
        return ends[0] - np.arange(length).astype(ends.dtype)[:, None] * self._step.astype(ends.dtype)

    def _fits(self, starts: Integers, lengths: Integers) -> bool:
        reach = magnitude(starts) + magnitude(lengths)
        return not self._region.source.convex and (reach + 1) * self._growth < INT64_LIMIT

    @cached_property
    def _step(self) -> NDArray[Any]:
        last = self.frame.basis[-1] if self.frame.basis else {}
        return np.array([last.get(column, 0) for column in range(self._size)], dtype=object)

    @cached_property
    def _growth(self) -> int:
        """A bound on every sum in the kernel, for coordinates of size 1."""
        sizes = [abs(value) for value in self.frame.origin]
        for vector in self.frame.basis:
            for column, entry in vector.items():
                sizes[column] += abs(entry)
        rows = (sum(abs(int(value)) * (sizes[j] + 1) for j, value in row.terms.items()) for row in self._rows)
        return max([1, *sizes, *rows])

    @cached_property
    def _rows(self) -> list[Row]:
        return list(map(_in_whole_numbers, self._region.source.rows))

    @cached_property
    def _arrays(self) -> tuple[Any, ...]:
        from lexpoint.kernels.points import Checks, Sparse

        source = self._region.source
        bounds = [_in_whole_numbers(Row({}, source.lower[j], source.upper[j])) for j in range(self._size)]
        checks = Checks(
            np.array([row.lower for row in bounds], np.int64),
            np.array([row.upper for row in bounds], np.int64),
            Sparse(*_compressed(row.terms for row in self._rows)),
            np.array([row.lower for row in self._rows], np.int64),
            np.array([row.upper for row in self._rows], np.int64),
        )
        origin, step = np.array(self.frame.origin, np.int64), self._step.astype(np.int64)
        return origin, Sparse(*_compressed(self.frame.basis)), step, checks


def _in_whole_numbers(row: Row) -> Row:
    """The same test for integer points whose sums stay below the limit."""
    scale = common_denominator(row.terms.values())
    lower = -INT64_LIMIT if row.lower is None else math.ceil(row.lower * scale)
    upper = INT64_LIMIT if row.upper is None else math.floor(row.upper * scale)
    lower, upper = (max(-INT64_LIMIT, min(side, INT64_LIMIT)) for side in (lower, upper))
    return Row({column: int(value * scale) for column, value in row.terms.items()}, lower, upper)


def _compressed(vectors: Iterable[Mapping[int, Any]]) -> tuple[Integers, Integers, Integers]:
    starts, columns, entries = [0], list[int](), list[int]()
    for vector in vectors:
        columns += vector.keys()
        entries += vector.values()
        starts.append(len(columns))
    return np.array(starts, np.int64), np.array(columns, np.int64), np.array(entries, np.int64)
