"""The words of an LP file: numbers, names, operators, row labels and section headings."""

import re
from collections.abc import Container, Iterator
from itertools import chain

from lexpoint.formats.source import Source

HEADINGS = {
    "minimize": "minimize|minimise|minimum|min",
    "maximize": "maximize|maximise|maximum|max",
    "constraints": r"subject\s+to|such\s+that|s\.t\.?|st\.?",
    "lazy": r"lazy\s+constraints",
    "cuts": r"user\s+cuts",
    "bounds": "bounds?",
    "functions": r"general\s+constraints?|general\s+constrs?|gencons",
    "general": "generals?|gen|integers?|int",
    "binary": "binary|binaries|bin",
    "semi": "semi-continuous|semi-integers?|semis?",
    "sos": "sos[12]?",
    "piecewise": "pwlobj|pwl",
    "end": "end",
}
HEADING = re.compile(
    r"\s*(?:" + "|".join(f"(?P<{name}>{words})" for name, words in HEADINGS.items()) + r")(?![^\s:+-])",
    re.IGNORECASE,
)

# A token's first character tells its kind. These three cannot start a word of the file.
SECTION, LABEL, END_OF_FILE = "\n", "\t", "\r"
DIGITS = frozenset("0123456789.")
NOT_NAMES = DIGITS | frozenset("+-*/^<>=:[],;") | {SECTION, LABEL, END_OF_FILE}

_LETTER = r"[^\s+\-*^<>=:\[\]]"
_TOKEN = re.compile(
    r"[+*^]|->?"
    r"|(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+|/[0-9]+)?"
    rf"|(?![.,;/]){_LETTER}+(?:\[[^\s\[\]]*\]{_LETTER}*)*"
    r"|<->|[<>]=?|=[<>=]?|\S"
)
_BLOCK_COMMENT = re.compile(r"\\\*[^\\]*\*\\")
_AFTER_NAME = re.compile(r"\s*(?:[<>=*^:]|free\s*$)", re.IGNORECASE)
_TYPESET = str.maketrans({"\N{MINUS SIGN}": "-", "\N{EN DASH}": "-", "≤": "<=", "≥": ">=", "\u200b": ""})


def tokens(source: Source, variables: Container[str]) -> Iterator[str]:
    """The file's tokens, then `END_OF_FILE` for ever. `variables` holds the names met so far."""
    return chain.from_iterable(_batches(source, variables))


def _batches(source: Source, variables: Container[str]) -> Iterator[list[str]]:
    previous = None
    for line in source.lines():
        if "\\" in line:
            line = _BLOCK_COMMENT.sub(" ", line).partition("\\")[0]
        if not line.isascii():
            line = line.translate(_TYPESET)
        if (match := HEADING.match(line)) and (previous is None or _is_heading(match, previous, variables)):
            previous = match
            yield [f"{SECTION}{match.lastgroup}"]
            line = line[match.end() :].lstrip().removeprefix(":")
        if ":" in line:
            yield from _labelled(source, line)
        else:
            yield from source.tokens(_TOKEN, line)
    while True:
        yield [END_OF_FILE]


def _is_heading(match: re.Match[str], previous: re.Match[str], variables: Container[str]) -> bool:
    """Whether a keyword that starts a line opens a section, or is the name of a variable or a row."""
    heading, word, rest = match.lastgroup, match[0].strip(), match.string[match.end() :].strip()
    is_indented = match.string[0].isspace()
    if word in variables and (is_indented or word.islower() != previous[0].islower()):
        return False
    if heading in ("minimize", "maximize", "constraints"):
        follows_objective = heading == "constraints" and previous.lastgroup in ("minimize", "maximize")
        return follows_objective and (rest == ":" or rest[:1] != ":")
    if rest[:1] in ("+", "-"):
        return heading in ("bounds", "lazy", "cuts") and not is_indented
    return not _AFTER_NAME.match(rest)


def _labelled(source: Source, line: str) -> Iterator[list[str]]:
    """The tokens of a line, where the word before each colon is a label."""
    *pieces, last = line.split(":")
    for piece in pieces:
        *before, label = piece.rsplit(None, 1) or [""]
        if before:
            yield from source.tokens(_TOKEN, before[0])
        yield [LABEL + label]
    yield from source.tokens(_TOKEN, last)
