"""Reading points: MIPLIB .sol and other `name value` lists, CSV, JSON and bare rows of values."""

import csv
import io
import json
import re
from collections.abc import Iterable, Iterator, Sequence

from lexpoint.errors import InputError
from lexpoint.formats.solutions import unguard_formula
from lexpoint.formats.source import Source, first_lines
from lexpoint.model import Model, Point
from lexpoint.rational import Rational, quoted

_SEPARATORS = ",;\t"
_HEADER_SAMPLE = 10_000
_NUMERIC = re.compile(r"[-+\N{MINUS SIGN}0-9.,;/eE\s]+")
_JSON = re.compile(r'\s*(?:\{\s*["}]|\[\s*[-0-9"\]])')
_VISIBLE = re.compile(r"\S")
_HEADER = re.compile(r"=\w+=|[a-z][\w ]*:(?:\s|$)|(?:name|variable)[\s,;]+value$", re.IGNORECASE)
_NO_POINT = re.compile(r"=infeas=|(?:solution )?status:\s*(?:infeasible|unknown|unbounded)", re.IGNORECASE)


def read(source: Source, model: Model) -> list[Point]:
    """Every point in the file, in the model's variable order. There is at least one."""
    points = list(_Reader(source, model).points())
    if not points:
        raise InputError("the file holds no point")
    return points


class _Reader:
    def __init__(self, source: Source, model: Model) -> None:
        self.source = source
        self.names = model.names
        self.columns = {name: j for j, name in enumerate(model.names)}

    def points(self) -> Iterator[Point]:
        content = self.source.text.content
        if _JSON.match(content):
            return self.from_json(content)
        if separator := self.csv_separator(content.lstrip().partition("\n")[0]):
            return self.from_csv(content, separator)
        opening = first_lines(content, "#", 2)
        if opening and all(_NUMERIC.fullmatch(line) for line in opening) and not self.is_pair(opening[0]):
            return self.from_rows()
        return self.from_pairs()

    def csv_separator(self, header: str) -> str | None:
        """The separator that makes this line a header: names that are mostly the model's."""
        for separator in _SEPARATORS:
            cells = next(_cells(header[:_HEADER_SAMPLE], separator), [])
            known = sum(self.header_name(cell) in self.columns for cell in cells)
            if 2 * known > len(cells):
                return separator
        return None

    def header_name(self, cell: str) -> str:
        name = unguard_formula(cell)
        return name if name in self.columns else name.strip()

    def is_pair(self, line: str) -> bool:
        words = line.split()
        return len(words) == 2 and words[0] in self.columns

    def from_csv(self, content: str, separator: str) -> Iterator[Point]:
        header: list[str] = []
        for self.source.line, cells in enumerate(_cells(content, separator), start=1):
            self.source.budget.check()
            while cells and not cells[-1].strip():
                cells.pop()
            if not header:
                header = [self.header_name(cell) for cell in cells]
            elif cells and len(cells) != len(header):
                raise InputError(
                    f"the row has {len(cells):,} values, but the header has {len(header):,} names"
                )
            elif cells:
                yield self.complete(zip(header, cells, strict=True))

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
            elif _HEADER.match(line):
                has_header = True
                denies_point |= bool(_NO_POINT.match(line))
            elif line[0] != "#":
                if not word:
                    raise InputError(f"expected a variable and its value, found {quoted(line)}")
                self.assign(values, name, word)
        if values or (has_header and not denies_point):
            yield tuple(values.get(j, 0) for j in range(len(self.names)))

    def pair(self, line: str) -> tuple[str, str]:
        line = line.partition("(obj:")[0].rstrip() or line  # SCIP appends each variable's cost.
        name, word = [*line.rsplit(None, 1), ""][:2]
        if name not in self.columns and (mark := next((mark for mark in "=;," if mark in line), None)):
            name, _, word = line.rpartition(mark)
        return name.strip(), word

    def row(self, words: Sequence[object]) -> Point:
        if len(words) != len(self.names):
            raise InputError(
                f"there are {len(words):,} values, but the model has {len(self.names):,} variables"
            )
        return tuple(map(self.number, words))

    def complete(self, pairs: Iterable[tuple[str, object]]) -> Point:
        values: dict[int, Rational] = {}
        for name, word in pairs:
            self.assign(values, name, word)
        for j, name in enumerate(self.names):
            if j not in values:
                raise InputError(f"there is no value for {quoted(name)}")
        return tuple(values[j] for j in range(len(self.names)))

    def assign(self, values: dict[int, Rational], name: str, word: object) -> None:
        column = self.columns.get(name, self.columns.get(name.replace("#", "")))  # Zimpl writes x1 as x#1.
        if column is None:
            raise InputError(f"the model has no variable {quoted(name)}")
        if column in values:
            raise InputError(f"{quoted(name)} is given twice")
        values[column] = self.number(word)

    def number(self, word: object) -> Rational:
        if not isinstance(word, str):
            raise InputError("a value is not a number")
        return self.source.numbers[word.strip()]


def _cells(content: str, separator: str) -> Iterator[list[str]]:
    try:
        yield from csv.reader(io.StringIO(content), delimiter=separator, skipinitialspace=True)
    except csv.Error as error:
        raise InputError(f"this is not valid CSV: {error}") from None
