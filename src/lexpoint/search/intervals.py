"""Cutting a lexicographic interval in two."""

from lexpoint.walks.base import Interval, Prefix


def split(interval: Interval, floors: Prefix, depth_limit: int) -> tuple[Interval, Interval] | None:
    """The upper and the lower part, cut among the shallowest siblings that are left; None if there are none.

    `floors` belong to `interval.top`. Points that agree in `depth_limit` coordinates stay together.
    """
    top, bottom = interval
    on_bottom = True
    for depth, (value, floor) in enumerate(zip(top[:depth_limit], floors, strict=False)):
        on_bottom = on_bottom and depth < len(bottom)
        low = max(floor, bottom[depth]) if on_bottom else floor
        if low < value:
            middle = (value + low + 1) // 2
            return Interval(top, (*top[:depth], middle)), Interval((*top[:depth], middle - 1), bottom)
        on_bottom = on_bottom and value == bottom[depth]
    return None
