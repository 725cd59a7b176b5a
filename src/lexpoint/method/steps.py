"""Steps 1 to 5 of Dang and Ye's method, and the procedure of their Section 3 for all points."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

from lexpoint.method.polytope import Box, Polytope, Vector
from lexpoint.model import Point


@dataclass(frozen=True)
class Iterate:
    """One point y^q on the method's path.

    Attributes:
        point: the values of the integer variables.
        k: the paper's k_q: how many leading coordinates the next bounding program holds fixed.
        step: the step that produced it, 4 or 5; 0 for the starting point.
        solution: if it lies in the polytope, the values of all variables, continuous ones included.
    """

    point: tuple[int, ...]
    k: int
    step: int
    solution: Point | None = None


def steps(polytope: Polytope, y: Vector) -> Iterator[Iterate]:
    """The iterates from any y. The last is the largest point of P lexicographically at most y, or x^l."""
    box, k, step = polytope.box, max(len(y) - 1, 0), 0
    while True:
        polytope.budget.check()
        polytope.budget.nodes += 1
        solution = polytope.solution(y)
        yield Iterate(y, k, step, solution)
        if solution is not None or y == box.lower:  # Step 1
            return
        is_low = any(value <= low for value, low in zip(y, box.lower, strict=True))  # Step 2
        maxima = None if is_low else polytope.coordinate_maxima(y, k)  # Step 3
        while maxima == y[k:]:  # Step 4, where no y_j exceeds its maximum
            k += 1
            # Only cuts around a convex set can bring k to n. P(y, n) is empty, since y is not in P.
            maxima = polytope.coordinate_maxima(y, k) if k < len(y) else None
        if maxima is None:
            (y, k), step = backtrack(y, k, box), 5
        else:
            y, step = y[:k] + maxima, 4


def backtrack(y: Vector, k: int, box: Box) -> tuple[Vector, int]:
    """Step 5."""
    if k == 0:
        return box.lower, 0
    return (*y[: k - 1], y[k - 1] - 1, *box.upper[k:]), k - 1


def last_iterate(polytope: Polytope, y: Vector) -> Iterate:
    return deque(steps(polytope, y), maxlen=1)[0]


def all_iterates(polytope: Polytope, y: Vector) -> Iterator[Iterate]:
    """Section 3: start again just below each point, and so meet all that are lexicographically at most y."""
    while True:
        for last in steps(polytope, y):
            yield last
        if last.solution is None or not y:
            return
        y = (*last.point[:-1], last.point[-1] - 1)
