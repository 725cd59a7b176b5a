"""Reading the CPLEX LP format."""

import math
import re
from dataclasses import dataclass, field

from lexpoint.errors import InputError, UnsupportedError
from lexpoint.formats.draft import Draft, lower_side, upper_side
from lexpoint.formats.lp_tokens import DIGITS, END_OF_FILE, HEADING, LABEL, NOT_NAMES, SECTION, tokens
from lexpoint.formats.source import INFINITIES, Extended, Source, first_lines
from lexpoint.model import Model, Side
from lexpoint.rational import Rational, quoted, ratio

_SENSES = {"<": "<", "<=": "<", "=<": "<", ">": ">", ">=": ">", "=>": ">", "=": "=", "==": "="}
_MIRRORED = {"<": ">", ">": "<", "=": "="}
_SIGNS = ("+", "-")
_STOPS = (SECTION, END_OF_FILE)
_UNSUPPORTED = {
    "semi": "semi-continuous and semi-integer variables are not supported; model each with a binary instead",
    "sos": "SOS constraints are not supported; model them with binaries instead",
    "functions": "general constraints (MIN, MAX, ABS and the like) are not supported; use linear rows",
    "piecewise": "piecewise-linear functions are not supported; model them with binaries instead",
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


@dataclass(slots=True)
class _Sum:
    """An expression as written: its forms may hold zeros."""

    terms: dict[int, Rational] = field(default_factory=dict)
    products: dict[tuple[int, int], Rational] = field(default_factory=dict)
    constant: Rational = 0

    @property
    def has_variables(self) -> bool:
        return bool(self.terms or self.products)


class _Parser:
    """Recursive descent. `token` is the first one not yet consumed, and `source.line` is its line."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.draft = Draft()
        self.binary: set[int] = set()
        self.next = tokens(source, self.draft.columns).__next__
        self.token = self.next()

    def model(self) -> Model:
        if self.token[1:] not in ("minimize", "maximize", "constraints") or self.token[0] != SECTION:
            raise self.expected('"Minimize", "Maximize" or "Subject To"')
        while self.token != SECTION + "end":
            if self.token[0] != SECTION:
                raise self.expected('"End"' if self.token == END_OF_FILE else '"+", "-" or "Subject To"')
            self.section(self.take()[1:])
        if self.next() != END_OF_FILE:
            self.source.warn('the text after "End" is ignored')
        self.settle_bounds()
        return self.draft.model()

    def section(self, name: str) -> None:
        if name in ("minimize", "maximize"):
            self.objective(maximize=name == "maximize")
            return
        while self.token[0] not in _STOPS:
            if name in _UNSUPPORTED:
                raise UnsupportedError(_UNSUPPORTED[name])
            if name == "bounds":
                self.bound()
            elif name in ("general", "binary"):
                self.draft.integer.add(column := self.variable())
                if name == "binary":
                    self.binary.add(column)
            elif name == "cuts":
                self.source.warn("user cuts are ignored")
                self.take()
            else:
                self.constraint()

    def objective(self, maximize: bool) -> None:
        line = self.source.line
        self.label()
        if self.token[0] in _STOPS:
            return
        total = self.sum(self.sign())
        with self.source.at(line):
            self.draft.set_objective(total.terms, total.products, total.constant, maximize)

    def constraint(self) -> None:
        """`sum <= 5`, `2 <= sum` or `2 <= sum <= 5`, with any senses."""
        line = self.source.line
        name = self.label()
        total, sides = self.leading_part()
        if not sides or (total.has_variables and self.token in _SENSES):
            sides.append((self.sense(), self.last_side()))
        with self.source.at(line):
            self.draft.add_row(total.terms, total.products, *_interval(sides, total.constant), name)

    def leading_part(self) -> tuple[_Sum, list[tuple[str, Extended]]]:
        """A constraint's expression, and the side written before it, if any."""
        if self.token in _SENSES:
            return _Sum(), []
        sign = self.sign()
        if self.token.lower() in INFINITIES:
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
        return total, [(sense, value)]

    def last_side(self) -> Extended:
        """The right-hand side. The next constraint starts on a new line or with a label."""
        word = self.signed_word("a number (variables belong on the left-hand side)")
        value, line = self.source.extended(word), self.source.line
        self.take()
        if self.token in ("->", "<->"):
            raise UnsupportedError("indicator constraints are not supported; use a big-M row instead")
        if self.source.line == line and self.token[0] not in (LABEL, *_STOPS):
            raise self.expected("the end of the line (the right-hand side is one number)")
        return value

    def sum(self, sign: int) -> _Sum:
        """An expression whose first sign has been consumed."""
        total = _Sum()
        terms = total.terms
        while True:
            if self.token == "[":
                self.bracket(sign, total.products)
            elif (factor := self.factor(sign)) is not None and self.token[0] in NOT_NAMES:
                total.constant += factor
            else:
                column = self.variable()
                factor = sign if factor is None else factor
                terms[column] = terms[column] + factor if column in terms else factor
            if self.token in ("*", "^"):
                raise UnsupportedError("products of variables are supported only inside [ ], and if convex")
            if self.token not in _SIGNS:
                return total
            sign = self.sign()

    def factor(self, sign: int) -> Rational | None:
        if self.token[0] not in DIGITS:
            return None
        value = self.source.numbers[self.token if sign > 0 else "-" + self.token]
        self.token = self.next()
        if self.token == "*":
            self.take()
            if self.token[0] in NOT_NAMES:
                raise self.expected("a variable")
        return value

    def bracket(self, outer_sign: int, products: dict[tuple[int, int], Rational]) -> None:
        """Add `[ 2 x^2 + x * y ]`, perhaps followed by `/ 2`, to the products."""
        self.take()
        found: list[tuple[tuple[int, int], Rational]] = []
        while self.token != "]":
            if found and self.token not in _SIGNS:
                raise self.expected('"+", "-" or "]"')
            sign = self.sign()
            factor = self.factor(sign)
            found.append((self.pair(), sign if factor is None else factor))
        self.take()
        divisor: Rational | None = 1
        if self.token == "/":
            self.take()
            divisor = self.factor(1)
        if not divisor:
            raise InputError('expected "/ 2" or nothing after "]"')
        for pair, value in found:
            products[pair] = products.get(pair, 0) + ratio(outer_sign * value, divisor)

    def pair(self) -> tuple[int, int]:
        first = second = self.variable()
        if self.token[0] in NOT_NAMES and self.token not in ("*", "^"):
            raise self.expected('"^2" or "*" inside [ ]')
        if self.token[0] not in NOT_NAMES or self.take() == "*":
            second = self.variable()
        elif self.token[0] not in DIGITS:
            raise self.expected("an exponent")
        elif self.source.numbers[self.take()] != 2:
            raise UnsupportedError("powers other than squares are not supported")
        if self.token in ("*", "^"):
            raise UnsupportedError("products of more than two variables are not supported")
        return min(first, second), max(first, second)

    def bound(self) -> None:
        """`x free`, `x <= 5`, `2 <= x` or `2 <= x <= 5`, with any senses."""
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
        elif not has_side or self.token in _SENSES:
            self.set_bound(column, self.sense(), self.signed_word("a bound"))
            self.take()

    def set_bound(self, column: int, sense: str, word: str) -> None:
        if sense == "=":
            value = self.source.extended(word)
            self.draft.lower[column], self.draft.upper[column] = lower_side(value), upper_side(value)
        elif sense == "<":
            self.draft.upper[column] = upper_side(self.source.bound(word, is_upper=True))
        else:
            self.draft.lower[column] = lower_side(self.source.bound(word, is_upper=False))

    def settle_bounds(self) -> None:
        draft = self.draft
        self.source.line = 0
        if crossed := draft.crossed_by_default():
            self.source.warn(
                f"{quoted(list(draft.columns)[crossed[0]])} has a negative upper bound and the default "
                'lower bound 0, so there is no point; write "-inf <=" before it if that is meant'
            )
        for column in self.binary:
            low, high = draft.lower.get(column), draft.upper.get(column)
            draft.lower[column] = 0 if low is None else max(low, 0)
            draft.upper[column] = 1 if high is None else min(high, 1)

    def variable(self) -> int:
        name = self.token
        column = self.draft.columns.get(name)
        if column is None:
            if name[0] in NOT_NAMES:
                raise self.expected("a variable")
            if name.lower() in INFINITIES or name.lower() == "nan":
                raise InputError(f"{quoted(name)} is not a finite number")
            column = self.draft.column(name)
        self.token = self.next()
        return column

    def label(self) -> str:
        return self.take()[1:] if self.token[0] == LABEL else ""

    def sign(self) -> int:
        sign = 1
        while self.token in _SIGNS:
            if self.token == "-":
                sign = -sign
            self.token = self.next()
        return sign

    def signed_word(self, what: str) -> str:
        """A number or infinity with its sign. Its last token is left, so that errors name its line."""
        sign = self.sign()
        if self.token[0] not in DIGITS and self.token.lower() not in INFINITIES:
            raise self.expected(what)
        return self.token if sign > 0 else "-" + self.token

    def sense(self) -> str:
        if self.token not in _SENSES:
            raise self.expected('"<=", ">=" or "="')
        return _SENSES[self.take()]

    def take(self) -> str:
        token, self.token = self.token, self.next()
        return token

    def expected(self, what: str) -> InputError:
        if self.token == END_OF_FILE:
            return InputError(f"expected {what}, but the file ends; is it truncated?")
        if self.token == ",":
            return InputError("a comma is ambiguous here; write decimals with a point, and no separators")
        if self.token[0] == SECTION:
            return InputError(f"expected {what}, found the start of a section")
        shown = self.token[1:] + ":" if self.token[0] == LABEL else self.token
        return InputError(f"expected {what}, found {quoted(shown)}")


def _interval(sides: list[tuple[str, Extended]], constant: Rational) -> tuple[Side, Side]:
    """The sides of a row, once the constant has moved out of its expression."""
    if len(sides) == 2 and {sense for sense, _ in sides} != {"<", ">"}:
        raise InputError('a range needs the form "2 <= x + y <= 5"')
    lower = upper = None
    for sense, value in sides:
        moved = value if isinstance(value, float) else value - constant
        if sense != "<":
            lower = lower_side(moved)
        if sense != ">":
            upper = upper_side(moved)
    return lower, upper
