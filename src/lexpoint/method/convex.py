"""The paper's extension to convex sets, in which Step 3 maximises over valid cuts.

A maximum over cuts may be too high. That can lengthen the path, but skips no point.
"""

import math
from collections.abc import Sequence

from lexpoint.budget import Budget
from lexpoint.convex import Relaxation, complete, enclose
from lexpoint.model import Model, Point


class ConvexRegion(Relaxation):
    """The `Region` of a convex model whose integer variables have finite bounds."""

    def floors(self, columns: Sequence[int], sign: int = 1) -> list[int] | None:
        floors, limits = [], self._linear.upper if sign > 0 else self._linear.lower
        for column in columns:
            ceiling, limit = self.ceiling({column: sign}), limits[column]
            if ceiling == -math.inf:
                return None
            floors.append(math.floor(ceiling if limit is None else min(ceiling, sign * limit)))
        return floors

    def completion(self, point: Point) -> Point | None:
        return complete(self._box, point, self._budget)


def convex_region(model: Model, budget: Budget, lp: str) -> ConvexRegion | None:
    """None if the model is proved empty on the way to its bounds."""
    enclosed = enclose(model, budget)
    return None if enclosed is None else ConvexRegion(enclosed, budget, lp)
