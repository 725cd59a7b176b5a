"""Writing free MPS. Where names and numbers are short enough, the file is valid fixed MPS too."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby

from lexpoint.formats.mps import NO_OBJECTIVE, WITH_ARGUMENT
from lexpoint.formats.portable import Column, Constraint, Namer, Portable, decimal_text, portable
from lexpoint.model import Model, Side
from lexpoint.rational import Rational, ratio

_MISREAD = re.compile(r"""[*$]|$|['"]+marker""", re.IGNORECASE)


def _legalise(name: str) -> str:
    plain = "".join(c if c.isprintable() and c != " " else "_" for c in name[:240])
    return "_" + plain if _MISREAD.match(plain) or plain.upper() in WITH_ARGUMENT else plain


def render(model: Model, comments: Sequence[str]) -> Iterator[str]:
    plan = portable(model, _legalise, "obj" if model.objective else NO_OBJECTIVE, ranges=True)
    rows, objective = plan.constraints, plan.objective
    # Readers tell an omitted set name by the word in its place being a row or a column.
    sets = Namer(_legalise, (part.name for parts in (rows, plan.columns) for part in parts))
    yield from (f"* {comment}" for comment in (*comments, *plan.notes))
    yield "NAME          MODEL"
    if objective and objective.maximize:
        yield from ("OBJSENSE", "    MAX")
    yield "ROWS"
    yield _line("N", plan.objective_name)
    yield from (_line(_kind(row), row.name) for row in rows)
    yield "COLUMNS"
    yield from _columns(plan, sets.fresh("MARKER"))
    yield from _sides(plan, sets.fresh("RHS"), sets.fresh("RNG"))
    yield "BOUNDS"
    bound_set = sets.fresh("BND")
    for column in plan.columns:
        yield from (_line(kind, bound_set, column.name, value) for kind, value in _bounds(column))
    yield from _quadratics(plan)
    yield "ENDATA"


def _line(kind: str, first: str, second: str = "", value: Side = None) -> str:
    return f" {kind:2} {first:8}  {second:8}  {'' if value is None else decimal_text(value):>12}".rstrip()


def _kind(row: Constraint) -> str:
    return "L" if row.lower is None else "E" if row.lower == row.upper else "G"


def _columns(plan: Portable, marker: str) -> Iterator[str]:
    entries: list[list[tuple[str, Rational]]] = [[] for _ in plan.columns]
    forms = [(plan.objective_name, plan.objective.terms)] if plan.objective else []
    forms += ((row.name, row.terms) for row in plan.constraints)
    for name, terms in forms:
        for j, value in terms.items():
            entries[j].append((name, value))
    filler = [(plan.objective_name, 0)]  # Only an entry declares a column.
    for integer, run in groupby(zip(plan.columns, entries, strict=True), lambda pair: pair[0].integer):
        if integer:
            yield f"    {marker:8}  'MARKER'                 'INTORG'"
        for column, own in run:
            yield from (_line("", column.name, name, value) for name, value in own or filler)
        if integer:
            yield f"    {marker:8}  'MARKER'                 'INTEND'"


def _sides(plan: Portable, side_set: str, range_set: str) -> Iterator[str]:
    yield "RHS"
    if plan.objective and plan.objective.constant:
        yield _line("", side_set, plan.objective_name, -plan.objective.constant)
    ranges = []
    for row in plan.constraints:
        if side := row.upper if row.lower is None else row.lower:
            yield _line("", side_set, row.name, side)
        if row.lower is not None and row.upper is not None and row.lower != row.upper:
            ranges.append(_line("", range_set, row.name, row.upper - row.lower))
    if ranges:
        yield from ("RANGES", *ranges)


def _bounds(column: Column) -> Iterator[tuple[str, Side]]:
    """Entries that leave nothing to the conventions on which readers differ."""
    _, lower, upper, integer = column
    if lower == upper:
        yield ("FR", None) if lower is None else ("FX", lower)
        return
    if lower is None:
        yield "MI", None
    elif lower != 0 or (upper is not None and upper < 0):
        yield "LO", lower
    if upper is not None:
        yield "UP", upper
    elif integer:
        yield "PL", None


def _quadratics(plan: Portable) -> Iterator[str]:
    names = [column.name for column in plan.columns]
    if plan.objective and plan.objective.products:
        yield "QUADOBJ"
        for (i, j), value in sorted(plan.objective.products.items()):
            yield _line("", names[i], names[j], 2 * value if i == j else value)
    for row in plan.constraints:
        if row.products:
            yield f"QCMATRIX      {row.name}"
            mirrored = {(j, i): value for (i, j), value in row.products.items()}
            for (i, j), value in sorted({**row.products, **mirrored}.items()):
                yield _line("", names[i], names[j], value if i == j else ratio(value, 2))
