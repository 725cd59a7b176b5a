"""Rewriting a convex model in fewer or other variables. A result of None means that the model is empty."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from lexpoint.budget import Budget
from lexpoint.convex.constraints import ConeRow, Shape, Sublevel, closed, shapes, substitute
from lexpoint.convex.flats import plainer
from lexpoint.convex.forms import Affine, blend, identity
from lexpoint.convex.pacing import paced
from lexpoint.model import (
    Model,
    Point,
    Row,
    Sides,
    bound_rows,
    crossed,
    divided,
    intersection,
    outside,
    rounded_inward,
)
from lexpoint.rational import Rational, ratio


class Reduced(NamedTuple):
    """A model with the same columns, in which those that were solved for are fixed at 0 and unused."""

    model: Model
    forms: tuple[Affine, ...]

    def lift(self, point: Sequence[Rational]) -> Point:
        """The point of the original model."""
        return tuple(form.value(point) for form in self.forms)


def narrowed(model: Model, bounds: Sequence[tuple[int, Sides]]) -> Model | None:
    """The model within these further bounds, which are rounded for integer variables."""
    lower, upper = list(model.lower), list(model.upper)
    for column, sides in bounds:
        low, high = intersection((lower[column], upper[column]), sides)
        if model.integer[column]:
            low, high = rounded_inward(low, high)
        if crossed(low, high):
            return None
        lower[column], upper[column] = low, high
    return replace(model, lower=tuple(lower), upper=tuple(upper))


def transformed(model: Model, forms: Sequence[Affine], variables: Model) -> Model | None:
    """The model over other variables `y`, where `x[j] = forms[j](y)`.

    What becomes linear turns into a row, and a row of one term into a bound. Each cone's limit gets a row
    that keeps it from being negative.
    """
    rows = [
        Affine(row.terms).substituted(forms).between(row.lower, row.upper)
        for row in paced((*model.rows, *bound_rows(model)))
    ]
    convex: list[Shape] = []
    for given in paced(shapes(model)):
        # An untouched constraint is kept, with all that it has worked out about itself.
        shape = given if all(forms[j] == ({j: 1}, 0) for j in given.columns) else given.substituted(forms)
        if not shape.columns:
            if shape.excess(()):
                return None
        elif isinstance(shape, Sublevel) and not shape.curved and not shape.strict:
            rows.append(shape.cut((), variables))
        else:
            convex.append(shape)
            if isinstance(shape, ConeRow):
                rows.append(shape.limit.between(0, None))
    if any(outside(0, row.lower, row.upper) for row in rows if not row.terms):
        return None
    result = replace(
        variables,
        rows=tuple(row for row in rows if len(row.terms) > 1),
        objective=model.objective and substitute(model.objective, forms),
        convex=tuple(convex),
    )
    return narrowed(result, [_as_bound(row) for row in rows if len(row.terms) == 1])


def _as_bound(row: Row) -> tuple[int, Sides]:
    ((column, factor),) = row.terms.items()
    return column, divided(row.lower, row.upper, factor)


def eliminate(model: Model, columns: Collection[int], budget: Budget) -> Reduced | None:
    """Substitute the fixed variables, and solve the equations for as many of `columns` as they determine.

    Constraints that come down to equations count among them.
    """
    forms = identity(model.size)
    while True:
        step, solved = _solve(model, columns, budget)
        result = transformed(model, step, model.with_bounds(dict.fromkeys(solved, (0, 0))))
        if result is None:
            return None
        forms = tuple(form.substituted(step) for form in paced(forms))
        if len(result.free) < len(model.free) - len(solved):
            model = result
        elif (model := _plainest(result)) is result:
            return Reduced(result, forms)


def _plainest(model: Model) -> Model:
    """The model with each constraint in its plainest form; itself if they all are."""
    changes = [plainer(shape, model.size) for shape in paced(shapes(model))]
    if not any(changes):
        return model
    parts = [change or ([], [shape]) for change, shape in zip(changes, shapes(model), strict=True)]
    convex = tuple(shape for _, kept in parts for shape in kept)
    return replace(model, convex=convex).with_rows(*(row for rows, _ in parts for row in rows))


def _solve(model: Model, columns: Collection[int], budget: Budget) -> tuple[list[Affine], list[int]]:
    """Gauss-Jordan elimination: each column in terms of those that stay free, and the columns solved for."""
    free = set(model.free)
    forms = [Affine({j: 1}) if j in free else Affine({}, model.lower[j] or 0) for j in range(model.size)]
    solved: list[int] = []
    for row in model.rows:
        budget.check()
        if not row.is_equation:
            continue
        equation = Affine(row.terms, -(row.lower or 0)).substituted(forms)
        pivot = max((j for j in equation.terms if j in columns), default=None)
        if pivot is not None:
            solved.append(pivot)
            for j in paced(solved):
                if factor := forms[j].terms.get(pivot):
                    forms[j] = blend([(1, forms[j]), (ratio(-factor, equation.terms[pivot]), equation)])
    return forms, solved


def projected(model: Model, budget: Budget) -> Model | None:
    """A model with the same integer points and as few free continuous variables as is easy.

    It has no objective, and a strict constraint counts as not strict. Continuous variables that it leaves
    free can take just the values, or some of the values, that they could before.
    """
    model = replace(closed(model), objective=None)
    while reduced := eliminate(model, model.free_reals, budget):
        model = _loosened(reduced.model, budget)
        if model is reduced.model:
            return model
    return None


def _loosened(model: Model, budget: Budget) -> Model:
    """Push each continuous variable that harms no constraint in one direction as far as it goes that way.

    If that is without end, the constraints that it appears in can always be met, and are dropped.
    """
    for column in sorted(model.free_reals):
        budget.check()
        for sign, end in ((1, model.upper[column]), (-1, model.lower[column])):
            if not _is_harmless(model, column, sign):
                continue
            if end is None:
                end = model.clamped()[column]
                model = replace(
                    model,
                    rows=tuple(row for row in model.rows if column not in row.terms),
                    convex=tuple(shape for shape in shapes(model) if column not in shape.columns),
                )
            model = model.with_bounds({column: (end, end)})
            break
    return model


def _is_harmless(model: Model, column: int, sign: int) -> bool:
    return all(
        (row.upper if sign * row.terms[column] > 0 else row.lower) is None
        for row in model.rows
        if column in row.terms
    ) and all(_relaxes(shape, column, sign) for shape in shapes(model) if column in shape.columns)


def _relaxes(shape: Shape, column: int, sign: int) -> bool:
    """Whether moving this way never violates the constraint, and satisfies it in the end."""
    if column in shape.curved:
        return False
    if isinstance(shape, Sublevel):
        return sign * shape.expression.terms[column] < 0
    return sign * shape.limit.terms[column] > 0
