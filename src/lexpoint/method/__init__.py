"""Dang and Ye's fixed point method, to the letter and in exact numbers."""

from lexpoint.method.public import IncreasingMap, trace
from lexpoint.method.steps import Iterate

__all__ = ["IncreasingMap", "Iterate", "trace"]
