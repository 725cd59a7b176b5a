"""The compiled walk in a reduced frame: the kernels' arrays, built from a picture of the polytope."""

from typing import Any

import numpy as np

from lexpoint.budget import Budget
from lexpoint.engines.lattice.geometry import Bounds, Floats, Picture
from lexpoint.engines.walking.slices import Interval, Prefix, Request, Slice, Spans
from lexpoint.frame import Frame, Runs
from lexpoint.integers import Integers, magnitude
from lexpoint.kernels import walk
from lexpoint.kernels.batches import Levels, new_levels
from lexpoint.kernels.bounds import Geometry, Path, Rows
from lexpoint.kernels.float_simplex import LOOSE, root_simplex
from lexpoint.kernels.memory import padded, zeros
from lexpoint.kernels.vector import FLOATS
from lexpoint.kernels.walker import LPS, NODES, POINTS, RUNS, WORK, WORK_LIMIT, Errand, Rules, Walker
from lexpoint.lattice.cube import Slabs
from lexpoint.model import Model
from lexpoint.runtime.workspaces import Workspaces

_EXACT_LIMIT = 2**49  # Two roundings move a quotient of less than this by 1/8 of a unit; `Rows` allows 1/2.
_TABLEAU_BYTES = 100_000_000  # Caps a thread's memory, since the LP keeps a tableau for each depth.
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
        self._workspaces: Workspaces[tuple[Walker, Levels]] = Workspaces()

    def with_bounds(self, bounds: Bounds) -> "CompiledWalk":
        return CompiledWalk(self.model, self.frame, self.slabs, self.picture, bounds)

    def run(self, request: Request, budget: Budget) -> Slice:
        budget.check()
        starts = np.empty((request.room, self.frame.dimension), np.int64)
        lengths = np.empty(request.room, np.int64)
        top, bottom = (np.array(edge, np.float64) for edge in request.interval)
        with self._workspaces.borrowed(self._new_workspace) as (walker, levels):
            walker.tally[:] = 0
            walker.tally[WORK_LIMIT] = request.work
            depth = walk.descend(walker, levels, Errand(top, bottom, starts, lengths))
            rest = Interval(_whole(walker.path.values[:depth]), request.interval.bottom) if depth else None
            floors = _whole(walker.path.floors[:depth])
            work, nodes, lps, points, runs = walker.tally[[WORK, NODES, LPS, POINTS, RUNS]].tolist()
        return Slice(Runs(starts[:runs], lengths[:runs]), points, rest, floors, nodes, lps, work)

    def spans(self, prefixes: Integers, budget: Budget) -> Spans:
        budget.check()
        results = np.empty((len(prefixes), 4))
        with self._workspaces.borrowed(self._new_workspace) as (walker, _):
            walker.tally[:] = 0
            walk.sample(walker, np.ascontiguousarray(prefixes, np.float64), results)
        high, low, work, norms = results.T
        decay = _DECAY * self.frame.dimension / self.picture.radius_squared
        # The floor of e^-10 leaves every node some chance of being sampled.
        promise = np.exp(np.maximum(decay * (norms.min() - norms), -10))
        return Spans(high.astype(np.int64), low.astype(np.int64), work, promise)

    def _new_workspace(self) -> tuple[Walker, Levels]:
        dimension, (holder, lp_depth) = self.frame.dimension, self.bounds
        geometry, directions = _geometry(self.picture, holder)
        triangle, size = self.picture.triangle, geometry.size
        height = triangle[-1, -1]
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
        path.offsets[0, :dimension] = self.picture.lattice[-1, ::-1]
        path.fixed_part[0, :size] = height * directions[0]
        distinct = self.frame.distinct if self.exact else dimension
        is_batched = holder and distinct == dimension and (lp_depth == 0 or lp_depth < dimension - 2)
        rules = Rules(holder, lp_depth, lp_depth if is_batched else dimension, self.exact, distinct)
        spanning = np.vstack([height * directions[0], directions[1:]]) if lp_depth else np.ones((1, 1))
        walker = Walker(geometry, rows, rules, path, root_simplex(spanning, lp_depth), zeros(np.int64, 8))
        if lp_depth:
            walk.solve_root(walker)
        return walker, new_levels(dimension * (rules.batch_depth < dimension), geometry)


def _geometry(picture: Picture, closes_entries: bool) -> tuple[Geometry, Floats]:
    """Also the directions in double precision. Entries of v are in the order in which they stop changing."""
    last_changes, dimension = picture.last_changes(), picture.dimension
    order = np.argsort(last_changes, kind="stable")
    directions, last_changes = picture.directions[order].T[::-1], last_changes[order]
    finals = directions[last_changes + 1, np.arange(len(order))]
    # An entry that moves by less than 1e-3 allows a range of heights far wider than the ball.
    closed = np.flatnonzero((last_changes >= 0) & (np.abs(finals) > 1e-3) & closes_entries)
    loosened = directions.copy()
    loosened[last_changes[closed] + 1, closed] *= LOOSE
    settled = np.searchsorted(last_changes, np.arange(dimension)) // FLOATS * FLOATS
    settled[0] = 0
    shifts, entries = picture.lattice[-2::-1, ::-1], padded(np.float32, directions.T)
    geometry = Geometry(
        dimension=dimension,
        size=len(order),
        radius_squared=picture.radius_squared,
        holder_slack=picture.holder_slack,
        certificate_slack=picture.certificate_slack,
        ceilings=padded(np.float64, picture.ceilings),
        floors=padded(np.float64, picture.floors),
        lengths=padded(np.float64, np.diag(shifts)),
        inverse_lengths=padded(np.float64, 1 / np.diag(shifts)),
        shifts=padded(np.float64, shifts),
        directions=padded(np.float32, directions),
        entries=entries,
        settled=padded(np.int64, settled),
        closings=padded(np.int64, np.searchsorted(last_changes[closed], np.arange(dimension + 1))),
        closed=padded(np.int64, closed),
        closed_inverses=padded(np.float64, 1 / finals[closed]),
        closed_limit=picture.closed_limit,
        loosened=padded(np.float32, loosened),
        ones_then_zeros=padded(np.float32, np.repeat([1, 0], entries.shape[1])),
    )
    return geometry, directions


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
