"""Changes to columns that lose points, but keep a feasible point and an optimum if there was one."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import partial

from lexpoint.budget import Budget
from lexpoint.model import Model, Point, Row, Side, Terms, clamp
from lexpoint.prepare.blocks import components
from lexpoint.prepare.rows import activity
from lexpoint.rational import Rational, whole


def merge_columns(model: Model, budget: Budget) -> tuple[Model, Callable[[Point], Point]]:
    """A presolved model with each set of identical columns replaced by their sum, and the way back.

    The first column of a set holds the sum, and the others are fixed at 0. The result needs presolving
    again, unless it is the model itself.
    """
    groups = _identical_columns(model, budget) if model.is_linear else []
    restore = partial(_shared_out, model, groups)
    if not groups:
        return model, restore
    gone = {column for group in groups for column in group[1:]}
    bounds: dict[int, tuple[Side, Side]] = dict.fromkeys(gone, (0, 0))
    bounds.update((group[0], activity(dict.fromkeys(group, 1), model)) for group in groups)

    def kept(terms: Terms) -> Terms:
        return {column: value for column, value in terms.items() if column not in gone}

    rows = tuple(Row(kept(row.terms), *row[1:]) for row in model.rows)
    objective = model.objective and replace(model.objective, terms=kept(model.objective.terms))
    return replace(model.with_bounds(bounds), rows=rows, objective=objective), restore


def _identical_columns(model: Model, budget: Budget) -> list[list[int]]:
    costs = model.objective.terms if model.objective else {}
    entries: list[list[Rational]] = [[integer, costs.get(j, 0)] for j, integer in enumerate(model.integer)]
    for number, row in enumerate(model.rows):
        budget.check()
        for column, coefficient in row.terms.items():
            entries[column] += number, coefficient
    groups: dict[tuple[Rational, ...], list[int]] = {}
    for column in model.free:
        budget.check()
        groups.setdefault(tuple(entries[column]), []).append(column)
    return [group for group in groups.values() if len(group) > 1]


def _shared_out(model: Model, groups: list[list[int]], point: Point) -> Point:
    values = list(point)
    for group in groups:
        for column in group:
            values[column] = clamp(0, model.lower[column], model.upper[column])
        missing = point[group[0]] - sum(values[column] for column in group)
        for column in group:
            value = whole(clamp(values[column] + missing, model.lower[column], model.upper[column]))
            missing -= value - values[column]
            values[column] = value
    return tuple(values)


def with_integral_optimum(model: Model) -> Model:
    """A presolved model with those continuous columns made integer that are so at some optimum.

    Whatever the integer columns' values, a linked group of continuous columns ranges over a polyhedron. If
    its matrix is totally unimodular and its sides are whole, each of its faces holds an integer point.
    """
    if not model.is_mixed or not model.is_linear:
        return model
    continuous = sorted(model.free_reals)
    parts = [
        Row({j: value for j, value in row.terms.items() if not model.integer[j]}, row.lower, row.upper)
        for row in model.rows
    ]
    integer = list(model.integer)
    for columns, numbers in components(continuous, parts, model.size):
        rows = [parts[number] for number in numbers]
        sides = [side for j in columns for side in (model.lower[j], model.upper[j])]
        sides += [side for row in rows for side in (row.lower, row.upper)]
        if all(side is None or side.denominator == 1 for side in sides) and _is_signed_tree(columns, rows):
            for column in columns:
                integer[column] = True
    return model if tuple(integer) == model.integer else replace(model, integer=tuple(integer))


def _is_signed_tree(columns: Collection[int], rows: Sequence[Row]) -> bool:
    """Whether a connected matrix has only entries of 1 and -1 and no cycle, and so is totally unimodular."""
    entries = [value for row in rows for value in row.terms.values()]
    return len(entries) == len(columns) + len(rows) - 1 and all(abs(value) == 1 for value in entries)
