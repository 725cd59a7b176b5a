"""Keeping long exact algebra within the budget of the question that is being answered.

That algebra also runs in cached properties and while a model is built, so it takes the thread's active budget,
if there is one. The exact check of a point must use nothing from here: it runs after the budget has ended.
"""

from collections.abc import Callable, Collection, Iterable, Iterator
from typing import Any, TypeVar

import numpy as np

from lexpoint import integers, isolated
from lexpoint.budget import Budget, active
from lexpoint.integers import Integers, from_flint, magnitude, to_flint

Item = TypeVar("Item")

ENTRIES = 64
"""The stride for a loop over single numbers, each of which may cost less than a check."""

_LONG = 10**8  # Products of words that take FLINT or LAPACK about as long as a child process takes to start.


def paced(items: Collection[Item], stride: int = 1) -> Iterable[Item]:
    """The items, with a check of the budget after every `stride` of them."""
    if len(items) <= stride or (budget := active.get()) is None:
        return items
    return _checked(items, stride, budget)


def _checked(items: Iterable[Item], stride: int, budget: Budget) -> Iterator[Item]:
    for count, item in enumerate(items, start=1):
        yield item
        if count % stride == 0:
            budget.check()


def interruptibly(work: int, function: Callable[..., Item], *arguments: Any) -> Item:
    """Call native code that does about `work` products of words: if that is long, in a child process."""
    if work <= _LONG:
        return function(*arguments)
    return isolated.call(function, *arguments, budget=active.get() or Budget())


def exact_work(order: int, bits: int) -> int:
    """About the work of an exact elimination on a square matrix, whose entries grow to `order * bits` bits."""
    words = 1 + order * bits // 64
    return order**2 * words * (order + words)


def product(left: Integers, right: Integers) -> Integers:
    """The exact product of two matrices, a few rows at a time if it is long."""
    words = [1 + magnitude(matrix).bit_length() // 64 for matrix in (left, right)]
    height = max(1, _LONG // (4 * right.size * words[0] * words[1] + 1))
    if len(left) <= height:
        return integers.product(left, right)
    factor, starts = to_flint(right), range(0, len(left), height)
    return np.vstack([from_flint(to_flint(left[i : i + height]) * factor) for i in paced(starts)])
