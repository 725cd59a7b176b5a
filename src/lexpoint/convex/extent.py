"""How far linear forms can go inside a convex quadric, exactly."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from lexpoint import isolated
from lexpoint.budget import Budget
from lexpoint.convex.algebra import Affine, Sides, blend, expand, hessian, is_convex, square_root
from lexpoint.convex.constraints import Sublevel, shapes
from lexpoint.model import Model, Objective, Terms, dot
from lexpoint.rational import Rational, ratio, whole

SMALL = 50
"""FLINT's work on a matrix up to this order is over too soon to need interrupting."""


class Extent(NamedTuple):
    """Minus a quadric's minimum (negative if its set is empty, None if unknown), and each form's range."""

    depth: Rational | None
    ranges: list[Sides]


def convex_quadrics(model: Model) -> list[Objective]:
    """Convex polynomials that are at most 0 on the model: one for each constraint that gives one."""
    found = []
    for shape in shapes(model):
        if isinstance(shape, Sublevel) or is_convex(shape.quadric.products):
            found.append(shape.quadric)
        else:
            low, high = shape.limit.sides(model)
            if high is not None:
                # The square of the limit lies below its secant.
                low = max(low or 0, 0)
                secant = blend([(-low - high, shape.limit)], low * high)
                found.append(expand([(entry, entry) for entry in shape.entries], secant))
    return [quadric for quadric in found if quadric and quadric.products]


def extent(quadric: Objective, forms: Sequence[Affine], box: Model, budget: Budget) -> Extent:
    """The ranges of the forms where the quadric is at most 0. Its linear-only variables keep to the box.

    With `H p = g` and `H q = c`, the form `g.x` on `x'Hx/2 + c.x + k <= 0` is within `sqrt((c.q - 2k) g.p)`
    of `-g.q`. It is unbounded if there is no such `p`.
    """
    rows = hessian(quadric.products)
    ranges: list[Sides] = [(None, None)] * len(forms)
    flat = {j: a for j, a in quadric.terms.items() if j not in rows}
    constant, _ = Affine(flat, quadric.constant).sides(box)
    linear = {j: a for j, a in quadric.terms.items() if j in rows}
    chosen = [i for i, form in enumerate(forms) if form.terms.keys() <= rows.keys()]
    targets = [linear, *(forms[i].terms for i in chosen)]
    budget.check()
    centre, *solutions = (
        _solve(rows, targets) if len(rows) <= SMALL else isolated.call(_solve, rows, targets, budget=budget)
    )
    if constant is None or centre is None:
        return Extent(None, ranges)
    depth = whole(ratio(dot(linear, centre), 2) - constant)
    for i, solution in zip(chosen, solutions, strict=True):
        if solution is not None and depth >= 0:
            middle = forms[i].constant - dot(forms[i].terms, centre)
            radius = square_root(2 * depth * dot(forms[i].terms, solution), up=True, bits=24)
            ranges[i] = whole(middle - radius), whole(middle + radius)
    return Extent(depth, ranges)


def _solve(rows: dict[int, dict[int, Rational]], targets: list[Terms]) -> list[Any]:
    """For each target `g`, a `p` by column with `H p = g`, or None. `H` is symmetric and semidefinite."""
    import flint

    def matrix(vectors: Sequence[Terms], columns: Sequence[int]) -> Any:
        values = [vector.get(j, 0) for vector in vectors for j in columns]
        entries = [flint.fmpq(value.numerator, value.denominator) for value in values]
        return flint.fmpq_mat(len(vectors), len(columns), entries)

    columns = list(rows)
    echelon, rank = matrix(list(rows.values()), columns).rref()
    pivots = [next(j for place, j in enumerate(columns) if echelon[i, place]) for i in range(rank)]
    independent = [rows[j] for j in pivots]
    solutions = matrix(independent, pivots).solve(matrix(targets, pivots).transpose()).transpose()
    misses = solutions * matrix(independent, columns) - matrix(targets, columns)
    return [
        None
        if any(miss)
        else dict.fromkeys(columns, 0)
        | {j: Fraction(int(entry.p), int(entry.q)) for j, entry in zip(pivots, solution, strict=True)}
        for solution, miss in zip(solutions.tolist(), misses.tolist(), strict=True)
    ]
