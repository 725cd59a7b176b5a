"""The exceptions and the warning that users see."""

import warnings
from typing import Any


class LexpointError(Exception):
    """Base of every error that lexpoint raises on purpose. The message is one line."""


class InputError(LexpointError, ValueError):
    """A file, argument or option is malformed. The message says where, what and what to do."""


class UnsupportedError(InputError):
    """The input is well formed but uses a feature, or passes a limit, that lexpoint does not support."""


class IncompleteError(LexpointError):
    """`point_array` or `trace` was stopped early. `points` holds the rows that an array had so far."""

    def __init__(self, message: str, points: Any = None) -> None:
        super().__init__(message)
        self.points = points


class InputWarning(UserWarning):
    """Part of a file was ignored, or read by a convention on which other tools differ."""


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)
