"""The .dat format of QOBLIB and solvediophant: equations over bounded nonnegative integers."""

import math
import re
from collections.abc import Iterator, Sequence

from lexpoint.errors import InputError, UnsupportedError
from lexpoint.formats.matrix import Lines, has_rows, numbered_names
from lexpoint.formats.portable import PRODUCTS, logic_name
from lexpoint.formats.source import OPENING_LENGTH, Source, declared
from lexpoint.model import Model, Row, terms_of
from lexpoint.rational import Rational, quoted, to_text, whole_numbers

_COMMENTS = "#%"
_DIRECTIVE = re.compile(r"% (stopafter|stoploops|cutafter|FREERHS)\b")


def recognises(content: str) -> bool:
    return has_rows(content, _COMMENTS, extra=1)


def read(source: Source) -> Model:
    for directive in _DIRECTIVE.findall(source.text.content, 0, OPENING_LENGTH):
        source.warn(f'the solvediophant directive "% {directive}" is ignored')
    lines = Lines(source, _COMMENTS)
    if len(lines.words) not in (2, 3):
        raise InputError('expected the number of rows and of variables, such as "3 20"')
    count, size = declared(lines.words[0], "rows"), declared(lines.words[1], "variables")
    lines.advance()
    rows = tuple(Row(terms_of(row[:-1]), row[-1], row[-1]) for row in lines.rows(count, size + 1))
    if lines.at_numbers:
        source.warn(f"the header declares {count:,} rows; the rows after them are ignored")
    upper = _read_sections(lines, size)
    return Model(numbered_names(size, source), (0,) * size, upper, (True,) * size, rows)


def _read_sections(lines: Lines, size: int) -> tuple[Rational, ...]:
    """The upper bounds. Design software appends sections of its own, which state no constraint."""
    upper = None
    in_other_section = False
    while lines.words:
        keyword = lines.keyword
        if keyword == "bounds":
            if upper is not None:
                raise InputError("there is a second BOUNDS section")
            upper, in_other_section = _read_bounds(lines, size), False
            continue
        if keyword and ("bounds".startswith(keyword) or keyword.startswith("bounds")):
            raise InputError(f'expected "BOUNDS {size}", found {quoted(lines.words[0])}')
        if keyword == "selectedcolumns":
            lines.source.warn("SELECTEDCOLUMNS is ignored: points have one value per column of the matrix")
        elif keyword and not in_other_section:
            lines.source.warn(f"from {quoted(lines.words[0])} on, all sections but BOUNDS are ignored")
            in_other_section = True
        lines.advance()
    return (1,) * size if upper is None else upper


def _read_bounds(lines: Lines, size: int) -> tuple[Rational, ...]:
    count = declared(lines.words[1], "bounds") if len(lines.words) > 1 else size
    if count > size:
        raise InputError(f"BOUNDS declares {count:,} bounds for {size:,} variables")
    if count < size:
        lines.source.warn(f"BOUNDS covers {count:,} of {size:,} variables; the others are 0 or 1")
    lines.drop(2)
    upper = lines.numbers(count, "BOUNDS")
    if min(upper, default=0) < 0:
        lines.source.warn("an upper bound is negative, but variables are at least 0, so there is no point")
    if lines.at_numbers:
        lines.source.warn(f"the numbers after the {count:,} bounds are ignored")
    return (*upper, *(1,) * (size - count))


def render(model: Model, comments: Sequence[str]) -> Iterator[str]:
    if obstacle := _obstacle(model):
        advice = "" if obstacle == PRODUCTS else "; write .lp or .mps instead"
        raise UnsupportedError(f"a .dat file cannot hold {obstacle}{advice}")
    yield from (f"# {comment}" for comment in comments)
    yield f"{len(model.rows)} {model.size}"
    for row in model.rows:
        values, _ = whole_numbers([*(row.terms.get(j, 0) for j in range(model.size)), row.lower or 0])
        yield " ".join(map(to_text, values))
    if any(high != 1 for high in model.upper):
        yield f"BOUNDS {model.size}"
        yield " ".join(to_text(math.floor(high or 0)) for high in model.upper)


def _obstacle(model: Model) -> str | None:
    goal = model.objective
    if model.has_logic:
        return logic_name(model)
    if goal is not None and (goal.terms or goal.constant or not goal.is_linear):
        return "an objective"
    if model.convex or not all(row.is_equation for row in model.rows):
        return "constraints other than linear equations"
    if not all(model.integer):
        return "continuous variables"
    if any(low != 0 for low in model.lower) or None in model.upper:
        return "variables that do not run from 0 to a finite bound"
    return None
