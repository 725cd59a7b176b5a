"""Convex constraints and objectives: exact checks, valid cuts, bounds and completions."""

from lexpoint.convex.constraints import QuadraticRow, negated, quadratic_row, require_convex

__all__ = ["QuadraticRow", "negated", "quadratic_row", "require_convex"]
