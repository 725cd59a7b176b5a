"""Floating-point guesses for a model that rests on a user's function, from SciPy.

They prove nothing, and are poor where the function has corners: there the cuts must do the work.
"""

import contextlib
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from lexpoint.budget import Budget
from lexpoint.convex.constraints import ConeRow, Shape, function_of, shapes
from lexpoint.convex.forms import Affine, hessian, rounded
from lexpoint.convex.functions import Floats
from lexpoint.convex.pacing import paced
from lexpoint.model import Model, Objective, Point

Estimate = Callable[[Floats], tuple[float, Floats]]
"""A value and a gradient. The last variable is the margin."""

_TOLERANCE = 1e-12  # As fine as the grid to which a guess is rounded.
_MISS = 1e-6  # SLSQP meets its constraints far better than this when it converges at all.
_DIVERGED = 1e15  # From about here on, doubles hold no fractions.
_CALLS = (40, 8)  # At first, and for each variable: a quasi-Newton method learns about one direction a step.
_LONG_STEP = 300**3  # Columns squared times rows and columns, at which one step of SLSQP takes about 0.3 s.
_PENALTIES = (1e1, 1e2, 1e3, 1e4, 1e5, 1e6)  # The last alone brings a miss down to about `_MISS`.


class _Stalled(Exception):
    """Leaves SLSQP."""


class Smooth:
    """Like `Conic`, but it sees every kind of constraint. Each guess starts from the one before."""

    def __init__(self, model: Model, budget: Budget) -> None:
        self._size, self._shapes, self._budget = model.size, shapes(model), budget
        self._start = np.zeros(model.size + 1)
        self._limits: list[Estimate] = []

    def minimize(self, linear: Model, objective: Objective | None) -> Point | None:
        """The minimum within the rows and bounds of `linear`, or with no objective the deepest point."""
        try:
            with np.errstate(all="ignore"):
                self._limits = self._limits or [_tamed(self._excess(shape)) for shape in paced(self._shapes)]
                values = self._solve(linear, objective)
        except OverflowError:
            return None
        return None if values is None else linear.clamped([rounded(value) for value in values[:-1]])

    def _solve(self, linear: Model, objective: Objective | None) -> Floats | None:
        lower = [-np.inf if side is None else side for side in linear.lower] + [0 if objective else -np.inf]
        upper = [np.inf if side is None else side for side in linear.upper] + [0 if objective else 1]
        goal = self._expression(objective or Objective({self._size: -1}))
        if objective and objective.function:
            goal = _tamed(goal)
        is_large = self._size**2 * (self._size + len(linear.rows) + len(self._shapes)) > _LONG_STEP
        descend = self._by_penalties if is_large else self._by_slsqp
        found = descend(goal, np.array([lower, upper], dtype=float), self._constraints(linear))
        if not np.abs(found).max() < _DIVERGED:
            return None
        if objective and not all(limit(found)[0] < _MISS for limit in self._limits):
            return None
        self._start = found
        return found

    def _by_slsqp(self, goal: Estimate, bounds: Floats, constraints: list[dict[str, Any]]) -> Floats:
        """SLSQP's last iterate. It is cut short if it takes more calls than a smooth problem would."""
        from scipy.optimize import minimize

        iterates = [np.clip(self._start, *bounds)]
        calls = iter(range(_CALLS[0] + _CALLS[1] * self._size))

        def counted(x: Floats) -> tuple[float, Floats]:
            self._budget.check()
            if next(calls, None) is None:
                raise _Stalled
            return goal(x)

        with contextlib.suppress(_Stalled):
            return minimize(
                counted,
                iterates[0],
                jac=True,
                method="SLSQP",
                bounds=bounds.T,
                constraints=constraints,
                options={"ftol": _TOLERANCE},
                callback=lambda x: iterates.append(x),
            ).x
        return iterates[-1]

    def _by_penalties(self, goal: Estimate, bounds: Floats, constraints: list[dict[str, Any]]) -> Floats:
        """The augmented Lagrangian method. It is rougher than SLSQP, but each of its steps is short."""
        from scipy.optimize import minimize

        def updated(x: Floats, weight: float, prices: list[Any]) -> list[Any]:
            floors = (0 if part["type"] == "ineq" else -np.inf for part in constraints)
            return [
                np.maximum(price - weight * np.atleast_1d(part["fun"](x)), floor)
                for part, price, floor in zip(constraints, prices, floors, strict=True)
            ]

        def merit(x: Floats, weight: float, prices: list[Any]) -> tuple[float, Floats]:
            self._budget.check()
            value, gradient = goal(x)
            for part, price in zip(constraints, updated(x, weight, prices), strict=True):
                value += price @ price / (2 * weight)
                gradient = gradient - price @ np.atleast_2d(part["jac"](x))
            return value, gradient

        x, prices = np.clip(self._start, *bounds), [0] * len(constraints)
        options = {"ftol": _TOLERANCE, "gtol": _TOLERANCE, "maxfun": _CALLS[0] + self._size}
        for weight in _PENALTIES:
            x = minimize(merit, x, (weight, prices), "L-BFGS-B", True, bounds=bounds.T, options=options).x
            prices = updated(x, weight, prices)
        return x

    def _constraints(self, linear: Model) -> list[dict[str, Any]]:
        equations = [Affine(row.terms, -(row.lower or 0)) for row in linear.rows if row.is_equation]
        sides = [
            Affine({j: sign * value for j, value in row.terms.items()}, -sign * side)
            for row in paced(linear.rows)
            for sign, side in ((1, row.lower), (-1, row.upper))
            if side is not None and not row.is_equation
        ]
        margin = np.append(np.zeros(self._size), 1)
        return [self._rows("eq", equations), self._rows("ineq", sides)] + [
            {"type": "ineq", "fun": lambda x, f=f: -f(x)[0] - x[-1], "jac": lambda x, f=f: -f(x)[1] - margin}
            for f in self._limits
        ]

    def _affine(self, forms: Sequence[Affine]) -> tuple[Floats, Floats]:
        matrix = np.zeros((len(forms), self._size + 1))
        for row, form in zip(matrix, paced(forms), strict=True):
            row[list(form.terms)] = [float(value) for value in form.terms.values()]
        return matrix, np.array([form.constant for form in forms], dtype=float)

    def _rows(self, kind: str, forms: Sequence[Affine]) -> dict[str, Any]:
        matrix, shifts = self._affine(forms)
        return {"type": kind, "fun": lambda x: matrix @ x + shifts, "jac": lambda x: matrix}

    def _expression(self, expression: Objective) -> Estimate:
        rows, function = hessian(expression.products), function_of(expression)
        square, _ = self._affine([Affine(rows.get(j, {})) for j in range(self._size + 1)])
        (slopes,), (constant,) = self._affine([Affine(expression.terms, expression.constant)])
        arguments, shifts = self._affine(function.arguments if function else ())

        def estimate(x: Floats) -> tuple[float, Floats]:
            value, gradient = function.estimate(arguments @ x + shifts) if function else (0.0, shifts)
            return value + constant + (
                slopes + square @ x / 2
            ) @ x, gradient @ arguments + slopes + square @ x

        return estimate

    def _excess(self, shape: Shape) -> Estimate:
        if not isinstance(shape, ConeRow):
            return self._expression(shape.expression)
        matrix, shifts = self._affine([shape.limit, *shape.entries])

        def estimate(x: Floats) -> tuple[float, Floats]:
            values = matrix @ x + shifts
            length = np.linalg.norm(values[1:])
            return length - values[0], values[1:] @ matrix[1:] / (length or 1) - matrix[0]

        return estimate


def _tamed(estimate: Estimate) -> Estimate:
    """Its inverse hyperbolic sine: the same signs and minima, with no huge slopes. It remembers one call."""
    latest: dict[bytes, tuple[float, Floats]] = {}

    def tamed(x: Floats) -> tuple[float, Floats]:
        if (key := x.tobytes()) not in latest:
            value, gradient = estimate(x) if np.isfinite(x).all() else (np.nan, x)
            latest.clear()
            latest[key] = np.arcsinh(value), gradient / np.hypot(1, value)
        return latest[key]

    return tamed
