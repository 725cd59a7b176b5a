"""Lexicographic parts of a problem, for job arrays. They follow from the user's data in exact arithmetic."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from lexpoint.budget import Budget
from lexpoint.linear import LinearProgram, Optimum
from lexpoint.model import Model, Row

# Parts that were run by different releases must fit together, so these two numbers may never change.
_CELLS_PER_PART = 8
_MOST_VARIABLES = 200


class _Digit(NamedTuple):
    """A variable whose distance below `top` is one digit of a cell's number."""

    column: int
    top: int
    base: int


def part_of(model: Model, shown: Sequence[int], part: tuple[int, int] | None, budget: Budget) -> Model:
    """The model with only the points of one part. Part 1 has the largest values of the shown columns."""
    if part is None or part[1] == 1:
        return model
    number, parts = part
    digits = _digits(model, shown, _CELLS_PER_PART * parts, budget)
    cells = math.prod(digit.base for digit in digits)
    first, stop = (-(-cells * done // parts) for done in (number - 1, number))
    if first == stop:
        return model.with_rows(Row({}, 1, None, "part"))
    return _within(model, digits, first, stop)


def _digits(model: Model, shown: Sequence[int], wanted: int, budget: Budget) -> list[_Digit]:
    """The first variables that have a finite range, until their box has so many cells."""
    free, digits, cells = set(model.free), [], 1
    program = None
    for column in [column for column in shown if column in free][:_MOST_VARIABLES]:
        low, high = model.lower[column], model.upper[column]
        if low is None or high is None:
            program = program or LinearProgram(model.lower, model.upper, model.rows, budget)
            lowest, highest = program.maximize({column: -1}), program.maximize({column: 1})
            if not (isinstance(lowest, Optimum) and isinstance(highest, Optimum)):
                continue
            low, high = -lowest.value, highest.value
        if (base := math.floor(high) - math.ceil(low) + 1) > 1:
            digits.append(_Digit(column, math.floor(high), base))
            if (cells := cells * base) >= wanted:
                break
    return digits


def _within(model: Model, digits: list[_Digit], first: int, stop: int) -> Model:
    """The cells from `first` up to `stop`, as bounds where those say it all, and else with one more row."""
    while digits and first % digits[-1].base == stop % digits[-1].base == 0:
        base = digits.pop().base
        first, stop = first // base, stop // base
    last, weight, terms = stop - 1, math.prod(digit.base for digit in digits), dict[int, int]()
    ceiling = 0
    for column, top, base in digits:
        weight //= base
        if not terms:
            model = model.with_bounds({column: (top - last // weight, top - first // weight)})
        if not terms and first // weight == last // weight:
            first, last = first % weight, last % weight
        else:
            terms[column] = weight
            ceiling += weight * top
    return model.with_rows(Row(terms, ceiling - last, ceiling - first, "part")) if len(terms) > 1 else model
