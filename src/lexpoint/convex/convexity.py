"""Whether a quadratic form is convex, exactly."""

import heapq
from collections.abc import Mapping

import numpy as np

from lexpoint import integers
from lexpoint.convex.forms import combine, dense, hessian, total_size, whole_vectors
from lexpoint.convex.pacing import exact_work, interruptibly, paced
from lexpoint.integers import Integers, magnitude, to_flint
from lexpoint.model import Products, Terms
from lexpoint.rational import ratio

_FILL = 4  # A pivot row this long that covers this share of the columns makes the rest dense in a few steps.
_DOUBLE_BITS = 53


def is_convex(products: Products) -> bool:
    """Whether a quadratic form is positive semidefinite.

    A symmetric matrix with a positive pivot is so exactly if its Schur complement is. The sparsest row goes
    first, which keeps the fill small, and what is left once that fails is settled as one dense block.
    """
    numerators: Products = whole_vectors([products])[0][0]
    rows = hessian(numerators)
    if _is_dominant(rows):
        return True
    queue = sorted((len(row), i) for i, row in rows.items())
    while queue:
        length, i = heapq.heappop(queue)
        if i not in rows or length != len(rows[i]):
            continue
        if length > _FILL and _FILL * length > len(rows):
            block = dense(whole_vectors(list(rows.values()))[0], list(rows))
            return interruptibly(
                exact_work(len(block), magnitude(block).bit_length()), _is_semidefinite, block
            )
        row = rows.pop(i)
        pivot = row.pop(i, 0)
        if pivot < 0 or (pivot == 0 and row):
            return False
        for j in paced(row):
            rows[j] = combine((1, rows[j]), (ratio(-rows[j].pop(i), pivot), row))
            heapq.heappush(queue, (len(rows[j]), j))
    return True


def _is_dominant(rows: Mapping[int, Terms]) -> bool:
    return all(2 * row.get(i, 0) >= total_size(row.values()) for i, row in paced(rows.items()))


def _is_semidefinite(matrix: Integers) -> bool:
    """Rounded eigenvectors `V` settle all but a nearly singular matrix `M`, through the exact `V'MV`.

    A negative entry on its diagonal refutes `M`. If it is strictly dominant then `V` is regular, and `M` is
    definite. Otherwise: no eigenvalue is negative exactly if the characteristic polynomial alternates.
    """
    shortened = matrix >> max(magnitude(matrix).bit_length() - _DOUBLE_BITS, 0)
    vectors = np.ldexp(np.linalg.eigh(shortened.astype(float))[1], _DOUBLE_BITS).astype(np.int64)
    image = integers.product(integers.product(vectors.T, matrix), vectors).astype(object)
    if (image.diagonal() < 0).any():
        return False
    if (2 * image.diagonal() > np.abs(image).sum(axis=1)).all():
        return True
    return all(coefficient >= 0 for coefficient in to_flint(-matrix).charpoly().coeffs())
