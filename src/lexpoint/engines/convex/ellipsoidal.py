"""The ellipsoid around a convex model, and a frame that is LLL-reduced in its norm."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lexpoint.budget import Budget, active
from lexpoint.convex.enclosure import bounded
from lexpoint.convex.forms import dense
from lexpoint.convex.hull import best_shares, complements, pieces_of
from lexpoint.convex.pacing import interruptibly, paced, product
from lexpoint.convex.sections import Ellipsoid
from lexpoint.convex.substitution import projected
from lexpoint.frame import Frame
from lexpoint.integers import Integers, from_flint, narrowed, to_flint
from lexpoint.lattice import algebra
from lexpoint.lattice.reformulation import reformulate
from lexpoint.model import Model


class Hull(NamedTuple):
    """A definite `quadric` over `columns` that is at most 0 on `core`, a model with the same integer points.

    The columns are the integer ones, then the real ones that are left and have bounds. `is_own` says that the
    quadric is that of one convex constraint alone.
    """

    core: Model
    columns: list[int]
    quadric: Integers
    is_own: bool
    frame: Frame

    def quadric_in(self, frame: Frame) -> Integers:
        """The quadric over a frame's coordinates, then the real variables."""
        change = _change(frame, self.core, self.columns)
        return product(product(change, self.quadric), change.T).astype(object)


def hull_of(
    model: Model, only: frozenset[int] | None, budget: Budget, span: Frame | None = None
) -> Hull | None:
    """The hull of an enclosed model; None if the model is proved empty.

    It is definite on the model's equations, or on all that the frame `span` reaches.
    """
    core = projected(model, budget)
    if core is None or (core := bounded(core, sorted(core.free_reals), budget)) is None:
        return None
    reals = sorted(core.free_reals)
    equations = tuple(row for row in core.rows if row.is_equation and row.terms.keys().isdisjoint(reals))
    lattice = replace(core, rows=equations, convex=()).with_bounds(dict.fromkeys(reals, (0, 0)))
    work = len(lattice.free) ** 3  # Of the matrix products in `reformulate`, which check no budget.
    frame = (
        replace(span, distinct=span.dimension) if span else interruptibly(work, _lattice_frame, lattice, only)
    )
    if frame is None:
        return None
    columns = core.integers + [j for j in reals if not core.is_open(j)]
    if not columns:
        return Hull(core, columns, np.zeros((1, 1), dtype=object), False, frame)
    pieces = pieces_of(core, columns)
    shares = np.ones(len(pieces.scales))
    hull = Hull(core, columns, pieces.total(shares), False, frame)
    if not frame.dimension:
        return hull
    # Floating point can weigh the pieces only in a frame that is already fairly good.
    frame = _reduced(hull, budget)
    shares = best_shares(pieces.in_frame(_change(frame, core, columns)), budget)
    is_own = np.count_nonzero(shares) == 1 and not shares[: len(pieces.slabs)].any()
    hull = Hull(core, columns, pieces.total(shares), is_own, frame)
    return hull._replace(frame=_reduced(hull, budget))


def _lattice_frame(model: Model, only: frozenset[int] | None) -> Frame | None:
    return reformulate(model, only, active.get() or Budget())


def _change(frame: Frame, core: Model, columns: list[int]) -> Integers:
    """The matrix that takes `(1, coordinates, real variables)` to `(1, columns)`."""
    vectors = [*frame.basis, *({j: 1} for j in columns if not core.integer[j])]
    rows = [{-1: 1, **dict(enumerate(frame.origin))}, *vectors]
    return narrowed(dense(rows, (-1, *columns)))


def _reduced(hull: Hull, budget: Budget) -> Frame:
    """The hull's frame, centred, with the `distinct` coordinates and the others each reduced."""
    frame = hull.frame
    blocks = {frame.dimension: frame.distinct, frame.distinct: 0}
    basis = dense(frame.basis, range(hull.core.size))
    for complement, _ in complements(hull.quadric_in(frame), budget):
        end = len(complement) - 1
        if (start := blocks.get(end, end)) < end:
            gram = np.frompyfunc(int, 1, 1)(complement[1 + start :, 1 + start :][::-1, ::-1])
            # The walk fixes the last vector of a reduced basis first.
            mixes = algebra.run(_reducing_transform, gram, budget=budget)[::-1, ::-1]
            basis[start:end] = product(mixes, basis[start:end])
    vectors = tuple({j: entry for j, entry in enumerate(row) if entry} for row in paced(basis.tolist()))
    frame = replace(frame, basis=vectors)
    centre = Ellipsoid(hull.quadric_in(frame), frame.dimension, budget).centre()
    return replace(frame, origin=frame.point(centre))


def _reducing_transform(gram: Integers) -> Integers:
    _, transform = to_flint(gram).lll(transform=True, rep="gram", gram="exact")
    return algebra.checked_transform(from_flint(transform))
