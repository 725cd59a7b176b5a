"""Writing the CPLEX LP format."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from lexpoint.formats.lp_tokens import HEADING
from lexpoint.formats.portable import Column, Constraint, Portable, decimal_text, portable
from lexpoint.model import Model, Products, Terms
from lexpoint.rational import Rational

_WIDTH = 100
_ILLEGAL = re.compile(r"""[^\w!"#$%&(),.;?@'{}|~]""")
# Readers built on strtod take any name that starts with inf or nan for a number.
_MISREAD = re.compile(r"[0-9.,;]|inf|nan|(free|subject|such|lazy|user)?$", re.IGNORECASE)


def _legalise(name: str) -> str:
    plain = _ILLEGAL.sub("_", name[:240].replace("[", "(").replace("]", ")"))
    return "_" + plain if _MISREAD.match(plain) or HEADING.match(plain) else plain


def render(model: Model, comments: Sequence[str]) -> Iterator[str]:
    plan = portable(model, _legalise, "obj", ranges=False)
    names, objective = [column.name for column in plan.columns], plan.objective
    # A reader orders variables by first appearance, so the first expression may have to name them all.
    padding = {} if _appear_in_order(plan) else dict.fromkeys(range(model.size), 0)
    filler = {0: 0} if names else {}
    yield from (f"\\ {comment}" for comment in (*comments, *plan.notes))
    yield "Maximize" if objective and objective.maximize else "Minimize"
    words = [f"{plan.objective_name}:"]
    if objective:
        words += _linear({**padding, **objective.terms} or filler, names)
        words += _bracket(objective.products, names, 2)
        if objective.constant or not names:
            words.append(_signed(objective.constant))
        padding = {}
    yield from _wrapped(words)
    yield "Subject To"
    for row in plan.constraints:
        terms = {**padding, **row.terms} or ({} if row.products else filler)
        yield from _wrapped(
            [f"{row.name}:", *_linear(terms, names), *_bracket(row.products, names, 1), _side(row)]
        )
        padding = {}
    yield "Bounds"
    yield from map(_bound, plan.columns)
    if any(model.integer):
        yield "General"
        yield from _wrapped(column.name for column in plan.columns if column.integer)
    yield "End"


def _appear_in_order(plan: Portable) -> bool:
    seen = 0
    for part in (plan.objective, *plan.constraints):
        if part is not None:
            for column in chain(sorted(part.terms), *sorted(part.products)):
                if column > seen:
                    return False
                seen += column == seen
    return True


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
    name, lower, upper, _ = column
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
