"""The question "which rows add up to these targets" as a 0/1 model."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from lexpoint.errors import InputError, warn
from lexpoint.formats.portable import decimal_text
from lexpoint.model import Model, Row, terms_of
from lexpoint.rational import Rational, common_divisor, quoted, ratio, whole
from lexpoint.tables.amounts import Amount, is_currency, read_amount
from lexpoint.tables.summed import Column, ambiguity


class Target(NamedTuple):
    """The chosen rows must add up to `value` in this column, give or take `tolerance`."""

    column: Column
    value: Rational
    tolerance: Rational

    def reached(self, chosen: Collection[int]) -> Rational:
        return whole(sum(self.column.values[item] for item in chosen))


def read_target(column: Column, value: str, tolerance: str = "0") -> Target:
    """A percentage as the value is of the column's total; as the tolerance, it is of the value."""
    wanted = _quantity("--sum", value, column, whole(sum(column.values)))
    slack = _quantity("--tolerance", tolerance, column, max(wanted, -wanted))
    if slack < 0:
        raise InputError(f"--tolerance: {quoted(tolerance)} is negative")
    step = common_divisor(column.values)
    if step and (wanted + slack) // step * step < wanted - slack:
        warn(
            f"no sum of {quoted(column.name)} can be {decimal_text(wanted)}, as each is a multiple of "
            f"{decimal_text(step)}; --tolerance {decimal_text(ratio(step, 2))} allows the nearest"
        )
    return Target(column, wanted, slack)


def choice_model(targets: Sequence[Target], size: range | None = None) -> Model:
    """One variable an item. The empty choice is never a point."""
    count = len(targets[0].column.values)
    rows = [
        Row(terms_of(column.values), whole(value - slack), whole(value + slack))
        for column, value, slack in targets
    ]
    everything = dict.fromkeys(range(count), 1)
    if size is not None:
        rows.append(Row(everything, max(size.start, 1), size.stop - 1))
    elif all(-slack <= value <= slack for _, value, slack in targets):
        rows.append(Row(everything, 1, None))
    names = tuple(f"item{item}" for item in range(count))
    return Model(names, (0,) * count, (1,) * count, (True,) * count, tuple(rows))


def excluding(model: Model, chosen: Collection[int]) -> Model:
    """The model with every choice but this one."""
    signs = dict.fromkeys(range(model.size), -1) | dict.fromkeys(chosen, 1)
    return model.with_rows(Row(signs, None, len(chosen) - 1))


def _quantity(option: str, text: str, column: Column, base: Rational) -> Rational:
    try:
        amount = read_amount(text)
        value = _reading(text, amount, column)
    except InputError as error:
        raise type(error)(f"{option}: {error}") from None
    if amount.unit == "%":
        if column.unit == "%":
            raise InputError(f"{option}: {quoted(column.name)} holds percentages; give a number without %")
        return ratio(value * base, 100)
    if amount.unit.casefold() in ("", column.unit.casefold()) or (
        is_currency(amount.unit) and not column.unit
    ):
        return value
    raise InputError(f"{option}: {quoted(text)} is not in the unit of {quoted(column.name)}")


def _reading(text: str, amount: Amount, column: Column) -> Rational:
    """Either decimal mark will do, but one that is in doubt is read as the column's."""
    if not amount.is_ambiguous:
        return next(iter(amount.readings.values()))
    if len(column.marks) > 1:
        raise InputError(ambiguity(text, amount))
    return amount.readings[column.marks]
