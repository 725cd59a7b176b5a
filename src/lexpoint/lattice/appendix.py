"""The appendix's reformulation of equations, and models rewritten in a reduced basis."""

import functools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lexpoint.budget import Budget
from lexpoint.convex.forms import Affine, identity
from lexpoint.convex.substitution import Reduced, transformed
from lexpoint.errors import UnsupportedError
from lexpoint.integers import Integers, from_flint, narrowed, to_flint
from lexpoint.lattice import algebra
from lexpoint.linear.system import cleared
from lexpoint.model import Model, Row, bound_rows
from lexpoint.rational import Rational, coprime, to_text

N1, N2 = 10_000, 100_000
"""The weights of the paper's experiments."""

MAX_ENTRIES = 4_000_000
"""Of the dense matrix that is reduced: about 2,000 variables. Each entry is held as a Python integer."""

_Lattice = tuple[list[int], list[list[int]]]


def solve_equations(
    equations: Sequence[Sequence[Rational]], size: int, budget: Budget, n1: int = N1, n2: int = N2
) -> _Lattice | None:
    """An origin and a reduced basis of the integer y with `C y = d`, from the rows of `(C | d)`; or None."""
    rows = [coprime(row) for row in equations]
    columns = narrowed(rows).reshape(len(rows), size + 1).T
    return algebra.run(functools.partial(_block_form, n1=n1, n2=n2), _bordered(columns), budget=budget)


def _bordered(columns: Integers) -> Integers:
    """The transpose of the appendix's B, with both weights at 1."""
    signs = np.array([1] * (len(columns) - 1) + [-1])
    return np.hstack([np.eye(len(columns), dtype=np.int64), columns * signs[:, None]])


def _block_form(bordered: Integers, n1: int, n2: int) -> _Lattice | None:
    """Reduce B until its block form appears, which weights that are too small can prevent.

    Once as many basis vectors lie in a kernel as the rank of C allows, they generate all of that kernel.
    """
    size = len(bordered) - 1
    images = bordered[:, size + 1 :]
    nullity = size - to_flint(images[:size]).rank()
    if size - to_flint(images).rank() < nullity:
        return None
    while True:
        weights = np.array([1] * size + [n1] + [n2] * images.shape[1], dtype=object)
        reduced = from_flint(to_flint(bordered * weights).lll()).tolist()
        solutions = [vector for vector in reduced if not any(vector[size + 1 :])]
        kernel = [vector[:size] for vector in solutions if not vector[size]]
        if len(kernel) == nullity and len(solutions) == nullity + 1:
            algebra.checked_transform(narrowed([[*vector[:size], vector[size] // n1] for vector in reduced]))
            last = next(vector for vector in solutions if vector[size])
            # Its last entry counts the least multiple of d that has an integer solution.
            return ([last[size] // n1 * y for y in last[:size]], kernel) if abs(last[size]) == n1 else None
        n1, n2 = 2 * n1**2, 4 * (n1 * n2) ** 2


def without_equations(model: Model, budget: Budget) -> Reduced | None:
    """The model on the lattice that its equations in integer variables leave; None if it is proved empty.

    Equations too many or too long to be made dense stay as they are.
    """
    equations, columns = _integer_equations(model)
    if not equations or not _fits(columns, equations):
        return Reduced(model, identity(model.size))
    rows = [[*(row.terms.get(j, 0) for j in columns), row.lower or 0] for row in equations]
    lattice = solve_equations(rows, len(columns), budget)
    return lattice and _in_basis(model, columns, *lattice)


def reduced_model(model: Model, budget: Budget) -> tuple[Model, list[str]]:
    """An equivalent model in a reduced basis, for any solver, and lines that give the user's variables back.

    Equations in integer variables are solved. A model without any has its inequalities preconditioned.
    """
    equations, columns = _integer_equations(model)
    if equations:
        _require_fit(columns, equations)
        reduced = without_equations(model, budget)
    else:
        reduced = _preconditioned(model, budget)
    if reduced is None:
        empty = Model(("z1",), (0,), (0,), (True,), (Row({0: 1}, 1, None, "infeasible"),))
        return empty, ["Lattice reformulation by lexpoint. The original model has no integer point."]
    result = reduced.model
    if not result.size:  # Other solvers refuse a model without variables.
        result = replace(result, names=("z1",), lower=(0,), upper=(0,), integer=(True,))
    lines = [f"{name} = {_text(form, result)}" for name, form in zip(model.names, reduced.forms, strict=True)]
    return result, ["Lattice reformulation by lexpoint. The original variables are:", *lines]


def _integer_equations(model: Model) -> tuple[list[Row], list[int]]:
    """The equations in integer variables only, with those that fix one of them, and their columns."""
    rows = [row for row in model.rows if row.is_equation and row.terms]
    equations = [row for row in rows if all(model.integer[j] for j in row.terms)]
    columns = {j for row in equations for j in row.terms}
    fixed = [Row({j: 1}, model.lower[j], model.upper[j]) for j in sorted(columns.difference(model.free))]
    return equations + fixed, sorted(columns)


def _fits(columns: Sequence[int], rows: Sequence[Row]) -> bool:
    return len(columns) * (len(columns) + len(rows)) <= MAX_ENTRIES


def _require_fit(columns: Sequence[int], rows: Sequence[Row]) -> None:
    if not _fits(columns, rows):
        raise UnsupportedError(
            f"cannot reduce {len(columns):,} variables with {len(rows):,} rows: the dense matrix would pass "
            f"the limit of {MAX_ENTRIES:,} entries"
        )


def _preconditioned(model: Model, budget: Budget) -> Reduced | None:
    """Reduce the integer columns of the rows and bounds, after projecting the continuous ones out."""
    rows = [*model.rows, *bound_rows(model)]
    columns = model.free_integers
    if not rows or not columns:
        return Reduced(model, identity(model.size))
    _require_fit(model.free, rows)
    forms = [cleared(row.terms)[0] for row in rows]
    matrix = narrowed([[form.get(j, 0) for form in forms] for j in model.free])
    is_integer = np.array([model.integer[j] for j in model.free])
    images = algebra.run(algebra.project_out, matrix[is_integer], matrix[~is_integer], budget=budget)
    parts = algebra.run(algebra.split_kernel, images, np.ones(len(columns), np.int64), budget=budget)
    return _in_basis(model, columns, [0] * len(columns), np.vstack(parts).tolist())


def _in_basis(model: Model, columns: list[int], origin: list[int], basis: list[list[int]]) -> Reduced | None:
    """Put `origin + z @ basis` for these columns. The longest vectors lead, as the best to branch on."""
    count = len(basis)
    kept = sorted(set(range(model.size)).difference(columns))
    forms = {j: Affine({count + position: 1}) for position, j in enumerate(kept)}
    for i, j in enumerate(columns):
        forms[j] = Affine({z: vector[i] for z, vector in enumerate(reversed(basis)) if vector[i]}, origin[i])
    prefix = "z"
    while not set(model.names).isdisjoint(names := [f"{prefix}{z + 1}" for z in range(count)]):
        prefix += "_"
    free = (None,) * (count + len(kept))
    integer = (*[True] * count, *(model.integer[j] for j in kept))
    variables = Model((*names, *(model.names[j] for j in kept)), free, free, integer)
    ordered = tuple(forms[j] for j in range(model.size))
    result = transformed(model, ordered, variables)
    return None if result is None else Reduced(result, ordered)


def _text(form: Affine, model: Model) -> str:
    """Such as `3 - z1 + 2 z4`."""
    parts = [to_text(form.constant)] if form.constant or not form.terms else []
    for column, factor in form.terms.items():
        sign = "- " if factor < 0 else "+ " if parts else ""
        size = "" if factor in (1, -1) else to_text(max(factor, -factor)) + " "
        parts.append(sign + size + model.names[column])
    return " ".join(parts)
