"""The paper's extension to convex sets, in which Step 3 maximises over valid cuts.

A maximum over cuts may be too high. That can lengthen the path, but skips no point.
"""

import math
from collections.abc import Sequence

from lexpoint.budget import Budget
from lexpoint.convex import Relaxation, complete, enclose
from lexpoint.model import Model, Point, Side


class ConvexRegion:
    """The `Region` of a convex model whose integer variables have finite bounds."""

    def __init__(self, model: Model, budget: Budget, lp: str) -> None:
        self.model = model
        self.budget = budget
        self.relaxation = Relaxation(model, budget, lp)
        self.limits = {1: list(model.upper), -1: list(model.lower)}

    def set_bounds(self, column: int, lower: Side, upper: Side) -> None:
        self.limits[-1][column], self.limits[1][column] = lower, upper
        self.relaxation.set_bounds(column, lower, upper)

    def floors(self, columns: Sequence[int], sign: int = 1) -> list[int] | None:
        floors = []
        for column in columns:
            ceiling, limit = self.relaxation.ceiling({column: sign}), self.limits[sign][column]
            if ceiling == -math.inf:
                return None
            floors.append(math.floor(ceiling if limit is None else min(ceiling, sign * limit)))
        return floors

    def completion(self, point: Point) -> Point | None:
        return complete(self.model, point, self.budget)


def convex_region(model: Model, budget: Budget, lp: str) -> ConvexRegion | None:
    """None if the model is proved empty on the way to its bounds."""
    enclosed = enclose(model, budget)
    return None if enclosed is None else ConvexRegion(enclosed, budget, lp)
