"""A sweep as plain data that needs nothing else to go on: no presolve, reduction or tuning is repeated."""

import contextlib
from typing import NamedTuple

import numpy as np

from lexpoint.budget import Budget
from lexpoint.frame import Frame
from lexpoint.lattice.cube import has_finite_slabs
from lexpoint.model import Model
from lexpoint.prepare import tighten
from lexpoint.search.estimate import estimate
from lexpoint.search.session import Session
from lexpoint.search.sweep import Sweep
from lexpoint.walks.base import MILLISECOND, Bounds, Interval, Runs, Slice, Walk
from lexpoint.walks.exact import ExactWalk
from lexpoint.walks.factory import lattice_walk, unverified, verified

_KINDS = {"CompiledWalk": "lattice", "SparseWalk": "sparse"}  # By name, so as not to load their kernels.
_LEAST_SAMPLING, _MOST_SAMPLING = 5 * MILLISECOND, 200 * MILLISECOND


class Snapshot(NamedTuple):
    """All walks of a model in a frame meet the same points in the same order: `kind` only affects speed."""

    model: Model
    frame: Frame
    intervals: tuple[Interval, ...]
    points: int
    spent: int = 0
    kind: str = "exact"
    bounds: tuple[bool, int] | None = None

    @classmethod
    def of(cls, sweep: Sweep) -> "Snapshot":
        return cls._of_walk(sweep.walk, sweep.intervals, sweep.points, sweep.spent)

    @classmethod
    def of_trial(cls, walk: Walk, trial: Slice) -> "Snapshot":
        """After a first slice."""
        return cls._of_walk(walk, (trial.rest,) if trial.rest else (), trial.points, trial.work)

    @classmethod
    def _of_walk(cls, walk: Walk, intervals: tuple[Interval, ...], points: int, spent: int) -> "Snapshot":
        walk = unverified(walk)
        kind, bounds = _KINDS.get(type(walk).__name__, "exact"), getattr(walk, "bounds", None)
        bounds = bounds and (bool(bounds.holder), bounds.lp_depth)
        return cls(walk.model, walk.frame, intervals, points, spent, kind, bounds)

    def before(self, runs: Runs, given: int) -> "Snapshot":
        """With the latest slice's points put back, but for the first `given`."""
        ends = np.cumsum(runs.lengths)
        if not len(ends) or given == ends[-1]:
            return self
        edges = []
        for place in (given, int(ends[-1]) - 1):
            run = int(np.searchsorted(ends, place, side="right"))
            point = runs.starts[run].tolist()
            if point:
                point[-1] -= place - int(ends[run] - runs.lengths[run])
            edges.append(tuple(point[: self.frame.distinct]))
        points = self.points - int(ends[-1]) + given
        return self._replace(intervals=(*self.intervals, Interval(*edges)), points=points)

    def resumed(self, session: Session, room: int) -> Sweep:
        walk = verified(self._walk(session.budget))
        random = np.random.default_rng(session.random.getrandbits(64))
        sampling = min(max(self.spent / 20, _LEAST_SAMPLING), _MOST_SAMPLING)
        sweep = Sweep(walk, estimate(walk, sampling, random, session.budget), room)
        sweep.resume([Interval(*edges) for edges in self.intervals], self.points, self.spent)
        return sweep

    def _walk(self, budget: Budget) -> Walk:
        if self.model.convex:
            from lexpoint.walks.convex import ConvexWalk

            return ConvexWalk(self.model, self.frame, budget)
        if self.kind == "lattice":
            model = (
                self.model if has_finite_slabs(self.model) else tighten(self.model, budget, everything=True)
            )
            return lattice_walk(model or self.model, self.frame, Bounds(*self.bounds or ()), budget)
        if self.kind == "sparse":
            from lexpoint.walks.sparse import SparseWalk

            with contextlib.suppress(OverflowError):
                return SparseWalk(self.model, self.frame, budget=budget)
        return ExactWalk(self.model, self.frame)
