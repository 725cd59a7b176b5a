"""Exact rewritings of a model that make it easier to search."""

from lexpoint.prepare.blocks import split
from lexpoint.prepare.columns import merge_columns, with_integral_optimum
from lexpoint.prepare.core import core_model
from lexpoint.prepare.presolving import presolve
from lexpoint.prepare.rows import activity
from lexpoint.prepare.tightening import tighten
from lexpoint.prepare.unbounded import Recession, recession, unbounded_direction

__all__ = [
    "Recession",
    "activity",
    "core_model",
    "merge_columns",
    "presolve",
    "recession",
    "split",
    "tighten",
    "unbounded_direction",
    "with_integral_optimum",
]
