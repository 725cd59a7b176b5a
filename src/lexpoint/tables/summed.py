"""The numbers of the summed columns. What a single cell leaves open, the others settle, or the user must."""

from collections.abc import Sequence
from typing import NamedTuple

from lexpoint.budget import Budget
from lexpoint.errors import InputError, warn
from lexpoint.formats.portable import decimal_text
from lexpoint.rational import Rational, quoted, ratio
from lexpoint.tables.amounts import MARKS, Amount, decimal_places, is_currency, read_amount
from lexpoint.tables.grid import Cell, column_letters

_MARK_NAMES = {".": "point", ",": "comma"}
_RESIDUE_PLACES = 11  # Nobody types so many, so they are the residue of a formula.


class Entry(NamedTuple):
    """A cell, and where it is."""

    cell: Cell
    file: str
    row: int
    column: int

    @property
    def address(self) -> str:
        return f"{column_letters(self.column)}{self.row}"

    def message(self, text: str) -> str:
        return f"{self.file}: row {self.row}, cell {self.address}: {text}"


class Column(NamedTuple):
    """A summed column: its place in the sheet, one value an item, and how its numbers are written."""

    name: str
    position: int
    values: list[Rational]
    marks: str = MARKS
    unit: str = ""

    @property
    def places(self) -> int:
        return max(map(decimal_places, self.values), default=0)


def read_column(name: str, entries: Sequence[Entry], decimal: str | None, budget: Budget) -> Column:
    """The column of these cells, of which there is at least one. A blank counts as 0."""
    amounts = []
    for entry in entries:
        budget.check()
        amounts.append(_amount(entry))
    marks = _marks(entries, amounts, decimal)
    values = [amount.readings[marks[0]] for amount in amounts]
    return Column(name, entries[0].column, values, marks, _unit(entries, amounts))


def rounded(column: Column, places: int) -> Column:
    """Halves round away from zero, as in a spreadsheet."""
    scale = 10**places
    units = [(2 * abs(value.numerator) * scale // value.denominator + 1) // 2 for value in column.values]
    values = [
        ratio(-unit if value < 0 else unit, scale) for unit, value in zip(units, column.values, strict=True)
    ]
    return column._replace(values=values)


def warn_of_hidden_digits(column: Column, entries: Sequence[Entry]) -> None:
    for entry, value in zip(entries, column.values, strict=True):
        if entry.cell.shown_rounded or decimal_places(value) >= _RESIDUE_PLACES:
            advice = f"all the digits of {decimal_text(value)} count; use --round PLACES to drop some"
            warn(entry.message(advice))
            return


def _amount(entry: Entry) -> Amount:
    cell = entry.cell
    if cell.fault:
        raise InputError(entry.message(cell.fault))
    if cell.number is not None or not cell.text:
        return Amount.of(cell.number or 0)
    try:
        return read_amount(cell.text)
    except InputError as error:
        raise type(error)(entry.message(f"{error}; correct it, or leave the row out with --rows")) from None


def _marks(entries: Sequence[Entry], amounts: Sequence[Amount], decimal: str | None) -> str:
    """The decimal marks that fit every cell. If both do, they give the same values."""
    marks, witness = decimal or MARKS, "--decimal"
    for entry, amount in zip(entries, amounts, strict=True):
        fitting = "".join(mark for mark in marks if mark in amount.readings)
        if not fitting:
            clash = f"does not fit the decimal {_MARK_NAMES[marks]} of {witness}"
            raise InputError(entry.message(f"{quoted(entry.cell.text)} {clash}"))
        if fitting != marks:
            marks, witness = fitting, f"cell {entry.address}"
    for entry, amount in zip(entries, amounts, strict=True):
        if marks == MARKS and amount.is_ambiguous:
            raise InputError(entry.message(ambiguity(entry.cell.text, amount)))
    return marks


def ambiguity(text: str, amount: Amount) -> str:
    either = " or ".join(map(decimal_text, amount.readings.values()))
    return f"{quoted(text)} is ambiguous: {either}; say which with --decimal point or --decimal comma"


def _unit(entries: Sequence[Entry], amounts: Sequence[Amount]) -> str:
    """The column's one unit. Only a currency may be left off: "12k" among plain numbers is not 12."""
    pairs = [(entry, amount.unit) for entry, amount in zip(entries, amounts, strict=True)]
    first, unit = next((pair for pair in pairs if pair[1]), pairs[0])
    for (entry, other), amount in zip(pairs, amounts, strict=True):
        if other and other.casefold() != unit.casefold():
            clash = f"is not in {quoted(unit)}, as cell {first.address} is; a column must have one unit"
            raise InputError(entry.message(f"{quoted(entry.cell.text)} {clash}"))
        if unit and not other and not is_currency(unit) and any(amount.readings.values()):
            clash = f"is not a plain number, as cell {entry.address} is"
            raise InputError(first.message(f"{quoted(first.cell.text)} {clash}"))
    return unit
