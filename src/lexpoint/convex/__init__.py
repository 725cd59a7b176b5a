"""Convex constraints and objectives: exact checks, valid cuts, bounds and completions."""

from lexpoint.convex.completion import complete
from lexpoint.convex.constraints import QuadraticRow, negated, quadratic_row, require_convex
from lexpoint.convex.enclosure import OpenVariableError, enclose
from lexpoint.convex.objective import at_most, lower_bound, step_of
from lexpoint.convex.relaxation import Relaxation
from lexpoint.convex.unbounded import descent, folded, is_unbounded, trial_boxes

__all__ = [
    "OpenVariableError",
    "QuadraticRow",
    "Relaxation",
    "at_most",
    "complete",
    "descent",
    "enclose",
    "folded",
    "is_unbounded",
    "lower_bound",
    "negated",
    "quadratic_row",
    "require_convex",
    "step_of",
    "trial_boxes",
]
