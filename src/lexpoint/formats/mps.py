"""Reading the MPS format, free or fixed."""

import re
from collections.abc import Callable

from lexpoint.errors import InputError, UnsupportedError
from lexpoint.formats.dialects import writer_of
from lexpoint.formats.logic_draft import Condition
from lexpoint.formats.mps_columns import ColumnSections
from lexpoint.formats.mps_rows import Entry, Quadratic, RowDraft
from lexpoint.formats.source import Source, first_lines
from lexpoint.model import Model, Products, Row, nonzero
from lexpoint.rational import quoted

NO_OBJECTIVE = "NoObj"
"""What HiGHS calls the empty N row of a model with no objective. Some readers insist on an N row."""

_PIECEWISE = "piecewise-linear functions are not supported; model them with an S2 set instead"
_UNSUPPORTED = {
    "CSECTION": "cone sections are not supported in files; give cones from Python",
    "GENCONS": "general constraints (MIN, MAX, ABS and the like) are not supported; use linear rows",
    "PWLOBJ": _PIECEWISE,
    "PWLNAM": _PIECEWISE,
    "SCENARIOS": "multiple scenarios are not supported; write each as a model of its own",
    "REFROW": "set weights from a reference row are not supported; give them in an SOS section",
}
WITH_ARGUMENT = frozenset({"NAME", "OBJSENSE", "OBJSENS", "OBJNAME", "QSECTION", "QCMATRIX", "CSECTION"})
_SENSES = dict.fromkeys(("MAX", "MAXIMIZE", "MAXIMISE"), True) | dict.fromkeys(
    ("MIN", "MINIMIZE", "MINIMISE"), False
)
_WITH_COUNT = ("LAZYCONS", "SCENARIOS")  # Gurobi adds a level or a count.
_ARROWS = {"IF": "->", "OI": "<-", "FF": "<->"}
_PULP_EXPONENT = re.compile(r"\.[0-9]{12}e(?:(?P<three>\+[0-9]{2}|-0[0-9])|(?P<four>[0-9]|-[1-9]\b))")
_PULP_COSTS = {
    "three": "",
    "four": ", and the costs that PuLP 4 negated get their signs back",
    None: "; if PuLP 4 wrote the file, it negated the costs: delete the comment to minimise them",
}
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


class _Parser(ColumnSections):
    def __init__(self, source: Source, split: Callable[[str], list[str]]) -> None:
        super().__init__(source)
        self.split = split
        self.rows: dict[str, RowDraft] = {}
        self.quadratics: dict[str, Quadratic] = {}
        self.quadratic_row = ""
        self.objective = ""
        self.maximize: bool | None = None
        self.pulp_line = 0
        self.conditions: dict[str, list[Condition]] = {}
        self.in_integers = self.in_set = False
        self.handlers: dict[str, Callable[[list[str]], None]] = {
            **dict.fromkeys(("OBJSENSE", "OBJSENS"), self.read_sense),
            **dict.fromkeys(("ROWS", "LAZYCONS", "USERCUTS"), self.read_row),
            **dict.fromkeys(("RHS", "RANGES"), self.read_sides),
            **dict.fromkeys(("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX"), self.read_product),
            **dict.fromkeys(("NAME", "ENDATA", *_UNSUPPORTED), self.refuse),
            **dict.fromkeys(("SOS", "SETS"), self.read_set),
            "INDICATORS": self.read_indicator,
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
        return self.logic.added_to(self.draft.model())

    def without_comment(self, line: str, words: list[str]) -> list[str]:
        """The words before any that starts with `*` or `$` and is not a name."""
        if line.strip() == "*SENSE:Maximize":
            self.pulp_line = self.source.line
            return []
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
        if keyword in _WITH_COUNT and len(words) == 2 and self.section not in ("SOS", "SETS"):
            return words[1].isdigit() and words[0] not in self.rows
        return keyword in self.handlers and len(words) <= (2 if keyword in WITH_ARGUMENT else 1)

    def open_section(self, words: list[str]) -> Callable[[list[str]], None]:
        self.section = section = words[0].upper()
        handler = self.handlers[section]
        if handler == self.read_product:
            self.quadratic_row = words[1] if len(words) > 1 else self.objective
            self.row(self.quadratic_row)
            if self.quadratic_row in self.quadratics:
                raise InputError(f"row {quoted(self.quadratic_row)} has a second quadratic section")
            self.quadratics[self.quadratic_row] = Quadratic(
                self.source.line, section in ("QUADOBJ", "QSECTION"), 1 if section == "QCMATRIX" else 2
            )
        elif len(words) > 1 and section not in ("NAME", "LAZYCONS"):
            handler(words[1:])
        return handler

    def refuse(self, words: list[str]) -> None:
        if self.section in _UNSUPPORTED:
            raise UnsupportedError(_UNSUPPORTED[self.section])
        raise InputError(f"expected a section such as ROWS, found {quoted(words[0])}")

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
        self.rows[name] = RowDraft(kind, self.source.line)

    def read_column(self, words: list[str]) -> None:
        if len(words) > 2 and words[-2] not in self.rows and words[-2].strip("'\"").upper() == "MARKER":
            self.read_marker(words)
            return
        if len(words) < 3 or len(words) % 2 == 0:
            raise self.malformed(words, "a column, then pairs of a row and a number")
        column = self.draft.column(words[0])
        if self.in_integers:
            self.draft.integer.add(column)
        if self.in_set and column not in self.logic.sets[-1].weights:
            self.logic.sets[-1].add(column, words[0], None)
        for position in range(1, len(words), 2):
            terms = self.row(words[position]).terms
            if column in terms:
                raise InputError(
                    f"column {quoted(words[0])} has two entries in row {quoted(words[position])}"
                )
            terms[column] = self.source.numbers[words[position + 1]]

    def read_marker(self, words: list[str]) -> None:
        kind = words[-1].strip("'\"").upper()
        if kind in ("INTORG", "INTEND"):
            self.in_integers = kind == "INTORG"
        elif kind in ("SOSORG", "SOSEND"):
            self.in_set = kind == "SOSORG"
            if self.in_set:
                self.logic.open_set(words[0] if len(words) > 3 else "S1", words[-3])
        else:
            raise self.malformed(words, "the marker 'INTORG', 'INTEND', 'SOSORG' or 'SOSEND'")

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
            entry = Entry(self.source.extended(word), word, self.source.line)
            if self.section == "RHS":
                row.side = entry
            else:
                row.range = entry
                if row.kind == "N":
                    self.source.warn("a range on an N row is ignored")

    def read_product(self, words: list[str]) -> None:
        if len(words) not in (3, 5):
            raise self.malformed(words, "two columns and a number")
        entries = self.quadratics[self.quadratic_row].entries
        for name, word in zip(words[1::2], words[2::2], strict=True):
            pair = self.column(words[0]), self.column(name)
            if pair in entries and (self.section != "QCMATRIX" or name != words[0]):
                raise InputError(f"{quoted(words[0])} and {quoted(name)} have two entries in {self.section}")
            if pair in entries and writer_of(self.source) != "SCIP":
                self.source.warn("two entries for one square are added up, as SCIP means them")
            entries[pair] = entries.get(pair, 0) + self.source.numbers[word]

    def read_indicator(self, words: list[str]) -> None:
        if len(words) not in (3, 4) or words[0].upper() not in _ARROWS:
            raise self.malformed(words, "IF, a row, a column and 0 or 1")
        kind, name, column, value = [*words, "1"][:4]
        if self.row(name).kind == "N":
            raise InputError(f"an indicator cannot apply to the N row {quoted(name)}")
        condition = self.logic.condition(
            self.column(column), self.source.numbers[value], _ARROWS[kind.upper()]
        )
        self.conditions.setdefault(name, []).append(condition)

    def row(self, name: str) -> RowDraft:
        try:
            return self.rows[name]
        except KeyError:
            raise InputError(f"row {quoted(name)} is not declared in ROWS") from None

    def settle_rows(self) -> None:
        if self.objective and self.row(self.objective).kind != "N":
            raise InputError(f"the objective {quoted(self.objective)} is not an N row")
        for name, row in self.rows.items():
            self.source.budget.check()
            self.source.line = row.line
            products = self.quadratics[name].products(self.source) if name in self.quadratics else {}
            if name == self.objective:
                self.settle_objective(row, products)
            elif name in self.conditions:
                linear = Row(nonzero(row.terms), *row.interval(self.source, products), name)
                for condition in self.conditions[name]:
                    self.logic.add_row(condition, linear, is_quadratic=any(products.values()))
            elif row.kind != "N":
                self.draft.add_row(row.terms, products, *row.interval(self.source, products), name)
            row.terms = {}

    def settle_objective(self, row: RowDraft, products: Products) -> None:
        terms, side = row.terms, row.side.value if row.side else 0
        if isinstance(side, float):
            raise InputError("the objective's constant is not finite")
        if self.maximize is None and self.pulp_line:
            self.maximize = True
            if self.is_negated_by_pulp():
                terms = {column: -value for column, value in terms.items()}
        if self.objective != NO_OBJECTIVE or products or side or any(terms.values()):
            self.draft.set_objective(terms, products, -side, bool(self.maximize))

    def is_negated_by_pulp(self) -> bool:
        """PuLP 3 and 4 write the same comment, but only 4 negates the costs. Their exponents differ."""
        exponent = _PULP_EXPONENT.search(self.source.text.content)
        version = exponent and exponent.lastgroup
        with self.source.at(self.pulp_line):
            self.source.warn(
                f"the objective is maximised, as this comment by PuLP says{_PULP_COSTS[version]}"
            )
        return version == "four"
