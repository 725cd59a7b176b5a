"""Rows that hold on a condition, as rows that always hold: where it fails, a side moves out to a proved bound."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from lexpoint.budget import Budget
from lexpoint.convex.enclosure import bounded
from lexpoint.errors import UnsupportedError
from lexpoint.linear import LinearProgram, Optimum
from lexpoint.logic.vertices import vertex_box
from lexpoint.model import Model, Row, Side, Sides, Terms, summed
from lexpoint.prepare.presolving import presolve
from lexpoint.prepare.rows import activity
from lexpoint.rational import quoted


class Conditional(NamedTuple):
    """The row holds where the sum of the `switches`, which is 0 or 1, has this value. `owner` is for messages."""

    switches: tuple[int, ...]
    value: int
    row: Row
    owner: str


def with_conditionals(model: Model, conditionals: Sequence[Conditional], budget: Budget) -> Model:
    """The model with these rows too. Each that is added may give the bound that another needs."""
    waiting = [side for conditional in conditionals for side in _upper_sides(conditional)]
    while waiting:
        if (relaxation := presolve(model, budget)) is None:
            return model.with_rows(Row({}, 1, None))
        ceilings = _Ceilings(relaxation, conditionals, budget)
        reaches = [(side, ceilings.of(side)) for side in waiting]
        waiting = [side for side, reach in reaches if reach is None]
        if len(waiting) < len(reaches):
            model = model.with_rows(*(_relaxed(side, reach) for side, reach in reaches if reach is not None))
            continue
        columns = [j for side in waiting for j in _open_columns(side.row.terms, relaxation)]
        rows = [*model.rows, *(conditional.row for conditional in conditionals)]
        bounds = _curved_bounds(relaxation, columns, budget) or vertex_box(relaxation, rows, columns, budget)
        if not bounds:
            name = quoted(model.names[columns[0]])
            raise UnsupportedError(f"{waiting[0].owner} needs a bound on {name}; give it one")
        model = model.with_bounds(bounds)
    return model


class _Ceilings:
    """Exact, and so the same on every machine. The cheapest way that gives a finite one is used."""

    def __init__(self, relaxation: Model, conditionals: Sequence[Conditional], budget: Budget) -> None:
        self._model, self._budget = relaxation, budget
        self._program: LinearProgram | None = None
        self._rows: dict[tuple[tuple[int, ...], int], list[Row]] = {}
        for switches, value, row, _ in conditionals:
            self._rows.setdefault((switches, value), []).append(row)

    def of(self, side: Conditional) -> Side:
        """A bound on the row's value at the points where its condition fails; None if none is found."""
        self._budget.check()
        if (ceiling := activity(side.row.terms, self._model)[1]) is None:
            self._program = self._program or self._program_with([])
            ceiling = _maximum(self._program, side.row)
        if ceiling is None and (otherwise := self._rows.get((side.switches, 1 - side.value))):
            ceiling = _maximum(self._program_with(otherwise), side.row)
        return ceiling

    def _program_with(self, rows: list[Row]) -> LinearProgram:
        return LinearProgram(self._model.lower, self._model.upper, [*self._model.rows, *rows], self._budget)


def _maximum(program: LinearProgram, row: Row) -> Side:
    """Where there is no point, any number will do."""
    outcome = program.maximize(row.terms)
    return row.upper if outcome is None else outcome.value if isinstance(outcome, Optimum) else None


def _upper_sides(conditional: Conditional) -> Iterable[Conditional]:
    terms, lower, upper, name = conditional.row
    if upper is not None:
        yield conditional._replace(row=Row(terms, None, upper, name))
    if lower is not None:
        yield conditional._replace(row=Row({j: -value for j, value in terms.items()}, None, -lower, name))


def _relaxed(side: Conditional, ceiling: Side) -> Row:
    """At most its own side where the condition holds, and at most the ceiling elsewhere."""
    terms, _, upper, name = side.row
    when_off, when_on = (ceiling, upper) if side.value else (upper, ceiling)
    moves = dict.fromkeys(side.switches, (when_off or 0) - (when_on or 0))
    return Row(summed([*terms.items(), *moves.items()]), None, when_off, name)


def _open_columns(terms: Terms, model: Model) -> list[int]:
    """Those that let the form grow without limit. Integer ones come first: no box will serve them."""
    columns = [j for j, value in terms.items() if (model.upper if value > 0 else model.lower)[j] is None]
    return sorted(columns, key=lambda column: not model.integer[column])


def _curved_bounds(model: Model, columns: list[int], budget: Budget) -> dict[int, Sides]:
    """The new bounds on these columns that follow from convex constraints."""
    if not model.convex:
        return {}
    narrow = bounded(replace(model, objective=None), sorted(set(columns)), budget)
    sides = {j: (narrow.lower[j], narrow.upper[j]) if narrow else (1, 0) for j in columns}
    before = {j: (model.lower[j], model.upper[j]) for j in columns}
    return {j: pair for j, pair in sides.items() if pair.count(None) < before[j].count(None)}
