"""The OPB format of the pseudo-Boolean competitions: rows over 0/1 variables and their products."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import chain, islice

from lexpoint.errors import InputError, UnsupportedError
from lexpoint.formats.matrix import numbered_names
from lexpoint.formats.source import OPENING_LENGTH, Source, declared, first_lines
from lexpoint.logic.kinds import ProductRow
from lexpoint.model import Model, Monomials, Objective, Row, Terms, nonzero
from lexpoint.rational import Rational, quoted, whole

_HEADER = re.compile(r"^[^\S\n]*\*\s*#variable=\s*(\S+)\s+#constraint=\s*(\S+)", re.IGNORECASE | re.MULTILINE)
_SCALING = re.compile(r"^[^\S\n]*\*\s+Obj\. (scale|offset)\s+:[^\S\n]*(\S*)", re.MULTILINE)
_OPENING = re.compile(r"m(?:in|ax)\s*:.*;|soft\s*:|[+-]?\s*[0-9]+\s+~?[a-z].*=.*;", re.IGNORECASE)
_TOKEN = re.compile(r"[^\s;:<>=*]+(?:\s*:)?|[<>=]+|\S")
_NUMBERED = re.compile(r"[xX]([0-9]{1,18})")
_SIGNED = frozenset("+-\N{MINUS SIGN}.0123456789")
_SENSES = (">=", "<=", "=")
_STOPS = frozenset("<>=;")
_END = "; "
_SOFT = "soft constraints (WBO) are not supported; give each a variable in the objective instead"


@dataclass(slots=True)
class _Sum:
    """Forms by name, because the order of the variables is known only at the end. A literal `~x` has value 0."""

    terms: dict[str, Rational] = field(default_factory=dict)
    products: dict[frozenset[tuple[str, int]], Rational] = field(default_factory=dict)
    constant: Rational = 0

    def add(self, factor: Rational, literals: list[tuple[str, int]]) -> None:
        if not literals:
            self.constant += factor
        elif len(literals) == 1 or len(product := frozenset(literals)) == 1:
            name, value = literals[0]
            if not value:
                self.constant, factor = self.constant + factor, -factor
            self.terms[name] = self.terms.get(name, 0) + factor
        elif len(dict(product)) == len(product):  # Otherwise it has both x and ~x, and is 0.
            self.products[product] = self.products.get(product, 0) + factor

    def forms(self, columns: dict[str, int], scale: Rational = 1) -> tuple[Terms, Monomials]:
        terms = {columns[name]: scale * factor for name, factor in self.terms.items()}
        monomials = {
            tuple(sorted((columns[name], value) for name, value in product)): scale * factor
            for product, factor in self.products.items()
        }
        return nonzero(terms), nonzero(monomials)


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
    def __init__(self, source: Source) -> None:
        self.source = source
        self.names: dict[str, None] = {}
        self.rows: list[tuple[_Sum, str, Rational]] = []
        self.objective: tuple[_Sum, bool] | None = None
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
        self.objective = self.sum(), keyword == "max"
        self.end_statement(self.source.line)

    def read_constraint(self) -> None:
        total = self.sum()
        sense = self.token
        if sense in ("==>", "<==", "<==>"):
            raise UnsupportedError("indicator constraints are not supported in OPB; write the model as LP")
        if sense not in _SENSES:
            raise self.expected('">=", "<=" or "="')
        self.token = self.next()
        if self.token[0] not in _SIGNED:
            raise self.expected("a number")
        line = self.source.line
        self.rows.append((total, sense, whole(self.number() - total.constant)))
        self.end_statement(line)

    def sum(self) -> _Sum:
        total = _Sum()
        while self.token[0] not in _STOPS:
            factor = self.number() if self.token[0] in _SIGNED else 1
            literals = []
            while self.token[0] not in _STOPS and self.token[0] not in _SIGNED:
                if self.token == "*":
                    self.token = self.next()
                name = self.token.removeprefix("~")
                if name not in self.names:
                    self.declare(name)
                literals.append((name, int(name == self.token)))
                self.token = self.next()
            total.add(factor, literals)
        return total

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
        size = len(names)
        columns = dict(zip(names, range(size), strict=True))
        rows, logic = [], []
        for total, sense, side in self.rows:
            self.source.budget.check()
            terms, monomials = total.forms(columns)
            row = Row(terms, None if sense == "<=" else side, None if sense == ">=" else side)
            if monomials:
                logic.append(ProductRow(row, monomials))
            else:
                rows.append(row)
        model = Model(tuple(names), (0,) * size, (1,) * size, (True,) * size, tuple(rows), logic=tuple(logic))
        if self.objective is None:
            return model
        total, maximize = self.objective
        scale, offset = self.scaling()
        terms, monomials = total.forms(columns, scale)
        constant = whole(scale * (total.constant + offset))
        return replace(
            model, objective=Objective(terms, constant, maximize != (scale < 0), monomials=monomials)
        )

    def scaling(self) -> tuple[Rational, Rational]:
        """SCIP writes whole costs to minimise. Its comments say that it means `scale * (costs + offset)`."""
        content = self.source.text.content
        stated: dict[str, Rational] = {"scale": 1, "offset": 0}
        for match in islice(_SCALING.finditer(content, 0, OPENING_LENGTH), 2):
            with self.source.at(content.count("\n", 0, match.start()) + 1):
                stated[match[1]] = self.source.numbers[match[2]]
                if not stated["scale"]:
                    raise InputError("the objective's scale cannot be 0")
        return stated["scale"], stated["offset"]
