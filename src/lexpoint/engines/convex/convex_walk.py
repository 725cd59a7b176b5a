"""The exact walk for a model with convex constraints."""

import math
from collections.abc import Iterator
from dataclasses import replace

from lexpoint.budget import Budget
from lexpoint.convex import sections
from lexpoint.convex.completion import complete
from lexpoint.convex.constraints import Sublevel, functions, shapes
from lexpoint.convex.extent import extent
from lexpoint.convex.forms import Affine, columns_of, identity
from lexpoint.convex.hull import matrix_of, polynomial_of
from lexpoint.convex.pacing import paced
from lexpoint.convex.relaxation import Relaxation
from lexpoint.convex.sections import EMPTY, Ellipsoid, Limit, Span
from lexpoint.convex.substitution import narrowed, transformed
from lexpoint.engines.convex.ellipsoidal import Hull, hull_of
from lexpoint.engines.walking.exact_walk import ExactWalk
from lexpoint.engines.walking.slices import Prefix, Request, Slice
from lexpoint.frame import Frame, Runs
from lexpoint.model import Model, Point, Row, Sides, bound_rows, dot, outside
from lexpoint.rational import common_divisor

_NODES_WORTH_AN_LP = 5_000  # By `span_work`, the cuts at one node of a few tens of variables cost as much.
_CALLS_WORTH_AN_LP = 50  # Checking a user's function makes a last node about 100 times dearer.
_RUNS_TO_CHECK = 4096  # A slice that only counts holds this many runs at most, which bounds its memory.


def convex_walk(model: Model, only: frozenset[int] | None, budget: Budget) -> "ConvexWalk | None":
    """The walk of an enclosed model, in a frame that is reduced for its shape; None if it is proved empty."""
    hull = hull_of(model, only, budget)
    return hull and ConvexWalk(model, hull.frame, budget, hull)


class ConvexWalk(ExactWalk):
    """Bounds each coordinate by an ellipsoid and the rows, and by cuts where a large subtree pays for them.

    The last coordinate's range comes in one step from the quadrics themselves. Where that is not exact, its
    ends are checked, and convexity vouches for what lies between.
    """

    def __init__(self, model: Model, frame: Frame, budget: Budget, hull: Hull | None = None) -> None:
        super().__init__(model, frame)
        self._aimless = replace(model, objective=None)
        self._functions = functions(model)
        self._inner: Model | None = None
        self._lp_depth = 0
        self._checks_ends = False
        self._limits: list[list[Limit]] = [[] for _ in range(frame.dimension)]
        if frame.dimension and (hull := hull or hull_of(model, None, budget, frame)):
            self._prepare(hull, budget)

    def _prepare(self, hull: Hull, budget: Budget) -> None:
        """Restate the model over the coordinates, and choose the bounds for each depth."""
        dimension = self.frame.dimension
        matrix = hull.quadric_in(self.frame)
        if (inner := _in_frame(hull, self.frame)) is None:
            return
        rows = [*bound_rows(inner), *inner.rows]
        forms = [*identity(dimension), *(Affine(row.terms) for row in rows)]
        depth, ranges = extent(polynomial_of(matrix), forms, inner)
        if (depth or 0) < 0 or (inner := narrowed(inner, list(enumerate(ranges[:dimension])))) is None:
            return
        ends = ranges[dimension:]
        self._binding = [
            row for row, sides in zip(paced(rows), ends, strict=True) if not _implied(row, sides, inner)
        ]
        for row in self._binding:
            budget.check()
            for limit in sections.limits_of(row, inner, dimension):
                self._limits[len(limit.before)].append(limit)
        self._inner, self._ellipsoid = inner, Ellipsoid(matrix, dimension, budget)
        quadrics = [shape.quadric for shape in paced(shapes(inner)) if shape.quadric]
        is_hull = hull.is_own and len(inner.convex) == 1 and isinstance(inner.convex[0], Sublevel)
        self._quadrics = [
            matrix_of(quadric, range(dimension))[0].tolist()
            for quadric in paced(quadrics)
            if not is_hull and columns_of(quadric) <= set(range(dimension))
        ]
        strict = any(isinstance(shape, Sublevel) and shape.strict for shape in self.model.convex)
        self._checks_ends = inner.is_mixed or strict or bool(self._functions)
        if inner.is_mixed:
            self._lp_depth = dimension
        elif self._binding or self._quadrics or self._functions:
            worth = math.log(_CALLS_WORTH_AN_LP if self._functions else _NODES_WORTH_AN_LP)
            self._lp_depth = next(k for k in range(dimension) if self._ellipsoid.log_nodes(k) < worth)

    def span(self, prefix: Prefix, budget: Budget) -> Span:
        if self._inner is None:
            return EMPTY
        depth = len(prefix)
        span = self._ellipsoid.span(prefix)
        for limit in self._limits[depth]:
            if span[0] < span[1]:
                return EMPTY
            span = limit.narrow(span, prefix)
        if depth < self._lp_depth and span[0] >= span[1]:
            span = self._by_cuts(self._inner, prefix, span, budget)
        if depth == self.frame.dimension - 1 and span[0] >= span[1]:
            for matrix in self._quadrics:
                span = sections.last_in_quadric(matrix, prefix, span)
            if self._checks_ends:
                span = self._by_checks(self._inner, prefix, span, budget)
        return span

    def span_work(self, depth: int) -> int:
        """Rough nanoseconds: for the ellipsoid and each limit, then for each variable of a check or an LP."""
        size = self.model.size
        work = 4_000 + 1_000 * len(self._limits[depth]) if self._limits else 4_000
        if self._checks_ends and depth >= self.frame.dimension - 1:
            work += (1_000_000 if self.model.is_mixed else 100_000) * size
        return work + self._needs_lp(depth) * 1_000_000 * size

    def run(self, request: Request, budget: Budget) -> Slice:
        if not self._functions or self.model.is_mixed or not self.frame.dimension:
            return super().run(request, budget)
        found = super().run(request._replace(room=request.room or _RUNS_TO_CHECK), budget)
        runs = [run for start, length in found.runs.pairs() for run in self._accepted(start, length, budget)]
        kept = Runs.of(runs if request.room else [], self.frame.dimension)
        return found._replace(runs=kept, points=sum(length for _, length in runs))

    def _accepted(self, start: Prefix, length: int, budget: Budget) -> Iterator[tuple[Prefix, int]]:
        """A run, less the points that a user's function rejects by rounding where it grazes the boundary."""
        *prefix, high = start
        middle = self._point((*prefix, high - length // 2))
        if length <= 2 or all(shape.is_clear(middle, self.model, length) for shape in self._functions):
            yield start, length
            return
        for value in range(high, high - length, -1):
            if self._holds((*prefix, value), budget):
                yield (*prefix, value), 1

    def _needs_lp(self, depth: int) -> bool:
        return depth < self._lp_depth

    def _holds_origin(self, budget: Budget) -> bool:
        return self._holds((), budget)

    def _point(self, coordinates: Prefix) -> Point:
        """The integer values at these coordinates, with the continuous ones anywhere within their bounds."""
        point = self.frame.point(coordinates)
        within = self.model.clamped(point)
        return tuple(x if whole else y for x, y, whole in zip(point, within, self.model.integer, strict=True))

    def _holds(self, coordinates: Prefix, budget: Budget) -> bool:
        budget.check()
        point = self._point(coordinates)
        if self.model.is_mixed:
            return complete(self._aimless, point, budget) is not None
        return self.model.contains(point)

    def _by_cuts(self, inner: Model, prefix: Prefix, span: Span, budget: Budget) -> Span:
        """Narrow each end that does not already seem to lead to a real point."""
        high, low = span
        if not self._seems_inside(inner, (*prefix, high)):
            ceiling = self._relaxation(inner, prefix, budget).ceiling({len(prefix): 1})
            high = math.floor(max(min(high, ceiling), low - 1))
        if high > low and not self._seems_inside(inner, (*prefix, low)):
            ceiling = self._relaxation(inner, prefix, budget).ceiling({len(prefix): -1})
            low = -math.floor(max(min(-low, ceiling), -high - 1))
        return high, low

    def _seems_inside(self, inner: Model, prefix: Prefix) -> bool:
        if inner.is_mixed or self._functions:
            return False
        try:
            return sections.seems_inside(self._ellipsoid.middle(prefix), self._binding, self._quadrics)
        except OverflowError:
            return False

    def _relaxation(self, inner: Model, prefix: Prefix, budget: Budget) -> Relaxation:
        """This thread's relaxation, with just these coordinates fixed."""
        local = self._local
        if getattr(local, "budget", None) is not budget:
            local.relaxation, local.budget = Relaxation(inner, budget), budget
        for j in range(self.frame.dimension):
            sides = (prefix[j],) * 2 if j < len(prefix) else (inner.lower[j], inner.upper[j])
            local.relaxation.set_bounds(j, *sides)
        return local.relaxation

    def _by_checks(self, inner: Model, prefix: Prefix, span: Span, budget: Budget) -> Span:
        """Move each end inwards until it is a point: by one, or as far as a tangent there allows."""
        high, low = span
        while high >= low and not self._holds((*prefix, high), budget):
            high, low = _by_tangents(inner, prefix, high, (high - 1, low))
        while high > low and not self._holds((*prefix, low), budget):
            high, low = _by_tangents(inner, prefix, low, (high, low + 1))
        return high, low


def _by_tangents(inner: Model, prefix: Prefix, value: int, span: Span) -> Span:
    if inner.is_mixed:
        return span
    depth, point = len(prefix), (*prefix, value)
    for shape in functions(inner):
        if span[0] >= span[1]:
            terms, _, upper, _ = shape.cut(point, inner)
            slope = terms.get(depth, 0)
            span = sections.limited(span, slope, (upper or 0) - dot(terms, point) + slope * value)
    return span


def _implied(row: Row, ends: Sides, inner: Model) -> bool:
    """Whether the row holds at every point at which its value lies between these ends."""
    low, high = ends
    if low is None or high is None:
        return False
    if all(inner.integer[j] for j in row.terms):
        step = common_divisor(row.terms.values())
        low, high = -(-low // step) * step, high // step * step
    return not outside(low, row.lower, row.upper) and not outside(high, row.lower, row.upper)


def _in_frame(hull: Hull, frame: Frame) -> Model | None:
    """The hull's model over the coordinates, its real variables, and then those that have no bounds."""
    core, dimension = hull.core, frame.dimension
    reals = [j for j in hull.columns if not core.integer[j]]
    reals += sorted(core.free_reals - set(reals))
    forms = [
        Affine({k: vector[j] for k, vector in enumerate(frame.basis) if j in vector}, frame.origin[j])
        if core.integer[j]
        else Affine({dimension + reals.index(j): 1})
        if j in reals
        else Affine({}, core.lower[j] or 0)
        for j in paced(range(core.size))
    ]
    size = dimension + len(reals)
    integer = tuple(j < dimension for j in range(size))
    return transformed(core, forms, Model(("",) * size, (None,) * size, (None,) * size, integer))
