"""Optional dependencies, and how to install one that is missing."""

import importlib
import re
from types import ModuleType

from lexpoint.errors import UnsupportedError


class MissingExtraError(UnsupportedError, ImportError):
    """A feature needs a package that is not installed, or is too old."""


def require(module: str, extra: str, least: str | None = None) -> ModuleType:
    """Import a module that comes with an extra of lexpoint. `least` is the oldest release that may be used."""
    try:
        found = importlib.import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f'cannot import {module}; install it with: pip install ".[{extra}]" in a checkout of lexpoint, '
            f'or pip install "lexpoint[{extra}] @ git+URL" with the address of its repository'
        ) from error
    if least is not None and _release(found.__version__) < _release(least):
        raise MissingExtraError(
            f"lexpoint needs {module} {least} or later, not {found.__version__}; "
            f'upgrade it with: pip install "{module}>={least}"'
        )
    return found


def _release(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", re.sub(r"[^\d.].*", "", version))]
