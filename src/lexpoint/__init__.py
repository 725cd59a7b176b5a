"""Exact answers about the integer points of a polytope."""

from lexpoint.version import __version__

__all__ = ["__version__"]
