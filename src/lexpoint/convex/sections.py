"""The whole numbers that the next coordinate can take, once the coordinates before it are fixed.

A span is a pair `(high, low)`, empty if `high < low`. Spans come from integer arithmetic alone.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from operator import mul
from typing import NamedTuple

from lexpoint.budget import Budget
from lexpoint.convex.forms import Affine
from lexpoint.convex.hull import complements
from lexpoint.integers import Integers
from lexpoint.model import Model, Row
from lexpoint.rational import Rational, common_denominator

Span = tuple[int, int]
EMPTY = (0, 1)


class _Level(NamedTuple):
    """The last row of a Schur complement, split up, and the number by which the complement is multiplied."""

    constant: int
    slopes: tuple[int, ...]
    pivot: int
    multiple: int

    def shift(self, prefix: Sequence[int]) -> int:
        return self.constant + sum(map(mul, self.slopes, prefix))


class Ellipsoid:
    """A definite quadric over the coordinates, and then any real variables. Any thread may use it.

    Let `v` be the multiplied minimum of the quadric over all that a prefix leaves free. With one more
    coordinate `t` fixed, it becomes `((pivot t + shift)^2 + multiple v) / pivot`, and must stay at most 0.
    """

    def __init__(self, matrix: Integers, dimension: int, budget: Budget) -> None:
        self._levels: list[_Level] = []
        for complement, multiple in complements(matrix, budget):
            *edge, pivot = map(int, complement[-1])
            if 0 < len(edge) <= dimension:
                self._levels.insert(0, _Level(edge[0], tuple(edge[1:]), pivot, int(multiple)))
        # The last prefix of each length with its minimum, in one tuple so that threads see the two together.
        self._recent: list[tuple[tuple[int, ...] | None, int]] = [((), pivot), *[(None, 0)] * dimension]

    def span(self, prefix: tuple[int, ...]) -> Span:
        level = self._levels[len(prefix)]
        room = -level.multiple * self._minimum(prefix)
        return _between_roots(level.pivot, level.shift(prefix), room)

    def centre(self) -> tuple[int, ...]:
        """Whole coordinates near the centre, by Babai's rounding."""
        prefix: tuple[int, ...] = ()
        for level in self._levels:
            prefix += ((level.pivot - 2 * level.shift(prefix)) // (2 * level.pivot),)
        return prefix

    def middle(self, prefix: tuple[int, ...]) -> list[float]:
        """About the centre of the section through a prefix. Only for a quadric with no real variables."""
        point = list(map(float, prefix))
        for constant, *slopes in self._centres[len(prefix) :]:
            point.append(constant + sum(map(mul, slopes, point)))
        return point

    @cached_property
    def _centres(self) -> list[list[float]]:
        return [[-entry / level.pivot for entry in (level.constant, *level.slopes)] for level in self._levels]

    def log_nodes(self, depth: int) -> float:
        """Roughly, the logarithm of the number of nodes below a typical prefix of this length."""
        if (minimum := self._recent[0][1]) >= 0:
            return 0
        share = (len(self._levels) - depth + 1) / (len(self._levels) + 1)
        log_radius = (math.log(-minimum) - math.log(self._levels[0].pivot) + math.log(share)) / 2
        log_box = widest = 0.0
        for count, level in enumerate(self._levels[depth:-1], start=1):
            log_box += log_radius - (math.log(level.pivot) - math.log(level.multiple)) / 2
            widest = max(widest, log_box + count / 2 * math.log(math.pi) - math.lgamma(count / 2 + 1))
        return widest

    def _minimum(self, prefix: tuple[int, ...]) -> int:
        known = len(prefix)
        while (entry := self._recent[known])[0] != prefix[:known]:
            known -= 1
        value = entry[1]
        for depth in range(known, len(prefix)):
            level = self._levels[depth]
            offset = level.pivot * prefix[depth] + level.shift(prefix)
            value = (offset * offset + level.multiple * value) // level.pivot
            self._recent[depth + 1] = prefix[: depth + 1], value
        return value


def _between_roots(square: int, shift: int, room: int) -> Span:
    """Where `(square t + shift)^2 <= room`, for a positive `square`."""
    if room < 0:
        return EMPTY
    root = math.isqrt(room)
    return (root - shift) // square, -((root + shift) // square)


def last_in_quadric(matrix: Sequence[Sequence[int]], prefix: tuple[int, ...], span: Span) -> Span:
    """The least span that holds every value of this one at which a quadric of any signature is at most 0."""
    point = (1, *prefix)
    *values, shift = (sum(map(mul, row, point)) for row in matrix)
    square, constant = matrix[-1][-1], sum(map(mul, values, point))
    room, (high, low) = shift * shift - square * constant, span
    if square == 0:
        return limited(span, 2 * shift, -constant)
    if square > 0:
        top, bottom = _between_roots(square, shift, room)
        return min(high, top), max(low, bottom)
    top, bottom = _between_roots(-square, -shift, room - 1)  # Here, the values that are excluded.
    return bottom - 1 if bottom <= high <= top else high, top + 1 if bottom <= low <= top else low


def seems_inside(
    point: list[float], rows: Sequence[Row], quadrics: Sequence[Sequence[Sequence[int]]]
) -> bool:
    """Whether a point meets the rows and the quadrics, by floating point."""
    for terms, lower, upper, _ in rows:
        value = sum(float(factor) * point[j] for j, factor in terms.items())
        if (lower is not None and value < lower) or (upper is not None and value > upper):
            return False
    full = [1.0, *point]
    return all(sum(map(mul, full, (sum(map(mul, row, full)) for row in matrix))) <= 0 for matrix in quadrics)


def limited(span: Span, slope: Rational, room: Rational) -> Span:
    """The part of a span in which `slope * t <= room`."""
    high, low = span
    if slope > 0:
        return min(high, room // slope), low
    if slope < 0:
        return high, max(low, -(room // -slope))
    return span if room >= 0 else EMPTY


class Limit(NamedTuple):
    """`before . prefix + slope * t <= room`, on the coordinate `t` that follows the prefix."""

    before: tuple[int, ...]
    slope: int
    room: int

    def narrow(self, span: Span, prefix: tuple[int, ...]) -> Span:
        return limited(span, self.slope, self.room - sum(map(mul, self.before, prefix)))


def limits_of(row: Row, box: Model, dimension: int) -> Iterator[Limit]:
    """What a row asks of each coordinate in it, when the later variables may be anywhere in the box."""
    scale = common_denominator(row.terms.values())
    for factor, side in ((scale, row.upper), (-scale, row.lower)):
        if side is None:
            continue
        slopes = tuple(int(factor * row.terms.get(j, 0)) for j in range(box.size))
        room = factor * side
        for j in sorted(row.terms, reverse=True):
            if j < dimension:
                yield Limit(slopes[:j], slopes[j], math.floor(room))
            if (least := Affine({j: slopes[j]}).sides(box)[0]) is None:
                break
            room -= least
