"""A box for continuous variables that nothing bounds, which loses no integer assignment and no optimum.

Fix the other variables at a point's values, and take any of the rows. What is left for the open ones is a
polyhedron. Each of its least faces, among them an optimal one, has a point that solves a square system of the
rows with the other open variables at 0. Cramer's rule and Hadamard's inequality bound that point.
"""

import math
from collections.abc import Sequence

from lexpoint.budget import Budget
from lexpoint.linear import LinearProgram
from lexpoint.model import Model, Row, Sides, bound_rows, intersection
from lexpoint.prepare.blocks import components
from lexpoint.prepare.rows import activity
from lexpoint.rational import Rational, common_divisor, ratio

_WIDEST = 2**40  # With a wider box the search is too slow to be of use, and it is better to ask for a bound.


def vertex_box(model: Model, rows: Sequence[Row], wanted: Sequence[int], budget: Budget) -> dict[int, Sides]:
    """Bounds for all the wanted columns, or for none. `rows` has every row that holds in any case."""
    if not model.is_linear or any(model.integer[j] for j in wanted):
        return {}
    if LinearProgram(model.lower, model.upper, model.rows, budget).ceiling(model.gains) == math.inf:
        return {}  # A box could hide that there is no optimum.
    columns = sorted(filter(model.is_open, model.free_reals))
    opened = set(columns)
    rows = [row for row in (*rows, *bound_rows(model, columns)) if (row.lower, row.upper) != (None, None)]
    parts = [row._replace(terms={j: value for j, value in row.terms.items() if j in opened}) for row in rows]
    bounds: dict[int, Sides] = {}
    for group, numbers in components(list(dict.fromkeys(wanted)) + columns, parts, model.size):
        if set(group).isdisjoint(wanted):
            break
        radius = _radius(model, [(rows[number], parts[number]) for number in numbers], len(group))
        if radius is None or radius > _WIDEST:
            return {}
        bounds |= {j: intersection((model.lower[j], model.upper[j]), (-radius, radius)) for j in group}
    return bounds


def _radius(model: Model, rows: list[tuple[Row, Row]], size: int) -> int | None:
    """With each row's open part scaled to whole numbers, the determinant is at least 1 in size. The numerator
    is a sum of at most `size` right sides, each times a minor of `size - 1` rows."""
    sides: list[Rational] = []
    lengths = []
    for row, part in rows:
        ends = activity({j: value for j, value in row.terms.items() if j not in part.terms}, model)
        if None in ends:
            return None
        unit = common_divisor(part.terms.values())
        gaps = [side - (end or 0) for side in (row.lower, row.upper) if side is not None for end in ends]
        sides.append(ratio(max(max(gaps), -min(gaps)), unit))
        lengths.append(sum((value // unit) ** 2 for value in part.terms.values()))
    minor = math.isqrt(math.prod(sorted(lengths, reverse=True)[: size - 1])) + 1
    return math.ceil(sum(sorted(sides, reverse=True)[:size]) * minor)
