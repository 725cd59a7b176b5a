"""A choice of a table's rows as lines: for people, as CSV and as JSON."""

import unicodedata
from collections.abc import Iterator, Sequence
from typing import Any

from lexpoint.cli.messages import printable
from lexpoint.formats.solutions import csv_texts
from lexpoint.rational import Rational
from lexpoint.tables.amounts import amount_text
from lexpoint.tables.choice import Target
from lexpoint.tables.grid import cell_at
from lexpoint.tables.table import Table

Choice = Sequence[int]
"""Indices into a table's items, ascending."""

_WIDEST_CELL = 48  # A long description leaves room for the amounts.


class Presenter:
    """Summed cells are shown as the numbers that were read, so that a misreading cannot hide."""

    def __init__(self, table: Table, targets: Sequence[Target]) -> None:
        self._table = table
        self._targets = targets
        self._summed = {column.position: column for column in table.columns}
        self._places = {column.position: column.places for column in table.columns}

    def text_lines(self, choice: Choice) -> Iterator[str]:
        """The rows under their headings, and then what they add up to."""
        positions = list(self._table.headings)
        rows = [["row", *self._table.headings.values()], *map(self._numbered, choice)]
        is_number = [True, *(position in self._summed for position in positions)]
        columns = map(_aligned, zip(*rows, strict=True), is_number)
        for cells in zip(*columns, strict=True):
            yield "  ".join(cells).rstrip()
        for target in self._targets:
            column, reached = target.column, target.reached(choice)
            miss = "" if reached == target.value else f" (target {self._text(target.value, column.position)})"
            yield f"sum of {printable(column.name)}: {self._text(reached, column.position)}{miss}"

    def csv_header(self, *first: str) -> str:
        return csv_texts([*first, "row", *self._table.headings.values()])

    def csv_lines(self, choice: Choice, *first: str) -> Iterator[str]:
        return (csv_texts([*first, *self._numbered(item)]) for item in choice)

    def json_fields(self, choice: Choice) -> dict[str, Any]:
        headings = self._table.headings.values()
        return {
            "rows": [self._table.items[item].row for item in choice],
            "cells": [dict(zip(headings, self._cells(item), strict=True)) for item in choice],
            "sums": {target.column.name: target.reached(choice) for target in self._targets},
        }

    def _numbered(self, item: int) -> list[str]:
        return [str(self._table.items[item].row), *self._cells(item)]

    def _cells(self, item: int) -> list[str]:
        return [
            self._text(self._summed[position].values[item], position)
            if position in self._summed
            else cell_at(self._table.items[item].cells, position).text
            for position in self._table.headings
        ]

    def _text(self, value: Rational, position: int) -> str:
        return amount_text(value, self._places[position])


def _aligned(cells: Sequence[str], is_number: bool) -> list[str]:
    """One column's cells at one width: numbers to the right, and text to the left and cut short."""
    texts = [printable(cell) for cell in cells]
    if not is_number:
        texts = [text if len(text) <= _WIDEST_CELL else text[: _WIDEST_CELL - 3] + "..." for text in texts]
    widest = max(map(_width, texts))
    padded = [(text, " " * (widest - _width(text))) for text in texts]
    return [padding + text if is_number else text + padding for text, padding in padded]


def _width(text: str) -> int:
    """The columns that the text takes on a terminal."""
    return sum(
        2 if unicodedata.east_asian_width(character) in "WF" else 1
        for character in text
        if unicodedata.category(character) not in ("Mn", "Me", "Cf")
    )
