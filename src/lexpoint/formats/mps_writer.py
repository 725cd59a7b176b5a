"""Writing free MPS. Where names and numbers are short enough, the file is valid fixed MPS too."""

import re
import textwrap
from collections.abc import Iterator, Sequence
from itertools import groupby

from lexpoint.errors import warn
from lexpoint.formats.mps import NO_OBJECTIVE, WITH_ARGUMENT
from lexpoint.formats.mps_columns import NO_SEMI_BOUND
from lexpoint.formats.portable import Column, Constraint, Namer, Portable, Rules, decimal_text, portable
from lexpoint.model import Model
from lexpoint.rational import Rational, ratio

_LINE_BYTES = 800  # CBC refuses a comment line of 900 bytes, and Gurobi and SCIP one of 2,000.
_MISREAD = re.compile(r"""[*$]|$|['"]+marker""", re.IGNORECASE)


def _legalise(name: str) -> str:
    plain = "".join(c if c.isprintable() and c != " " else "_" for c in name[:240])
    return "_" + plain if _MISREAD.match(plain) or plain.upper() in WITH_ARGUMENT else plain


def render(model: Model, comments: Sequence[str]) -> Iterator[str]:
    plan = portable(
        model, Rules(_legalise, _legalise, has_ranges=True), "obj" if model.objective else NO_OBJECTIVE
    )
    if any(column.semi and column.integer for column in plan.columns):  # CPLEX refuses HiGHS's SI bound.
        warn("HiGHS reads the semi-integer variables of this MPS file as semi-continuous; give it an LP file")
    rows, objective = plan.constraints, plan.objective
    # Readers tell an omitted set name by the word in its place being a row or a column.
    sets = Namer(_legalise, (part.name for parts in (rows, plan.columns) for part in parts))
    for comment in (*comments, *plan.notes):
        width = _LINE_BYTES if comment.isascii() else _LINE_BYTES // 4
        lines = textwrap.wrap(comment, width, subsequent_indent="  ", break_on_hyphens=False)
        yield from (f"* {line}" for line in lines)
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
    yield from _sets(plan)
    yield from _quadratics(plan)
    yield from _indicators(plan)
    yield "ENDATA"


def _line(kind: str, first: str, second: str = "", value: Rational | str = "") -> str:
    number = value if isinstance(value, str) else decimal_text(value)
    return f" {kind:2} {first:8}  {second:8}  {number:>12}".rstrip()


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


def _bounds(column: Column) -> Iterator[tuple[str, Rational | str]]:
    """Entries that leave nothing to the conventions on which readers differ."""
    _, lower, upper, integer, semi = column
    if lower == upper and not semi:
        yield ("FR", "") if lower is None else ("FX", lower)
        return
    if lower is None:
        yield "MI", ""
    elif lower != 0 or (upper is not None and upper < 0):
        yield "LO", lower
    if semi:
        yield "SC", NO_SEMI_BOUND if upper is None else upper
    elif upper is not None:
        yield "UP", upper
    elif integer:
        yield "PL", ""


def _sets(plan: Portable) -> Iterator[str]:
    if plan.sets:
        yield "SOS"
    for part in plan.sets:
        yield _line(f"S{part.order}", part.name)
        yield from (
            _line("", plan.columns[j].name, "", weight) for weight, j in enumerate(part.columns, start=1)
        )


def _indicators(plan: Portable) -> Iterator[str]:
    conditions = [(row.name, *row.condition) for row in plan.constraints if row.condition]
    if conditions:
        yield "INDICATORS"
    yield from (_line("IF", name, plan.columns[j].name, value) for name, j, value in conditions)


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
