"""The words of an LP file: numbers, names, operators, row labels and section headings."""

import re
from collections.abc import Container, Iterator
from itertools import chain, pairwise

from lexpoint.formats.lp_headings import Headings
from lexpoint.formats.source import Source
from lexpoint.rational import quoted

# A token's first character tells its kind. These four cannot start a word of the file.
SECTION, LABEL, END_OF_FILE, ODD_NAME = "\n", "\t", "\r", "\v"
STOPS = (SECTION, END_OF_FILE)
DIGITS = frozenset("0123456789.")
NOT_NAMES = DIGITS | frozenset("+-*/^<>=:[],;") | {SECTION, LABEL, END_OF_FILE}

_LETTER = r"[^\s+\-*^<>=:\[\]]"
_TOKEN = re.compile(
    r"[+*^]|->?"
    r"|(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+|/[0-9]+)?"
    rf"|(?![.,;/]){_LETTER}+(?:\[[^\s\[\]]*\]{_LETTER}*)*"
    r"|<->|[<>]=?|=[<>=]?|\S"
)
_MAY_BE_NAME = re.compile(r"[\w.][^<>=]*")
_COMPOUND = re.compile(r"\S[+\-*^\[\]]|(?<!\S)[0-9.]+[^\s0-9.]")  # Sifts out most lines at once.
_AFTER_BLOCK_COMMENT = re.compile(r"\*[^\\]*\*\\\s*[^\s\\]")
_LEFT_OUT_BY_SCIP = re.compile(r"\s+\[\w+\] <")
_TYPESET = str.maketrans({"\N{MINUS SIGN}": "-", "\N{EN DASH}": "-", "≤": "<=", "≥": ">=", "\u200b": ""})


def tokens(source: Source, variables: Container[str]) -> Iterator[str]:
    """The file's tokens, then `END_OF_FILE` for ever. `variables` holds the names met so far."""
    return chain.from_iterable(_Tokenizer(source, variables).batches())


class _Tokenizer:
    def __init__(self, source: Source, variables: Container[str]) -> None:
        self.source = source
        self.variables = variables
        self.headings = Headings(source, variables)
        self.writer = self.headings.writer

    def batches(self) -> Iterator[list[str]]:
        for (number, line), (_, following) in pairwise(chain(self.lines(), [(0, "")])):
            self.source.line = number
            if match := self.headings.opening(line, following):
                yield [f"{SECTION}{match.lastgroup}"]
                line = line[match.end() :].lstrip().removeprefix(":")
            *labelled, last = line.split(":")
            for piece in labelled:
                *before, label = piece.rsplit(None, 1) or [""]
                if before:
                    yield from self.split(before[0])
                yield [LABEL + label]
            yield from self.split(last)
        while True:
            yield [END_OF_FILE]

    def lines(self) -> Iterator[tuple[int, str]]:
        """The lines that hold more than a comment, without it, and their numbers."""
        for line in self.source.lines():
            line, _, comment = line.partition("\\")
            if comment:
                self.inspect(comment)
            if not line.isascii():
                line = line.translate(_TYPESET)
            if line and not line.isspace():
                yield self.source.line, line

    def inspect(self, comment: str) -> None:
        if _AFTER_BLOCK_COMMENT.match(comment):
            self.source.warn('a comment runs to the end of its line, so the text after "*\\" is ignored')
        if self.writer == "SCIP" and _LEFT_OUT_BY_SCIP.match(comment):
            self.source.warn("SCIP could write this constraint only as a comment, so the model lacks it")

    def split(self, text: str) -> Iterator[list[str]]:
        if self.writer in ("Gurobi", "PuLP") and _COMPOUND.search(text):
            return map(self.split_word, text.split())
        return self.source.tokens(_TOKEN, text)

    def split_word(self, word: str) -> list[str]:
        """These writers put spaces round every name, and let a name look like `a-b` or `2x`."""
        self.source.budget.check()
        parts = _TOKEN.findall(word)
        if len(parts) == 1 or not _MAY_BE_NAME.fullmatch(word):
            return parts
        names = [part for part in parts if part[0] not in NOT_NAMES]
        if self.writer == "Gurobi":
            if word in self.variables or not names or not all(name in self.variables for name in names):
                return [ODD_NAME + word]
        elif word[0] not in DIGITS or len(parts) > 2:
            return parts
        self.source.warn(f"{quoted(word)} is read as an expression, though {self.writer} may mean one name")
        return parts
