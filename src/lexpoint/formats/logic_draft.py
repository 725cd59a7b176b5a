"""Indicator rows, special ordered sets and semi-continuous variables, as LP and MPS files state them."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from lexpoint.errors import InputError, UnsupportedError
from lexpoint.formats.source import Extended, Source
from lexpoint.logic.kinds import Indicator, Sos, with_semi
from lexpoint.model import Model, Row, intersection, outside
from lexpoint.rational import Rational, common_divisor, quoted, whole

SET_ORDERS = {"S1": 1, "S2": 2}


class Condition(NamedTuple):
    """`column = value`, and which way it is tied to its row: "->", "<-" or "<->"."""

    column: int
    value: int
    arrow: str
    line: int


@dataclass
class OrderedSet:
    order: int
    name: str
    line: int
    weights: dict[int, Rational] = field(default_factory=dict)

    def add(self, column: int, name: str, weight: Rational | None) -> None:
        """A member with no weight has its place in the list for one."""
        if column in self.weights:
            raise InputError(f"{quoted(name)} is in this set twice")
        self.weights[column] = len(self.weights) + 1 if weight is None else weight


class LogicDraft:
    """Their meaning depends on types and bounds, which are known only at the end of the file."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.conditional: list[tuple[Condition, Row]] = []
        self.sets: list[OrderedSet] = []
        self.semi_lines: dict[int, int] = {}

    def condition(self, column: int, value: Extended, arrow: str) -> Condition:
        if value not in (0, 1):
            raise InputError("an indicator compares its variable with 0 or 1")
        return Condition(column, int(value), arrow, self.source.line)

    def add_row(self, condition: Condition, row: Row, *, is_quadratic: bool) -> None:
        if is_quadratic:
            raise UnsupportedError("an indicator on a quadratic row is not supported")
        self.conditional.append((condition, row))

    def open_set(self, kind: str, name: str) -> None:
        if kind.upper() not in SET_ORDERS:
            raise InputError(f"expected a set of type S1 or S2, found {quoted(kind)}")
        self.sets.append(OrderedSet(SET_ORDERS[kind.upper()], name, self.source.line))

    def added_to(self, model: Model) -> Model:
        if not (self.conditional or self.sets or self.semi_lines):
            return model
        model = self._with_binary_conditions(model)
        model = replace(model, logic=(*self._indicators(model), *map(self._sos, self.sets)))
        return with_semi(model, {column: self._semi_place(model, column) for column in self.semi_lines})

    def _with_binary_conditions(self, model: Model) -> Model:
        integer = list(model.integer)
        bounds = {}
        for (column, _, _, line), _ in self.conditional:
            self.source.line = line
            low, high = model.lower[column], model.upper[column]
            bounds[column] = intersection((low, high), (0, 1))
            if not integer[column] or bounds[column] != (low, high):
                self.source.warn(
                    "the variable of an indicator is not declared binary; "
                    "it is read as binary, as CPLEX and Gurobi do"
                )
            integer[column] = True
        return replace(model.with_bounds(bounds), integer=tuple(integer))

    def _indicators(self, model: Model) -> Iterator[Indicator]:
        for (column, value, arrow, line), row in self.conditional:
            self.source.line = line
            self.source.budget.check()
            if arrow != "<-":
                yield Indicator(column, value, row, self.source.place)
            if arrow != "->":
                yield Indicator(column, 1 - value, _negated(row, model), self.source.place)

    def _sos(self, draft: OrderedSet) -> Sos:
        self.source.budget.check()
        self.source.line, weights = draft.line, draft.weights
        if draft.order == 2 and len(set(weights.values())) < len(weights):
            self.source.warn("members of an S2 set with equal weights keep the file's order; solvers differ")
        return Sos(
            draft.order, tuple(sorted(weights, key=weights.__getitem__)), draft.name, self.source.place
        )

    def _semi_place(self, model: Model, column: int) -> str:
        self.source.line = self.semi_lines[column]
        if outside(0, None, model.upper[column]):
            self.source.warn(
                "a semi-continuous variable with negative bounds may be 0 too, as in Gurobi; "
                "CPLEX and SCIP keep it within the bounds"
            )
        return self.source.place


def _negated(row: Row, model: Model) -> Row:
    """The row that holds at just those integer points at which this one fails."""
    if (row.lower is None) == (row.upper is None) or not all(model.integer[j] for j in row.terms):
        raise UnsupportedError(
            'an "only if" indicator is supported only on a row with one side and integer variables; '
            'state with "->" what holds for the other value'
        )
    step = common_divisor(row.terms.values()) or 1
    if row.upper is not None:
        return row._replace(lower=whole((row.upper // step + 1) * step), upper=None)
    return row._replace(lower=None, upper=whole(-(-(row.lower or 0) // step + 1) * step))
