"""The command subset: which rows of a spreadsheet add up to the targets."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Annotated, Any

from typer import Argument, Option

import lexpoint
from lexpoint.budget import Halt
from lexpoint.cli.answers import header_lines, result_object
from lexpoint.cli.choices import Choice, Presenter
from lexpoint.cli.flags import Limit, Search, Shared, parse_range
from lexpoint.cli.invocation import EXIT_CODES, REASONS, Session, running
from lexpoint.cli.signals import interruptible
from lexpoint.cli.sink import Sink, joined
from lexpoint.errors import InputError
from lexpoint.formats.solutions import to_json
from lexpoint.model import Model, Point
from lexpoint.rational import quoted
from lexpoint.result import Result, Status, Stopped
from lexpoint.tables.choice import choice_model, excluding, read_target
from lexpoint.tables.grid import folded
from lexpoint.tables.table import Layout, read_table

_UNIQUENESS_SECONDS = 3.0
"""How long to look for a second choice, where the user has set no time limit."""

_UNIQUENESS = {
    True: "yes, this is the only choice",
    False: "no, other rows add up too; --all lists the choices",
    None: "unknown; a longer --time-limit may settle it",
}


class DecimalMark(StrEnum):
    POINT = "point"
    COMMA = "comma"


@dataclass(frozen=True)
class Sheet:
    """How to read the table, where the file does not tell."""

    decimal: Annotated[
        DecimalMark | None, Option(help="The decimal mark, where 1,234 or 1.234 could be either.")
    ] = None
    delimiter: Annotated[str | None, Option(metavar="CHARACTER", help="The separator of cells, or tab.")] = (
        None
    )
    encoding: Annotated[str | None, Option(metavar="NAME", help="A legacy encoding, such as cp1251.")] = None
    sheet: Annotated[str | None, Option(metavar="NAME", help="The sheet of a workbook.")] = None
    rows: Annotated[
        str | None, Option(metavar="2-40,45", help="Use just these rows, even those that look like totals.")
    ] = None
    round: Annotated[
        int | None, Option(min=0, max=100, metavar="PLACES", help="Round each amount first.")
    ] = None

    def layout(self) -> Layout:
        return Layout(
            sheet=self.sheet,
            encoding=self.encoding,
            delimiter="\t" if self.delimiter in ("tab", r"\t") else self.delimiter,
            decimal={DecimalMark.POINT: ".", DecimalMark.COMMA: ",", None: None}[self.decimal],
            rows=None
            if self.rows is None
            else [parse_range("--rows", part) for part in self.rows.split(",")],
            places=self.round,
        )


def subset(
    table: Annotated[str, Argument(metavar="TABLE", help="A CSV, TSV or .xlsx file; - is standard input.")],
    *,
    sums: Annotated[
        list[str],
        Option(
            "--sum",
            metavar="COLUMN=VALUE",
            help="A target, or a percentage of the column's total. Repeatable.",
        ),
    ],
    tolerances: Annotated[
        list[str] | None,
        Option(
            "--tolerance", metavar="[COLUMN=]VALUE", help="The miss allowed, or a percentage of the target."
        ),
    ] = None,
    size: Annotated[
        str | None, Option(metavar="N", help="Choose this many rows, or a range like 2-5.")
    ] = None,
    every: Annotated[bool, Option("--all", help="List every choice.")] = False,
    limit: Limit = None,
    sheet: Sheet,
    shared: Shared,
    search: Search,
) -> int:
    """Choose rows of a spreadsheet that add up to targets.

    It says whether the choice is the only one. --output takes .csv and .json files.

    \b
    Examples:
      lexpoint subset invoices.csv --sum amount=12345.67
      lexpoint subset shops.xlsx --sum oil=40% --sum spirits=40% --tolerance 1%
    """
    wanted, kind = _wanted(sums, tolerances or []), shared.output_kind("text", "csv")
    sizes = None if size is None else parse_range("--size", size)
    with running(shared) as session:
        sink = session.open(shared.output, table)
        try:
            with interruptible(session.budget):
                found = read_table(table, list(wanted), sheet.layout(), session.budget)
            targets = [
                read_target(column, *texts)
                for column, texts in zip(found.columns, wanted.values(), strict=True)
            ]
            question = _Question(session, search, choice_model(targets, sizes), Presenter(found, targets))
        except Halt as halt:
            if kind == "json" and not every:
                sink.write_all([_json(session.nothing_known(halt), None, None)])
            raise
        if every or limit is not None:
            return question.list_choices(sink, kind, limit)
        return question.choose(sink, kind)


def _wanted(sums: Sequence[str], tolerances: Sequence[str]) -> dict[str, tuple[str, str]]:
    """Each column's target and tolerance, as typed."""
    slack = {folded(name): value for name, _, value in (text.rpartition("=") for text in tolerances)}
    wanted: dict[str, tuple[str, str]] = {}
    for text in sums:
        name, _, value = text.rpartition("=")
        if not folded(name):
            raise InputError(f"--sum: {quoted(text)} is not COLUMN=VALUE, like amount=12345.67")
        if folded(name) in map(folded, wanted):
            raise InputError(f"--sum: {quoted(name)} has two targets")
        wanted[name.strip()] = value, slack.get(folded(name), slack.get("", "0"))
    if strays := sorted(slack.keys() - {"", *map(folded, wanted)}):
        raise InputError(f"--tolerance: {quoted(strays[0])} has no --sum")
    return wanted


@dataclass(frozen=True)
class _Question:
    session: Session
    search: Search
    model: Model
    presenter: Presenter

    def choose(self, sink: Sink, kind: str) -> int:
        """Write one choice, and whether it is the only one. A choice is an answer even if that stays open."""
        result = self._solve(self.model)
        choice, unique, stopped = None, None, result.stopped
        if result.point is not None:
            choice = _chosen(result.point)
            rival = self._rival(choice)
            unique = {Status.INFEASIBLE: True, Status.FEASIBLE: False}.get(rival.status)
            stopped = Stopped.INTERRUPTED if rival.stopped == Stopped.INTERRUPTED else stopped
        result = replace(result, stopped=stopped)
        sink.write_all(self._lines(kind, result, choice, unique))
        if sink.path is not None:
            self.session.print(
                self._lines("json" if self.session.shared.json else "text", result, choice, unique)
            )
        return EXIT_CODES[stopped]

    def list_choices(self, sink: Sink, kind: str, limit: int | None) -> int:
        header = [self.presenter.csv_header("choice")] if kind == "csv" else []
        with lexpoint.points(lexpoint.Problem._of(self.model), limit=limit, **self._options()) as points:
            sink.write(joined(header))
            for number, point in enumerate(points, start=1):
                self.session.budget.check()
                sink.write(joined(self._listed(kind, number, _chosen(point))))
            result = points.result
        if kind == "text":
            sink.write(joined(header_lines(result)))
        elif result.stopped != Stopped.DONE:
            self.session.display.note(f"{REASONS[result.stopped]}; there may be more choices")
        return EXIT_CODES[result.stopped]

    def _rival(self, choice: Choice) -> Result:
        patience = _UNIQUENESS_SECONDS if self.session.shared.time_limit is None else math.inf
        return self._solve(excluding(self.model, choice), patience)

    def _solve(self, model: Model, at_most: float = math.inf) -> Result:
        return lexpoint.solve(lexpoint.Problem._of(model), **self._options(at_most))

    def _options(self, at_most: float = math.inf) -> dict[str, Any]:
        return self.search.keywords() | self.session.keywords(at_most)

    def _lines(self, kind: str, result: Result, choice: Choice | None, unique: bool | None) -> Iterator[str]:
        if kind == "json":
            yield _json(result, None if choice is None else self.presenter.json_fields(choice), unique)
        elif kind == "csv":
            yield self.presenter.csv_header()
            yield from self.presenter.csv_lines(choice or ())
        else:
            yield from header_lines(result)
            if choice is not None:
                yield from self.presenter.text_lines(choice)
                yield f"unique: {_UNIQUENESS[unique]}"
            elif result.status == Status.INFEASIBLE:
                yield "no choice of rows adds up"

    def _listed(self, kind: str, number: int, choice: Choice) -> Iterable[str]:
        if kind == "json":
            return [to_json(self.presenter.json_fields(choice))]
        if kind == "csv":
            return self.presenter.csv_lines(choice, str(number))
        return [f"choice {number}", *self.presenter.text_lines(choice), ""]


def _chosen(point: Point) -> Choice:
    return [item for item, value in enumerate(point) if value]


def _json(result: Result, fields: dict[str, Any] | None, unique: bool | None) -> str:
    known = result_object(replace(result, point=None), ())
    fields = fields or dict.fromkeys(("rows", "cells", "sums"))
    return to_json(
        {
            "status": known["status"],
            "stopped": known["stopped"],
            **fields,
            "unique": unique,
            "stats": known["stats"],
        }
    )
