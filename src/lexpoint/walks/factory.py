"""The right kind of walk for a model in a frame."""

from dataclasses import replace

from lexpoint.budget import Budget
from lexpoint.frame import Frame
from lexpoint.lattice.cube import frame_arrays, in_frame, slabs_of
from lexpoint.model import Model, Row
from lexpoint.walks.base import Bounds, Walk
from lexpoint.walks.exact import ExactWalk
from lexpoint.walks.geometry import picture_of
from lexpoint.walks.verified import VerifiedWalk


def lattice_walk(model: Model, frame: Frame, bounds: Bounds, budget: Budget) -> Walk:
    """The compiled walk, or the exact one where there is one coordinate or doubles will not do."""
    if frame.dimension < 2:
        return ExactWalk(model, frame)
    slabs = in_frame(slabs_of(model, budget), *frame_arrays(model, frame))
    if slabs is None:
        return empty_walk(model)
    picture = picture_of(slabs, budget)
    if picture is None or picture.is_too_wide:
        return ExactWalk(model, frame)
    from lexpoint.walks.compiled import CompiledWalk

    return CompiledWalk(model, frame, slabs, picture, bounds)


def empty_walk(model: Model) -> Walk:
    """A walk for a model that is proved to have no point."""
    contradiction = replace(model, rows=(Row({}, 1, None),), convex=())
    return ExactWalk(contradiction, Frame((0,) * model.size, (), 0))


def verified(walk: Walk) -> Walk:
    return walk if walk.exact else VerifiedWalk(walk)


def unverified(walk: Walk) -> Walk:
    """The walk that `verified` was given."""
    return walk.inner if isinstance(walk, VerifiedWalk) else walk
