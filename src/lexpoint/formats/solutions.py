"""Writing points as MIPLIB .sol, CSV and JSON."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction

from lexpoint.formats.portable import decimal_text
from lexpoint.model import Model, Point
from lexpoint.rational import to_text

# Leading apostrophes are matched too, so that guarding can be undone without doubt.
_FORMULA = re.compile(r"'*(?: *[\t\r\n]|\s*[=+\-@\uff1d\uff0b\uff0d\uff20])")
_PLAIN_NUMBER = re.compile(r"[+-][0-9][0-9.,]*")
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]|^\s|\s$|^$')


def guard_formula(text: str) -> str:
    """The text, with an apostrophe in front if a spreadsheet would run it. A signed number stays as it is."""
    return "'" + text if _FORMULA.match(text) and not _PLAIN_NUMBER.fullmatch(text) else text


def unguard_formula(cell: str) -> str:
    """The text that `guard_formula` turned into this cell."""
    return cell[1:] if guard_formula(cell[1:]) == cell else cell


def csv_texts(texts: Iterable[str]) -> str:
    """One CSV line, without its end, of text cells such as a header's. None can become a formula."""
    cells = map(guard_formula, texts)
    return ",".join(
        '"' + cell.replace('"', '""') + '"' if _NEEDS_QUOTES.search(cell) else cell for cell in cells
    )


def csv_values(point: Point) -> str:
    return ",".join(map(to_text, point))


def to_json(value: object) -> str:
    """One line of JSON, with integers of any size as numbers and other rationals as "p/q"."""
    if isinstance(value, int | Fraction) and not isinstance(value, bool):
        return to_text(value) if value.denominator == 1 else f'"{to_text(value)}"'
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{json.dumps(key)}: {to_json(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(to_json, value)) + "]"
    return json.dumps(value)


def sol_lines(model: Model, point: Point) -> Iterator[str]:
    """MIPLIB's form. Values are exact: decimals where they are finite, else `p/q`."""
    yield f"=obj= {decimal_text(model.objective.value(point) if model.objective else 0)}"
    for name, value in zip(model.names, point, strict=True):
        yield f"{name} {decimal_text(value)}"
