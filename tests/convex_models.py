"""Random convex problems with a plain Python check beside each, and a driver for the convex walk."""

import itertools
from fractions import Fraction

import numpy as np

from lexpoint.budget import Budget
from lexpoint.convex.enclosure import enclose
from lexpoint.engines.convex.convex_walk import convex_walk
from lexpoint.engines.walking.slices import Interval, Request
from lexpoint.nonlinear import Cone, Convex, Quadratic
from lexpoint.problem import Problem


def model_of(**arguments):
    return Problem(**arguments)._model


def draw(random, *shape, size=3):
    return random.integers(-size, size + 1, shape).astype(object)


def quadratic(random, size):
    factor, c, upper = (
        draw(random, random.integers(1, size + 2), size),
        draw(random, size),
        random.integers(40),
    )
    square = factor.T @ factor
    return Quadratic(square, c, upper=upper), lambda x: x @ square @ x + c @ x <= upper


def cone(random, size):
    rows = random.integers(1, 4)
    A, b, c, d = draw(random, rows, size), draw(random, rows), draw(random, size), int(random.integers(9))
    return Cone(A, b, c, d), lambda x: c @ x + d >= 0 and sum((A @ x + b) ** 2) <= (c @ x + d) ** 2


def function(random, size):
    A, b, upper = draw(random, 3, size) / 10, draw(random, 3) / 10, random.integers(12) / 10
    A, b, smooth = A.astype(float), b.astype(float), random.integers(2)

    def evaluate(x):
        inner = A @ x + b
        if smooth:
            return np.exp(inner).sum() - 3, np.exp(inner) @ A
        return np.abs(inner).max(), np.sign(inner[worst := np.abs(inner).argmax()]) * A[worst]

    return Convex(evaluate, upper=upper), lambda x: evaluate(x.astype(float))[0] <= upper


def random_case(seed, kinds):
    """A pure integer problem's arguments, and its points by brute force."""
    random = np.random.default_rng(seed)
    size = int(random.integers(1, 5))
    bounds = [(int(low), int(low + random.integers(7))) for low in random.integers(-4, 1, size)]
    parts = [kinds[random.integers(len(kinds))](random, size) for _ in range(random.integers(1, 3))]
    A_ub, A_eq = draw(random, random.integers(3), size), draw(random, int(random.random() < 0.25), size)
    b_ub, b_eq = [Fraction(int(random.integers(-2, 15)), 2) for _ in A_ub], draw(random, len(A_eq), size=1)
    points = [
        point
        for point in itertools.product(*(range(low, high + 1) for low, high in bounds))
        if all((A_ub @ (x := np.array(point, dtype=object))) <= b_ub)
        and all(A_eq @ x == b_eq)
        and all(holds(x) for _, holds in parts)
    ]
    rows = {"A_ub": A_ub, "b_ub": b_ub, "A_eq": A_eq, "b_eq": b_eq}
    return {**rows, "bounds": bounds, "constraints": [part for part, _ in parts]}, points


def points_of(walk, work=10**12):
    """Every point of a walk, in its order."""
    found, rest = [], Interval()
    while rest is not None:
        piece = walk.run(Request(rest, work, 1000), Budget())
        for start, length in zip(piece.runs.starts.tolist(), piece.runs.lengths, strict=True):
            found += [walk.frame.point([*start[:-1], *(z - k for z in start[-1:])]) for k in range(length)]
        rest = piece.rest
    return found


def walk_points(model, only=None, work=10**12):
    enclosed = enclose(model, Budget())
    walk = enclosed and convex_walk(enclosed, only, Budget())
    return sorted(points_of(walk, work)) if walk else []
