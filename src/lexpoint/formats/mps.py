"""Reading the MPS format, free or fixed."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

from lexpoint.errors import InputError, UnsupportedError
from lexpoint.formats.draft import Draft, lower_side, upper_side
from lexpoint.formats.source import Extended, Source, first_lines
from lexpoint.model import Model, Side
from lexpoint.rational import Rational, quoted, ratio

NO_OBJECTIVE = "NoObj"
"""What HiGHS calls the empty N row of a model with no objective. Some readers insist on an N row."""

_SOS = "SOS constraints are not supported; model them with binaries instead"
_UNSUPPORTED = {
    "SOS": _SOS,
    "SETS": _SOS,
    "INDICATORS": "indicator constraints are not supported; use big-M rows instead",
    "CSECTION": "cone sections are not supported in files; give cones from Python",
    "GENCONS": "general constraints (MIN, MAX, ABS and the like) are not supported; use linear rows",
    "PWLOBJ": "piecewise-linear functions are not supported; model them with binaries instead",
}
WITH_ARGUMENT = frozenset({"NAME", "OBJSENSE", "OBJSENS", "OBJNAME", "QSECTION", "QCMATRIX", "CSECTION"})
_SENSES = dict.fromkeys(("MAX", "MAXIMIZE", "MAXIMISE"), True) | dict.fromkeys(
    ("MIN", "MINIMIZE", "MINIMISE"), False
)
_VALUED_BOUNDS = ("UP", "LO", "FX", "LI", "UI")
_PLAIN_BOUNDS = ("FR", "MI", "PL", "BV")
_FIXED_FIELDS = re.compile(r" (..) (.{8})  (.{8})  (.{12})   (.{8})  (.{12}\S*)")


def recognises(content: str) -> bool:
    openings = ("NAME", "ROWS", "OBJSENSE")
    return any(line.split(None, 1)[0].upper() in openings for line in first_lines(content, "*", 1))


def read(source: Source) -> Model:
    """Fields are taken as words and, if that fails, by position, which lets names hold spaces."""
    try:
        return _Parser(source, str.split).model()
    except UnsupportedError:
        raise
    except InputError as error:
        free_error, free_line = error, source.line
    source.restart()
    try:
        return _Parser(source, _fixed_fields).model()
    except InputError:
        if source.line > free_line:
            raise
    source.line = free_line
    raise free_error


def _fixed_fields(line: str) -> list[str]:
    match = _FIXED_FIELDS.match(line.ljust(61)) if "\t" not in line else None
    return [text.strip() for text in match.groups() if not text.isspace()] if match else line.split()


@dataclass(slots=True)
class _Row:
    kind: str
    line: int
    terms: dict[int, Rational] = field(default_factory=dict)
    side: Extended | None = None
    range: Extended | None = None

    def interval(self) -> tuple[Side, Side]:
        side, width = self.side or 0, self.range
        rises = self.kind == "G" or (self.kind == "E" and (width or 0) >= 0)
        if width is None and self.kind == "E":
            width = 0
        if width is None or isinstance(width, float):
            return (lower_side(side), None) if rises else (None, upper_side(side))
        if isinstance(side, float):
            raise InputError("an equation or a range needs a finite right-hand side")
        width = max(width, -width)
        low, high = (side, side + width) if rises else (side - width, side)
        return lower_side(low), upper_side(high)


@dataclass(slots=True)
class _Quadratic:
    """A section's entries of Q. It means `x'Qx / divisor`; a triangle stands for its mirror image too."""

    line: int
    is_triangle: bool
    divisor: int
    entries: dict[tuple[int, int], Rational] = field(default_factory=dict)

    def products(self, source: Source) -> dict[tuple[int, int], Rational]:
        source.line = self.line
        products: dict[tuple[int, int], Rational] = {}
        for (i, j), value in self.entries.items():
            source.budget.check()
            mirror = self.entries.get((j, i))
            if self.is_triangle and i != j and mirror is not None:
                raise InputError("this section takes one triangle of Q, but has both; QMATRIX takes all of Q")
            if not self.is_triangle and (mirror or 0) != value:
                source.warn("Q is not symmetric; it is read as written")
            share = ratio(2 * value if self.is_triangle and i != j else value, self.divisor)
            pair = min(i, j), max(i, j)
            products[pair] = products.get(pair, 0) + share
        return products


class _Parser:
    def __init__(self, source: Source, split: Callable[[str], list[str]]) -> None:
        self.source = source
        self.split = split
        self.draft = Draft()
        self.rows: dict[str, _Row] = {}
        self.quadratics: dict[str, _Quadratic] = {}
        self.quadratic_row = ""
        self.objective = ""
        self.maximize: bool | None = None
        self.section = ""
        self.in_integers = False
        self.set_names: dict[str, str] = {}
        self.handlers: dict[str, Callable[[list[str]], None]] = {
            **dict.fromkeys(("OBJSENSE", "OBJSENS"), self.read_sense),
            **dict.fromkeys(("ROWS", "LAZYCONS", "USERCUTS"), self.read_row),
            **dict.fromkeys(("RHS", "RANGES"), self.read_sides),
            **dict.fromkeys(("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX"), self.read_product),
            **dict.fromkeys(("NAME", "ENDATA", *_UNSUPPORTED), self.refuse),
            "OBJNAME": self.read_objective_name,
            "COLUMNS": self.read_column,
            "BOUNDS": self.read_bound,
        }

    def model(self) -> Model:
        lines = self.source.lines()
        handler: Callable[[list[str]], None] = self.refuse
        for line in lines:
            words = self.split(line)
            if "*" in line or "$" in line:
                words = self.without_comment(line, words)
            if (len(words) > 2 and line[0] == " " and self.section) or not self.is_heading(words):
                if words:
                    handler(words)
                continue
            handler = self.open_section(words)
            if self.section == "ENDATA":
                break
        else:
            raise InputError("the file ends before ENDATA; is it truncated?")
        for line in lines:
            if line.strip().upper() in self.handlers.keys() - {"ENDATA"}:
                raise InputError(f"the section {line.strip()} comes after ENDATA; move it before")
            if line.lstrip()[0] != "*":
                self.source.warn("the text after ENDATA is ignored")
        self.settle_bounds()
        self.settle_rows()
        return self.draft.model()

    def without_comment(self, line: str, words: list[str]) -> list[str]:
        """The words before any that starts with `*` or `$` and is not a name."""
        if line.rstrip() == "*SENSE:Maximize" and self.maximize is None:
            self.source.warn("the objective is maximised, as this comment by PuLP says")
            self.maximize = True
        if line[0] == "*":
            return []
        for position, word in enumerate(words):
            if word[0] not in "*$" or word in self.rows or word in self.draft.columns:
                continue
            if position >= 2 or (position == 0 and word == "*"):
                return words[:position]
        return words

    def is_heading(self, words: list[str]) -> bool:
        """A column may be called RHS, so the count of words decides too."""
        keyword = words[0].upper() if words else ""
        if keyword == "CSECTION" or (keyword == "NAME" and not self.rows):
            return True
        return keyword in self.handlers and len(words) <= (2 if keyword in WITH_ARGUMENT else 1)

    def open_section(self, words: list[str]) -> Callable[[list[str]], None]:
        self.section = section = words[0].upper()
        handler = self.handlers[section]
        if handler == self.read_product:
            self.quadratic_row = words[1] if len(words) > 1 else self.objective
            self.row(self.quadratic_row)
            if self.quadratic_row in self.quadratics:
                raise InputError(f"row {quoted(self.quadratic_row)} has a second quadratic section")
            self.quadratics[self.quadratic_row] = _Quadratic(
                self.source.line, section in ("QUADOBJ", "QSECTION"), 1 if section == "QCMATRIX" else 2
            )
        elif len(words) > 1 and section != "NAME":
            handler(words[1:])
        return handler

    def refuse(self, words: list[str]) -> None:
        if self.section in _UNSUPPORTED:
            raise UnsupportedError(_UNSUPPORTED[self.section])
        raise InputError(f"expected a section such as ROWS, found {quoted(words[0])}")

    def malformed(self, words: list[str], form: str) -> InputError:
        return InputError(f"expected {form} in {self.section}, found {quoted(' '.join(words))}")

    def read_sense(self, words: list[str]) -> None:
        if len(words) != 1 or words[0].upper() not in _SENSES:
            raise self.malformed(words, "MAX or MIN")
        self.maximize = _SENSES[words[0].upper()]

    def read_objective_name(self, words: list[str]) -> None:
        self.objective = " ".join(words)

    def read_row(self, words: list[str]) -> None:
        kind = words[0].upper()
        if kind == "N" and len(words) == 6:
            raise UnsupportedError("multiple objectives are not supported; keep one of them")
        if len(words) != 2 or kind not in ("N", "E", "L", "G"):
            raise self.malformed(words, "N, E, L or G and a name")
        name = words[1]
        if name in self.rows:
            raise InputError(f"row {quoted(name)} is declared twice")
        if self.section == "USERCUTS":
            self.source.warn("user cuts are ignored")
            kind = "N"
        elif kind == "N":
            self.objective = self.objective or name
            if name != self.objective:
                self.source.warn(f"N rows other than the objective {quoted(self.objective)} are ignored")
        self.rows[name] = _Row(kind, self.source.line)

    def read_column(self, words: list[str]) -> None:
        if len(words) > 2 and words[-2] not in self.rows and words[-2].strip("'\"").upper() == "MARKER":
            self.read_marker(words)
            return
        if len(words) < 3 or len(words) % 2 == 0:
            raise self.malformed(words, "a column, then pairs of a row and a number")
        column = self.draft.column(words[0])
        if self.in_integers:
            self.draft.integer.add(column)
        for position in range(1, len(words), 2):
            terms = self.row(words[position]).terms
            if column in terms:
                raise InputError(
                    f"column {quoted(words[0])} has two entries in row {quoted(words[position])}"
                )
            terms[column] = self.source.numbers[words[position + 1]]

    def read_marker(self, words: list[str]) -> None:
        kind = words[-1].strip("'\"").upper()
        if kind.startswith("SOS"):
            raise UnsupportedError(_SOS)
        if kind not in ("INTORG", "INTEND"):
            raise self.malformed(words, "the marker 'INTORG' or 'INTEND'")
        self.in_integers = kind == "INTORG"

    def read_sides(self, words: list[str]) -> None:
        if len(words) < 2:
            raise self.malformed(words, "pairs of a row and a number")
        start = len(words) % 2
        entries = [(words[k], self.row(words[k]), words[k + 1]) for k in range(start, len(words), 2)]
        if start and not self.is_first_set(words[0]):
            return
        for name, row, word in entries:
            if (row.side if self.section == "RHS" else row.range) is not None:
                raise InputError(f"row {quoted(name)} has two entries in {self.section}")
            if self.section == "RHS":
                row.side = self.source.extended(word)
            else:
                row.range = self.source.extended(word)
                if row.kind == "N":
                    self.source.warn("a range on an N row is ignored")

    def is_first_set(self, name: str) -> bool:
        first = self.set_names.setdefault(self.section, name)
        if name != first:
            self.source.warn(f"{self.section} sets other than the first, {quoted(first)}, are ignored")
        return name == first

    def read_bound(self, words: list[str]) -> None:
        kind, *fields = words
        kind = kind.upper()
        if kind in ("SC", "SI"):
            raise UnsupportedError(
                "semi-continuous and semi-integer variables (SC and SI bounds) are not supported; "
                "model each with a binary instead"
            )
        needed = 2 if kind in _VALUED_BOUNDS else 1
        if kind not in _VALUED_BOUNDS + _PLAIN_BOUNDS or not needed <= len(fields) <= 3:
            raise self.malformed(words, "a bound such as UP BND x 5")
        columns = self.draft.columns
        has_set = len(fields) == 3 or (
            len(fields) > needed and (fields[1] in columns or fields[0] not in columns)
        )
        if not has_set and len(fields) == 2 and fields[0] not in columns and fields[1] in columns:
            raise self.malformed(words, "a number after the column")
        column = self.column(fields[has_set])
        if not has_set or self.is_first_set(fields[0]):
            self.set_bound(kind, column, fields[-1])

    def set_bound(self, kind: str, column: int, word: str) -> None:
        lower, upper = self.draft.lower, self.draft.upper
        if kind in ("LO", "LI"):
            lower[column] = lower_side(self.source.bound(word, is_upper=False))
        elif kind in ("UP", "UI"):
            upper[column] = upper_side(self.source.bound(word, is_upper=True))
        elif kind == "FX":
            lower[column] = upper[column] = self.source.numbers[word]
        elif kind == "BV":
            lower[column], upper[column] = 0, 1
        if kind in ("FR", "MI"):
            lower[column] = None
        if kind in ("FR", "PL"):
            upper[column] = None
        if kind in ("LI", "UI", "BV"):
            self.draft.integer.add(column)

    def read_product(self, words: list[str]) -> None:
        if len(words) not in (3, 5):
            raise self.malformed(words, "two columns and a number")
        entries = self.quadratics[self.quadratic_row].entries
        for name, word in zip(words[1::2], words[2::2], strict=True):
            pair = self.column(words[0]), self.column(name)
            if pair in entries:
                raise InputError(f"{quoted(words[0])} and {quoted(name)} have two entries in {self.section}")
            entries[pair] = self.source.numbers[word]

    def row(self, name: str) -> _Row:
        try:
            return self.rows[name]
        except KeyError:
            raise InputError(f"row {quoted(name)} is not declared in ROWS") from None

    def column(self, name: str) -> int:
        try:
            return self.draft.columns[name]
        except KeyError:
            raise InputError(f"column {quoted(name)} is not declared in COLUMNS") from None

    def settle_bounds(self) -> None:
        draft, names = self.draft, list(self.draft.columns)
        self.source.line = 0
        if crossed := draft.crossed_by_default():
            self.source.warn(
                f"a negative UP bound with no lower bound, as on {quoted(names[crossed[0]])}, "
                "makes the lower bound minus infinity; some solvers keep it at 0"
            )
            draft.lower.update(dict.fromkeys(crossed))
        if unbounded := draft.integer - draft.lower.keys() - draft.upper.keys():
            self.source.warn(
                f"an integer column with no entry in BOUNDS, such as {quoted(names[min(unbounded)])}, "
                "is 0 or 1; give it a PL bound if it has no upper bound"
            )
            draft.upper.update(dict.fromkeys(unbounded, 1))

    def settle_rows(self) -> None:
        if self.objective and self.row(self.objective).kind != "N":
            raise InputError(f"the objective {quoted(self.objective)} is not an N row")
        for name, row in self.rows.items():
            self.source.budget.check()
            self.source.line = row.line
            products = self.quadratics[name].products(self.source) if name in self.quadratics else {}
            if name == self.objective:
                if isinstance(row.side, float):
                    raise InputError("the objective's constant is not finite")
                if name != NO_OBJECTIVE or products or row.side or any(row.terms.values()):
                    self.draft.set_objective(row.terms, products, -(row.side or 0), bool(self.maximize))
            elif row.kind != "N":
                self.draft.add_row(row.terms, products, *row.interval(), name)
            row.terms = {}
