"""Exact lattice algebra on integer arrays whose rows are vectors, through FLINT."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from flint import fmpq_mat

from lexpoint import isolated
from lexpoint.budget import Budget
from lexpoint.integers import Integers, from_flint, independent, magnitude, narrowed, product, to_flint

Value = TypeVar("Value")

_LONG_CALL = 300_000_000  # Work above which FLINT must be interruptible: about 0.3 s.
_LOVASZ = 0.9  # Fewer swaps than FLINT's 0.99. Where a search is long, BKZ improves the basis anyway.


def reduction_work(count: int, width: int, bits: int) -> int:
    """About the work that LLL takes on `count` vectors with `width` entries of `bits` bits."""
    return count * count * width * (50 + bits + bits * bits // 200)


def run(function: Callable[..., Value], *arrays: Any, budget: Budget, swell: int = 1) -> Value:
    """Call a function on vectors and other arrays, in a child process if it may take long.

    `swell` says how many times longer than its input the numbers grow.
    """
    budget.check()
    count = len(arrays[0])
    width = max(count, *(array.shape[-1] for array in arrays))
    bits = max(magnitude(array) for array in arrays).bit_length() * swell
    if reduction_work(count, width, bits) > _LONG_CALL:
        return isolated.call(function, *arrays, budget=budget)
    return function(*arrays)


def split_kernel(images: Integers, weights: Integers) -> tuple[Integers, Integers]:
    """A basis of all integer vectors u, in two parts: those with `u @ images == 0`, and the rest.

    The first part is LLL-reduced in the norm that multiplies entry j by `weights[j] > 0`.
    """
    count = len(images)
    nullity = count - to_flint(images).rank()
    penalty = magnitude(weights) << 16  # A first guess, which adds few bits to the numbers.
    while True:
        # A penalty that is too small hides kernel vectors, so it grows until the rank says that all are there.
        stacked = np.hstack([np.diag(weights), images.astype(object) * penalty])
        reduced = from_flint(to_flint(stacked).lll(delta=_LOVASZ))
        basis = narrowed(reduced[:, :count] // weights)
        in_kernel = ~(product(basis, images) != 0).any(axis=1)
        if in_kernel.sum() == nullity:
            return checked_transform(basis)[in_kernel], basis[~in_kernel]
        penalty *= penalty


def _least_squares(vectors: Any, targets: Any) -> Any:
    """The rational mixes of independent vectors that are nearest to each target."""
    return fmpq_mat(vectors * vectors.transpose()).solve(fmpq_mat(vectors * targets.transpose())).transpose()


def nearest_mixes(vectors: Integers, targets: Integers) -> Integers:
    """For each target, integer multipliers of the independent vectors whose sum lies near it."""
    numerators, denominator = _least_squares(to_flint(vectors), to_flint(targets)).numer_denom()
    return narrowed((2 * from_flint(numerators).astype(object) + int(denominator)) // (2 * int(denominator)))


def project_out(vectors: Integers, directions: Integers) -> Integers:
    """One positive multiple of each vector's part that is orthogonal to all the directions."""
    spanning, matrix = to_flint(directions[independent(directions)]), to_flint(vectors)
    if spanning.nrows() == 0:
        return vectors
    rest = fmpq_mat(matrix) - _least_squares(spanning, matrix) * fmpq_mat(spanning)
    return from_flint(rest.numer_denom()[0])


def reducing_transform(vectors: Integers) -> Integers:
    """A unimodular matrix that LLL-reduces these independent vectors."""
    return checked_transform(from_flint(to_flint(vectors).lll(transform=True, delta=_LOVASZ)[1]))


def checked_transform(matrix: Integers) -> Integers:
    """A change of basis that is proved to keep every lattice point."""
    if not is_unimodular(matrix):
        raise AssertionError("a basis reduction changed the lattice; please report this")
    return matrix


def is_unimodular(matrix: Integers) -> bool:
    return bool(abs(to_flint(matrix).det()) == 1)


def solution_lattice(
    matrix: Integers, sides: Integers, weights: Integers, budget: Budget
) -> tuple[Integers, Integers] | None:
    """`origin` and `basis` such that the integer x with `matrix @ x == sides` are `origin + z @ basis`; or None.

    The basis is LLL-reduced in the norm that multiplies x[j] by `weights[j] > 0`. Rows may be dependent.
    """
    if not (matrix != 0).any():
        count = len(weights)
        return None if (sides != 0).any() else (np.zeros(count, np.int64), np.eye(count, dtype=np.int64))
    return run(_solve, matrix.T, sides[None], weights[None], budget=budget)


def _solve(columns: Integers, sides: Integers, weights: Integers) -> tuple[Integers, Integers] | None:
    kernel, rest = split_kernel(columns, weights[0])
    # The images of the rest are independent, so at most one mix of them, rational or not, gives the sides.
    images = product(rest, columns).T
    square = independent(images)
    mix = fmpq_mat(to_flint(images[square])).solve(fmpq_mat(to_flint(sides.T[square])))
    numerators, denominator = mix.numer_denom()
    if denominator != 1:
        return None
    origin = product(from_flint(numerators).T, rest)
    return (origin[0], kernel) if (product(origin, columns) == sides).all() else None
