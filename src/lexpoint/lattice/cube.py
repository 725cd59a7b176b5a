"""A model as a slab for each row and bound. Scaled to [-1, 1], the slabs meet in a cube."""

import math
from typing import NamedTuple

import numpy as np

from lexpoint.budget import Budget
from lexpoint.frame import Frame
from lexpoint.integers import Integers, narrowed, product
from lexpoint.model import Model, Row, bound_rows, nonzero, shifted
from lexpoint.prepare.rows import two_sided
from lexpoint.rational import Rational, common_denominator, ratio


class Slabs(NamedTuple):
    """`lower <= x @ integer_part + y @ continuous_part <= upper`, in whole numbers, with a column for each slab.

    x is the free integer variables, or a frame's coordinates. y is the continuous variables that no equation
    determines, so only a slab without them can have width 0.
    """

    integer_part: Integers
    continuous_part: Integers
    lower: Integers
    upper: Integers

    def select(self, chosen: Integers) -> "Slabs":
        return Slabs(*(array[..., chosen] for array in self))


def has_finite_slabs(model: Model) -> bool:
    """Whether each row and bound has a second side, stated or implied by the bounds."""
    return all(row.lower is not None and row.upper is not None for row in _two_sided(model))


def slabs_of(model: Model, budget: Budget) -> Slabs:
    """The slabs of a presolved model that `has_finite_slabs`, over its `free_integers`."""
    rows = _eliminate_continuous(_two_sided(model), model, budget)
    integers = model.free_integers
    continuous = sorted({column for row in rows for column in row.terms if not model.integer[column]})
    places = {column: place for place, column in enumerate(integers + continuous)}
    table = np.zeros((len(places) + 2, len(rows)), dtype=object)
    for index, (terms, lower, upper, _) in enumerate(rows):
        budget.check()
        assert lower is not None
        assert upper is not None
        scale = common_denominator([lower, upper, *terms.values()])
        slab = table[:, index]
        for column, value in terms.items():
            slab[places[column]] = int(value * scale)
        slab[-2], slab[-1] = int(lower * scale), int(upper * scale)
    return Slabs(*map(narrowed, (table[: len(integers)], table[len(integers) : -2], table[-2], table[-1])))


def in_frame(slabs: Slabs, origin: Integers, basis: Integers) -> Slabs | None:
    """The slabs over z, where `x = origin + z @ basis`; None if one of them holds no integer point.

    A slab without continuous variables is divided by its common divisor, and dropped if it is constant.
    """
    part = product(basis, slabs.integer_part)
    values = product(origin, slabs.integer_part).astype(object)
    pure = ~(slabs.continuous_part != 0).any(axis=0)
    divisors = np.where(pure, np.gcd.reduce(part, axis=0, initial=0), 1)
    constant = divisors == 0
    divisors[constant] = 1
    lower, upper = -((values - slabs.lower) // divisors), (slabs.upper - values) // divisors
    if (lower > upper).any() or (lower[constant] > 0).any() or (upper[constant] < 0).any():
        return None
    framed = Slabs(narrowed(part // divisors), slabs.continuous_part, narrowed(lower), narrowed(upper))
    return framed.select(~constant)


def frame_arrays(model: Model, frame: Frame) -> tuple[Integers, Integers]:
    """A frame's origin and basis over the model's `free_integers`."""
    columns = model.free_integers
    basis = narrowed([[vector.get(column, 0) for column in columns] for vector in frame.basis])
    origin = narrowed([frame.origin[column] for column in columns])
    return origin, basis.reshape(frame.dimension, len(columns))


def frame_from(model: Model, origin: Integers, basis: Integers, distinct: int) -> Frame:
    """The inverse of `frame_arrays`."""
    columns = model.free_integers
    values = [math.floor(low or 0) if model.integer[j] else 0 for j, low in enumerate(model.lower)]
    for column, value in zip(columns, origin.tolist(), strict=True):
        values[column] = value
    vectors = ({j: entry for j, entry in zip(columns, row, strict=True) if entry} for row in basis.tolist())
    return Frame(tuple(values), tuple(vectors), distinct)


def _two_sided(model: Model) -> list[Row]:
    """The bounds, then the rows, each with the tighter of its own sides and those that the bounds imply."""
    rows = (row if row.is_equation else two_sided(row, model) for row in model.rows)
    return [*bound_rows(model, model.free), *rows]


def _eliminate_continuous(rows: list[Row], model: Model, budget: Budget) -> list[Row]:
    """Solve each equation that has a continuous variable for one, and substitute it everywhere."""
    if not model.is_mixed:
        return rows
    for index in range(len(rows)):
        equation = rows[index]
        column = next((column for column in equation.terms if not model.integer[column]), None)
        if equation.is_equation and column is not None:
            for place, row in enumerate(rows):
                if column in row.terms:
                    budget.check()
                    rows[place] = _substitute(row, equation, column)
    return rows


def _substitute(row: Row, equation: Row, column: int) -> Row:
    factor = ratio(row.terms[column], equation.terms[column])
    terms: dict[int, Rational] = dict(row.terms)
    for other, coefficient in equation.terms.items():
        terms[other] = terms.get(other, 0) - factor * coefficient
    return Row(nonzero(terms), *shifted(row.lower, row.upper, -factor * (equation.lower or 0)))
