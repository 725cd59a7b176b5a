"""Floating-point guesses at the best and the deepest point of a convex model, from Clarabel.

They prove nothing: they say where to cut, and what to round and check.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from lexpoint.budget import Budget
from lexpoint.convex.constraints import ConeRow, Shape, shapes
from lexpoint.convex.forms import Affine, hessian, rounded
from lexpoint.convex.functions import Floats
from lexpoint.convex.pacing import interruptibly, paced
from lexpoint.model import Model, Objective, Point, Row, bound_rows

_NULL = 1e-14  # An eigenvalue below this share of the largest is rounding.
_FLAT = 1e-10  # So is a slope below this share, which has been divided by roots of eigenvalues.


class _Form(NamedTuple):
    """An affine form in floats. Its last value is the constant."""

    columns: Any
    values: Floats

    @classmethod
    def of(cls, form: Affine) -> "_Form":
        values = [float(value) for value in (*form.terms.values(), form.constant)]
        return cls(np.fromiter(form.terms, int), np.array(values))

    @property
    def size(self) -> float:
        return float(np.abs(self.values[:-1]).max(initial=0))

    def over(self, divisor: float) -> "_Form":
        return _Form(self.columns, self.values / (divisor or 1))


class Conic:
    """The quadratic and cone constraints of a model in Clarabel's form. It cannot see a user's function.

    One more variable, the last, is the margin by which the constraints are met.
    """

    def __init__(self, model: Model, budget: Budget) -> None:
        self._size = model.size
        self._budget = budget
        visible = [shape for shape in shapes(model) if isinstance(shape, ConeRow) or shape.quadric]
        try:
            with np.errstate(all="ignore"):
                self._cones = [self._cone(shape) for shape in paced(visible)]
        except (OverflowError, np.linalg.LinAlgError):
            self._cones = []

    def minimize(self, linear: Model, objective: Objective | None) -> Point | None:
        """The minimum within the rows and bounds of `linear`; None if Clarabel finds none.

        With no objective: the point at which the cones have the widest margin, up to 1, or are violated least.
        """
        rows = [*linear.rows, *bound_rows(linear)]
        try:
            with np.errstate(all="ignore"):
                equations = [next(_sides(row)) for row in paced(rows) if row.is_equation]
                sides = [side for row in paced(rows) if not row.is_equation for side in _sides(row)]
                margin = _Form.of(Affine({self._size: -1}, int(objective is None)))
                (sides if objective is None else equations).append(margin)
                values = self._solve(objective or Objective({self._size: -1}), equations, sides)
        except OverflowError:
            return None
        return None if values is None else linear.clamped([rounded(value) for value in values[:-1]])

    def _solve(self, objective: Objective, equations: list[_Form], sides: list[_Form]) -> list[float] | None:
        from lexpoint.linear import interior

        matrix, constants = self._matrix(
            [*equations, *sides, *(form for cone in self._cones for form in cone)]
        )
        rows = hessian(objective.products)
        square, _ = self._matrix([_Form.of(Affine(rows.get(j, {}))) for j in paced(range(self._size + 1))])
        costs = np.array([float(objective.terms.get(j, 0)) for j in range(self._size + 1)])
        if not (np.isfinite(matrix.data).all() and np.isfinite(constants).all()):
            return None
        scale = max(np.abs(square.data).max(initial=0), np.abs(costs).max()) or 1
        sizes = [len(cone) for cone in self._cones]
        program = interior.ConicProgram(
            costs / scale, -matrix, constants, len(equations), len(sides), sizes, square / scale
        )
        guess = interior.minimize(program, self._budget)
        return guess.point if "Infeasible" not in guess.status and np.isfinite(guess.point).all() else None

    def _matrix(self, forms: Sequence[_Form]) -> tuple[Any, Floats]:
        """The forms' coefficients as sparse rows, and their constants."""
        from scipy.sparse import csr_array

        starts = np.cumsum([0, *(len(form.columns) for form in forms)])
        columns = np.concatenate([form.columns for form in forms])
        values = np.concatenate([form.values[:-1] for form in forms])
        matrix = csr_array((values, columns, starts), shape=(len(forms), self._size + 1))
        return matrix, np.array([form.values[-1] for form in forms])

    def _cone(self, shape: Shape) -> list[_Form]:
        """Forms of which the first, less the margin, is at least the norm of the others."""
        if isinstance(shape, ConeRow):
            forms = [_Form.of(form) for form in paced((shape.limit, *shape.entries))]
        else:
            columns = np.array(sorted(shape.columns), dtype=int)
            forms = [
                _Form(columns[used := np.flatnonzero(row[:-1])], row[np.append(used, -1)])
                for row in paced(_completed_square(shape.expression, columns.tolist()))
            ]
        size = max(form.size for form in forms)
        limit, *entries = (form.over(size) for form in forms)
        return [_Form(np.append(self._size, limit.columns), np.append(-1, limit.values)), *entries]


def _sides(row: Row) -> Iterator[_Form]:
    """Forms that are at least 0 where the row holds."""
    for sign, side in ((1, row.lower), (-1, row.upper)):
        if side is not None:
            form = _Form.of(Affine(row.terms, -side))
            yield form.over(sign * (form.size or 1))


def _completed_square(polynomial: Objective, columns: list[int]) -> Floats:
    """The polynomial is `|entries|^2 - rest`: a plain cone if `rest` is constant, else a rotated one.

    Each row has a coefficient for each of the columns, then the constant.
    """
    linear = np.array([*(polynomial.terms.get(j, 0) for j in columns), polynomial.constant], dtype=float)
    places = {column: place for place, column in enumerate(columns)}
    square = np.zeros((len(columns),) * 2)
    for i, row in paced(hessian(polynomial.products).items()):
        square[places[i], [places[j] for j in row]] = [float(value) / 2 for value in row.values()]
    values, vectors = interruptibly(len(square) ** 3, np.linalg.eigh, square)
    kept = values > _NULL * values.max(initial=0)
    roots, directions = np.sqrt(values[kept]), vectors.T[kept]
    shifts = directions @ linear[:-1] / (2 * roots)
    entries = np.column_stack([roots[:, None] * directions, shifts])
    rest = np.append(2 * shifts @ entries[:, :-1], shifts @ shifts) - linear
    one = np.append(np.zeros(len(columns)), 1)
    if np.abs(rest[:-1]).max(initial=0) <= _FLAT * np.abs(linear[:-1]).max(initial=0):
        return np.vstack([math.copysign(math.sqrt(abs(rest[-1])), rest[-1]) * one, entries])
    scale = math.sqrt(np.abs(rest).max())
    return np.vstack([rest / scale + scale * one, rest / scale - scale * one, 2 * entries])
