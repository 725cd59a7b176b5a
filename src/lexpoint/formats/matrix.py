"""What the formats that print a dense matrix share: .dat, LattE and cdd."""

import re
from collections.abc import Iterator

from lexpoint.errors import InputError
from lexpoint.formats.source import INFINITIES, Source, first_lines
from lexpoint.rational import Rational, quoted

_SIZE = re.compile(r"([0-9]{1,18})\s+([0-9]{1,18})(\s+[0-9]+)?")
_NOT_KEYWORDS = INFINITIES | {"nan"}


class Lines:
    """A cursor over the lines that hold something. `words` is empty at the end of the file."""

    def __init__(self, source: Source, comments: str) -> None:
        self.source = source
        self._comment = re.compile(f"[{re.escape(comments)}]")
        self._lines = source.lines()
        self.words: list[str] = []
        self.advance()

    def advance(self) -> None:
        for line in self._lines:
            if words := self._comment.split(line, 1)[0].split():
                self.words = words
                return
        self.words = []

    @property
    def keyword(self) -> str:
        """The line's first word in lower case, or "" if that is meant as a number."""
        word = self.words[0].lower() if self.words else ""
        return word if word[:1].isalpha() and word not in _NOT_KEYWORDS else ""

    @property
    def at_numbers(self) -> bool:
        return bool(self.words) and not self.keyword

    def drop(self, count: int) -> None:
        """Pass this many words of the line, and the line itself if no more are on it."""
        del self.words[:count]
        if not self.words:
            self.advance()

    def numbers(self, count: int, what: str) -> list[Rational]:
        """The next numbers. They may wrap over lines, but must end where a line ends."""
        values: list[Rational] = []
        last_line = self.source.line
        while len(values) < count:
            if not self.at_numbers or (values and len(values) + len(self.words) > count):
                raise self._shortfall(len(values), count, what, last_line)
            values += map(self.source.numbers.__getitem__, self.words)
            if len(values) > count:
                raise InputError(f"{what} has {len(values):,} numbers, but should have {count:,}")
            last_line = self.source.line
            self.advance()
        return values

    def _shortfall(self, found: int, count: int, what: str, last_line: int) -> InputError:
        if not self.words:
            return InputError(
                f"the file ends with {found:,} of the {count:,} numbers of {what}; is it truncated?"
            )
        if not found:
            return InputError(f"expected {what}, found {quoted(self.words[0])}")
        self.source.line = last_line
        return InputError(f"{what} has {found:,} numbers, but should have {count:,}")

    def rows(self, count: int, width: int) -> Iterator[list[Rational]]:
        for number in range(1, count + 1):
            yield self.numbers(width, f"row {number} of {count}")


def numbered_names(count: int, source: Source) -> tuple[str, ...]:
    names: list[str] = []
    for start in range(1, count + 1, 100_000):
        source.budget.check()
        names += [f"x{j}" for j in range(start, min(start + 100_000, count + 1))]
    return tuple(names)


def has_rows(content: str, comments: str, extra: int) -> bool:
    """Whether a size `m n` is followed by a row, wrapped or not, of `n + extra` numbers."""
    lines = [re.split(f"[{re.escape(comments)}]", line)[0] for line in first_lines(content, comments, 1000)]
    size = _SIZE.fullmatch(lines[0].strip()) if lines else None
    if size is None:
        return False
    missing = int(size[2]) + extra
    for line in lines[1:]:
        missing -= len(line.split())
        if missing <= 0:
            break
    return missing == 0
