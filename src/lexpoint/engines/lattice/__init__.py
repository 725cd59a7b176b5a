"""The engine for equations and thin polytopes: a walk in a reduced basis, and probes of the same lattice."""

from collections.abc import Iterator
from typing import Any

from lexpoint.engines import shapes
from lexpoint.engines.base import Engine, Offer, Rank, Task
from lexpoint.engines.lattice.geometry import Bounds
from lexpoint.engines.lattice.probe_job import Probing
from lexpoint.engines.lattice.reduced_walk import lattice_walk
from lexpoint.engines.walking.exact_walk import ExactWalk, empty_walk
from lexpoint.engines.walking.slices import Walk
from lexpoint.engines.walking.sweep import Sweep
from lexpoint.frame import Frame
from lexpoint.lattice.cube import has_finite_slabs
from lexpoint.lattice.reformulation import reformulate, reformulation_work
from lexpoint.model import Model
from lexpoint.prepare.tightening import tighten
from lexpoint.runtime.jobs import MILLISECOND, Job

_FEW_COORDINATES = 4  # So few are usually walked by exact LPs before Numba could be loaded.
_DENSEST = 4  # Where nothing else can bound the variables, a minute of reduction is better than a refusal.


class _LatticeSweep(Sweep):
    def __init__(self, task: Task, walk: Any) -> None:
        super().__init__(task, walk)
        self._untuned = walk
        self._tuner: Any = None
        if not isinstance(walk, ExactWalk):
            self.settings, self.is_tunable = walk.bounds, True

    @staticmethod
    def walk_in(task: Task, model: Model, frame: Frame, settings: Any) -> Walk:
        if settings is None:
            return ExactWalk(model, frame)
        return lattice_walk(model, frame, Bounds(*settings), task.session.budget)

    def tuned(self, allowance: float) -> Job:
        from lexpoint.engines.lattice.tuning import Tuner

        self._tuner = self._tuner or Tuner(self._untuned, self.task.session)
        profile = self._tuner.improve(allowance)
        (rival := _LatticeSweep(self.task, self._tuner.walk)).expect(profile)
        return rival


class _Reduction:
    """Three ways to a walk, each of which goes on from the model and the frame that the last one left."""

    def __init__(self, task: Task) -> None:
        self._task, self._model, self._budget = task, task.model, task.session.budget
        self._frame: Frame | None = None

    def small(self, task: Task) -> Iterator[Job]:
        if (frame := self._reformulated()) is None:
            yield _LatticeSweep(task, empty_walk(self._model))
        elif 2 <= frame.dimension <= _FEW_COORDINATES:
            yield _LatticeSweep(task, ExactWalk(self._model, frame))

    def compiled(self, task: Task) -> Iterator[Job]:
        frame, model = self._reformulated(), self._model
        walk = frame and lattice_walk(model, frame, self._first_bounds(frame), self._budget)
        yield _LatticeSweep(task, walk or empty_walk(model))
        if walk and not task.needs_all and Probing.suits(walk):
            yield Probing(walk, task.session.random, self._budget)

    def tightened(self, task: Task) -> Iterator[Job]:
        """The compiled walk again, if LPs narrow some slabs: the norm is right only where they are tight."""
        old, model = self._model, tighten(self._model, self._budget, everything=True)
        if model is None:
            yield _LatticeSweep(task, empty_walk(old))
        elif (model.lower, model.upper, model.rows) != (old.lower, old.upper, old.rows):
            self._model, self._frame = model, None
            yield from self.compiled(task)

    def _reformulated(self) -> Frame | None:
        """None if there is provably no point."""
        if self._frame is None:
            model = self._model
            if bounded := model if has_finite_slabs(model) else tighten(model, self._budget, everything=True):
                self._model, self._frame = bounded, reformulate(bounded, self._task.only, self._budget)
        return self._frame

    def _first_bounds(self, frame: Frame) -> Bounds:
        """Before any sampling: the LP, unless the slabs are few and narrow enough for the ball to fit well."""
        if forced := self._task.session.options._bounds:
            return Bounds(forced in ("holder", "all"), frame.dimension if forced in ("lp", "all") else 0)
        return Bounds(lp_depth=0 if _is_round(self._model) else frame.dimension)


def _is_round(model: Model) -> bool:
    """Whether it is equations in 0/1 variables: their points lie on the ball, and LPs seldom narrow a slab."""
    is_binary = all(model.upper[column] == (model.lower[column] or 0) + 1 for column in model.free)
    return is_binary and all(row.is_equation for row in model.rows)


def _offers(task: Task) -> Iterator[Offer]:
    model, reduction = task.model, _Reduction(task)
    if model.convex:
        return
    cost = reformulation_work(model)
    if task.session.options._bounds:
        yield Offer(reduction.compiled, cost)
    elif not shapes.is_large(model):
        if not (is_second := shapes.suits_propagation(model)):
            yield Offer(reduction.small, cost)
        yield Offer(reduction.compiled, cost)
        if is_second or not (shapes.is_dense_system(model) and _is_round(model)):
            lps = (len(model.free) + len(model.rows)) * (MILLISECOND + 100 * shapes.entries(model))
            yield Offer(reduction.tightened, cost + lps, Rank.LAST)
    elif any(map(model.is_open, model.free_integers)) and shapes.density(model) <= _DENSEST:
        yield Offer(reduction.compiled, cost, Rank.FALLBACK)


ENGINE = Engine(_offers, _LatticeSweep.restored)
