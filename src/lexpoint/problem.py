"""The problem that users state, in the shapes of `scipy.optimize.linprog`."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, KeysView, Mapping, Sequence
from dataclasses import replace
from typing import Any, NoReturn

from lexpoint import arrays
from lexpoint.arrays import Matrix
from lexpoint.errors import InputError
from lexpoint.logic.kinds import with_semi
from lexpoint.model import Model, Objective, Row, Sides, terms_of
from lexpoint.nonlinear import Cone, Convex, Quadratic, constraints_of, objective_of
from lexpoint.rational import Rational, quoted


class Problem:
    """Variables, constraints and an optional objective, held exactly. A problem never changes.

    Numbers may be int, Fraction, Decimal, str or float (read as its shortest decimal, so 0.1 is 1/10), in
    lists, NumPy arrays or SciPy sparse matrices.

    Args:
        A_ub, b_ub: the rows `A_ub @ x <= b_ub`.
        A_eq, b_eq: the rows `A_eq @ x == b_eq`.
        bounds: one `(lower, upper)` pair for all variables, a pair for each, or a `scipy.optimize.Bounds`.
            None or an infinity is no bound. Variables are free by default.
        integrality: 1 for integer (the default) or 0 for continuous; one value for all, or one for each. With 2
            (semi-continuous) or 3 (semi-integer), a variable may also be 0 outside its bounds.
        c: the linear objective `c @ x`, minimised unless `maximize` is true.
        names: the variables' names; x1, x2, ... by default.
        constraints: nonlinear constraints: `Quadratic`, `Cone` and `Convex`.
        objective: a `Quadratic` or a `Convex` that is added to `c @ x`.
    """

    __slots__ = ("_model",)
    _model: Model

    def __init__(
        self,
        *,
        A_ub: Any = None,
        b_ub: Any = None,
        A_eq: Any = None,
        b_eq: Any = None,
        bounds: Any = None,
        integrality: Any = None,
        c: Any = None,
        maximize: bool = False,
        names: Iterable[str] | None = None,
        constraints: Iterable[Quadratic | Cone | Convex] | Quadratic | Cone | Convex | None = None,
        objective: Quadratic | Convex | Callable[..., Any] | None = None,
    ) -> None:
        if not arrays.is_scalar(maximize) or maximize not in (False, True):
            raise InputError(f"maximize must be True or False, not {quoted(repr(maximize))}")
        inequalities = arrays.matrix([] if A_ub is None else A_ub, "A_ub")
        equations = arrays.matrix([] if A_eq is None else A_eq, "A_eq")
        costs = None if c is None else arrays.vector(c, "c")
        labels = None if names is None else read_names(names)
        pairs, kinds = read_bounds(bounds), read_integrality(1 if integrality is None else integrality)
        parts = constraints_of(constraints)
        extra = objective_of(objective)
        size = _size(
            {
                "A_ub": inequalities.columns,
                "A_eq": equations.columns,
                "c": None if costs is None else len(costs),
                "names": None if labels is None else len(labels),
                "bounds": None if len(pairs) == 1 else len(pairs),
                "integrality": None if len(kinds) == 1 else len(kinds),
                "objective": extra._size if extra else None,
                **{f"constraints[{i}]": part._size for i, part in enumerate(parts)},
            },
            otherwise=int(_lists_one_pair(bounds) or not arrays.is_scalar(integrality)),
        )
        if not size and (parts or extra):
            raise InputError("the number of variables is not known; give names, or a pair of bounds for each")
        goal = Objective(terms_of(costs or ()), maximize=bool(maximize))
        variables = variables_of(labels or default_names(size), spread(pairs, size), spread(kinds, size))
        model = replace(
            variables,
            rows=(*_inequalities(inequalities, b_ub), *_equations(equations, b_eq)),
            objective=extra._added_to(goal, variables) if extra else None if costs is None else goal,
            convex=tuple(part._constraint(f"q{i}", variables) for i, part in enumerate(parts, start=1)),
        )
        object.__setattr__(self, "_model", model)

    @classmethod
    def _of(cls, model: Model) -> "Problem":
        problem = object.__new__(cls)
        object.__setattr__(problem, "_model", model)
        return problem

    @property
    def names(self) -> tuple[str, ...]:
        """The variables' names, in the order of a point's entries."""
        return self._model.names

    def __setattr__(self, name: str, value: object = None) -> NoReturn:
        raise AttributeError("a Problem cannot be changed; make a new one")

    __delattr__ = __setattr__

    def __reduce__(self) -> tuple[Any, ...]:
        return self._of, (self._model,)

    def __repr__(self) -> str:
        model = self._model
        integers, equations = sum(model.integer), sum(row.is_equation for row in model.rows)
        counts = [
            (integers, "integer variable", "integer variables"),
            (model.size - integers, "continuous variable", "continuous variables"),
            (equations, "equation", "equations"),
            (len(model.rows) - equations, "inequality", "inequalities"),
            (len(model.convex), "convex constraint", "convex constraints"),
            (len(model.logic), "logical constraint", "logical constraints"),
        ]
        parts = [f"{count:,} {one if count == 1 else many}" for count, one, many in counts if count]
        if model.objective:
            parts.append("maximise" if model.objective.maximize else "minimise")
        return f"<Problem: {', '.join(parts) or 'no variables'}>"


def default_names(size: int) -> tuple[str, ...]:
    return tuple(f"x{j}" for j in range(1, size + 1))


def spread(values: list[Any], size: int) -> list[Any]:
    """One value stands for all."""
    return values * size if len(values) == 1 else values


def _size(claims: Mapping[str, int | None], otherwise: int) -> int:
    """The number of variables, on which all the arguments that imply one must agree."""
    known = [(label, size) for label, size in claims.items() if size is not None]
    for label, size in known:
        if size != known[0][1]:
            raise InputError(f"{known[0][0]} has {known[0][1]} variables, but {label} has {size}")
    return known[0][1] if known else otherwise


def read_names(names: Iterable[str]) -> tuple[str, ...]:
    found = arrays.items(list(names) if isinstance(names, Mapping | KeysView) else names, "names")
    for i, name in enumerate(found):
        if not isinstance(name, str) or not name:
            raise InputError(f"names[{i}] must be a string that is not empty, not {quoted(repr(name))}")
    for name, uses in Counter(found).items():
        if uses > 1:
            raise InputError(f"names: {quoted(name)} is used {uses} times; give each variable its own name")
    return tuple(map(str, found))


def _lists_one_pair(bounds: Any) -> bool:
    return hasattr(bounds, "__len__") and len(bounds) == 1


def read_bounds(bounds: Any) -> list[Sides]:
    """A pair for each variable, or one pair for all."""
    if bounds is None:
        return [(None, None)]
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        lows, highs = arrays.entries(bounds.lb, "bounds.lb"), arrays.entries(bounds.ub, "bounds.ub")
        lows, highs = spread(lows, len(highs)), spread(highs, len(lows))
        if len(lows) != len(highs):
            raise InputError(f"bounds.lb has {len(lows)} entries, but bounds.ub has {len(highs)}")
        pairs: list[Any] = list(zip(lows, highs, strict=True))
    else:
        pairs = arrays.items(bounds, "bounds")
    if len(pairs) == 2 and all(map(arrays.is_scalar, pairs)):
        return [_pair(pairs, "bounds")]
    return [_pair(pair, f"bounds[{j}]") for j, pair in enumerate(pairs)]


def _pair(pair: Any, label: str) -> Sides:
    sides = [] if arrays.is_scalar(pair) else arrays.items(pair, label)
    if len(sides) != 2:
        raise InputError(f"{label} must be a pair (lower, upper), with None for no bound")
    return arrays.side(sides[0], -math.inf, label, 0), arrays.side(sides[1], math.inf, label, 1)


def read_integrality(integrality: Any) -> list[Rational]:
    """SciPy's code for each variable, or one for all."""
    codes = arrays.vector(integrality, "integrality")
    for j, code in enumerate(codes):
        if code not in (0, 1, 2, 3):
            raise InputError(
                f"integrality[{j}] must be 1 for integer, 0 for continuous, 2 for semi-continuous or 3 for "
                "semi-integer"
            )
    return codes


def variables_of(names: tuple[str, ...], bounds: Sequence[Sides], codes: Sequence[Rational]) -> Model:
    """A model with no rows yet, from a name, a pair of bounds and SciPy's code for each variable."""
    lower, upper = tuple(low for low, _ in bounds), tuple(high for _, high in bounds)
    model = Model(names, lower, upper, tuple(code in (1, 3) for code in codes))
    return with_semi(model, {j: "" for j, code in enumerate(codes) if code > 1})


def _right_sides(matrix: Matrix, sides: Any, suffix: str) -> list[Any]:
    found = [] if sides is None else arrays.entries(sides, f"b_{suffix}")
    if len(found) != len(matrix.rows):
        raise InputError(f"A_{suffix} has {len(matrix.rows)} rows, but b_{suffix} has {len(found)} entries")
    return found


def _inequalities(matrix: Matrix, sides: Any) -> Iterable[Row]:
    for i, value in enumerate(_right_sides(matrix, sides, "ub")):
        if value is None:
            raise InputError(f"b_ub[{i}] is None; use inf for a row with no limit")
        if (upper := arrays.side(value, math.inf, "b_ub", i)) is not None:
            yield Row(matrix.rows[i], None, upper)


def _equations(matrix: Matrix, sides: Any) -> Iterable[Row]:
    for i, value in enumerate(_right_sides(matrix, sides, "eq")):
        target = arrays.number(value, "b_eq", i)
        yield Row(matrix.rows[i], target, target)


def model_of(problem: object) -> Model:
    if not isinstance(problem, Problem):
        raise InputError(
            f"expected a Problem, not {type(problem).__name__}; lexpoint.read(path) reads a file"
        )
    return problem._model
