"""CSV and TSV, with whichever separator the file uses."""

import contextlib
import csv
import io
import itertools
import re
from collections.abc import Collection, Iterator

from lexpoint.budget import Budget
from lexpoint.errors import InputError
from lexpoint.tables.grid import BLANK, HEADER_DEPTH, Cell, Cells, Grid, collect, find_header

# A file of one column fits them all. Tab is first so that the commas of its numbers are left alone.
_DELIMITERS = "\t;,|"
_DECLARATION = re.compile(r'"?sep=(.)"?\n', re.IGNORECASE)


def read_delimited(
    text: str, name: str, wanted: Collection[str], delimiter: str | None, budget: Budget
) -> Grid:
    lines = io.StringIO(text).readlines()
    if delimiter is None and (declared := _DECLARATION.match(text)):
        delimiter = declared[1]
    if delimiter is None:
        delimiter = max(_DELIMITERS, key=lambda candidate: _fit(lines, candidate, wanted, budget))
    if len(delimiter) != 1 or delimiter in '"\r\n':
        raise InputError(f"{name}: the delimiter must be one character, and not a quote or a line end")
    return Grid(name, collect(name, _records(lines, name, delimiter, budget)), is_text=True)


def _fit(lines: list[str], delimiter: str, wanted: Collection[str], budget: Budget) -> tuple[int, int]:
    """The width of the header under this delimiter or, if there is none, how many rows it splits."""
    rows: list[Cells] = []
    with contextlib.suppress(InputError):
        rows.extend(itertools.islice(_records(lines, "", delimiter, budget), HEADER_DEPTH))
    header = find_header(rows, wanted)
    return (0, sum(len(row) > 1 for row in rows)) if header is None else (len(rows[header]), 0)


def _records(lines: list[str], name: str, delimiter: str, budget: Budget) -> Iterator[Cells]:
    """A stray quote is forgiven, as in a spreadsheet, unless it would swallow the lines after it."""
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    start = 0
    try:
        for record in reader:
            budget.check()
            if reader.line_num > start + 1:
                span = lines[start : reader.line_num]
                next(csv.reader(span, delimiter=delimiter, skipinitialspace=True, strict=True))
            start = reader.line_num
            yield [Cell(text) if (text := field.strip()) else BLANK for field in record]
    except csv.Error:
        raise InputError(f"{name}:{start + 1}: a quote is not closed, or a cell is far too long") from None
