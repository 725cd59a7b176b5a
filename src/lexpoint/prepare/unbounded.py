"""The directions in which a model's linear relaxation is unbounded."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from lexpoint.budget import Budget
from lexpoint.linear import LinearProgram, Optimum
from lexpoint.model import Model, Point, Row, Side, bound_rows, dot
from lexpoint.prepare.nullspace import null_vector
from lexpoint.rational import coprime, whole

Direction = tuple[int, ...]

_SHORT_RAY_BITS = 20  # Each bit costs a pass over the rows, and a longer ray is hardly short.


@dataclass(frozen=True)
class Recession:
    """A model without the rows and bounds that its unbounded directions leave behind.

    `ray` is nonzero and in the relative interior of the recession cone, or None if the cone is a point.
    `model` is a polytope plus the linear hull of the cone, and has a point just if the input has.
    """

    model: Model
    ray: Direction | None
    dropped: tuple[Row, ...] = ()

    def lift(self, point: Point) -> Point:
        """A point of the input: a point of `model` plus as few whole steps along `ray` as will do."""
        return point if self.ray is None else _advanced(point, self.ray, self.dropped)


def recession(model: Model, budget: Budget) -> Recession:
    """Only the linear rows and the bounds are considered."""
    if not any(map(model.is_open, model.free)):
        return Recession(model, None)
    easy = _unopposed_direction(model, budget)
    rest, dropped = _parted(model, easy, budget)
    # The directions of `rest` differ from those of the model only by multiples of `easy`.
    hard = _advanced(_interior_direction(rest, budget), easy, map(Row.homogeneous, dropped))
    ray = coprime([first + second for first, second in zip(easy, hard, strict=True)])
    rest, dropped = _parted(model, ray, budget)
    if dropped:
        return Recession(rest, _shortened(ray, rest.rows, dropped, budget), dropped)
    return Recession(model, _line(model, range(model.size), budget))


def unbounded_direction(model: Model, columns: Iterable[int], budget: Budget) -> tuple[int, Point] | None:
    """One of the columns that is unbounded over the relaxation, with an integer direction that moves it."""
    wanted = list(filter(model.is_open, columns))
    if not wanted:
        return None
    cone = recession(model, budget)
    if cone.ray is None:
        return None
    direction: Point = cone.ray
    if not any(direction[column] for column in wanted):
        line = _line(cone.model, wanted, budget)
        if line is None:
            return None
        direction = _advanced(line, cone.ray, map(Row.homogeneous, cone.dropped))
    return next(column for column in wanted if direction[column]), direction


def _unopposed_direction(model: Model, budget: Budget) -> Direction:
    """A step in each column that can move one way without approaching any side. It needs no LP."""
    rises = [high is None for high in model.upper]
    falls = [low is None for low in model.lower]
    for terms, lower, upper, _ in model.rows:
        budget.check()
        for column, coefficient in terms.items():
            behind, ahead = (lower, upper) if coefficient > 0 else (upper, lower)
            rises[column] &= ahead is None
            falls[column] &= behind is None
    return tuple(up - down for up, down in zip(rises, falls, strict=True))


def _interior_direction(model: Model, budget: Budget) -> Point:
    """A recession direction that moves away from every side from which any does.

    Each single side gets a gap of at most 1. Directions add, so the greatest total opens all that can open.
    """
    columns = list(filter(model.is_open, model.free))
    place = {column: k for k, column in enumerate(columns)}
    rows, gaps = [], 0
    for row in (*model.rows, *bound_rows(model, columns)):
        budget.check()
        terms = {place[column]: value for column, value in row.terms.items() if column in place}
        if terms and (row.lower is None) != (row.upper is None):
            terms[len(columns) + gaps] = 1 if row.lower is None else -1
            gaps += 1
        if terms:
            rows.append(row._replace(terms=terms).homogeneous())
    if not gaps:
        return (0,) * model.size
    free: list[Side] = [None] * len(columns)
    program = LinearProgram([*free, *[0] * gaps], [*free, *[1] * gaps], rows, budget)
    budget.lps += 1
    optimum = program.maximize(dict.fromkeys(range(len(columns), len(columns) + gaps), 1))
    assert isinstance(optimum, Optimum), "zero is feasible and the gaps are bounded"
    return coprime([optimum.point[place[j]] if j in place else 0 for j in range(model.size)])


def _shortened(ray: Direction, level: Sequence[Row], rising: Sequence[Row], budget: Budget) -> Direction:
    """A shorter ray along which the same rows are level and gain slack, if rounding finds one.

    A vertex of an LP scales to a long ray, which would lift points far away.
    """
    longest = max(map(abs, ray))
    for bits in range(min(longest.bit_length() - 1, _SHORT_RAY_BITS)):
        budget.check()
        short = tuple((step * 2 ** (bits + 1) + longest) // (2 * longest) for step in ray)
        gains = (dot(row.terms, short) * (-1 if row.lower is None else 1) > 0 for row in rising)
        if all(dot(row.terms, short) == 0 for row in level) and all(gains):
            return short
    return ray


def _line(model: Model, wanted: Iterable[int], budget: Budget) -> Direction | None:
    """A direction that moves a wanted column and no row or bounded column."""
    free = {j for j, low in enumerate(model.lower) if low is None and model.upper[j] is None}
    rows = (row for row in model.rows if row.lower is not None or row.upper is not None)
    forms = ({column: value for column, value in row.terms.items() if column in free} for row in rows)
    vector = null_vector(forms, [column for column in wanted if column in free], budget)
    return None if vector is None else coprime([vector.get(column, 0) for column in range(model.size)])


def _parted(model: Model, direction: Direction, budget: Budget) -> tuple[Model, tuple[Row, ...]]:
    """The model of the constraints that are constant along a direction, and the others as rows."""
    kept: list[Row] = []
    dropped: list[Row] = []
    for row in model.rows:
        budget.check()
        if row.lower is not None or row.upper is not None:
            (dropped if dot(row.terms, direction) else kept).append(row)
    moved = [column for column, step in enumerate(direction) if step]
    rest = replace(model.with_bounds(dict.fromkeys(moved, (None, None))), rows=tuple(kept))
    return rest, (*dropped, *bound_rows(model, moved))


def _advanced(point: Point, ray: Direction, rows: Iterable[Row]) -> Point:
    """The first of `point`, `point + ray`, ... to meet one-sided rows that all gain slack along the ray."""
    steps = 0
    for terms, lower, upper, _ in rows:
        side = upper if lower is None else lower
        assert side is not None
        steps = max(steps, -((dot(terms, point) - side) // dot(terms, ray)))
    return tuple(whole(value + steps * step) for value, step in zip(point, ray, strict=True))
