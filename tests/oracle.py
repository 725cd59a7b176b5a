"""Independent truth for tests: brute force, and the public problems where they are present."""

import csv
import itertools
import math
from pathlib import Path

import pytest

PROBLEMS = Path(__file__).resolve().parents[2] / "shared" / "problems"
needs_problems = pytest.mark.skipif(not PROBLEMS.is_dir(), reason="the public problems are not present")


def answers(*folders):
    """The rows of answers.csv under these folders; none where the problems are absent."""
    if not PROBLEMS.is_dir():
        return []
    with (PROBLEMS / "answers.csv").open() as file:
        return [row for row in csv.DictReader(file) if row["file"].split("/")[0] in folders]


def satisfies(model, point):
    """Whether a point meets the linear rows, by arithmetic that shares no code with the product."""
    for row in model.rows:
        value = sum(coefficient * point[column] for column, coefficient in row.terms.items())
        if (row.lower is not None and value < row.lower) or (row.upper is not None and value > row.upper):
            return False
    return True


def brute_force(model):
    """All points of a pure integer, linear model with finite bounds, in descending lexicographic order."""
    ranges = [
        range(math.floor(high), math.ceil(low) - 1, -1)
        for low, high in zip(model.lower, model.upper, strict=True)
    ]
    return [point for point in itertools.product(*ranges) if satisfies(model, point)]
