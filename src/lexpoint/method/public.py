"""The method's path and its increasing map, for a `Problem`."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from lexpoint import arrays
from lexpoint.budget import Budget, Halt
from lexpoint.errors import IncompleteError, InputError
from lexpoint.method.descent import first_iterate, integer_values, iterates
from lexpoint.method.polytope import Box, Polytope
from lexpoint.method.steps import Iterate, all_iterates, last_iterate
from lexpoint.options import Options
from lexpoint.problem import Problem, model_of
from lexpoint.result import Stopped


def trace(
    problem: Problem, start: Any = None, lp: str = "highs", time_limit: float | None = None
) -> Iterator[Iterate]:
    """The iterates of Steps 1 to 5, lazily, in the problem's own integer variables and order.

    The path ends at the largest point that is lexicographically at most `start`, whose `solution` is set,
    or at x^l if there is none. It is empty if the constraints have no real solution.

    Args:
        start: any values, one for each variable or for each integer variable; x^u by default.
        lp: "highs" or "self-dual". Both give the same iterates for a linear problem.
        time_limit: seconds from this call, after which the iterator raises `IncompleteError`.
    """
    model, options = model_of(problem), Options(lp=lp, time_limit=time_limit)
    values = None if start is None else integer_values(model, arrays.vector(start, "start"))
    budget = Budget(options.time_limit)

    def path() -> Iterator[Iterate]:
        with _halts_as_errors():
            yield from iterates(model, budget, start=values, lp=options.lp)

    return path()


class IncreasingMap:
    """The map h that sends y to the largest integer point lexicographically at most y, or else to x^l.

    It is increasing in the lexicographic order on the box from `lower` (x^l) to `upper` (x^u), and its
    fixed points are the problem's points and x^l. Vectors hold the integer variables only. Without a real
    point, the box is the origin alone. One thread at a time may use a map.
    """

    def __init__(self, problem: Problem, lp: str = "highs") -> None:
        model = model_of(problem)
        self._polytope = Polytope.of(model, Budget(), Options(lp=lp).lp)
        origin = (0,) * sum(model.integer)
        self.lower, self.upper = self._polytope.box if self._polytope else Box(origin, origin)

    def __call__(self, y: Any) -> tuple[int, ...]:
        values = arrays.vector(y, "y")
        if len(values) != len(self.lower):
            raise InputError(f"y has {len(values)} values; give {len(self.lower)}, one per integer variable")
        if self._polytope is None:
            return self.lower
        with _halts_as_errors():
            return last_iterate(self._polytope, first_iterate(self._polytope, values)).point

    def fixed_points(self) -> Iterator[tuple[int, ...]]:
        """Every y with h(y) = y, lazily and in descending order. The last is x^l."""
        if self._polytope and self.upper:
            with _halts_as_errors():
                yield from (
                    y.point for y in all_iterates(self._polytope, self.upper) if y.solution is not None
                )
        yield self.lower

    def __repr__(self) -> str:
        return f"<IncreasingMap of {len(self.lower)} integer variables>"


@contextmanager
def _halts_as_errors() -> Iterator[None]:
    try:
        yield
    except Halt as halt:
        if halt.reason is Stopped.TIME_LIMIT:
            raise IncompleteError("the time limit came before the end of the path") from None
        raise IncompleteError("cannot decide whether an iterate meets the convex constraints") from None
