"""Floating-point guesses at the best and the deepest point of a convex model, from Clarabel.

They prove nothing: they say where to cut, and what to round and check.
"""

import math
import time
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from lexpoint.budget import Budget
from lexpoint.convex.algebra import Affine, clamp, hessian, rounded
from lexpoint.convex.constraints import ConeRow, Shape, shapes
from lexpoint.convex.elimination import bound_rows
from lexpoint.convex.functions import Floats
from lexpoint.model import Model, Objective, Point, Products, Row


class Conic:
    """The quadratic and cone constraints of a model in Clarabel's form. It cannot see a user's function.

    An affine form is a row of floats: a coefficient for each column, then the margin's, then the constant.
    """

    def __init__(self, model: Model, budget: Budget) -> None:
        self._size = model.size
        self._budget = budget
        try:
            self._cones = [self._cone(shape) for shape in shapes(model) if shape.quadric]
        except (OverflowError, np.linalg.LinAlgError):
            self._cones = []

    def minimize(self, linear: Model, objective: Objective | None, cuts: Sequence[Row] = ()) -> Point | None:
        """The minimum within the rows and bounds of `linear`; None if Clarabel finds none.

        With no objective: the point at which the cones and `cuts` have the widest margin, up to 1, or are
        violated least.
        """
        self._budget.check()
        try:
            rows = [*linear.rows, *bound_rows(linear)]
            equations = [self._unit(Affine(row.terms, -(row.lower or 0))) for row in rows if row.is_equation]
            sides = [side for row in rows if not row.is_equation for side in self._sides(row, 0)]
            sides += [side for cut in cuts for side in self._sides(cut, -1)]
            square, costs = self._costs(objective)
        except OverflowError:
            return None
        margin = np.array([0.0] * self._size + [-1, objective is None])
        (sides if objective is None else equations).append(margin)
        values = self._solve(square, costs, equations, sides)
        return None if values is None else clamp([rounded(value) for value in values[:-1]], linear)

    def _solve(self, square: Floats, costs: Floats, equations: list[Floats], sides: list[Floats]) -> Any:
        import clarabel
        from scipy.sparse import csc_matrix

        forms = np.vstack([*equations, *sides, *self._cones])
        if not np.isfinite(forms).all():
            return None
        cones = [clarabel.ZeroConeT(len(equations)), clarabel.NonnegativeConeT(len(sides))]
        cones += [clarabel.SecondOrderConeT(len(cone)) for cone in self._cones]
        settings = clarabel.DefaultSettings()
        settings.verbose = False
        settings.max_threads = 1
        settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-10
        settings.time_limit = max(self._budget.deadline - time.monotonic(), 0.0)
        solution = clarabel.DefaultSolver(
            csc_matrix(np.triu(square)), costs, csc_matrix(-forms[:, :-1]), forms[:, -1], cones, settings
        ).solve()
        usable = "Infeasible" not in str(solution.status) and np.isfinite(solution.x).all()
        return solution.x if usable else None

    def _costs(self, objective: Objective | None) -> tuple[Floats, Floats]:
        if objective is None:
            return self._square({}), np.array([0.0] * self._size + [-1])
        square, costs = self._square(objective.products), self._floats(Affine(objective.terms))[:-1]
        scale = max(np.abs(square).max(), np.abs(costs).max()) or 1
        return square / scale, costs / scale

    def _square(self, products: Products) -> Floats:
        square = np.zeros((self._size + 1, self._size + 1))
        for i, row in hessian(products).items():
            square[i, list(row)] = [float(value) for value in row.values()]
        return square

    def _floats(self, form: Affine) -> Floats:
        values = np.zeros(self._size + 2)
        values[[*form.terms, -1]] = [float(value) for value in (*form.terms.values(), form.constant)]
        return values

    def _unit(self, form: Affine) -> Floats:
        values = self._floats(form)
        return values / (np.abs(values[:-1]).max() or 1)

    def _sides(self, row: Row, margin: int) -> Iterator[Floats]:
        for sign, side in ((1, row.lower), (-1, row.upper)):
            if side is not None:
                values = sign * self._unit(Affine(row.terms, -side))
                values[-2] = margin
                yield values

    def _cone(self, shape: Shape) -> Floats:
        """Forms of which the first is at least the norm of the others."""
        if isinstance(shape, ConeRow):
            forms = np.array([self._floats(form) for form in (shape.limit, *shape.entries)])
        else:
            forms = self._completed_square(shape.expression)
        forms /= np.abs(forms[:, :-1]).max() or 1
        forms[0, -2] = -1
        return forms

    def _completed_square(self, polynomial: Objective) -> Floats:
        """The polynomial is `|entries|^2 - rest`: a plain cone if `rest` is constant, else a rotated one."""
        linear = self._floats(Affine(polynomial.terms, polynomial.constant))
        values, vectors = np.linalg.eigh(self._square(polynomial.products) / 2)
        kept = values > 1e-14 * values[-1]
        roots, directions = np.sqrt(values[kept]), vectors.T[kept]
        shifts = directions @ linear[:-1] / (2 * roots)
        entries = np.column_stack([roots[:, None] * directions, shifts])
        rest = np.append(2 * shifts @ entries[:, :-1], shifts @ shifts) - linear
        one = self._floats(Affine({}, 1))
        if np.abs(rest[:-1]).max() <= 1e-10 * np.abs(linear[:-1]).max():
            return np.vstack([math.copysign(math.sqrt(abs(rest[-1])), rest[-1]) * one, entries])
        scale = math.sqrt(np.abs(rest).max())
        return np.vstack([rest / scale + scale * one, rest / scale - scale * one, 2 * entries])
