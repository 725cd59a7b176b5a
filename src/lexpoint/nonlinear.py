"""The nonlinear constraints and objectives that users give to `Problem`."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from lexpoint import arrays
from lexpoint.convex.constraints import ConeRow, Sublevel, quadratic_row, require_convex
from lexpoint.convex.forms import Affine, combine, identity
from lexpoint.convex.functions import Function
from lexpoint.errors import InputError
from lexpoint.model import Constraint, Model, Objective, Terms, shifted, terms_of


class Quadratic:
    """`x @ Q @ x + c @ x + constant`: an objective, or a constraint if given `upper` or `lower`.

    It must be convex if it is minimised or has an upper limit, and concave if maximised or with a lower one.
    """

    def __init__(
        self,
        Q: Any,
        c: Any = None,
        constant: Any = 0,
        *,
        upper: Any = None,
        lower: Any = None,
        name: str = "",
    ) -> None:
        square = arrays.matrix(Q, "Q")
        self._size = len(square.rows)
        self._products = arrays.products_of(square, "Q")
        self._terms = _linear_part(c, self._size, "Q")
        self._constant = arrays.number(constant, "constant")
        self._is_constraint = upper is not None or lower is not None
        self._sides = arrays.side(lower, -math.inf, "lower"), arrays.side(upper, math.inf, "upper")
        self._name = name

    def _constraint(self, name: str, variables: Model) -> Constraint:
        lower, upper = shifted(*self._sides, -self._constant)
        return quadratic_row(self._terms, self._products, lower, upper, self._name or name)

    def _added_to(self, objective: Objective, variables: Model) -> Objective:
        terms = combine((1, objective.terms), (1, self._terms))
        total = replace(objective, terms=terms, constant=self._constant, products=self._products)
        require_convex(total)
        return total


class Cone:
    """The second-order cone constraint `norm(A @ x + b) <= c @ x + d`. `b` and `c` are 0 if left out."""

    _is_constraint = True

    def __init__(self, A: Any, b: Any = None, c: Any = None, d: Any = 0, *, name: str = "") -> None:
        rows, columns = arrays.matrix(A, "A")
        if columns is None:
            raise InputError("A of a Cone must have at least one row")
        shifts = [0] * len(rows) if b is None else arrays.vector(b, "b")
        if len(shifts) != len(rows):
            raise InputError(f"A has {len(rows)} rows, but b has {len(shifts)} entries")
        self._size = columns
        limit = Affine(_linear_part(c, columns, "A"), arrays.number(d, "d"))
        self._row = ConeRow(tuple(map(Affine, rows, shifts)), limit, name)

    def _constraint(self, name: str, variables: Model) -> Constraint:
        return replace(self._row, name=self._row.name or name)


class Convex:
    """A convex function: an objective (concave, if maximised), or a constraint if given `upper`.

    `function(x)` returns the value and a subgradient at `x`, a NumPy array of floats. `tolerance` is the
    relative error that they may have. With `exact`, `x` holds ints and Fractions, and they have none.
    """

    _size = None

    def __init__(
        self,
        function: Callable[..., Any],
        *,
        upper: Any = None,
        tolerance: Any = 1e-9,
        exact: bool = False,
        name: str = "",
    ) -> None:
        if not callable(function):
            raise InputError("Convex takes a function that returns a value and a subgradient")
        allowed = arrays.number(tolerance, "tolerance")
        if not 0 <= allowed < 1:
            raise InputError("tolerance must be at least 0 and less than 1")
        self._function, self._exact, self._name = function, bool(exact), name
        self._tolerance = 0 if exact else allowed
        self._is_constraint = upper is not None
        self._upper = arrays.number(upper, "upper") if self._is_constraint else 0

    def _over(self, name: str, variables: Model) -> Function:
        arguments = identity(variables.size)
        return Function(
            self._function, arguments, variables, self._tolerance, self._exact, self._name or name
        )

    def _constraint(self, name: str, variables: Model) -> Constraint:
        function = self._over(name, variables)
        return Sublevel(Objective(constant=-self._upper, function=function), function.name)

    def _added_to(self, objective: Objective, variables: Model) -> Objective:
        return replace(objective, function=self._over("objective", variables))


def _linear_part(c: Any, size: int, matrix: str) -> Terms:
    values = [0] * size if c is None else arrays.vector(c, "c")
    if len(values) != size:
        raise InputError(f"{matrix} has {size} columns, but c has {len(values)} entries")
    return terms_of(values)


def constraints_of(given: Any) -> list[Quadratic | Cone | Convex]:
    """The `constraints` argument, which may be one constraint or several."""
    if given is None:
        return []
    parts = [given] if arrays.is_scalar(given) else arrays.items(given, "constraints")
    for i, part in enumerate(parts):
        if not isinstance(part, Quadratic | Cone | Convex):
            kind = type(part).__name__
            raise InputError(f"constraints[{i}] must be a Quadratic, a Cone or a Convex, not {kind}")
        if not part._is_constraint:
            raise InputError(f"constraints[{i}] has no limit; give it one with upper=")
    return parts


def objective_of(given: Any) -> Quadratic | Convex | None:
    """The `objective` argument, which may be a bare function."""
    if given is None:
        return None
    part = Convex(given) if callable(given) else given
    if not isinstance(part, Quadratic | Convex) or part._is_constraint:
        raise InputError("objective must be a Quadratic or a Convex with no limit; a linear one goes in c")
    return part
