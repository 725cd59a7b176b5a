"""All integer solutions of a system of linear equations."""

import numpy as np
from flint import fmpq_mat

from lexpoint.budget import Budget
from lexpoint.integers import Integers, from_flint, independent, product, to_flint
from lexpoint.lattice import algebra


def solution_lattice(
    matrix: Integers, sides: Integers, weights: Integers, budget: Budget
) -> tuple[Integers, Integers] | None:
    """`origin` and `basis` such that the integer x with `matrix @ x == sides` are `origin + z @ basis`; or None.

    The basis is LLL-reduced in the norm that multiplies x[j] by `weights[j] > 0`. Rows may be dependent.
    """
    if not (matrix != 0).any():
        count = len(weights)
        return None if (sides != 0).any() else (np.zeros(count, np.int64), np.eye(count, dtype=np.int64))
    return algebra.run(_solve, matrix.T, sides[None], weights[None], budget=budget)


def _solve(columns: Integers, sides: Integers, weights: Integers) -> tuple[Integers, Integers] | None:
    kernel, rest = algebra.split_kernel(columns, weights[0])
    # The images of the rest are independent, so at most one mix of them, rational or not, gives the sides.
    images = product(rest, columns).T
    square = independent(images)
    mix = fmpq_mat(to_flint(images[square])).solve(fmpq_mat(to_flint(sides.T[square])))
    numerators, denominator = mix.numer_denom()
    if denominator != 1:
        return None
    origin = product(from_flint(numerators).T, rest)
    return (origin[0], kernel) if (product(origin, columns) == sides).all() else None
