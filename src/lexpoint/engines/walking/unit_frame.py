"""The order and the directions in which a walk tries a model's own variables."""

import heapq
import random

from lexpoint.budget import Budget
from lexpoint.frame import Frame
from lexpoint.model import Model, Row, Terms
from lexpoint.prepare.rows import rows_by_column


def unit_frame(model: Model, only: frozenset[int] | None, budget: Budget) -> Frame:
    """Signed unit vectors for the free integer columns, which are bounded. Those in `only` come first."""
    gains = model.gains
    columns = _closing_order(model, gains, budget)
    budget.check()
    distinct = len(columns)
    if only is not None:
        columns.sort(key=lambda column: column not in only)
        distinct = len(only.intersection(columns))
    signs = {column: -1 if gains.get(column, 0) < 0 else 1 for column in columns}
    origin = tuple(
        int((model.upper if signs.get(column) == -1 else model.lower)[column] or 0) if integer else 0
        for column, integer in enumerate(model.integer)
    )
    budget.check()
    return Frame(origin, tuple({column: signs[column]} for column in columns), distinct)


def _closing_order(model: Model, gains: Terms, budget: Budget) -> list[int]:
    """Row by row, always the one with the fewest columns left, since a row prunes best as it closes.

    Equations go first, unless they span most of the model and so say nothing about its structure.
    """
    rows, rows_of = model.rows, rows_by_column(model.rows, model.size)
    waiting = set(model.free_integers)
    priorities = _priorities(model, gains, budget)
    # A row's rank is one integer, for speed: whether it is late, then the columns left, then its number.
    step, late = len(rows), len(rows) * (len(waiting) + 1)
    ranks = [
        late * (not row.is_equation or 2 * len(row.terms) > len(waiting))
        + step * len(waiting.intersection(row.terms))
        + number
        for number, row in enumerate(rows)
    ]
    queue = sorted(ranks)
    order: list[int] = []
    while queue and waiting:
        rank = heapq.heappop(queue)
        if rank != ranks[rank % step]:
            continue
        budget.check()
        columns = sorted(waiting.intersection(rows[rank % step].terms), key=priorities.__getitem__)
        order += columns
        budget.check()
        waiting.difference_update(columns)
        touched = [other for column in columns for other in rows_of[column]]
        for other in touched:
            ranks[other] -= step
        for other in set(touched):
            if ranks[other] % late >= step:
                heapq.heappush(queue, ranks[other])
    # The widest of the columns that no row holds comes last, where its range is counted in one step.
    return order + sorted(sorted(waiting), key=lambda j: (model.upper[j] or 0) - (model.lower[j] or 0))


def _priorities(model: Model, gains: Terms, budget: Budget) -> list[tuple[float, float]]:
    """How much a column's step matters: the sum of its coefficients, each over its row's largest.

    Ties are broken in a fixed but scrambled order. A regular one packs the early choices of a symmetric
    model (queens, Latin squares, designs) into one corner, from which a first point is exponentially far.
    """
    weights = [0.0] * model.size
    for terms, *_ in (*model.rows, Row(gains, None, None)):
        budget.check()
        largest = max(max(terms.values(), default=1), -min(terms.values(), default=1))
        for column, value in terms.items():
            weights[column] += abs(float(value / largest))
    scramble = random.Random(0)
    return [(-weight, scramble.random()) for weight in weights]
