"""Lexpoint behind the interfaces of SciPy, PuLP and CVXPY. Each bridge loads when it is first used."""

import importlib
from types import ModuleType

_BRIDGES = ("cvxpy", "pulp", "scipy")


def __getattr__(name: str) -> ModuleType:
    if name not in _BRIDGES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return importlib.import_module(f"{__name__}.{name}")
