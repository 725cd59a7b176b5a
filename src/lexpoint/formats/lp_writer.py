"""Writing the CPLEX LP format."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain

from lexpoint.formats.lp_expressions import UNIT_NOTE
from lexpoint.formats.lp_headings import HEADING
from lexpoint.formats.portable import Column, Constraint, Namer, Portable, Rules, decimal_text, portable
from lexpoint.model import Model, Products, Terms
from lexpoint.rational import Rational

_WIDTH = 100
_ILLEGAL = re.compile(r"""[^\w!"#$%&(),.;?@'{}~]""")
# Readers built on strtod take any name that starts with inf or nan for a number.
_MISREAD = re.compile(r"[0-9.,;]|inf|nan|(free|subject|such|lazy|user)?$", re.IGNORECASE)
_EXPONENT = re.compile(r"e(?:[0-9.e]|$)", re.IGNORECASE)  # CPLEX joins such a name to its coefficient.


def _row_name(name: str) -> str:
    plain = _ILLEGAL.sub("_", name[:240].replace("[", "(").replace("]", ")"))
    return "_" + plain if _MISREAD.match(plain) or HEADING.match(plain) else plain


def _column_name(name: str) -> str:
    return _row_name("_" + name if _EXPONENT.match(name) else name)


def render(model: Model, comments: Sequence[str]) -> Iterator[str]:
    plan = portable(model, Rules(_column_name, _row_name, has_ranges=False), "obj")
    objective, columns, notes = plan.objective, plan.columns, [*comments, *plan.notes]
    if objective and (objective.constant or not columns):
        unit = Namer(_column_name, (column.name for column in columns)).fresh("Constant")
        objective = replace(objective, terms={**objective.terms, len(columns): objective.constant})
        columns = [*columns, Column(unit, 1, 1, False)]
        plan = replace(plan, objective=objective, columns=columns)
        notes.append(f"{unit} {UNIT_NOTE}")
    yield from (f"\\ {note}" for note in notes)
    yield from _objective_and_rows(plan)
    yield "Bounds"
    yield from map(_bound, columns)
    yield from _listed("General", [column.name for column in columns if column.integer])
    yield from _listed("Semi-Continuous", [column.name for column in columns if column.semi])
    if plan.sets:
        yield "SOS"
    for part in plan.sets:
        members = (f"{columns[j].name}:{weight}" for weight, j in enumerate(part.columns, start=1))
        yield from _wrapped([f"{part.name}:", f"S{part.order}::", *members])
    yield "End"


def _objective_and_rows(plan: Portable) -> Iterator[str]:
    names, objective = [column.name for column in plan.columns], plan.objective
    # A reader orders variables by first appearance, so the first expression may have to name them all.
    padding = {} if _appear_in_order(plan) else dict.fromkeys(range(len(names)), 0)
    filler = {0: 0} if names else {}
    yield "Maximize" if objective and objective.maximize else "Minimize"
    words = [f"{plan.objective_name}:"]
    if objective:
        words += _linear({**padding, **objective.terms} or filler, names)
        words += _bracket(objective.products, names, 2)
        padding = {}
    yield from _wrapped(words)
    yield "Subject To"
    if padding and plan.constraints[0].condition:
        yield from _wrapped([*_linear(padding, names), ">= 0"])
        padding = {}
    for row in plan.constraints:
        terms = {**padding, **row.terms} or ({} if row.products else filler)
        opening = f"{row.name}:"
        if row.condition:
            opening += f" {names[row.condition[0]]} = {row.condition[1]} ->"
        yield from _wrapped([opening, *_linear(terms, names), *_bracket(row.products, names, 1), _side(row)])
        padding = {}


def _appear_in_order(plan: Portable) -> bool:
    seen = 0
    for part in (plan.objective, *plan.constraints):
        if part is not None:
            condition = part.condition if isinstance(part, Constraint) else None
            for column in chain((condition or ())[:1], sorted(part.terms), *sorted(part.products)):
                if column > seen:
                    return False
                seen += column == seen
    return True


def _listed(heading: str, names: Sequence[str]) -> list[str]:
    return [heading, *_wrapped(names)] if names else []


def _signed(value: Rational) -> str:
    return f"- {decimal_text(-value)}" if value < 0 else f"+ {decimal_text(value)}"


def _linear(terms: Terms, names: Sequence[str]) -> list[str]:
    return [f"{_signed(terms[column])} {names[column]}" for column in sorted(terms)]


def _bracket(products: Products, names: Sequence[str], divisor: int) -> list[str]:
    words = [
        f"{_signed(value * divisor)} {names[i]}" + ("^2" if i == j else f" * {names[j]}")
        for (i, j), value in sorted(products.items())
    ]
    return ["+ [", *words, "]" if divisor == 1 else f"] / {divisor}"] if words else []


def _side(row: Constraint) -> str:
    if row.lower is None:
        return f"<= {decimal_text(row.upper or 0)}"
    return f"{'>=' if row.upper is None else '='} {decimal_text(row.lower)}"


def _bound(column: Column) -> str:
    name, lower, upper, *_ = column
    if upper is None:
        return f" {name} free" if lower is None else f" {name} >= {decimal_text(lower)}"
    if lower == upper:
        return f" {name} = {decimal_text(upper)}"
    return f" {'-inf' if lower is None else decimal_text(lower)} <= {name} <= {decimal_text(upper)}"


def _wrapped(words: Iterable[str]) -> Iterator[str]:
    line = ""
    for word in words:
        if line and len(line) + len(word) >= _WIDTH:
            yield line
            line = "  "
        line += " " + word
    yield line
