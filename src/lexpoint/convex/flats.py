"""Constraints that are less curved than they are written.

Tangents approach a set that has no interior, or a paraboloid that is written as a cone, and never reach it.
"""

from lexpoint.convex.constraints import ConeRow, Shape, Sublevel
from lexpoint.convex.extent import extent
from lexpoint.convex.forms import gradient
from lexpoint.model import Model, Row

_CONTRADICTION = Row({}, 1, None)


def plainer(shape: Shape, size: int) -> tuple[list[Row], list[Shape]] | None:
    """Rows and constraints with the same real points, if there are plainer ones.

    A convex quadric whose minimum is 0 is the equations that say where it is least. A cone with a convex
    quadric is that quadric, where its limit is not negative. Any other cone has an interior.
    """
    if isinstance(shape, ConeRow) and not shape.is_quadratic:
        return None
    if (quadric := shape.quadric) is None:
        return None
    limits = [shape.limit] if isinstance(shape, ConeRow) else []
    if quadric.constant < 0 and not any(limit.terms for limit in limits):
        return None
    rows = [limit.between(0, None) for limit in limits]
    space = Model((), (None,) * size, (None,) * size, ())
    depth, ranges = extent(quadric, limits, space)
    if depth is None or depth > 0:
        is_paraboloid = any(None in ends for ends in ranges)  # The limit has no bound.
        return (rows, [Sublevel(quadric, shape.name)]) if is_paraboloid else None
    if depth < 0 or (isinstance(shape, Sublevel) and shape.strict):
        return [_CONTRADICTION], []
    return [*rows, *(slope.between(0, 0) for slope in gradient(quadric).values())], []
