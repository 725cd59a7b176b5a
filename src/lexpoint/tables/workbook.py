"""Excel workbooks (.xlsx), through openpyxl."""

import datetime
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Collection, Iterator
from typing import Any

import openpyxl

from lexpoint.budget import Budget
from lexpoint.errors import InputError, UnsupportedError
from lexpoint.rational import exact, quoted
from lexpoint.tables.amounts import amount_text, decimal_places
from lexpoint.tables.grid import (
    BLANK,
    HEADER_DEPTH,
    UNCOMPUTED,
    Cell,
    Cells,
    Grid,
    collect,
    find_header,
    folded,
)

MAX_UNPACKED_BYTES = 200_000_000  # An archive can hide far more than memory holds.

_FIXED_PLACES = re.compile(r"0(?:\.([0#]+))?(?![0#,.])")


def read_workbook(data: bytes, name: str, wanted: Collection[str], sheet: str | None, budget: Budget) -> Grid:
    """The named sheet, or else the one visible sheet that has the wanted columns."""
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # About styles and extensions.
            return _read(data, name, wanted, sheet, budget)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets through whatever its zip, XML and value parsers raise.
        raise InputError(f"{name}: damaged, or not an .xlsx workbook; save it as .xlsx or CSV") from error


def _read(data: bytes, name: str, wanted: Collection[str], title: str | None, budget: Budget) -> Grid:
    # zipfile never unpacks more than a member declares.
    if sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist()) > MAX_UNPACKED_BYTES:
        raise UnsupportedError(f"{name}: unpacks to more than the limit of {MAX_UNPACKED_BYTES:,} bytes")
    sheets = _open(data, values=True).worksheets
    sheet = _sheet_with(sheets, name, wanted, budget) if title is None else _sheet_named(sheets, name, title)
    formulas = _open(data, values=False)[sheet.title]
    rows = (
        [_cell(saved, written) for saved, written in zip(*both, strict=True)]
        for both in zip(_rows(sheet, budget), _rows(formulas, budget), strict=True)
    )
    return Grid(name, collect(name, rows), is_text=False)


def _open(data: bytes, *, values: bool) -> Any:
    return openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values, keep_links=False)


def _rows(sheet: Any, budget: Budget) -> Iterator[Any]:
    sheet.reset_dimensions()  # Some programs declare a range that leaves rows out.
    for row in sheet.iter_rows():
        budget.check()
        yield row


def _sheet_named(sheets: list[Any], name: str, title: str) -> Any:
    for sheet in sheets:
        if folded(sheet.title) == folded(title):
            return sheet
    raise InputError(f"{name}: there is no sheet {quoted(title)}; the sheets are {_titles(sheets)}")


def _sheet_with(sheets: list[Any], name: str, wanted: Collection[str], budget: Budget) -> Any:
    def top(sheet: Any) -> list[Cells]:
        rows = itertools.islice(_rows(sheet, budget), HEADER_DEPTH)
        return [[_cell(cell, cell) for cell in row] for row in rows]

    visible = [sheet for sheet in sheets if sheet.sheet_state == "visible"] or sheets
    fitting = [sheet for sheet in visible if find_header(top(sheet), wanted) is not None]
    if len(fitting) > 1:
        raise InputError(f"{name}: the sheets {_titles(fitting)} have these columns; choose one with --sheet")
    return (fitting or visible)[0]


def _titles(sheets: list[Any]) -> str:
    return ", ".join(quoted(sheet.title) for sheet in sheets)


def _cell(saved: Any, written: Any) -> Cell:
    """A cell, from its saved value and from what was typed into it."""
    value = saved.value
    if value is None:
        is_uncomputed = written.data_type == "f" and saved.data_type == "n"
        return UNCOMPUTED if is_uncomputed else BLANK
    if isinstance(value, str):
        return Cell(value.strip())
    if isinstance(value, bool):
        return Cell(str(value).upper())
    if isinstance(value, int | float):
        return _number(value, saved.number_format)
    is_day = isinstance(value, datetime.datetime) and value.time() == datetime.time()
    return Cell(str(value.date() if is_day else value), fault="holds a date or a time, not a number")


def _number(value: float, number_format: str) -> Cell:
    """A spreadsheet shows at most 15 digits; those after them are the residue of binary arithmetic."""
    number = exact(value if isinstance(value, int) or value.is_integer() else f"{value:.15g}")
    fixed = _FIXED_PLACES.search(re.sub(r'"[^"]*"|\[[^\]]*\]', "", number_format))
    if fixed is None or "%" in number_format or "E" in number_format:
        return Cell(amount_text(number, 0), number)
    places = len(fixed[1] or "")
    return Cell(amount_text(number, places), number, shown_rounded=decimal_places(number) > places)
