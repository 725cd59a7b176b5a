"""LattE's format: rows `b -a`, each meaning `b - a . x >= 0`, over free integer variables."""

import os
from collections.abc import Container, Iterable, Sequence

from lexpoint.errors import InputError, UnsupportedError
from lexpoint.formats.matrix import Lines, has_rows, numbered_names
from lexpoint.formats.source import Source, declared
from lexpoint.model import Model, Row, terms_of
from lexpoint.rational import Rational, quoted, to_text

_COMMENTS = "#%*"
VERTICES = "a V-representation (a list of vertices) is not supported; convert it to inequalities with cdd"
_IF_INEQUALITIES = 'if the rows are inequalities, end the file with "linearity 0"'


def recognises(content: str) -> bool:
    return has_rows(content, _COMMENTS, extra=0)


def read(source: Source) -> Model:
    lines = Lines(source, _COMMENTS)
    if len(lines.words) != 2:
        raise InputError('expected the number of rows and of columns, such as "5 3"')
    count, width = declared(lines.words[0], "rows"), read_width(lines.words[1])
    lines.advance()
    rows = list(map(inequality, lines.rows(count, width)))
    _exclude_vertices(source, rows, width - 1, has_keywords=bool(lines.words))
    equations: set[int] = set()
    nonnegative: set[int] = set()
    while lines.words:
        if lines.keyword == "linearity":
            equations |= read_indices(lines, count)
        elif lines.keyword == "nonnegative":
            nonnegative |= read_indices(lines, width - 1)
        elif lines.at_numbers:
            raise InputError(f"there are more rows than the {count:,} that the header declares")
        else:
            raise InputError(f'expected "linearity" or "nonnegative", found {quoted(lines.words[0])}')
    return polyhedron(source, width - 1, rows, equations, nonnegative)


def _exclude_vertices(source: Source, rows: Sequence[Row], size: int, *, has_keywords: bool) -> None:
    """LattE's vertex lists have the same shape and no mark: a row is a positive denominator, then a point."""
    name = os.path.basename(source.text.name).lower()
    if has_keywords or "hrep" in name or not rows:
        return
    with source.at(0):
        if "vrep" in name:
            raise UnsupportedError(VERTICES)
        if not all((row.upper or 0) > 0 for row in rows):
            return
        is_typical = all(row.upper == 1 for row in rows) or not all(row.terms for row in rows)
        # LattE counts only polytopes, and inequalities that bound one have both signs in every column.
        signs = {(j, value > 0) for row in rows for j, value in row.terms.items()}
        if is_typical and (source.is_format_guessed or (len(rows) > size and len(signs) < 2 * size)):
            raise UnsupportedError(f"the rows look like vertices, and {VERTICES}; {_IF_INEQUALITIES}")
        if is_typical or source.is_format_guessed:
            source.warn(f"the rows are read as inequalities, but could be vertices; {_IF_INEQUALITIES}")


def read_width(word: str) -> int:
    width = declared(word, "columns")
    if width == 0:
        raise InputError("there must be at least one column, for the constants")
    return width


def inequality(values: Sequence[Rational]) -> Row:
    return Row({j: -value for j, value in terms_of(values[1:]).items()}, None, values[0])


def read_indices(lines: Lines, largest: int) -> set[int]:
    """A line such as `linearity 2 1 4`: a count, then that many indices from 1. They come back from 0."""
    keyword, line = lines.keyword, lines.source.line
    lines.drop(1)
    count = declared(lines.words[0] if lines.words else "", f"{keyword} indices")
    lines.drop(1)
    indices = lines.numbers(count, f'"{keyword}"')
    for index in indices:
        if index.denominator != 1 or not 1 <= index <= largest:
            lines.source.line = line
            raise InputError(f"{keyword} index {quoted(to_text(index))} is not one of 1 to {largest:,}")
    return {int(index) - 1 for index in indices}


def polyhedron(
    source: Source, size: int, rows: Iterable[Row], equations: Container[int], nonnegative: Container[int]
) -> Model:
    return Model(
        names=numbered_names(size, source),
        lower=tuple(0 if j in nonnegative else None for j in range(size)),
        upper=(None,) * size,
        integer=(True,) * size,
        rows=tuple(row._replace(lower=row.upper) if i in equations else row for i, row in enumerate(rows)),
    )
