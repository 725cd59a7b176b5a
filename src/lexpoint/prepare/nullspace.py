"""One solution of a sparse homogeneous system, by exact elimination."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Sequence

from lexpoint.budget import Budget
from lexpoint.model import Row, Terms
from lexpoint.prepare.rows import primitive
from lexpoint.rational import Rational, quotient


def null_vector(forms: Iterable[Terms], wanted: Sequence[int], budget: Budget) -> Terms | None:
    """A vector on which all the forms vanish and that moves a wanted column; None if there is none."""
    pivots = _eliminated(forms, set(wanted), budget)
    loose = next((column for column in wanted if column not in pivots), None)
    if loose is None:
        return None
    vector: dict[int, Rational] = {loose: 1}
    for pivot, terms in reversed(pivots.items()):
        budget.check()
        if total := sum(value * vector.get(column, 0) for column, value in terms.items()):
            vector[pivot] = quotient(-total, terms[pivot])
    return vector


def _eliminated(forms: Iterable[Terms], wanted: set[int], budget: Budget) -> dict[int, Terms]:
    """Pivot columns with their forms, none of which holds an earlier pivot.

    A wanted column is a pivot only in a form of wanted columns, so just those forms restrict them. Short
    forms and rare columns go first, to keep the system sparse.
    """
    rows = {number: terms for number, terms in enumerate(forms) if terms}
    holders = defaultdict(set)
    for number, terms in rows.items():
        for column in terms:
            holders[column].add(number)
    queue = sorted((len(terms), number) for number, terms in rows.items())
    pivots = {}
    while queue:
        length, number = heapq.heappop(queue)
        if not length or len(rows.get(number, ())) != length:
            continue
        terms = rows.pop(number)
        for column in terms:
            holders[column].remove(number)
        pivot = min(terms, key=lambda column: (column in wanted, len(holders[column])))
        pivots[pivot] = terms
        for other in list(holders[pivot]):
            budget.check()
            rows[other] = _without(pivot, rows[other], terms)
            for column in terms:
                (holders[column].add if column in rows[other] else holders[column].discard)(other)
            heapq.heappush(queue, (len(rows[other]), other))
    return pivots


def _without(pivot: int, form: Terms, pivot_form: Terms) -> Terms:
    """The combination of two forms in which the pivot cancels."""
    scale, factor = pivot_form[pivot], form[pivot]
    combined = {column: scale * value for column, value in form.items()}
    for column, value in pivot_form.items():
        combined[column] = combined.get(column, 0) - factor * value
    terms = {column: value for column, value in combined.items() if value}
    return primitive(Row(terms, 0, 0)).terms if terms else terms
