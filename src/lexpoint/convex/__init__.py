"""Convex constraints and objectives: exact checks, valid cuts, bounds and completions."""
