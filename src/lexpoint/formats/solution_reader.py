"""Reading points: MIPLIB .sol and other `name value` lists, CSV, JSON, bare rows and solvers' files."""

import csv
import io
import json
import re
from collections.abc import Iterator, Sequence
from itertools import islice

from lexpoint.errors import InputError
from lexpoint.formats.solutions import unguard_formula
from lexpoint.formats.solver_solutions import Listed, Pairs, gurobi_json, solver_points
from lexpoint.formats.source import Source, first_lines
from lexpoint.model import Model, Point
from lexpoint.rational import Rational, quoted, ratio

_SEPARATORS = ",;\t"
_HEADER_DEPTH = 10  # Lines, enough for a title above the header.
_HEADER_SAMPLE = 10_000  # Characters of a line that suffice to recognise it.
_NUMERIC = re.compile(r"[-+\N{MINUS SIGN}0-9.,;/eE\s]+")
_JSON = re.compile(r'\s*(?:\{\s*["}]|\[\s*[-0-9"\]])')
_VISIBLE = re.compile(r"\S")
_HEADER = re.compile(r"=\w+=|[a-z][\w ]*:(?:\s|$)|(?:name|variable)[\s,;]+(?:value|solution)$", re.IGNORECASE)
_NO_POINT = re.compile(
    r"=infeas=|no solution available|(?:solution )?status:\s*(?:infeasible|unknown|unbounded)", re.IGNORECASE
)
# Variables that SCIP and Gurobi add to a model as they read it, and the one that our LP files add.
_HELPER = re.compile(r"indslack_|andresultant_|(?:quad|nl)objvar$|qmatrixvar$|MPS_Rg|Constant(?:_[0-9]+)?$")


def read(source: Source, model: Model) -> list[Point]:
    """Every point in the file, in the model's variable order. There is at least one."""
    points = list(_Reader(source, model).points())
    if not points:
        raise InputError("the file holds no point")
    return points


class _Reader:
    def __init__(self, source: Source, model: Model) -> None:
        self.source = source
        self.model = model
        self.names = model.names
        self.columns = {name: j for j, name in enumerate(model.names)}
        self.folded: dict[str, int | None] = {}
        for j, name in enumerate(map(_folded, model.names)):
            self.folded[name] = None if name in self.folded else j

    def points(self) -> Iterator[Point]:
        content = self.source.text.content
        if _JSON.match(content):
            return self.from_json(content)
        if (listed := solver_points(self.source)) is not None:
            return map(self.from_solver, listed)
        if header := self.csv_header():
            return self.from_csv(*header)
        opening = first_lines(content, "#", 2)
        if opening and all(_NUMERIC.fullmatch(line) for line in opening) and not self.is_pair(opening[0]):
            return self.from_rows()
        return self.from_pairs()

    def csv_header(self) -> tuple[int, str] | None:
        """The number and separator of the first line that mostly holds the model's names, below any title."""
        for line in islice(self.source.lines(), _HEADER_DEPTH):
            for separator in _SEPARATORS:
                cells = [cell for cell in next(_cells(line[:_HEADER_SAMPLE], separator)) if cell.strip()]
                if 2 * sum(self.column(unguard_formula(cell)) is not None for cell in cells) > len(cells):
                    return self.source.line, separator
        return None

    def is_pair(self, line: str) -> bool:
        words = line.split()
        return len(words) == 2 and words[0] in self.columns

    def from_csv(self, start: int, separator: str) -> Iterator[Point]:
        records = _cells(self.source.text.content.split("\n", start - 1)[-1], separator)
        header = [unguard_formula(cell) for cell in next(records)]
        used = [k for k, name in enumerate(header) if self.column(name) is not None]
        if other := next((name for name in header if name.strip() and self.column(name) is None), None):
            self.source.warn(f"columns that name no variable, such as {quoted(other)}, are ignored")
        for self.source.line, cells in enumerate(records, start + 1):
            self.source.budget.check()
            if not "".join(cells).strip():
                continue
            if len(cells) <= max(used, default=0) or "".join(cells[len(header) :]).strip():
                raise InputError(f"the row has {len(cells):,} cells, but the header has {len(header):,}")
            yield self.complete((header[k], cells[k]) for k in used)

    def from_json(self, content: str) -> Iterator[Point]:
        """One document or JSON Lines. Numbers stay text until they are parsed exactly."""
        decoder = json.JSONDecoder(parse_int=str, parse_float=str, parse_constant=str)
        position, self.source.line = 0, 1
        while visible := _VISIBLE.search(content, position):
            start = visible.start()
            self.source.budget.check()
            self.source.line += content.count("\n", position, start)
            try:
                document, position = decoder.raw_decode(content, start)
            except json.JSONDecodeError as error:
                self.source.line = error.lineno
                raise InputError(f"this is not valid JSON: {error.msg.lower()}") from None
            except RecursionError:
                raise InputError("the JSON is nested too deeply") from None
            if isinstance(document, dict) and isinstance(document.get("SolutionInfo"), dict):
                yield from map(self.from_solver, gurobi_json(document))
            else:
                yield self.json_point(document)
            self.source.line += content.count("\n", start, position)

    def json_point(self, document: object) -> Point:
        if isinstance(document, dict) and not isinstance(document.get("point", ""), str):
            document = document["point"]
        if isinstance(document, list):
            return self.row(document)
        if isinstance(document, dict):
            return self.complete(document.items())
        raise InputError("the result holds no point")

    def from_rows(self) -> Iterator[Point]:
        """A point on each line, or one point wrapped over the lines."""
        lines = [
            (self.source.line, line.replace(",", " ").replace(";", " ").split())
            for line in self.source.lines()
            if line.lstrip()[0] != "#"
        ]
        if len(lines[0][1]) != len(self.names):
            lines = [(lines[0][0], [word for _, words in lines for word in words])]
        for self.source.line, words in lines:
            self.source.budget.check()
            yield self.row(words)

    def from_pairs(self) -> Iterator[Point]:
        """`name value` or `name = value` lines among headers and comments. Variables left out are 0."""
        values: dict[int, Rational] = {}
        has_header = denies_point = False
        for line in map(str.strip, self.source.lines()):
            name, word = self.pair(line)
            if name in self.columns:
                self.assign(values, name, word)
            elif _HEADER.match(line) or _NO_POINT.match(line):
                has_header = True
                denies_point |= bool(_NO_POINT.match(line))
            elif line[0] != "#":
                if not word:
                    raise InputError(f"expected a variable and its value, found {quoted(line)}")
                self.assign(values, name, word)
        if values or (has_header and not denies_point):
            yield self.padded(values)

    def from_solver(self, listed: Listed) -> Point:
        values = self.values(listed.pairs)
        self.source.line = 0
        if listed.is_sparse:
            return self.padded(values)
        for row in self.model.rows:
            # CPLEX adds this slack to a range in an LP file, but not to its solution.
            slack = self.columns.get("Rg" + row.name, -1)
            if row.is_equation and slack in row.terms and row.terms.keys() - values.keys() == {slack}:
                rest = sum(factor * values[j] for j, factor in row.terms.items() if j != slack)
                values[slack] = ratio((row.lower or 0) - rest, row.terms[slack])
        return self.whole_point(values)

    def padded(self, values: dict[int, Rational]) -> Point:
        """Gurobi adds `Constant` to an LP file, but not to its solution. Others that are left out are 0."""
        unit = self.columns.get("Constant")
        if unit is not None and self.model.lower[unit] == self.model.upper[unit] == 1:
            values.setdefault(unit, 1)
        return tuple(values.get(j, 0) for j in range(len(self.names)))

    def pair(self, line: str) -> tuple[str, str]:
        line = line.partition("(obj:")[0].rstrip() or line  # SCIP appends each variable's cost.
        name, word = [*line.rsplit(None, 1), ""][:2]
        if self.column(name) is None and (mark := next((mark for mark in "=;," if mark in line), None)):
            name, _, word = line.rpartition(mark)
        return name.strip(), word

    def row(self, words: Sequence[object]) -> Point:
        if len(words) != len(self.names):
            raise InputError(
                f"there are {len(words):,} values, but the model has {len(self.names):,} variables"
            )
        return tuple(map(self.number, words))

    def complete(self, pairs: Pairs) -> Point:
        return self.whole_point(self.values(pairs))

    def values(self, pairs: Pairs) -> dict[int, Rational]:
        values: dict[int, Rational] = {}
        for name, word in pairs:
            self.assign(values, name, word)
        return values

    def whole_point(self, values: dict[int, Rational]) -> Point:
        for j, name in enumerate(self.names):
            if j not in values:
                raise InputError(f"there is no value for {quoted(name)}")
        return tuple(values[j] for j in range(len(self.names)))

    def column(self, name: str) -> int | None:
        """The variable with this name, or the only one that differs from it in case or spacing alone."""
        return self.columns[name] if name in self.columns else self.folded.get(_folded(name))

    def assign(self, values: dict[int, Rational], name: str, word: object) -> None:
        if name not in self.columns and _HELPER.match(name):
            return
        column = self.column(name)
        if column is None:
            raise InputError(f"the model has no variable {quoted(name)}")
        if column in values:
            raise InputError(f"{quoted(name)} is given twice")
        values[column] = self.number(word)

    def number(self, word: object) -> Rational:
        if not isinstance(word, str):
            raise InputError("a value is not a number")
        return self.source.numbers[word.strip()]


def _folded(name: str) -> str:
    """Zimpl, which wrote QOBLIB's models, spells x1 as x#1."""
    name = name.strip().casefold()
    return name[:1] + name[1:].replace("#", "")


def _cells(content: str, separator: str) -> Iterator[list[str]]:
    try:
        yield from csv.reader(io.StringIO(content), delimiter=separator, skipinitialspace=True)
    except csv.Error as error:
        raise InputError(f"this is not valid CSV: {error}") from None
