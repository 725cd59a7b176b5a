"""The parts that the statements of an LP file are made of: sums, senses, numbers and names."""

import re
from dataclasses import dataclass, field

from lexpoint.errors import InputError, UnsupportedError
from lexpoint.formats.draft import Draft
from lexpoint.formats.lp_tokens import DIGITS, END_OF_FILE, LABEL, NOT_NAMES, ODD_NAME, SECTION, tokens
from lexpoint.formats.source import INFINITIES, Source
from lexpoint.rational import Rational, quoted, ratio

SENSES = {"<": "<", "<=": "<", "=<": "<", ">": ">", ">=": ">", "=>": ">", "=": "=", "==": "="}
UNIT_NOTE = "is no variable of the model: it carries the objective's constant"
"""Follows a name in a comment of the files that we write. Gurobi and CBC read no bare constant."""

_UNIT = re.compile(rf"\\ (\w+) {UNIT_NOTE}")
_SIGNS = ("+", "-")


@dataclass(slots=True)
class Sum:
    """An expression as written: its forms may hold zeros."""

    terms: dict[int, Rational] = field(default_factory=dict)
    products: dict[tuple[int, int], Rational] = field(default_factory=dict)
    constant: Rational = 0
    has_bare_bracket: bool = False

    @property
    def has_variables(self) -> bool:
        return bool(self.terms or self.products)


class Cursor:
    """`token` is the first one not yet consumed, and `source.line` is its line."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.draft = Draft()
        unit = _UNIT.search(source.text.content)
        self.unit = unit and unit[1]
        self.next = tokens(source, self.draft.columns).__next__
        self.token = self.next()

    def sum(self, sign: int) -> Sum:
        """An expression whose first sign has been consumed."""
        total = Sum()
        terms = total.terms
        while True:
            if self.token == "[":
                self.bracket(sign, total)
            elif (factor := self.factor(sign)) is not None and self.token[0] in NOT_NAMES:
                total.constant += factor
            elif self.token == self.unit:
                total.constant += sign if factor is None else factor
                self.take()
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

    def bracket(self, outer_sign: int, total: Sum) -> None:
        """Add `[ 2 x^2 + x * y ]`, perhaps followed by `/ 2`, to the total."""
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
        else:
            total.has_bare_bracket = True
        if not divisor:
            raise InputError('expected "/ 2" or nothing after "]"')
        for pair, value in found:
            total.products[pair] = total.products.get(pair, 0) + ratio(outer_sign * value, divisor)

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

    def variable(self) -> int:
        name = self.token
        column = self.draft.columns.get(name)
        if column is None:
            if name[0] in NOT_NAMES:
                raise self.expected("a variable")
            if name.lower() in INFINITIES or name.lower() == "nan":
                raise InputError(f"{quoted(name)} is not a finite number")
            column = self.draft.column(name.removeprefix(ODD_NAME))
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
        if self.token not in SENSES:
            raise self.expected('"<=", ">=" or "="')
        return SENSES[self.take()]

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
        shown = self.token[1:] + ":" if self.token[0] == LABEL else self.token.removeprefix(ODD_NAME)
        return InputError(f"expected {what}, found {quoted(shown)}")
