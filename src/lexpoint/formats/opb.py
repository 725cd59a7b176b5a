"""The OPB format of the pseudo-Boolean competitions: linear rows over 0/1 variables."""

import re
from collections.abc import Iterator
from itertools import chain

from lexpoint.errors import InputError, UnsupportedError
from lexpoint.formats.draft import Draft
from lexpoint.formats.matrix import numbered_names
from lexpoint.formats.source import OPENING_LENGTH, Source, declared, first_lines
from lexpoint.model import Model
from lexpoint.rational import Rational, quoted, whole

_HEADER = re.compile(r"^[^\S\n]*\*\s*#variable=\s*(\S+)\s+#constraint=\s*(\S+)", re.IGNORECASE | re.MULTILINE)
_OPENING = re.compile(r"m(?:in|ax)\s*:.*;|soft\s*:|[+-]?\s*[0-9]+\s+~?[a-z].*=.*;", re.IGNORECASE)
_TOKEN = re.compile(r"[^\s;:<>=*]+(?:\s*:)?|[<>=]+|\S")
_NUMBERED = re.compile(r"[xX]([0-9]{1,18})")
_SIGNED = frozenset("+-\N{MINUS SIGN}.0123456789")
_SENSES = (">=", "<=", "=")
_STOPS = frozenset("<>=;")
_END = "; "
_SOFT = "soft constraints (WBO) are not supported; give each a variable in the objective instead"

Terms = dict[str, Rational]


def recognises(content: str) -> bool:
    return bool(_HEADER.search(content, 0, OPENING_LENGTH)) or any(
        _OPENING.match(line[:100] + line[100:][-100:]) for line in first_lines(content, "*", 1)
    )


def read(source: Source) -> Model:
    header = _HEADER.search(source.text.content, 0, OPENING_LENGTH)
    size, count = (declared(header[1], "variables"), declared(header[2], "rows")) if header else (0, 0)
    parser = _Parser(source)
    parser.statements()
    if len(parser.rows) < count:
        raise InputError(
            f"the file ends after {len(parser.rows):,} of the {count:,} constraints that its header "
            "declares; is it truncated?"
        )
    if not (header or parser.rows or parser.objective):
        raise InputError("there is no objective and no constraint")
    source.line = 0
    return parser.model(_in_order(parser.names, size, source))


def _in_order(used: dict[str, None], size: int, source: Source) -> list[str]:
    """The variables: by number if they are x1, x2, ..., with any that are declared but never used."""
    names = list(used)
    if all(map(_NUMBERED.fullmatch, names)):
        if len(names) < size:
            every = numbered_names(size, source)
            if names and names[0].isupper():
                every = tuple(map(str.upper, every))
            if used.keys() <= set(every):
                return list(every)
        names.sort(key=lambda name: int(name[1:]))
    if len(names) < size:
        source.warn(f"the header declares {size:,} variables; only the {len(names):,} that occur are read")
    return names


def _tokens(source: Source) -> Iterator[list[str]]:
    for line in source.lines():
        if line.lstrip()[0] != "*":
            yield from source.tokens(_TOKEN, re.split(r"(?<=;)\s*\*", line)[0] if "*" in line else line)
    while True:
        yield [_END]


class _Parser:
    """Keeps forms by name, because the order of the variables is known only at the end."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.names: dict[str, None] = {}
        self.rows: list[tuple[Terms, str, Rational]] = []
        self.objective: tuple[Terms, Rational, bool] | None = None
        self.next = chain.from_iterable(_tokens(source)).__next__
        self.token = self.next()

    def statements(self) -> None:
        while self.token != _END:
            if self.token[-1] == ":":
                self.read_objective(self.token[:-1].rstrip().lower())
            elif self.token[0] == "[":
                raise UnsupportedError(_SOFT)
            else:
                self.read_constraint()

    def end_statement(self, line: int) -> None:
        """Pass the semicolon. It may be left out at the end of this line, unless the file ends there."""
        if self.token == ";":
            self.token = self.next()
        elif self.token == _END or self.source.line <= line:
            raise self.expected('";"')

    def read_objective(self, keyword: str) -> None:
        if keyword == "soft":
            raise UnsupportedError(_SOFT)
        if keyword not in ("min", "max"):
            raise self.expected('"min:", "max:" or a constraint')
        if self.objective:
            raise UnsupportedError("multiple objectives are not supported; keep one of them")
        self.token = self.next()
        self.objective = (*self.sum(), keyword == "max")
        self.end_statement(self.source.line)

    def read_constraint(self) -> None:
        terms, constant = self.sum()
        sense = self.token
        if sense in ("==>", "<==", "<==>"):
            raise UnsupportedError("indicator constraints are not supported; use a big-M row instead")
        if sense not in _SENSES:
            raise self.expected('">=", "<=" or "="')
        self.token = self.next()
        if self.token[0] not in _SIGNED:
            raise self.expected("a number")
        line = self.source.line
        self.rows.append((terms, sense, whole(self.number() - constant)))
        self.end_statement(line)

    def sum(self) -> tuple[Terms, Rational]:
        """A sum of literals as terms and a constant: `~x` is `1 - x`."""
        terms: Terms = {}
        constant: Rational = 0
        while self.token[0] not in _STOPS:
            factor = self.number() if self.token[0] in _SIGNED else 1
            if self.token == "*":
                self.token = self.next()
            if self.token[0] in _STOPS or self.token[0] in _SIGNED:
                constant += factor
                continue
            name = self.token.removeprefix("~")
            if name != self.token:
                constant, factor = constant + factor, -factor
            if name not in self.names:
                self.declare(name)
            terms[name] = terms.get(name, 0) + factor
            self.token = self.next()
            if self.token[0] in "~*_" or self.token[0].isalpha():
                raise UnsupportedError("products of variables (non-linear OPB) are not supported")
        return terms, constant

    def declare(self, name: str) -> None:
        if name.lower() in ("nan", "inf"):
            raise InputError(f"{quoted(name)} is not a finite number")
        if not (name[:1].isalpha() or name[:1] == "_") or name[-1] == ":" or "+" in name:
            raise self.expected("a variable such as x1 or ~x1")
        self.names[name] = None

    def number(self) -> Rational:
        word = self.token
        if word in ("+", "-"):
            self.token = self.next()
            if not self.token[0].isdigit():
                raise self.expected("a number")
            word += self.token
        value = self.source.numbers[word]
        self.token = self.next()
        return value

    def expected(self, what: str) -> InputError:
        if self.token == _END:
            return InputError(f"expected {what}, but the file ends; is it truncated?")
        return InputError(f"expected {what}, found {quoted(self.token)}")

    def model(self, names: list[str]) -> Model:
        draft = Draft()
        draft.columns = columns = dict(zip(names, range(len(names)), strict=True))
        draft.upper = dict.fromkeys(range(len(names)), 1)
        draft.integer = set(draft.upper)
        for terms, sense, side in self.rows:
            self.source.budget.check()
            lower, upper = (None if sense == "<=" else side), (None if sense == ">=" else side)
            draft.add_row({columns[name]: value for name, value in terms.items()}, {}, lower, upper, "")
        if self.objective:
            terms, constant, maximize = self.objective
            draft.set_objective(
                {columns[name]: value for name, value in terms.items()}, {}, constant, maximize
            )
        return draft.model()
