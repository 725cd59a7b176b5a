"""A text being read: where the reader is, the numbers it meets and what it has to warn about."""

import math
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice

from lexpoint.budget import Budget
from lexpoint.errors import InputError, InputWarning, UnsupportedError
from lexpoint.formats.text import Text
from lexpoint.rational import Rational, parse, quoted

MAX_DECLARED = 5_000_000
"""The most rows or columns that a header may declare."""

MAX_IMPLIED_DIGITS = 5_000_000
"""The most digits that a file's exponents may stand for, counting those past the range of a double."""

INFINITIES = frozenset({"inf", "infinity", "∞"})

Extended = Rational | float
"""An exact number, or the float plus or minus infinity."""

OPENING_LENGTH = 1 << 20
"""How many characters are searched for the marks that open a format."""

_BLOCK = 1 << 16  # Characters or tokens between looks at the budget: milliseconds.
_MOST_WARNINGS = 20  # More would scroll the first off the screen.
_REMEMBERED = 1 << 16  # Words whose values are kept: a few megabytes.
_WIDE_EXPONENT = re.compile(r"[eE][+-]?0*([1-9][0-9]{3,8}|[4-9][0-9]{2})")
_FORTRAN_EXPONENT = re.compile(r"(?<=[0-9.])[dD](?=[+-]?[0-9]+$)")
_COMMA = re.compile(r"[+-]?[0-9.]*,[0-9.,]*")


class Numbers(dict[str, Rational]):
    """The exact value of each word looked up. Files repeat their numbers, so most are parsed once."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.implied_digits = 0

    def __missing__(self, word: str) -> Rational:
        self.budget.check()
        try:
            value = parse(spelling := word)
        except UnsupportedError:
            raise
        except InputError:
            value = parse(spelling := _respelled(word))
        if "e" in spelling.lower() and (exponents := _WIDE_EXPONENT.findall(spelling)):
            self._charge(sum(map(int, exponents)))
        elif len(self) < _REMEMBERED:
            self[word] = value
        return value

    def _charge(self, digits: int) -> None:
        self.implied_digits += digits
        if self.implied_digits > MAX_IMPLIED_DIGITS:
            raise UnsupportedError(
                f"the exponents so far stand for more than the limit of {MAX_IMPLIED_DIGITS:,} digits"
            )


def _respelled(word: str) -> str:
    """The word with a typeset minus or a Fortran exponent put plainly."""
    if _COMMA.fullmatch(word):
        raise InputError(
            f"the comma in {quoted(word)} is ambiguous; write decimals with a point, "
            "and separate numbers with spaces"
        )
    return _FORTRAN_EXPONENT.sub("e", word.replace("\N{MINUS SIGN}", "-"))


class Source:
    """One pass over a text. A reader raises the bare cause, and `reading` adds the file and `line`."""

    def __init__(self, text: Text, budget: Budget) -> None:
        self.text = text
        self.budget = budget
        self.is_format_guessed = False
        self.restart()

    def restart(self) -> None:
        self.line = 0
        self.numbers = Numbers(self.budget)
        self._warnings: dict[str, str] = {}

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Locates any error in the block; if there is none, issues the warnings."""
        try:
            yield
        except InputError as error:
            raise type(error)(f"{self.place}: {error}") from None
        for message, place in self._warnings.items():
            warnings.warn(f"{place}: {message}", InputWarning, stacklevel=5)

    @contextmanager
    def at(self, line: int) -> Iterator[None]:
        """Errors in the block are about this earlier line."""
        current, self.line = self.line, line
        yield
        self.line = current

    @property
    def place(self) -> str:
        """Such as `model.lp:14`."""
        return f"{self.text.name}:{self.line}" if self.line else self.text.name

    def warn(self, message: str) -> None:
        """Note a warning about the current line. Each message is given once, at its first line."""
        if len(self._warnings) < _MOST_WARNINGS:
            self._warnings.setdefault(message, self.place)

    def lines(self) -> Iterator[str]:
        """The lines that are not blank, with `line` following along."""
        content, start, before = self.text.content, 0, 0
        while start < len(content):
            self.budget.check()
            end = content.find("\n", start + _BLOCK)
            end = len(content) if end < 0 else end
            block = content[start:end].split("\n")
            for number, line in enumerate(block, before + 1):
                if line and not line.isspace():
                    self.line = number
                    yield line
            start, before = end + 1, before + len(block)

    def tokens(self, pattern: re.Pattern[str], line: str) -> Iterator[list[str]]:
        """The pattern's matches, in batches short enough for the budget to be checked between them."""
        if len(line) < _BLOCK:
            yield pattern.findall(line)
            return
        matches = pattern.finditer(line)
        while batch := [match[0] for match in islice(matches, _BLOCK)]:
            self.budget.check()
            yield batch

    def extended(self, word: str) -> Extended:
        """The value of a number or of a word for infinity."""
        if word not in self.numbers and word.lstrip("+-").lower() in INFINITIES:
            return -math.inf if word[0] == "-" else math.inf
        return self.numbers[word]


def declared(word: str, what: str) -> int:
    """A count that a header states."""
    if not (word.isascii() and word.isdigit()):
        raise InputError(f"expected the number of {what}, found {quoted(word)}")
    count = parse(word[:100])
    if count > MAX_DECLARED:
        raise UnsupportedError(f"{quoted(word)} {what} is past the limit of {MAX_DECLARED:,}")
    return int(count)


def first_lines(content: str, comments: str, count: int) -> list[str]:
    """The first few lines that are neither blank nor start with a comment character, stripped."""
    pattern = re.compile(rf"^[^\S\n]*([^\s{re.escape(comments)}].*)", re.MULTILINE)
    return [match[1].rstrip() for match in islice(pattern.finditer(content), count)]
