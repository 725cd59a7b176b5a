"""The .ine format of cdd and lrs: LattE's rows between `begin` and `end`, with options around them."""

import re
from dataclasses import dataclass, field, replace

from lexpoint.errors import InputError, UnsupportedError
from lexpoint.formats.latte import VERTICES, inequality, polyhedron, read_indices, read_width
from lexpoint.formats.matrix import Lines
from lexpoint.formats.source import MAX_DECLARED, OPENING_LENGTH, Source, declared
from lexpoint.formats.text import extension
from lexpoint.model import Model, Objective, Row, terms_of
from lexpoint.rational import quoted

_BEGIN = re.compile(r"^[^\S\n]*begin\s+(?:[0-9]+|\*+)\s+[0-9]+\s+[a-z]", re.IGNORECASE | re.MULTILINE)
_INEQUALITIES = re.compile("H-representation", re.IGNORECASE)
_EQUATIONS = ("linearity", "equality", "partial_enum")
_UNSUPPORTED = {
    "v-representation": VERTICES,
    "hull": VERTICES,
    "strict_inequality": "strict inequalities are not supported; tighten those rows instead",
}


@dataclass
class _Options:
    equations: set[int] = field(default_factory=set)
    nonnegative: set[int] = field(default_factory=set)
    all_nonnegative: bool = False
    objective: Objective | None = None


def recognises(content: str) -> bool:
    return bool(_BEGIN.search(content, 0, OPENING_LENGTH))


def read(source: Source) -> Model:
    lines, options = Lines(source, "#%"), _Options()
    _read_preamble(lines, options)
    if extension(source.text.name) == "ext" and not _INEQUALITIES.search(source.text.content):
        raise UnsupportedError(
            f'an .ext file holds vertices unless it says "H-representation", and {VERTICES}'
        )
    rows, width = _read_matrix(lines)
    if max(options.equations, default=-1) >= len(rows):
        raise InputError(f"linearity names row {max(options.equations) + 1:,}, but there are {len(rows):,}")
    _read_postscript(lines, options, len(rows), width)
    size = width - 1
    if (last := max(options.nonnegative, default=-1) + 1) > size:
        raise InputError(f"nonnegative names variable {last:,}, but there are {size:,}")
    nonnegative = range(size) if options.all_nonnegative else options.nonnegative
    model = polyhedron(source, size, rows, options.equations, nonnegative)
    return replace(model, objective=options.objective)


def _read_preamble(lines: Lines, options: _Options) -> None:
    """Free text, in which a line is an option only if it has an option's form."""
    while not (lines.keyword == "begin" and (len(lines.words) == 1 or lines.words[1].isdigit())):
        if not lines.words:
            raise InputError('the file ends before "begin"; is it truncated?')
        is_prose = len(lines.words) > 1 and lines.words[1].isalpha()
        if (is_prose and lines.keyword != "v-representation") or not _read_option(
            lines, options, MAX_DECLARED
        ):
            lines.advance()
    lines.drop(1)


def _read_matrix(lines: Lines) -> tuple[list[Row], int]:
    if len(lines.words) < 3 or lines.words[2].lower() not in ("integer", "rational", "real"):
        raise InputError('expected the size and the number type after "begin", such as "6 4 integer"')
    count, width = lines.words[0], read_width(lines.words[1])
    expected = declared(count, "rows") if count.strip("*") else None  # lrs writes stars for the count.
    lines.drop(3)
    rows: list[Row] = []
    while lines.at_numbers if expected is None else len(rows) < expected:
        if lines.words and lines.words[0][0] == "*":
            lines.advance()
        else:
            rows.append(inequality(lines.numbers(width, f"row {len(rows) + 1}")))
    while lines.words and lines.words[0][0] == "*":
        lines.advance()
    if lines.keyword != "end":
        found = quoted(lines.words[0]) if lines.words else "the end of the file; is it truncated?"
        raise InputError(f'expected "end" after {len(rows):,} rows, found {found}')
    lines.drop(1)
    return rows, width


def _read_postscript(lines: Lines, options: _Options, count: int, width: int) -> None:
    while lines.words:
        keyword = lines.keyword
        if keyword in ("maximize", "minimize"):
            lines.drop(1)
            constant, *values = lines.numbers(width, "the objective")
            options.objective = Objective(terms_of(values), constant, keyword == "maximize")
        elif keyword == "begin":
            raise UnsupportedError("a second polyhedron in one file is not supported")
        elif not _read_option(lines, options, count):
            if keyword:
                lines.source.warn(f"the option {quoted(lines.words[0])} is ignored")
            lines.advance()


def _read_option(lines: Lines, options: _Options, count: int) -> bool:
    """Consume an option that changes the polyhedron, if the line holds one."""
    keyword = lines.keyword
    if keyword in _UNSUPPORTED:
        raise UnsupportedError(_UNSUPPORTED[keyword])
    if keyword in _EQUATIONS:
        options.equations |= read_indices(lines, count)
    elif keyword == "nonnegative" and len(lines.words) > 1:
        options.nonnegative |= read_indices(lines, MAX_DECLARED)
    elif keyword == "nonnegative":
        options.all_nonnegative = True
        lines.advance()
    else:
        return False
    return True
