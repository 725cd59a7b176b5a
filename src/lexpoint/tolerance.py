"""Rounded data: the signs of it, and the wider model that forgives it."""

from dataclasses import replace
from typing import Any

from lexpoint.convex.constraints import ConeRow, QuadraticRow, Sublevel
from lexpoint.logic.kinds import Indicator, ProductRow
from lexpoint.model import Model, Row
from lexpoint.rational import Rational, whole

_LEAST_DIGITS = 3  # 0.333 looks rounded, where prices and rates such as 12.75 and 0.005 do not.
_MOST_PLACES = 6  # Other solvers forgive 1e-6, so data that was made with their help may need as much.
_LONGEST = 40  # Places, which allow for all 17 digits of a small double.


def widened(model: Model, tolerance: Rational) -> Model:
    """The model with the sides of every row moved out, whatever its kind. Bounds and ordered sets stay."""

    def wider(part: Any) -> Any:
        match part:
            case Row(terms, lower, upper, name):
                lower = None if lower is None else whole(lower - tolerance)
                return Row(terms, lower, None if upper is None else whole(upper + tolerance), name)
            case Indicator(row=row) | ProductRow(row=row):
                return replace(part, row=wider(row))
            case QuadraticRow(upper=upper):
                return replace(part, upper=whole(upper + tolerance))
            case ConeRow(limit=limit):
                return replace(part, limit=limit._replace(constant=whole(limit.constant + tolerance)))
            case Sublevel(expression=inner):
                return replace(part, expression=replace(inner, constant=whole(inner.constant - tolerance)))
        return part

    rows, convex, logic = (tuple(map(wider, parts)) for parts in (model.rows, model.convex, model.logic))
    return replace(model, rows=rows, convex=convex, logic=logic)


def likely_tolerance(model: Model) -> str | None:
    """If some numbers in the rows look rounded, a tolerance to try: ten units of the longest one's last place."""
    numbers: set[Any] = set()
    parts: list[Any] = [*model.rows, *model.convex, *model.logic]
    for part in parts:
        match part:
            case Row(terms, lower, upper) | Indicator(row=Row(terms, lower, upper)):
                numbers.update(terms.values(), (lower or 0, upper or 0))
            case QuadraticRow(terms, products, upper):
                numbers.update(terms.values(), products.values(), [upper])
    places = max(map(_rounded_places, numbers), default=0)
    return f"1e-{min(places - 1, _MOST_PLACES)}" if places else None


def _rounded_places(value: Rational) -> int:
    """Its decimal places if it looks rounded, else 0. Fractions such as 1/3 and 0.0625 do not."""
    denominator = value.denominator
    if denominator % 5:
        return 0
    places = next((count for count in range(_LONGEST) if 10**count % denominator == 0), 0)
    digits = abs(value.numerator) * 10**places // denominator
    return places if places >= _LEAST_DIGITS and digits >= 10 ** (_LEAST_DIGITS - 1) else 0
