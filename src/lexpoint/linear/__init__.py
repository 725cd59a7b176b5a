"""Exact linear programming over the reals. Floating-point solvers propose; exact arithmetic decides."""

from lexpoint.linear.program import LinearProgram
from lexpoint.linear.simplex import Optimum, Ray

__all__ = ["LinearProgram", "Optimum", "Ray"]
