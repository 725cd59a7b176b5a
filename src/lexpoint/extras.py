"""Optional dependencies, and how to install one that is missing."""

import importlib
from types import ModuleType

from lexpoint.errors import UnsupportedError


class MissingExtraError(UnsupportedError, ImportError):
    """A feature needs a package that is not installed."""


def require(module: str, extra: str) -> ModuleType:
    """Import a module that comes with an extra of lexpoint."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f'cannot import {module}; install it with: pip install ".[{extra}]" in a checkout of lexpoint, '
            f'or pip install "lexpoint[{extra}] @ git+URL" with the address of its repository'
        ) from error
