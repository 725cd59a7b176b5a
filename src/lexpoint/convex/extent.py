"""How far linear forms can go inside a convex quadric, exactly."""

from collections.abc import Sequence
from operator import mul
from typing import NamedTuple

from lexpoint.convex.constraints import Sublevel, shapes
from lexpoint.convex.forms import Affine, blend, dense, expand, hessian, square_root, whole_vectors
from lexpoint.convex.pacing import exact_work, interruptibly, paced
from lexpoint.integers import Integers, independent, magnitude, narrowed, to_flint
from lexpoint.model import Model, Objective, Products, Sides, Terms
from lexpoint.rational import Rational, ratio, whole

_RADIUS_BITS = 24  # A range only encloses, so short numbers matter more than the last digits.


class Extent(NamedTuple):
    """Minus a quadric's minimum (negative if its set is empty, None if unknown), and each form's range."""

    depth: Rational | None
    ranges: list[Sides]


def convex_quadrics(model: Model) -> list[Objective]:
    """Convex polynomials that are at most 0 on the model: one for each constraint that gives one."""
    found = []
    for shape in paced(shapes(model)):
        if isinstance(shape, Sublevel) or shape.is_quadratic:
            found.append(shape.quadric)
        else:
            low, high = shape.limit.sides(model)
            if high is not None:
                # The square of the limit lies below its secant.
                low = max(low or 0, 0)
                secant = blend([(-low - high, shape.limit)], low * high)
                found.append(expand([(entry, entry) for entry in shape.entries], secant))
    return [quadric for quadric in found if quadric and quadric.products]


def extent(quadric: Objective, forms: Sequence[Affine], box: Model) -> Extent:
    """The ranges of the forms where the quadric is at most 0. Its linear-only variables keep to the box.

    With `H p = g` and `H q = c`, the form `g.x` on `x'Hx/2 + c.x + k <= 0` is within `sqrt((c.q - 2k) g.p)`
    of `-g.q`. It is unbounded if there is no such `p`.
    """
    curved = set().union(*quadric.products)
    ranges: list[Sides] = [(None, None)] * len(forms)
    flat = {j: a for j, a in quadric.terms.items() if j not in curved}
    constant, _ = Affine(flat, quadric.constant).sides(box)
    if constant is None:
        return Extent(None, ranges)
    linear = {j: a for j, a in quadric.terms.items() if j in curved}
    chosen = [i for i, form in enumerate(forms) if form.terms.keys() <= curved]
    own, *pairs = _inverse_products(quadric.products, [linear, *(forms[i].terms for i in chosen)])
    if own is None:
        return Extent(None, ranges)
    depth = whole(ratio(own[0], 2) - constant)
    for i, pair in zip(paced(chosen), pairs, strict=True):
        if pair is not None and depth >= 0:
            middle = forms[i].constant - pair[0]
            radius = square_root(2 * depth * pair[1], up=True, bits=_RADIUS_BITS)
            ranges[i] = whole(middle - radius), whole(middle + radius)
    return Extent(depth, ranges)


def _inverse_products(products: Products, targets: list[Terms]) -> list[tuple[Rational, Rational] | None]:
    """For each target `g`, the products of a `p` that has `H p = g` with the first target and with `g`."""
    (numerators,), scale = whole_vectors([products])
    rows = hessian(numerators)
    vectors, divisor = whole_vectors(targets)
    square, sides = (narrowed(dense(part, list(rows))) for part in paced([list(rows.values()), vectors]))
    bits = max(magnitude(square), magnitude(sides)).bit_length()
    work = exact_work(len(square), bits) * (1 + len(sides) // (len(square) + 1))
    pairs, denominator = interruptibly(work, _solve, square, sides)
    denominator *= divisor**2
    return [
        pair and (ratio(scale * pair[0], denominator), ratio(scale * pair[1], denominator))
        for pair in paced(pairs)
    ]


def _solve(square: Integers, targets: Integers) -> tuple[list[tuple[int, int] | None], int]:
    """The same for whole numbers, as numerators over one denominator. The matrix is symmetric."""
    pivots = independent(square)
    rows, sides = square[pivots], targets[:, pivots]
    numerators, denominator = to_flint(rows[:, pivots]).solve(to_flint(sides.T)).transpose().numer_denom()
    misses = (numerators * to_flint(rows) - to_flint(targets) * denominator).tolist()
    first, *_ = vectors = sides.tolist()
    return [
        None if any(miss) else (int(sum(map(mul, solution, first))), int(sum(map(mul, solution, vector))))
        for miss, solution, vector in zip(misses, numerators.tolist(), vectors, strict=True)
    ], int(denominator)
