"""The exceptions and the warning that users see."""


class LexpointError(Exception):
    """Base of every error that lexpoint raises on purpose. The message is one line."""


class InputError(LexpointError, ValueError):
    """A file, argument or option is malformed. The message says where, what and what to do."""


class UnsupportedError(InputError):
    """The input is well formed but uses a feature, or passes a limit, that lexpoint does not support."""


class InputWarning(UserWarning):
    """Part of a file was ignored, or read by a convention on which other tools differ."""
