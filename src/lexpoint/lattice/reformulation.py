"""Choosing a frame: solve the equations, and LLL-reduce what is left in the norm of the cube."""

import numpy as np

from lexpoint.budget import Budget
from lexpoint.frame import Frame
from lexpoint.integers import Integers, independent, magnitude, narrowed, product
from lexpoint.lattice import algebra
from lexpoint.lattice.cube import Slabs, frame_from, in_frame, slabs_of
from lexpoint.model import Model

_WEIGHT_BITS = 5  # Reduction needs only a rough norm.


def reformulation_work(model: Model) -> int:
    """About the work that `reformulate` takes."""
    count = len(model.free)
    continuous = count - len(model.free_integers)  # Projecting each out lengthens the numbers.
    return algebra.reduction_work(count, count + len(model.rows), 8 * continuous)


def reformulate(model: Model, only: frozenset[int] | None, budget: Budget) -> Frame | None:
    """A reduced frame for a presolved model that `has_finite_slabs`; None if it is proved to have no point.

    Directions along which no row or bound changes are left out, so the frame reaches one point of each such
    line. The leading `distinct` coordinates determine, and are determined by, the columns in `only`.
    """
    columns = model.free_integers
    slabs = slabs_of(model, budget)
    is_equation = slabs.lower == slabs.upper
    equations, slabs = slabs.select(is_equation), slabs.select(~is_equation)
    widths = [_width(model, column) for column in columns]
    weights = _weights(narrowed(widths))
    lattice = algebra.solution_lattice(equations.integer_part.T, equations.lower, weights, budget)
    if lattice is None or (framed := in_frame(slabs, *lattice)) is None:
        return None
    origin, basis = lattice
    if len(basis) == 0:
        return frame_from(model, origin, basis, 0)

    vectors, centre = _scaled(framed, budget)
    mixes = np.eye(len(basis), dtype=np.int64)
    if model.is_mixed or not all(widths):
        mixes = _split(vectors, budget)[1]
    inner, outer = mixes[:0], mixes
    if only is not None:
        shown = [place for place, column in enumerate(columns) if column in only]
        inner, outer = (product(part, mixes) for part in _split(product(mixes, basis[:, shown]), budget))
    if only is not None or model.is_mixed or len(slabs.lower) > len(columns) or not all(widths):
        inner, outer = _reduced(inner, outer, vectors, budget)
    mixes = np.vstack([inner, outer])[::-1]  # The walk fixes the last vector of a reduced basis first.
    if len(mixes):
        steps = algebra.run(algebra.nearest_mixes, product(mixes, vectors), centre, budget=budget)
        origin = narrowed(origin.astype(object) + product(product(steps, mixes), basis)[0])
    return frame_from(model, origin, product(mixes, basis), len(outer))


def _width(model: Model, column: int) -> int:
    """The width of an integer variable's bounds; 0 if it has none."""
    lower, upper = model.lower[column], model.upper[column]
    return 0 if lower is None or upper is None else int(upper - lower)


def _weights(widths: Integers) -> Integers:
    """Whole numbers in about inverse proportion to the widths, where a width of 0 counts as the greatest."""
    widest = max(magnitude(widths), 1)
    weights = [(widest << _WEIGHT_BITS) // (width or widest) for width in widths.tolist()]
    return narrowed(weights if len(set(weights)) > 1 else [1] * len(weights))


def _scaled(slabs: Slabs, budget: Budget) -> tuple[Integers, Integers]:
    """Each coordinate's direction and the cube's centre, to one scale, with continuous directions projected out."""
    weights = _weights(narrowed(np.maximum(2 * (slabs.upper.astype(object) - slabs.lower), 1))).astype(object)
    centre = slabs.upper.astype(object) + slabs.lower
    vectors = narrowed(np.vstack([2 * slabs.integer_part.astype(object), centre]) * weights)
    if len(slabs.continuous_part):
        directions = narrowed(slabs.continuous_part * weights)
        swell = len(directions) // 4 + 1
        vectors = algebra.run(algebra.project_out, vectors, directions, budget=budget, swell=swell)
    return vectors[:-1], vectors[-1:]


def _split(images: Integers, budget: Budget) -> tuple[Integers, Integers]:
    count = len(images)
    identity = np.eye(count, dtype=np.int64)
    rank = len(algebra.run(independent, images, budget=budget)) if images.size else 0
    if rank in (0, count):
        return identity[rank:], identity[:rank]
    return algebra.run(algebra.split_kernel, images, np.ones(count, np.int64), budget=budget)


def _reduced(
    inner: Integers, outer: Integers, vectors: Integers, budget: Budget
) -> tuple[Integers, Integers]:
    """Reduce the inner mixes, and the outer ones modulo those."""
    if len(inner):
        transform = algebra.run(algebra.reducing_transform, product(inner, vectors), budget=budget)
        inner = product(transform, inner)
    if len(outer):
        spanned = product(inner, vectors)
        projected = product(outer, vectors)
        if len(inner):
            projected = algebra.run(algebra.project_out, projected, spanned, budget=budget)
        outer = product(algebra.run(algebra.reducing_transform, projected, budget=budget), outer)
        if len(inner):
            steps = algebra.run(algebra.nearest_mixes, spanned, product(outer, vectors), budget=budget)
            outer = narrowed(outer.astype(object) - product(steps, inner))
    return inner, outer
