"""Independent truth for tests: brute force, and the public problems where they are present."""

import csv
import itertools
import math
from pathlib import Path

import numpy as np
import pytest

PROBLEMS = Path(__file__).resolve().parents[2] / "shared" / "problems"
needs_problems = pytest.mark.skipif(not PROBLEMS.is_dir(), reason="the public problems are not present")


def answers(*folders, table="answers.csv"):
    """The rows of a table of answers under these folders; none where the problems are absent."""
    if not PROBLEMS.is_dir():
        return []
    with (PROBLEMS / table).open() as file:
        return [row for row in csv.DictReader(file) if row["file"].split("/")[0] in folders]


def satisfies(model, point):
    """Whether a point meets the bounds, integrality and linear rows. It shares no code with the product."""
    for value, low, high, integer in zip(point, model.lower, model.upper, model.integer, strict=True):
        if (
            (low is not None and value < low)
            or (high is not None and value > high)
            or (integer and value % 1)
        ):
            return False
    return _meets_rows(model, point)


def _meets_rows(model, point):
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
    return [point for point in itertools.product(*ranges) if _meets_rows(model, point)]


def has_no_binary_solution(matrix, sides):
    """True proves that no 0/1 vector x has `matrix @ x == sides`. It suits up to about 50 columns.

    The rows are mixed at random into one equation modulo 2^64, which every solution satisfies. The sums of the
    two halves then meet in the middle, one residue at a time to save memory.
    """
    mix = np.random.default_rng(0).integers(2**64, size=len(matrix), dtype=np.uint64)
    *weights, side = mix @ np.column_stack([matrix, sides]).astype(np.uint64)

    def sums_by_residue(start, terms):
        sums = np.array([start], np.uint64)
        for term in terms:
            sums = np.concatenate([sums, sums + term])
        return [sums[sums % 64 == residue] for residue in range(64)]

    def joined(first, second, residue):
        return np.concatenate([np.add.outer(first[k], second[residue - k]).ravel() for k in range(64)])

    a, b, c, d = np.array_split(np.array(weights), 4)
    left = sums_by_residue(0, a), sums_by_residue(0, b)
    right = sums_by_residue(side, -c), sums_by_residue(0, -d)
    for residue in range(64):
        # The lowest bit, which the residue leaves constant, marks the half.
        both = np.sort(np.concatenate([joined(*left, residue) >> 1 << 1, joined(*right, residue) | 1]))
        if (np.diff(both) == 1).any():
            return False
    return True
