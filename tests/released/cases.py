"""The questions behind the released checkpoints, and their answers by methods that share nothing with lexpoint.

A checkpoint names its problem by a digest, so no case may change. Only public names are used.
"""

import hashlib
import itertools
import math
import random
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from lexpoint import Cone, Problem, Quadratic


class Case(NamedTuple):
    """`truth()` gives a count, the points of a listing, or an optimum, which is None where there is no point.

    `entries` are the kinds that the case's checkpoint is there to cover.
    """

    question: str
    entries: str
    problem: Problem
    truth: Callable
    keywords: dict | None = None


def digest(points):
    return hashlib.sha256(repr(sorted(points)).encode()).hexdigest()


def kinds(entries):
    """Those of a checkpoint's entries, as `docs/long-runs.md` lists them."""
    return {words[0] if len(words) < 3 else words[2] for words in map(str.split, entries)}


def numbers(seed, rows, size, largest):
    """From `random()`, the one method whose results Python promises to keep."""
    chooser = random.Random(seed)
    return np.array([[1 + int(chooser.random() * largest) for _ in range(size)] for _ in range(rows)])


def split(*matrices, **keywords):
    """A market split for each matrix, side by side."""
    rows = block_diag(*matrices)
    return Problem(A_eq=rows, b_eq=rows.sum(axis=1) // 2, bounds=(0, 1), **keywords)


def splits(matrix):
    """The points of `split(matrix)`, descending, by meeting in the middle on a hash of the sums."""
    mix = np.random.default_rng(0).integers(2**62, size=len(matrix))
    weights, sides, middle = mix @ matrix, matrix.sum(axis=1) // 2, matrix.shape[1] // 2
    heads, tails = np.zeros(1, np.int64), np.array([mix @ sides])
    for weight in weights[:middle]:
        heads = np.concatenate([heads, heads + weight])
    for weight in weights[middle:]:
        tails = np.concatenate([tails, tails - weight])
    ascending = np.sort(heads), np.sort(tails)
    shared = ascending[0][
        ascending[1].take(np.searchsorted(ascending[1], ascending[0]), mode="clip") == ascending[0]
    ]
    firsts, seconds = (np.flatnonzero(np.isin(half, shared)) for half in (heads, tails))
    codes = [head | tail << middle for head in firsts for tail in seconds[tails[seconds] == heads[head]]]
    points = np.array(codes, np.int64)[:, None] >> np.arange(matrix.shape[1]) & 1
    return sorted(map(tuple, points[(points @ matrix.T == sides).all(axis=1)].tolist()), reverse=True)


def optimum(matrix, costs):
    return min((int(costs @ point) for point in splits(matrix)), default=None)


def grid(side, size, holds):
    """The points of a cube about the origin that pass a test on their array."""
    points = np.indices([2 * side + 1] * size).reshape(size, -1).T - side
    return list(map(tuple, points[holds(points)].tolist()))


def queens(size):
    cells = list(itertools.product(range(size), repeat=2))
    lines = [
        [[int(key(*cell) == value) for cell in cells] for value in sorted({key(*cell) for cell in cells})]
        for key in (lambda r, c: r, lambda r, c: c, lambda r, c: r + c, lambda r, c: r - c)
    ]
    diagonals = lines[2] + lines[3]
    return Problem(
        A_eq=lines[0] + lines[1],
        b_eq=[1] * 2 * size,
        A_ub=diagonals,
        b_ub=[1] * len(diagonals),
        bounds=(0, 1),
    )


def four_colouring(rows, sides):
    """Of Mycielski's graph of 23 vertices, which needs five colours, beside some equations of its own."""
    size, edges, colours = 2, [(0, 1)], 4
    for _ in range(3):
        edges += [pair for u, v in edges for pair in ((u, v + size), (v, u + size))]
        edges += [(size + u, 2 * size) for u in range(size)]
        size = 2 * size + 1
    touches = np.array([[int(vertex in edge) for vertex in range(size)] for edge in edges])
    return Problem(
        A_eq=block_diag(rows, np.kron(np.eye(size, dtype=int), np.ones(colours, int))),
        b_eq=[*sides] + [1] * size,
        A_ub=block_diag(rows[:0], np.kron(touches, np.eye(colours, dtype=int))),
        b_ub=[1] * len(edges) * colours,
        bounds=(0, 1),
    )


MANY, OTHER = numbers(1, 4, 38, 30), numbers(2, 4, 39, 30)
FEW, NONE, PLANTED = numbers(3, 5, 43, 40), numbers(1, 7, 54, 80), numbers(1, 9, 76, 60)
DEAR, COSTS = numbers(5, 5, 48, 40), numbers(4, 1, 48, 9)[0]
WIDE = 10**30 + 7
RAY = Problem(A_ub=[[1, -1]], b_ub=[2], bounds=[(0, 2), (0, None)])
WEDGE = Problem(A_ub=[[-WIDE, -2 * WIDE - 1, -3 * WIDE, 1]], b_ub=[0], bounds=[(0, 24)] * 3 + [(0, None)])
BALL = Problem(bounds=[(None, None)] * 5, constraints=Quadratic(np.eye(5), upper=60))
CONE = Problem(bounds=(-10, 10), constraints=Cone(np.eye(5)[:4], [1, 0, 0, 0], np.eye(5)[4], "1/2"))
BOWL = Problem(bounds=(-9, 9), A_eq=[[2] * 18], b_eq=[90], objective=Quadratic(np.eye(18)))


def wedge():
    return sum(WIDE * (a + 2 * b + 3 * c) + b + 1 for a, b, c in itertools.product(range(25), repeat=3))


def cone(points):
    return (points[:, 4] >= 0) & (
        4 * ((points[:, :4] + np.eye(4, dtype=int)[0]) ** 2).sum(axis=1) <= (2 * points[:, 4] + 1) ** 2
    )


CASES = {
    "count": Case("count", "count sweep", split(MANY), lambda: len(splits(MANY))),
    "count-blocks": Case(
        "count", "sweep", split(MANY, OTHER), lambda: len(splits(MANY)) * len(splits(OTHER))
    ),
    "count-sparse": Case("count", "sweep", queens(11), lambda: 2680),
    "count-exact": Case("count", "sweep", WEDGE, wedge),
    "count-quadratic": Case(
        "count", "sweep", BALL, lambda: len(grid(7, 5, lambda x: (x * x).sum(axis=1) <= 60))
    ),
    "count-cone": Case("count", "sweep", CONE, lambda: len(grid(10, 5, cone))),
    # Eighteen whole numbers that add up to 45 are most even as nine 2s and nine 3s.
    "count-optima": Case("count", "optimum sweep", BOWL, lambda: math.comb(18, 9), {"optimal": True}),
    "count-part": Case(
        "count", "sweep", split(OTHER), lambda: sum(x[0] for x in splits(OTHER)), {"part": (1, 2)}
    ),
    "list": Case("list", "given sweep", split(MANY), lambda: splits(MANY)),
    "list-only": Case(
        "list", "sweep", split(MANY), lambda: {x[:12] for x in splits(MANY)}, {"only": range(12)}
    ),
    "list-optima": Case(
        "list", "optimum sweep", split(MANY, c=MANY[0]), lambda: splits(MANY), {"optimal": True}
    ),
    "list-boxes": Case(
        "list", "boxes given", split(MANY), lambda: splits(MANY)[:1300], {"ordered": True, "limit": 1300}
    ),
    "list-unsorted": Case("list", "boxes unsorted sweep", split(FEW), lambda: splits(FEW), {"ordered": True}),
    "list-ray": Case("list", "ray given", RAY, lambda: [(0, y) for y in range(2000)], {"limit": 2000}),
    "solve-lattice": Case("solve", "hunt", split(NONE), lambda: optimum(NONE, NONE[0])),
    "solve-sparse": Case("solve", "hunt", four_colouring(np.zeros((0, 0), int), []), lambda: None),
    "solve-blocks": Case(
        "solve", "hunt point", four_colouring(PLANTED, PLANTED[:, ::2].sum(axis=1)), lambda: None
    ),
    "solve-optimum": Case("solve", "bracket below", split(DEAR, c=COSTS), lambda: optimum(DEAR, COSTS)),
    "solve-result": Case("solve", "result", split(FEW, c=COSTS[:43]), lambda: optimum(FEW, COSTS[:43])),
}
