"""The cells of one sheet, and which of its rows is the header."""

import unicodedata
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from lexpoint.errors import UnsupportedError
from lexpoint.rational import Rational
from lexpoint.tables.amounts import match_amount

MAX_ROWS = 1_048_576  # That of a spreadsheet.
MAX_CELLS = 20_000_000  # Each is a Python object, so these take gigabytes.
HEADER_DEPTH = 100
"""The header is among this many first rows."""


class Cell(NamedTuple):
    """A cell's trimmed text. A workbook also knows that a cell is a number, or why it is not."""

    text: str = ""
    number: Rational | None = None
    shown_rounded: bool = False
    fault: str = ""


BLANK = Cell()
UNCOMPUTED = Cell(
    "=?", fault="holds a formula with no saved value; open and save the workbook in a spreadsheet"
)
Cells = Sequence[Cell]


class Grid(NamedTuple):
    """Rows as a spreadsheet program numbers them, from 1. Only in text can a stray separator shift a row."""

    name: str
    rows: list[Cells]
    is_text: bool


def collect(name: str, rows: Iterable[Cells]) -> list[Cells]:
    """The rows, within the limits on size."""
    collected: list[Cells] = []
    cells = 0
    for row in rows:
        cells += len(row)
        if len(collected) == MAX_ROWS or cells > MAX_CELLS:
            raise UnsupportedError(f"{name}: past the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells")
        collected.append(row)
    return collected


def cell_at(row: Cells, column: int) -> Cell:
    return row[column] if column < len(row) else BLANK


def column_letters(column: int) -> str:
    """A, B, ... Z, AA, ... for the columns from 0."""
    higher, last = divmod(column, 26)
    return (column_letters(higher - 1) if higher else "") + chr(ord("A") + last)


def folded(name: str) -> str:
    """A name without its differences of case, spacing and Unicode form."""
    visible = "".join(c for c in unicodedata.normalize("NFKC", name) if unicodedata.category(c) != "Cf")
    return " ".join(visible.casefold().split())


def word_count(row: Cells) -> int:
    """How many cells hold text that is not a number."""
    return sum(1 for cell in row if cell.text and match_amount(cell.text) is None)


def find_header(rows: Sequence[Cells], wanted: Collection[str]) -> int | None:
    """The index of the row that names all the wanted columns.

    A title or a summary line may name one too, so of several such rows it is the first with the most words.
    """
    names = {folded(name) for name in wanted}
    naming = [
        index for index, row in enumerate(rows[:HEADER_DEPTH]) if names <= {folded(cell.text) for cell in row}
    ]
    return max(naming, key=lambda index: word_count(rows[index]), default=None)
