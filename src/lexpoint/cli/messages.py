"""What the command tells people and shells, beside the answer: lines on standard error, and exit codes."""

import contextlib
import sys
import unicodedata
from enum import IntEnum

_UNSAFE_CATEGORIES = {"Cc", "Cs", "Zl", "Zp"}
_DIRECTION_OVERRIDES = {"LRE", "RLE", "LRO", "RLO", "PDF", "LRI", "RLI", "FSI", "PDI"}


class Exit(IntEnum):
    ANSWERED = 0
    CHECK_FAILED = 1
    BAD_INPUT = 2
    TIME_LIMIT = 3
    INTERRUPTED = 130


def printable(text: str) -> str:
    """The text on one line, with whatever a terminal would obey written as an escape."""
    if text.isprintable():
        return text
    return "".join(ascii(character)[1:-1] if _is_unsafe(character) else character for character in text)


def say(message: str) -> None:
    """Write one line to standard error. If nobody is listening there, the work goes on."""
    if sys.stderr is not None:
        with contextlib.suppress(OSError):
            print(f"lexpoint: {printable(message)}", file=sys.stderr, flush=True)


def _is_unsafe(character: str) -> bool:
    return (
        unicodedata.category(character) in _UNSAFE_CATEGORIES
        or unicodedata.bidirectional(character) in _DIRECTION_OVERRIDES
    )
