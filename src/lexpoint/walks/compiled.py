"""The compiled walk in a reduced frame: the kernels' arrays, built from a picture of the polytope."""

import contextlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from lexpoint.budget import Budget
from lexpoint.frame import Frame
from lexpoint.integers import Integers, magnitude
from lexpoint.kernels import walk
from lexpoint.kernels.bounds import Geometry, Path, Rows
from lexpoint.kernels.memory import padded, zeros
from lexpoint.kernels.simplex import LOOSE, root_simplex
from lexpoint.lattice.cube import Slabs
from lexpoint.model import Model
from lexpoint.walks.base import Bounds, Interval, Prefix, Request, Runs, Slice, Spans
from lexpoint.walks.geometry import Picture

_EXACT_LIMIT = 2**49
_TABLEAU_BYTES = 100_000_000
_DECAY = 0.35  # A subtree shrinks about exponentially with the squared norm of its root.


class CompiledWalk:
    """A `Walk` over at least two coordinates."""

    def __init__(self, model: Model, frame: Frame, slabs: Slabs, picture: Picture, bounds: Bounds) -> None:
        self.model = model
        self.frame = frame
        self.slabs = slabs
        self.picture = picture
        size, columns = picture.matrix.shape
        affordable = _TABLEAU_BYTES // (4 * size * columns)
        self.bounds = bounds._replace(lp_depth=min(bounds.lp_depth, frame.dimension, affordable))
        self.exact = not model.is_mixed and _sums_fit(slabs, picture)
        self._idle: list[walk.Walker] = []

    def __reduce__(self) -> tuple[Any, ...]:
        return CompiledWalk, (self.model, self.frame, self.slabs, self.picture, self.bounds)

    def with_bounds(self, bounds: Bounds) -> "CompiledWalk":
        return CompiledWalk(self.model, self.frame, self.slabs, self.picture, bounds)

    def run(self, request: Request, budget: Budget) -> Slice:
        budget.check()
        starts = np.empty((request.room, self.frame.dimension), np.int64)
        lengths = np.empty(request.room, np.int64)
        top, bottom = (np.array(edge, np.float64) for edge in request.interval)
        with self._walker() as walker:
            runs, points, depth = walk.descend(walker, top, bottom, request.work, starts, lengths)
            rest = Interval(_whole(walker.path.values[:depth]), request.interval.bottom) if depth else None
            floors = _whole(walker.path.floors[:depth])
            work, nodes, lps = walker.tally[:3].tolist()
        return Slice(Runs(starts[:runs], lengths[:runs]), points, rest, floors, nodes, lps, work)

    def spans(self, prefixes: Integers, budget: Budget) -> Spans:
        budget.check()
        results = np.empty((len(prefixes), 4))
        with self._walker() as walker:
            walk.sample(walker, np.ascontiguousarray(prefixes, np.float64), results)
        high, low, work, norms = results.T
        decay = _DECAY * self.frame.dimension / self.picture.radius_squared
        promise = np.exp(np.maximum(decay * (norms.min() - norms), -10))
        return Spans(high.astype(np.int64), low.astype(np.int64), work, promise)

    @contextlib.contextmanager
    def _walker(self) -> Iterator[walk.Walker]:
        try:
            walker = self._idle.pop()
        except IndexError:
            walker = self._new_walker()
        walker.tally[:] = 0
        yield walker
        self._idle.append(walker)

    def _new_walker(self) -> walk.Walker:
        picture, dimension, (holder, lp_depth) = self.picture, self.frame.dimension, self.bounds
        directions, triangle = picture.directions.T[::-1], picture.triangle.T[::-1, ::-1]
        height, size = triangle[0, 0], directions.shape[1]
        lengths, entries = np.diag(triangle)[1 : dimension + 1], padded(np.float32, directions.T)
        closed = picture.closed_entries() if holder else [np.arange(0)] * dimension
        loosened = padded(np.float32, directions)
        for depth, group in enumerate(closed):
            loosened[depth + 1, group] *= LOOSE
        geometry = Geometry(
            dimension,
            size,
            picture.radius_squared,
            picture.holder_slack,
            picture.certificate_slack,
            padded(np.float64, lengths),
            padded(np.float64, 1 / lengths),
            padded(np.float64, triangle[1 : dimension + 1, 1 : dimension + 1]),
            padded(np.float32, directions),
            entries,
            padded(np.int64, np.cumsum([0, *map(len, closed)])),
            padded(np.int64, np.concatenate(closed)),
            picture.closed_limit,
            loosened,
            padded(np.float32, np.repeat([1, 0], entries.shape[1])),
        )
        rows = _rows(self.slabs if self.exact else self.slabs.select(np.arange(0)))
        path = Path(
            zeros(np.float64, dimension),
            zeros(np.float64, dimension),
            zeros(np.float64, dimension + 1),
            zeros(np.float32, len(directions)),
            zeros(np.float64, dimension + 1, dimension),
            zeros(np.float32, dimension + 1, size),
            zeros(np.float64, dimension, len(rows.inverse)),
        )
        path.norms[0], path.heights[0] = height**2, height
        path.offsets[0, :dimension] = triangle[0, 1 : dimension + 1]
        path.fixed_part[0, :size] = height * directions[0]
        distinct = self.frame.distinct if self.exact else dimension
        ceilings, floors = padded(np.float64, picture.ceilings), padded(np.float64, picture.floors)
        rules = walk.Rules(holder, lp_depth, self.exact, distinct, ceilings, floors)
        spanning = np.vstack([height * directions[0], directions[1:]]) if lp_depth else np.ones((1, 1))
        walker = walk.Walker(
            geometry, rows, rules, path, root_simplex(spanning, lp_depth), zeros(np.int64, 3)
        )
        if lp_depth:
            walk.solve_root(walker)
        return walker


def _whole(values: np.ndarray[Any, Any]) -> Prefix:
    return tuple(map(int, values.tolist()))


def _sums_fit(slabs: Slabs, picture: Picture) -> bool:
    if max(map(magnitude, slabs)) >= _EXACT_LIMIT // 4:
        return False
    extent = np.maximum(np.abs(picture.ceilings), np.abs(picture.floors))
    return bool((extent @ np.abs(slabs.integer_part)).max() < _EXACT_LIMIT // 2)


def _rows(slabs: Slabs) -> Rows:
    part, lower, upper = (
        array.astype(np.float64) for array in (slabs.integer_part, slabs.lower, slabs.upper)
    )
    flip = part[-1] < 0
    with np.errstate(divide="ignore"):
        inverse = 1 / np.abs(part[-1])
    return Rows(
        padded(np.float64, np.where(flip, -part, part)),
        padded(np.float64, inverse, fill=np.inf),
        padded(np.float64, np.where(flip, -lower, upper) + 0.5, fill=0.5),
        padded(np.float64, np.where(flip, -upper, lower) - 0.5, fill=-0.5),
    )
