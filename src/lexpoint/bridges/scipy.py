"""`milp`, a stand-in for `scipy.optimize.milp`."""

import math
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.optimize import LinearConstraint, OptimizeResult

from lexpoint import arrays
from lexpoint.bridges.common import Gap, solve_within, to_float
from lexpoint.errors import InputError
from lexpoint.model import Model, Objective, Row, Sides, terms_of
from lexpoint.problem import default_names, read_integrality, spread, variables_of
from lexpoint.result import Result, Status, Stopped

__all__ = ["milp"]

_OWN_OPTIONS = ("time_limit", "threads", "seed", "tolerance")
_KNOWN_OPTIONS = {*_OWN_OPTIONS, "disp", "mip_rel_gap", "node_limit", "presolve"}
_ANSWERS = {
    Status.OPTIMAL: (0, "Optimization terminated successfully."),
    Status.INFEASIBLE: (2, "The problem is infeasible."),
    Status.UNBOUNDED: (3, "The problem is unbounded."),
}
_STOPS = {
    Stopped.TIME_LIMIT: (1, "Time limit reached."),
    Stopped.INTERRUPTED: (1, "Iteration limit reached."),
    Stopped.DONE: (4, "The search ended without a proof."),
}


def milp(
    c: Any,
    *,
    integrality: Any = None,
    bounds: Any = None,
    constraints: Any = None,
    options: Mapping[str, Any] | None = None,
) -> OptimizeResult:
    """Minimise `c @ x` exactly, with the arguments, defaults and result of `scipy.optimize.milp`.

    Unlike in `Problem`, variables are by default continuous and at least 0. The options are `time_limit`,
    `node_limit`, `mip_rel_gap` (0 by default), `disp`, `threads`, `seed` and `tolerance`; `presolve` has no
    effect.
    """
    options = {name: value for name, value in (options or {}).items() if value is not None}
    if unknown := sorted(options.keys() - _KNOWN_OPTIONS):
        warnings.warn(f"lexpoint.milp ignores the options {', '.join(unknown)}", RuntimeWarning, stacklevel=2)
    model = _model(c, integrality, bounds, constraints)
    own = {name: options[name] for name in _OWN_OPTIONS if name in options}
    nodes = arrays.side(options.get("node_limit"), math.inf, "node_limit")
    gap = Gap.of(options.get("mip_rel_gap"))
    return _result(solve_within(model, gap, bool(options.get("disp")), nodes, **own))


def _model(c: Any, integrality: Any, bounds: Any, constraints: Any) -> Model:
    for label, value in (("c", c), ("integrality", integrality)):
        if arrays.is_sparse(value) or np.ndim(value) > 1:
            raise InputError(f"{label} must be a dense array of one dimension")
    costs = arrays.vector(c, "c")
    if not (size := len(costs)):
        raise InputError("c must have an entry for each variable, and at least one")
    if bounds is None:
        bounds = (0, None)
    elif hasattr(bounds, "lb"):
        bounds = (bounds.lb, bounds.ub)
    pairs = _sides(arrays.items(bounds, "bounds"), size, "bounds")
    kinds = _one_each(read_integrality(0 if integrality is None else integrality), size, "integrality")
    rows = tuple(row for label, parts in _constraints(constraints) for row in _rows(parts, size, label))
    return replace(
        variables_of(default_names(size), pairs, kinds),
        rows=rows,
        objective=Objective(terms_of(costs)),
    )


def _one_each(values: list[Any], size: int, label: str) -> list[Any]:
    if len(values) not in (1, size):
        raise InputError(f"{label} has {len(values)} entries, but it needs {size}, or one for all")
    return spread(values, size)


def _sides(given: list[Any], size: int, label: str) -> list[Sides]:
    """From `lb`, `ub` and `keep_feasible`, of which any but the first may be left out."""
    if len(given) > 3 or any(map(arrays.is_sparse, given)):
        raise InputError(f"{label} must end in (lb, ub), each a number or a dense array")
    columns = []
    for name, value, missing in zip(("lb", "ub"), [*given, None, None], (-math.inf, math.inf), strict=False):
        entries = _one_each(arrays.entries(value, f"{label}.{name}"), size, f"{label}.{name}")
        columns.append([arrays.side(entry, missing, f"{label}.{name}", i) for i, entry in enumerate(entries)])
    return list(zip(*columns, strict=True))


def _constraints(given: Any) -> Iterator[tuple[str, list[Any]]]:
    """Each constraint as `[A, lb, ub]`, from one or several `LinearConstraint`s or tuples."""
    if given is None:
        return
    many = [given] if isinstance(given, LinearConstraint) else arrays.items(given, "constraints")
    if len(many) == 3 and not isinstance(many[0], LinearConstraint) and _is_side(many[1]):
        many = [many]
    for i, one in enumerate(many):
        label = f"constraints[{i}]"
        yield (
            label,
            [one.A, one.lb, one.ub] if isinstance(one, LinearConstraint) else arrays.items(one, label),
        )


def _is_side(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return all(map(arrays.is_scalar, value))
    return not isinstance(value, LinearConstraint)


def _rows(parts: list[Any], size: int, label: str) -> Iterator[Row]:
    if not parts:
        raise InputError(f"{label} must be a LinearConstraint or a tuple (A, lb, ub)")
    given = parts[0]
    if arrays.is_sparse(given):
        given = given.reshape((-1, given.shape[-1]))
    elif arrays.is_scalar(given) or (len(given) and arrays.is_scalar(next(iter(given)))):
        given = [arrays.entries(given, f"{label}.A")]
    rows, columns = arrays.matrix(given, f"{label}.A")
    if columns not in (None, size):
        raise InputError(f"{label}.A has {columns} columns, but c has {size} entries")
    for terms, sides in zip(rows, _sides(parts[1:], len(rows), label), strict=True):
        if sides != (None, None):
            yield Row(terms, *sides)


def _result(result: Result) -> OptimizeResult:
    status, message = _ANSWERS.get(result.status) or _STOPS[result.stopped]
    fields: dict[str, Any] = dict.fromkeys(("x", "fun", "mip_node_count", "mip_dual_bound", "mip_gap"))
    if result.point is not None and result.status != Status.UNBOUNDED:
        value = to_float(result.objective) or 0.0
        bound = -math.inf if result.bound is None else to_float(result.bound) or 0.0
        fields = {
            "x": np.array([to_float(entry) for entry in result.point]),
            "fun": value,
            "mip_node_count": result.stats.nodes,
            "mip_dual_bound": bound,
            "mip_gap": 0.0 if value == bound else (value - bound) / abs(value) if value else math.inf,
        }
    return OptimizeResult(status=status, message=message, success=status == 0, **fields)
