"""Problems whose answers are known without lexpoint, and whose searches take many slices."""

import collections
import itertools
import random

import lexpoint
from lexpoint.engines.walking import sweep
from lexpoint.runtime import executors, jobs


def knapsack(size, rows, seed=0, largest=30):
    """Equations in 0/1 variables, as a matrix and its sides."""
    chooser = random.Random(seed)
    matrix = [[chooser.randint(1, largest) for _ in range(size)] for _ in range(rows)]
    return matrix, [sum(row) // 2 for row in matrix]


def problem_of(matrix, sides, **keywords):
    return lexpoint.Problem(A_eq=matrix, b_eq=sides, bounds=(0, 1), **keywords)


def solutions(matrix, sides):
    """In descending order, by meeting in the middle."""
    middle = len(matrix[0]) // 2

    def sums(columns):
        found = [((), (0,) * len(matrix))]
        for column in columns:
            found = [
                (
                    (*half, bit),
                    tuple(total + bit * row[column] for total, row in zip(totals, matrix, strict=True)),
                )
                for (half, totals), bit in itertools.product(found, (1, 0))
            ]
        return found

    tails = collections.defaultdict(list)
    for tail, totals in sums(range(middle, len(matrix[0]))):
        tails[tuple(side - total for side, total in zip(sides, totals, strict=True))].append(tail)
    return [head + tail for head, totals in sums(range(middle)) for tail in tails.get(totals, ())]


def hurry(set_attribute, slice_work):
    """Next to no trials, and short slices, so that a small search has many places to stop."""
    set_attribute(jobs.Job, "trial", 1000)
    set_attribute(sweep, "_EXACT_TRIAL", 1000)
    set_attribute(executors, "_SLICE", slice_work)


class After:
    """A `cancel` that is set once it has been looked at so many times, which stops a run repeatably."""

    def __init__(self, looks):
        self.looks = looks

    def is_set(self):
        self.looks -= 1
        return self.looks < 0
