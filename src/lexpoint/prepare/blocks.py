"""Independent blocks of a model."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from lexpoint.model import Model, Objective, Row
from lexpoint.prepare.rows import rows_by_column


def split(model: Model) -> list[tuple[tuple[int, ...], Model]]:
    """The free columns of a presolved model in groups that share no row, each with its own model.

    Column `k` of a group's model is `columns[k]`, and its objective has no constant. A nonlinear model is
    returned whole, as one group of all its columns.
    """
    if not is_linear(model):
        return [(tuple(range(model.size)), model)]
    return [
        (tuple(columns), _restricted(model, columns, [model.rows[number] for number in numbers]))
        for columns, numbers in components(model.free, model.rows, model.size)
    ]


def is_linear(model: Model) -> bool:
    return not model.convex and (model.objective is None or model.objective.is_linear)


def components(
    columns: Sequence[int], rows: Sequence[Row], size: int
) -> Iterator[tuple[list[int], list[int]]]:
    """The groups into which the rows link these columns: each group's columns and row numbers, ascending."""
    rows_of, unseen = rows_by_column(rows, size), set(columns)
    for first in columns:
        if first not in unseen:
            continue
        unseen.remove(first)
        group, numbers = [first], set()
        for column in group:
            for number in rows_of[column]:
                if number not in numbers:
                    numbers.add(number)
                    linked = unseen.intersection(rows[number].terms)
                    unseen -= linked
                    group.extend(linked)
        yield sorted(group), sorted(numbers)


def _restricted(model: Model, columns: Sequence[int], rows: Iterable[Row]) -> Model:
    place = {column: k for k, column in enumerate(columns)}
    objective = model.objective
    if objective is not None:
        costs = {k: objective.terms[column] for column, k in place.items() if column in objective.terms}
        objective = Objective(costs, maximize=objective.maximize)
    if len(columns) == model.size:
        return replace(model, objective=objective)
    return Model(
        tuple(model.names[column] for column in columns),
        tuple(model.lower[column] for column in columns),
        tuple(model.upper[column] for column in columns),
        tuple(model.integer[column] for column in columns),
        tuple(Row({place[j]: value for j, value in row.terms.items()}, *row[1:]) for row in rows),
        objective,
    )
