"""Independent blocks of a model."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from lexpoint.budget import Budget
from lexpoint.integers import independent, magnitude, narrowed
from lexpoint.model import Model, Objective, Row
from lexpoint.prepare.rows import rows_by_column

_LARGEST_ELIMINATION = 5_000_000  # Steps of an exact elimination, which cannot be interrupted.


def split(model: Model, budget: Budget) -> list[tuple[tuple[int, ...], Model]]:
    """The free columns of a presolved model in groups that share no row, each with its own model, smallest first.

    Column `k` of a group's model is `columns[k]`, and its objective has no constant. A nonlinear model is
    returned whole, as one group of all its columns.
    """
    if not model.is_linear:
        return [(tuple(range(model.size)), model)]
    rows: Sequence[Row] = model.rows
    budget.check()
    groups = list(components(model.free, rows, model.size))
    budget.check()
    if len(fewer := _without_dependent_equations(model)) < len(rows):
        finer = list(components(model.free, fewer, model.size))
        if len(finer) > len(groups):  # Otherwise they stay: they help propagation.
            rows, groups = fewer, finer
    is_whole = len(groups) == 1 and len(model.free) == model.size
    if is_whole and not (model.objective and model.objective.constant):
        return [(model.free, model)]
    return [
        (tuple(columns), _restricted(model, columns, [rows[number] for number in numbers], budget))
        for columns, numbers in sorted(groups, key=lambda group: len(group[0]))
    ]


def _without_dependent_equations(model: Model) -> Sequence[Row]:
    """The rows, less each equation that is a mix of sparser ones: a grand total links blocks that are independent."""
    equations = [row for row in model.rows if row.is_equation and isinstance(row.lower, int)]
    equations.sort(key=lambda row: len(row.terms))
    if len(equations) < 3 or 2 * len(equations[0].terms) > len(model.free):
        return model.rows
    if len(equations) ** 2 * len(model.free) > _LARGEST_ELIMINATION:
        return model.rows
    matrix = narrowed([[*(row.terms.get(j, 0) for j in model.free), row.lower] for row in equations])
    if magnitude(matrix) > 2**32:  # Longer numbers would make each of those steps dearer.
        return model.rows
    dependent = {id(row) for row in equations} - {id(equations[index]) for index in independent(matrix)}
    return [row for row in model.rows if id(row) not in dependent]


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


def _restricted(model: Model, columns: Sequence[int], rows: Iterable[Row], budget: Budget) -> Model:
    budget.check()
    place = {column: k for k, column in enumerate(columns)}
    objective = model.objective
    if objective is not None:
        costs = {k: objective.terms[column] for column, k in place.items() if column in objective.terms}
        objective = Objective(costs, maximize=objective.maximize)
    if len(columns) == model.size:
        return replace(model, objective=objective)
    renumbered = []
    for row in rows:
        budget.check()
        renumbered.append(Row({place[j]: value for j, value in row.terms.items()}, *row[1:]))
    return Model(
        tuple(model.names[column] for column in columns),
        tuple(model.lower[column] for column in columns),
        tuple(model.upper[column] for column in columns),
        tuple(model.integer[column] for column in columns),
        tuple(renumbered),
        objective,
    )
