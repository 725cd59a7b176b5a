"""A model restated in what LP and MPS files can hold: finite decimals and plain, distinct names."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from lexpoint.errors import UnsupportedError, warn
from lexpoint.logic.kinds import Indicator, ProductRow, Semi, Sos
from lexpoint.model import Model, Objective, Products, Side, Terms
from lexpoint.rational import Rational, common_denominator, quoted, to_text, whole

PRODUCTS = "products of 0/1 variables"

_LOGIC_NAMES = {
    ProductRow: PRODUCTS,
    Indicator: "indicator rows",
    Sos: "SOS constraints",
    Semi: "semi-continuous or semi-integer variables",
}


def logic_name(model: Model) -> str:
    """What to call the logic in a model that has some. Products come first, as no file can hold them."""
    kinds = {ProductRow} if model.objective and model.objective.monomials else set(map(type, model.logic))
    return next(name for kind, name in _LOGIC_NAMES.items() if kind in kinds)


def _split_denominator(denominator: int) -> tuple[int, int]:
    """The decimal places that its twos and fives need, and the factor that is left."""
    twos = (denominator & -denominator).bit_length() - 1
    rest, fives = denominator >> twos, 0
    while rest % 5 == 0:
        rest, fives = rest // 5, fives + 1
    return max(twos, fives), rest


def decimal_scale(values: Iterable[Side]) -> int:
    """The least whole factor that turns all the values into finite decimals."""
    return _split_denominator(common_denominator(value for value in values if value is not None))[1]


def decimal_text(value: Rational) -> str:
    """The value as an exact decimal, or as `p/q` if it has none."""
    if value.denominator == 1:
        return to_text(value)
    places, rest = _split_denominator(value.denominator)
    if rest != 1:
        return to_text(value)
    digits = to_text(abs(value.numerator) * 10**places // value.denominator).zfill(places + 1)
    return f"{'-' if value < 0 else ''}{digits[:-places]}.{digits[-places:]}"


class Namer:
    """Hands out distinct names. One that is legal as it stands keeps its spelling if it is `reserved`."""

    def __init__(self, legalise: Callable[[str], str], reserved: Iterable[str]) -> None:
        self.legalise = legalise
        self.reserved = set(reserved)
        self.taken: set[str] = set()
        self.copies: dict[str, int] = {}

    def own(self, name: str) -> str:
        """A name for something that the user called this."""
        if name in self.taken or self.legalise(name) != name:
            return self.fresh(name)
        self.taken.add(name)
        return name

    def fresh(self, wish: str) -> str:
        """A name like this one that belongs to nothing else."""
        name = stem = self.legalise(wish)
        while name in self.taken or name in self.reserved:
            self.copies[stem] = self.copies.get(stem, 1) + 1
            name = f"{stem}_{self.copies[stem]}"
        self.taken.add(name)
        return name


class Constraint(NamedTuple):
    """`lower <= terms . x + products(x) <= upper`, with at least one side.

    With a `condition`, it holds only where that column has that value.
    """

    name: str
    terms: Terms
    products: Products
    lower: Side
    upper: Side
    condition: tuple[int, int] | None = None

    def in_decimals(self) -> "Constraint":
        scale = decimal_scale([*self.terms.values(), *self.products.values(), self.lower, self.upper])
        if scale == 1:
            return self
        lower, upper = (None if side is None else whole(side * scale) for side in (self.lower, self.upper))
        terms = {column: whole(value * scale) for column, value in self.terms.items()}
        products = {pair: whole(value * scale) for pair, value in self.products.items()}
        return self._replace(terms=terms, products=products, lower=lower, upper=upper)


class Column(NamedTuple):
    """If it is `semi`, it may also be 0."""

    name: str
    lower: Side
    upper: Side
    integer: bool
    semi: bool = False


@dataclass(frozen=True)
class Portable:
    """The same points in the same variable order. `notes` say what a reader of the file should know."""

    columns: list[Column]
    constraints: list[Constraint]
    sets: list[Sos]
    objective: Objective | None
    objective_name: str
    notes: list[str]


class Rules(NamedTuple):
    """A format's way to make a column's name legal, and a row's, and whether a row may have two sides."""

    column_name: Callable[[str], str]
    row_name: Callable[[str], str]
    has_ranges: bool


def portable(model: Model, rules: Rules, objective_name: str) -> Portable:
    if model.has_logic and logic_name(model) == PRODUCTS:
        raise UnsupportedError(f"LP and MPS files cannot hold {PRODUCTS}")
    notes: list[str] = []
    sets = [part for part in model.logic if isinstance(part, Sos) and len(part.columns) > part.order]
    semi = {part.column: part for part in model.logic if isinstance(part, Semi)}

    def column_name(name: str) -> str:
        """Among the members of a set, other readers take S1 and S2 for the start of the next."""
        return "_" + name if sets and name.upper() in ("S1", "S2") else rules.column_name(name)

    stated = list(_constraints(model))
    columns = []
    for j, name in enumerate(_column_names(model.names, column_name, notes)):
        lower, upper = model.lower[j], model.upper[j]
        if decimal_scale([lower, upper]) != 1:
            stated.append(Constraint(f"{name}_bounds", {j: 1}, {}, lower, upper))
            lower = None if lower is None else math.floor(lower)
            upper = None if upper is None else math.ceil(upper)
        column = Column(name, lower, upper, model.integer[j])
        columns.append(_with_gap(column, semi[j]) if j in semi else column)
    stated += _conditional_constraints(model)
    namer = Namer(rules.row_name, (part.name for parts in (stated, sets) for part in parts))
    constraints = []
    for number, constraint in enumerate(map(Constraint.in_decimals, stated), start=1):
        name = namer.own(constraint.name) if constraint.name else namer.fresh(f"r{number}")
        low, high = constraint.lower, constraint.upper
        ranges = rules.has_ranges and not constraint.condition  # CPLEX allows no range on an indicator row.
        if low is not None and high is not None and (low > high or (low < high and not ranges)):
            constraints.append(constraint._replace(name=namer.fresh(f"{name}_lower"), upper=None))
            constraints.append(constraint._replace(name=namer.fresh(f"{name}_upper"), lower=None))
        elif low is not None or high is not None:
            constraints.append(constraint._replace(name=name))
    # Gurobi can crash on an MPS file whose quadratic rows come before its indicator rows.
    constraints.sort(key=lambda constraint: (bool(constraint.products), bool(constraint.condition)))
    sets = [
        replace(part, name=namer.own(part.name) if part.name else namer.fresh(f"set{number}"))
        for number, part in enumerate(sets, start=1)
    ]
    objective = model.objective and _objective_in_decimals(model.objective, notes)
    return Portable(columns, constraints, sets, objective, namer.fresh(objective_name), notes)


def _constraints(model: Model) -> Iterator[Constraint]:
    for row in model.rows:
        yield Constraint(row.name, row.terms, {}, row.lower, row.upper)
    for convex in model.convex:
        from lexpoint.convex.constraints import QuadraticRow

        if not isinstance(convex, QuadraticRow):
            raise UnsupportedError(
                f"a file cannot hold {quoted(convex.name)}, which is not linear or quadratic"
            )
        yield Constraint(convex.name, convex.terms, convex.products, None, convex.upper)


def _conditional_constraints(model: Model) -> Iterator[Constraint]:
    for part in model.logic:
        if isinstance(part, Indicator):
            terms, lower, upper, name = part.row
            yield Constraint(name, terms, {}, lower, upper, (part.column, part.value))


def _with_gap(column: Column, semi: Semi) -> Column:
    """The column with its bound at 0 moved to the end of the gap, which no row can state."""
    is_positive = (semi.lower or 0) > 0
    end = (semi.lower if is_positive else semi.upper) or 0
    if decimal_scale([end]) != 1:
        if not column.integer:
            raise UnsupportedError(
                f"a file cannot hold the semi-continuous {quoted(semi.name)}, "
                f"as its bound {to_text(end)} has no finite decimal"
            )
        end = math.ceil(end) if is_positive else math.floor(end)
    if is_positive:
        return column._replace(lower=end, semi=True)
    warn(f"{quoted(semi.name)} is semi-continuous with negative bounds, which only Gurobi reads as we do")
    return column._replace(upper=end, semi=True)


def _column_names(names: Sequence[str], legalise: Callable[[str], str], notes: list[str]) -> list[str]:
    namer = Namer(legalise, names)
    written = [namer.own(name) for name in names]
    changed = [(old, new) for old, new in zip(names, written, strict=True) if old != new]
    if changed:
        old, new = changed[0]
        warn(
            f"the format cannot hold names such as {quoted(old)}, which is written as {quoted(new)}; "
            "the file's comments list each change"
        )
        notes += (f"{new} stands for {old!r}" for old, new in changed)
    return written


def _objective_in_decimals(objective: Objective, notes: list[str]) -> Objective:
    if objective.function is not None:
        raise UnsupportedError("a file cannot hold an objective that is a Python function")
    scale = decimal_scale([*objective.terms.values(), *objective.products.values(), objective.constant])
    if scale == 1:
        return objective
    notes.append(f"the objective is multiplied by {to_text(scale)}, so that decimals state it exactly")
    warn(notes[-1])
    scaled = Constraint("", objective.terms, objective.products, objective.constant, None).in_decimals()
    return replace(objective, terms=scaled.terms, products=scaled.products, constant=scaled.lower or 0)
