"""The walks that could search a model, built one at a time, cheapest first."""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from lexpoint.errors import UnsupportedError
from lexpoint.frame import Frame
from lexpoint.lattice.cube import has_finite_slabs, integer_columns
from lexpoint.lattice.reformulation import reformulate, reformulation_work
from lexpoint.model import Model
from lexpoint.prepare import tighten
from lexpoint.rational import quoted
from lexpoint.search.session import Session
from lexpoint.walks.base import MILLISECOND, Bounds, Walk
from lexpoint.walks.exact import ExactWalk
from lexpoint.walks.factory import empty_walk, lattice_walk, verified

if TYPE_CHECKING:
    from lexpoint.search.tuning import Tuner

_LARGEST_DENSE = 1_500_000  # Variables times slabs. Past it a model stays sparse, if it has bounds.
_LARGEST_LATTICE = 600
_ALWAYS_REDUCED = 110  # With more variables than this, propagation gets the first try.
_REDUCED_PER_ROW = 50
_FEW_COORDINATES = 4
_TRIAL = 4 * MILLISECOND
_EXACT_TRIAL = 60 * MILLISECOND  # Loading Numba takes ten times as long.


def is_dense_system(model: Model) -> bool:
    """Whether the rows are equations in most of the variables, which leave propagation and LPs little to do."""
    entries = sum(len(row.terms) for row in model.rows)
    return all(row.is_equation for row in model.rows) and 2 * entries > len(model.free) * len(model.rows) > 0


def _is_round(model: Model) -> bool:
    """Whether it is equations in 0/1 variables: their points lie on the ball, and LPs seldom narrow a slab."""
    is_binary = all(model.upper[column] == (model.lower[column] or 0) + 1 for column in model.free)
    return is_binary and all(row.is_equation for row in model.rows)


class Stage(NamedTuple):
    """A way to build a walk, which may find that it has nothing to offer, and about the work that it takes."""

    family: str
    cost: int
    build: Callable[[], Walk | None]


class Candidates:
    def __init__(self, model: Model, only: frozenset[int] | None, session: Session) -> None:
        self._model = model
        self._only = only
        self._session = session
        self._frame: Frame | None = None
        self._lattice: Walk | None = None
        self._tuner: Tuner | None = None
        self.stages = self._stages()

    @property
    def tuner(self) -> "Tuner | None":
        """For the latest lattice walk, if that is compiled."""
        if self._tuner is None and self._lattice is not None and not isinstance(self._lattice, ExactWalk):
            from lexpoint.search.tuning import Tuner

            self._tuner = Tuner(self._lattice, self._session)  # type: ignore[arg-type]
        return self._tuner

    @staticmethod
    def trial_work(walk: Walk) -> int:
        """How long to just run a walk before estimating its size."""
        return _EXACT_TRIAL if isinstance(walk, ExactWalk) else _TRIAL

    def _stages(self) -> list[Stage]:
        model = self._model
        if model.convex:
            return [Stage("convex", 0, self._convex)]
        count, entries = len(model.free), sum(len(row.terms) for row in model.rows)
        sparse = Stage("sparse", 3 * MILLISECOND + 3000 * entries, self._sparse)
        if count > _LARGEST_LATTICE or count * (count + len(model.rows)) > _LARGEST_DENSE:
            return [sparse._replace(build=lambda: self._sparse() or verified(self._in_own_coordinates()))]
        cost = reformulation_work(model)
        lattice = [Stage("lattice", cost, self._small), Stage("lattice", cost, self._reduced)]
        if self._session.options._bounds is not None:
            return lattice[1:]
        tightening = cost + (count + len(model.rows)) * (MILLISECOND + 100 * entries)
        lattice.append(Stage("lattice", tightening, self._tightened))
        is_wide = count > min(_ALWAYS_REDUCED, _REDUCED_PER_ROW * len(model.rows))
        if (is_wide or model.is_mixed) and cost > 3 * sparse.cost:
            return [sparse, *lattice[1:]]
        if is_dense_system(model):
            return lattice[:2] if _is_round(model) else lattice
        return [*lattice[:2], sparse, lattice[2]]

    def _convex(self) -> Walk:
        from lexpoint.walks.convex import convex_walk

        return convex_walk(self._model, self._only, self._session.budget) or empty_walk(self._model)

    def _sparse(self) -> Walk | None:
        from lexpoint.walks.sparse import sparse_walk

        walk = sparse_walk(self._model, self._only, self._session.budget)
        return walk and verified(walk)

    def _in_own_coordinates(self) -> Walk:
        from lexpoint.walks.ordering import unit_frame

        model = self._model
        for column in integer_columns(model):
            if model.lower[column] is None or model.upper[column] is None:
                if len(model.free) * (len(model.free) + len(model.rows)) <= 4 * _LARGEST_DENSE:
                    return self._reduced()
                raise UnsupportedError(
                    f"{quoted(model.names[column])} is unbounded, and the model is too large for lattice "
                    "reduction; give it bounds"
                )
        return ExactWalk(model, unit_frame(model, self._only, self._session.budget))

    def _small(self) -> Walk | None:
        if self._reformulate() is None:
            return empty_walk(self._model)
        assert self._frame is not None
        return ExactWalk(self._model, self._frame) if 2 <= self._frame.dimension <= _FEW_COORDINATES else None

    def _reduced(self) -> Walk:
        if (frame := self._frame or self._reformulate()) is None:
            return empty_walk(self._model)
        self._lattice = lattice_walk(self._model, frame, self._first_bounds(frame), self._session.budget)
        self._tuner = None
        return verified(self._lattice)

    def _tightened(self) -> Walk | None:
        """The lattice walk again, if LPs narrow some slabs: the norm is right only where they are tight."""
        model = tighten(self._model, self._session.budget, everything=True)
        if model is None:
            return empty_walk(self._model)
        if (model.lower, model.upper, model.rows) == (self._model.lower, self._model.upper, self._model.rows):
            return None
        self._model, self._frame = model, None
        return self._reduced()

    def _reformulate(self) -> Frame | None:
        budget = self._session.budget
        if not has_finite_slabs(self._model):
            if (model := tighten(self._model, budget, everything=True)) is None:
                return None
            self._model = model
        self._frame = reformulate(self._model, self._only, budget)
        return self._frame

    def _first_bounds(self, frame: Frame) -> Bounds:
        """Before any sampling: the LP, unless the slabs are few and narrow enough for the ball to fit well."""
        model, forced = self._model, self._session.options._bounds
        if forced is not None:
            return Bounds(forced in ("holder", "all"), frame.dimension if forced in ("lp", "all") else 0)
        return Bounds(lp_depth=0 if _is_round(model) else frame.dimension)
