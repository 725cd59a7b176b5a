"""Exact answers about the integer points of a polytope: is there one, which are they, how many, which is best."""

import importlib
from typing import TYPE_CHECKING, Any

from lexpoint.version import __version__

if TYPE_CHECKING:
    from lexpoint.api import Points, count, point_array, points, read, solve
    from lexpoint.bridges.scipy import milp
    from lexpoint.errors import IncompleteError, InputError, InputWarning, LexpointError, UnsupportedError
    from lexpoint.method import trace
    from lexpoint.nonlinear import Cone, Convex, Quadratic
    from lexpoint.problem import Problem
    from lexpoint.result import Progress, Result, Stats, Status, Stopped

__all__ = [
    "Cone",
    "Convex",
    "IncompleteError",
    "InputError",
    "InputWarning",
    "LexpointError",
    "Points",
    "Problem",
    "Progress",
    "Quadratic",
    "Result",
    "Stats",
    "Status",
    "Stopped",
    "UnsupportedError",
    "__version__",
    "count",
    "milp",
    "point_array",
    "points",
    "read",
    "solve",
    "trace",
]

_HOMES = ("errors", "result", "problem", "api", "method", "bridges.scipy")
_PACKAGES = ("bridges", "lattice", "method")


def __getattr__(name: str) -> Any:
    """Load a name on first use, so that the command starts without NumPy."""
    if name in _PACKAGES:
        return importlib.import_module(f"{__name__}.{name}")
    if name in __all__:
        for home in _HOMES:
            if value := vars(importlib.import_module(f"{__name__}.{home}")).get(name):
                return globals().setdefault(name, value)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, *_PACKAGES]
