"""A spreadsheet's items: the rows below the header that are not blank, units or totals."""

import re
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from lexpoint.budget import Budget
from lexpoint.errors import InputError, UnsupportedError, warn
from lexpoint.formats.text import Path, decode, display_name, read_bytes
from lexpoint.rational import quoted
from lexpoint.tables.amounts import is_currency
from lexpoint.tables.delimited import read_delimited
from lexpoint.tables.grid import (
    HEADER_DEPTH,
    UNCOMPUTED,
    Cells,
    Grid,
    cell_at,
    column_letters,
    find_header,
    folded,
    word_count,
)
from lexpoint.tables.summed import Column, Entry, read_column, rounded, warn_of_hidden_digits
from lexpoint.tables.totals import find_totals, says_total

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_BRACKETED = re.compile(r"[(\[][^\d]+[)\]]")
_SHOWN = 8  # Cells that one message names, so that it stays one line.


@dataclass(frozen=True)
class Layout:
    """What the user says of the file. Whatever is None is found from the file itself."""

    sheet: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    rows: Sequence[range] | None = None
    places: int | None = None


class Item(NamedTuple):
    """A row that may be chosen, and its number in the sheet."""

    row: int
    cells: Cells


class Table(NamedTuple):
    """The items, a different heading for each column that is in use, and the summed columns."""

    headings: dict[int, str]
    items: list[Item]
    columns: list[Column]


def read_table(source: Path, wanted: Sequence[str], layout: Layout, budget: Budget) -> Table:
    """The table with these columns, in a CSV, TSV or .xlsx file; "-" is standard input."""
    grid = _read_grid(source, wanted, layout, budget)
    top = find_header(grid.rows, wanted)
    if top is None:
        raise _missing_column(grid, wanted)
    header = grid.rows[top]
    positions = [_position(grid.name, header, name) for name in wanted]
    items = _items(grid, top, positions, layout.rows)
    columns = [
        _column(grid.name, header[position].text, position, items, layout, budget) for position in positions
    ]
    table = Table(_headings(header, items), items, columns)
    return _without_totals(grid.name, table) if layout.rows is None else table


def _read_grid(source: Path, wanted: Sequence[str], layout: Layout, budget: Budget) -> Grid:
    name, data = display_name(source), read_bytes(source, budget)
    if data.startswith(_OLD_EXCEL):
        raise UnsupportedError(f"{name}: an .xls file, or one with a password; save it as plain .xlsx or CSV")
    if data.startswith(_ZIP):
        from lexpoint.tables.workbook import read_workbook

        return read_workbook(data, name, wanted, layout.sheet, budget)
    if layout.sheet is not None:
        raise InputError(f"{name}: --sheet is for workbooks, and this is text")
    return read_delimited(_text(data, name, layout.encoding), name, wanted, layout.delimiter, budget)


def _text(data: bytes, name: str, encoding: str | None) -> str:
    text = decode(data, name, encoding)
    if text.guessed:
        warn(f"{name}: not Unicode, so read as Windows-1252; give --encoding if its letters look wrong")
    return text.content


def _missing_column(grid: Grid, wanted: Sequence[str]) -> InputError:
    likeliest = max(grid.rows[:HEADER_DEPTH], key=word_count, default=())
    present = [cell.text for cell in likeliest if cell.text]
    if not present:
        return InputError(f"{grid.name}: the table is empty")
    missing = next(name for name in wanted if folded(name) not in map(folded, present))
    known = _listed([quoted(text) for text in present], 20)
    return InputError(f"{grid.name}: there is no column {quoted(missing)}; the columns are {known}")


def _position(file: str, header: Cells, name: str) -> int:
    """Where a column is. Case decides only between columns that differ in nothing else."""
    alike = [position for position, cell in enumerate(header) if folded(cell.text) == folded(name)]
    found = [position for position in alike if header[position].text == name] or alike
    if len(found) > 1:
        letters = " and ".join(map(column_letters, found[:2]))
        raise InputError(f"{file}: columns {letters} are both named {quoted(name)}; rename one")
    return found[0]


def _items(grid: Grid, top: int, positions: Sequence[int], only: Sequence[range] | None) -> list[Item]:
    header = grid.rows[top]
    filled = [
        Item(row, cells)
        for row, cells in enumerate(grid.rows[top + 1 :], start=top + 2)
        if cells != header
        and any(cell.text for cell in cells)
        and (only is None or any(row in r for r in only))
    ]
    if filled and _is_units(filled[0].cells, positions):
        del filled[0]
    if filled and only is None and _is_uncomputed_total(filled[-1].cells, positions):
        _warn_of_totals(grid.name, [filled.pop().row])
    items = [item for item in filled if any(cell_at(item.cells, position).text for position in positions)]
    if not items:
        raise InputError(f"{grid.name}: there are no amounts below the header in row {top + 1}")
    if grid.is_text:
        _check_widths(grid.name, len(header), items)
    blanks = [
        f"{column_letters(position)}{item.row}"
        for item in filled
        for position in positions
        if not cell_at(item.cells, position).text
    ]
    if blanks:
        rule = "a row with no amount is left out" + ("; any other blank counts as 0" * (len(positions) > 1))
        warn(f"{grid.name}: nothing in {'cells' if blanks[1:] else 'cell'} {_listed(blanks)}; {rule}")
    return items


def _is_units(cells: Cells, positions: Sequence[int]) -> bool:
    """Whether a row only gives units, such as `EUR` or `(kg)`, for the header above it."""
    texts = [text for position in positions if (text := cell_at(cells, position).text)]
    has_digits = any(character.isdigit() for cell in cells for character in cell.text)
    return bool(texts) and not has_digits and all(is_currency(t) or _BRACKETED.fullmatch(t) for t in texts)


def _is_uncomputed_total(cells: Cells, positions: Sequence[int]) -> bool:
    """A program that writes a workbook often ends it with a formula whose value only a spreadsheet knows."""
    has_formula = any(cell_at(cells, position) == UNCOMPUTED for position in positions)
    return has_formula and any(says_total(cell.text) for cell in cells)


def _check_widths(file: str, width: int, items: Sequence[Item]) -> None:
    """Refuse a row that an unquoted separator, as in 1,234.50, has made too long: its cells have moved."""
    usual = min(statistics.multimode(len(item.cells) for item in items))
    for row, cells in items:
        if len(cells) > max(width, usual) or any(cell.text for cell in cells[width:]):
            raise InputError(
                f"{file}: row {row} has {len(cells)} cells but the header has {width}; "
                "put quotes round a value that contains the separator"
            )


def _column(file: str, name: str, position: int, items: list[Item], layout: Layout, budget: Budget) -> Column:
    entries = [Entry(cell_at(cells, position), file, row, position) for row, cells in items]
    column = read_column(name, entries, layout.decimal, budget)
    if layout.places is not None:
        return rounded(column, layout.places)
    warn_of_hidden_digits(column, entries)
    return column


def _headings(header: Cells, items: Sequence[Item]) -> dict[int, str]:
    rows = (header, *(item.cells for item in items))
    headings: dict[int, str] = {}
    taken = set()
    for position in sorted({position for row in rows for position, cell in enumerate(row) if cell.text}):
        heading = cell_at(header, position).text
        while not heading or heading in taken:
            heading = f"{heading} ({column_letters(position)})".lstrip()
        headings[position] = heading
        taken.add(heading)
    return headings


def _without_totals(file: str, table: Table) -> Table:
    summed = {column.position for column in table.columns}
    labels = [
        [cell.text for position, cell in enumerate(item.cells) if cell.text and position not in summed]
        for item in table.items
    ]
    totals = set()
    for item, is_sure in find_totals(labels, list(zip(*(c.values for c in table.columns), strict=True))):
        if is_sure:
            totals.add(item)
        else:
            warn(f"{file}: row {table.items[item].row} may be a total but is kept; --rows can leave it out")
    if totals:
        _warn_of_totals(file, [table.items[item].row for item in sorted(totals)])
    kept = [item for item in range(len(table.items)) if item not in totals]
    columns = [column._replace(values=[column.values[item] for item in kept]) for column in table.columns]
    return Table(table.headings, [table.items[item] for item in kept], columns)


def _warn_of_totals(file: str, rows: Sequence[int]) -> None:
    warn(f"{file}: left out as a total: row {_listed(list(map(str, rows)))}; --rows names the rows to use")


def _listed(texts: Sequence[str], most: int = _SHOWN) -> str:
    return ", ".join(texts[:most]) + (f" and {len(texts) - most:,} more" if len(texts) > most else "")
