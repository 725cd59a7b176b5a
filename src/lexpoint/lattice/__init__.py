"""The appendix of Dang and Ye's paper: basis reduction, the reformulation of equations, and extended GCD.

Functions take lists, NumPy arrays or SciPy sparse matrices, and return exact Python numbers.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lexpoint.lattice.matrices import (
        ExtendedGcd,
        Orthogonalized,
        Preconditioned,
        Reformulation,
        extended_gcd,
        gram_schmidt,
        lll,
        precondition,
        reformulate,
    )

__all__ = [
    "ExtendedGcd",
    "Orthogonalized",
    "Preconditioned",
    "Reformulation",
    "extended_gcd",
    "gram_schmidt",
    "lll",
    "precondition",
    "reformulate",
]


def __getattr__(name: str) -> Any:
    """Load FLINT on first use, since every solve imports this package."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module("lexpoint.lattice.matrices"), name)


def __dir__() -> list[str]:
    return __all__
