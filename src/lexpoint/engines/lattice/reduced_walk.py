"""The right kind of walk for a model in a frame."""

from lexpoint.budget import Budget
from lexpoint.engines.lattice.geometry import Bounds, picture_of
from lexpoint.engines.walking.exact_walk import ExactWalk, empty_walk
from lexpoint.engines.walking.slices import Walk
from lexpoint.frame import Frame
from lexpoint.lattice.cube import frame_arrays, in_frame, slabs_of
from lexpoint.model import Model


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
    from lexpoint.engines.lattice.compiled import CompiledWalk

    return CompiledWalk(model, frame, slabs, picture, bounds)
