"""Reading the CPLEX LP format: its sections and their statements."""

import math
import re
from typing import NamedTuple

from lexpoint.errors import InputError, UnsupportedError
from lexpoint.formats.dialects import limit, writer_of
from lexpoint.formats.draft import lower_side, upper_side
from lexpoint.formats.logic_draft import Condition, LogicDraft
from lexpoint.formats.lp_expressions import SENSES, Cursor, Sum
from lexpoint.formats.lp_headings import HEADING, LISTS, OBJECTIVES
from lexpoint.formats.lp_tokens import END_OF_FILE, LABEL, NOT_NAMES, SECTION, STOPS
from lexpoint.formats.source import INFINITIES, Extended, Source, first_lines
from lexpoint.model import Model, Row, Sides, intersection, nonzero, outside
from lexpoint.rational import quoted

_MIRRORED = {"<": ">", ">": "<", "=": "="}
_UNSUPPORTED = {
    "functions": "general constraints (MIN, MAX, ABS and the like) are not supported; use linear rows",
    "piecewise": "piecewise-linear functions are not supported; model them with an S2 set instead",
    "scenario": "multiple scenarios are not supported; write each as a model of its own",
}
_MULTIPLE_OBJECTIVES = re.compile(r"m(?:in|ax)\w*\s+multi-?objectives?\b", re.IGNORECASE)
_LP_SOLVE = re.compile(r"/[*/]|m(?:in|ax)\w*\s*:.*;", re.IGNORECASE)


def recognises(content: str) -> bool:
    return any(HEADING.match(line) for line in first_lines(content, "\\", 1))


def read(source: Source) -> Model:
    opening = " ".join(first_lines(source.text.content, "\\", 2))
    if _MULTIPLE_OBJECTIVES.match(opening):
        raise UnsupportedError("multiple objectives are not supported; keep one of them")
    if _LP_SOLVE.match(opening):
        raise UnsupportedError("this is lp_solve's LP format, not CPLEX's; have lp_solve write MPS instead")
    return _Parser(source).model()


class _Side(NamedTuple):
    """`sum <sense> value`. The spelling of a wide value tells whether it stands for infinity."""

    sense: str
    value: Extended
    word: str


class _Parser(Cursor):
    """Recursive descent."""

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self.logic = LogicDraft(source)
        self.writer = writer_of(source)
        self.side_line = 0
        self.listed: dict[str, set[int]] = {name: set() for name in LISTS}

    def model(self) -> Model:
        if self.token[1:] not in (*OBJECTIVES, "constraints") or self.token[0] != SECTION:
            raise self.expected('"Minimize", "Maximize" or "Subject To"')
        while self.token != SECTION + "end":
            if self.token[0] != SECTION:
                raise self.expected('"End"' if self.token == END_OF_FILE else '"+", "-" or "Subject To"')
            self.section(self.take()[1:])
        if self.next() != END_OF_FILE:
            self.source.warn('the text after "End" is ignored')
        self.settle_bounds()
        return self.logic.added_to(self.draft.model())

    def section(self, name: str) -> None:
        if name in OBJECTIVES:
            self.objective(maximize=name == "maximize")
            return
        while self.token[0] not in STOPS:
            if name in _UNSUPPORTED:
                raise UnsupportedError(_UNSUPPORTED[name])
            if name == "bounds":
                self.bound()
            elif name in LISTS:
                self.list_entry(name)
            elif name == "sos":
                self.set_entry()
            elif name == "cuts":
                self.source.warn("user cuts are ignored")
                self.take()
            else:
                self.constraint()

    def objective(self, maximize: bool) -> None:
        line = self.source.line
        self.label()
        if self.token[0] in STOPS:
            return
        total = self.sum(self.sign())
        with self.source.at(line):
            if total.has_bare_bracket:
                self.source.warn(
                    'no "/ 2" follows the objective\'s [ ], so it is not halved; CPLEX halves it'
                )
            self.draft.set_objective(total.terms, total.products, total.constant, maximize)

    def constraint(self) -> None:
        """A comparison, perhaps after a condition such as `b = 1 ->`."""
        line = self.source.line
        name = self.label()
        total, sides = self.comparison()
        if condition := self.condition(total, sides, line):
            total, sides = self.comparison()
        # The next constraint starts on a new line or with a label.
        if self.source.line == self.side_line and self.token[0] not in (LABEL, *STOPS):
            raise self.expected("the end of the line (the right-hand side is one number)")
        with self.source.at(line):
            lower, upper = self.interval(total, sides)
            if condition:
                row = Row(nonzero(total.terms), lower, upper, name)
                self.logic.add_row(condition, row, is_quadratic=any(total.products.values()))
            else:
                self.draft.add_row(total.terms, total.products, lower, upper, name)

    def comparison(self) -> tuple[Sum, list[_Side]]:
        """`sum <= 5`, `2 <= sum` or `2 <= sum <= 5`, with any senses. `side_line` is that of the 5, or 0."""
        total, sides = self.leading_part()
        self.side_line = 0
        if not sides or (total.has_variables and self.token in SENSES):
            sense = self.sense()
            word = self.signed_word("a number (variables belong on the left-hand side)")
            sides.append(_Side(sense, self.source.extended(word), word))
            self.side_line = self.source.line
            self.take()
        return total, sides

    def leading_part(self) -> tuple[Sum, list[_Side]]:
        """A constraint's expression, and the side written before it, if any."""
        if self.token in SENSES:
            return Sum(), []
        sign = self.sign()
        word = self.token
        if word.lower() in INFINITIES:
            self.take()
            value: Extended = sign * math.inf
        else:
            total = self.sum(sign)
            if total.has_variables:
                return total, []
            value = total.constant
        sense = _MIRRORED[self.sense()]
        total = self.sum(self.sign())
        if total.has_variables and total.constant:
            raise InputError("a constraint that starts with its side cannot hold another constant")
        return total, [_Side(sense, value, word)]

    def condition(self, total: Sum, sides: list[_Side], line: int) -> Condition | None:
        """The comparison as an indicator's condition, if an arrow follows it."""
        if self.token not in ("->", "<->") and (self.token != "<" or self.source.line != self.side_line):
            return None
        arrow = self.take()
        if arrow == "<":  # `<-` is no token, because `x <-3` is a row.
            if self.token != "-":
                raise self.expected('the arrow "<-"')
            arrow += self.take()
        (sense, value, _), *others = sides
        with self.source.at(line):
            if others or sense != "=" or total.constant or total.products or [*total.terms.values()] != [1]:
                raise InputError('an indicator needs the form "b = 1 -> x + y <= 5"')
            return self.logic.condition(next(iter(total.terms)), value, arrow)

    def interval(self, total: Sum, sides: list[_Side]) -> Sides:
        """The sides of a row, once the constant has moved out of its expression."""
        if len(sides) == 2 and {side.sense for side in sides} != {"<", ">"}:
            raise InputError('a range needs the form "2 <= x + y <= 5"')
        lower = upper = None
        for sense, value, word in sides:
            if sense != "=":
                value = limit(self.source, value, word, sense == "<", (total.terms, total.products))
            moved = value if isinstance(value, float) else value - total.constant
            if sense != "<":
                lower = lower_side(moved)
            if sense != ">":
                upper = upper_side(moved)
        return lower, upper

    def bound(self) -> None:
        """`x free`, `x <= 5`, `2 <= x` or `2 <= x <= 5`, with any senses."""
        if self.token == self.unit:
            if (self.take(), self.take(), self.take())[1:] != ("=", "1"):
                raise InputError(f"{quoted(self.unit)} carries the objective's constant, so it must be 1")
            return
        has_side = self.token[0] in NOT_NAMES or self.token.lower() in INFINITIES
        if has_side:
            word = self.signed_word("a bound")
            self.take()
            sense = _MIRRORED[self.sense()]
            self.set_bound(column := self.variable(), sense, word)
        else:
            column = self.variable()
        if not has_side and self.token.lower() == "free":
            self.draft.lower[column] = self.draft.upper[column] = None
            self.take()
        elif not has_side or self.token in SENSES:
            self.set_bound(column, self.sense(), self.signed_word("a bound"))
            self.take()

    def set_bound(self, column: int, sense: str, word: str) -> None:
        value = self.source.extended(word)
        if sense != "=":
            value = limit(self.source, value, word, sense == "<")
        if sense != "<":
            self.draft.lower[column] = lower_side(value)
        if sense != ">":
            self.draft.upper[column] = upper_side(value)

    def list_entry(self, section: str) -> None:
        line, known = self.source.line, len(self.draft.columns)
        column = self.variable()
        self.listed[section].add(column)
        if section != "semi":
            self.draft.integer.add(column)
        if section.startswith("semi"):
            self.logic.semi_lines[column] = line
        if column == known and self.writer is None:  # It may be a heading that we do not know, or a slip.
            with self.source.at(line):
                self.source.warn(
                    "a name in this list is in no row or bound before it; it becomes a variable, "
                    "which CPLEX and SCIP do not allow"
                )

    def set_entry(self) -> None:
        """A set's opening, `name: S1::` or `S1::`, or a member, `x:2` or `x`."""
        line, sets = self.source.line, self.logic.sets
        if self.token[0] != LABEL:
            name, weight = self.token, None
            column = self.variable()
        else:
            name = self.label()
            if self.token[0] == LABEL:
                kind = self.label()
                if kind and self.token != LABEL:
                    raise self.expected('"::" after the type of a set')
                with self.source.at(line):
                    self.logic.open_set(*((kind, name) if kind else (name, "")))
                if kind:
                    self.take()
                return
            if not name:
                raise InputError('expected a variable before ":"')
            column, weight = self.draft.column(name), self.source.numbers[self.signed_word("a weight")]
            self.take()
        with self.source.at(line):
            if not sets:
                raise InputError('expected a set such as "name: S1:: x:1 y:2"')
            sets[-1].add(column, name, weight)

    def settle_bounds(self) -> None:
        draft, names = self.draft, list(self.draft.columns)
        self.source.line = 0
        if crossed := [j for j in draft.crossed_by_default() if j not in self.logic.semi_lines]:
            self.source.warn(
                f"{quoted(names[crossed[0]])} has a negative upper bound and the default "
                'lower bound 0, so there is no point; write "-inf <=" before it if that is meant'
            )
        if unbounded := self.listed["integer"] - draft.lower.keys() - draft.upper.keys():
            self.source.warn(
                f'{quoted(names[min(unbounded)])} has no upper bound, but under "Integers" CPLEX makes it '
                '0 or 1; head the list "General" or "Binary"'
            )
        widened = []
        for column in self.listed["binary"]:
            low, high = draft.lower.get(column), draft.upper.get(column)
            if column in self.listed["general"] or outside(low or 0, 0, None) or outside(high or 0, None, 1):
                widened.append(column)
            draft.lower[column], draft.upper[column] = intersection((low, high), (0, 1))
        if widened:
            self.source.warn(
                f"{quoted(names[min(widened)])} is binary, though it is also general or has wider bounds; "
                "some solvers keep those"
            )
