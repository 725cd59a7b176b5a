"""BKZ on the floating-point picture of a lattice."""

import functools
import math

import numpy as np

from lexpoint.budget import Budget
from lexpoint.kernels import reduction
from lexpoint.kernels.enumeration import Tree, new_tree
from lexpoint.kernels.memory import Array

LARGEST_BLOCK = 70  # Sizes the table of prunings. A block's cost grows exponentially with its size.

_STRIDE = 50_000_000  # Work between looks at the budget: about 50 ms.


class Reducer:
    """A basis being reduced, with a target beside it. One thread at a time.

    `triangle` has a row for each vector and a last one for the target, in Gram-Schmidt coordinates.
    """

    def __init__(self, triangle: Array, tree: Tree | None = None) -> None:
        self.dimension = triangle.shape[1]
        self.basis = reduction.new_basis(triangle)
        self.tree = tree or new_tree(self.dimension)
        self.work = 0

    @property
    def lengths(self) -> Array:
        """Of the Gram-Schmidt vectors."""
        return np.abs(np.diagonal(self.basis.triangle)[: self.dimension])

    @property
    def transform(self) -> Array:
        """The vectors, and the move of the target, as whole multiples of the original vectors."""
        return self.basis.transform[:, : self.dimension]

    def tour(self, block: int, budget: Budget, first: int = 0, stop: int | None = None) -> None:
        """One tour of the vectors from `first` to before `stop`. A block of 2 is LLL."""
        start, stop = first, self.dimension if stop is None else stop
        while start < stop - 1:
            budget.check()
            start, work = reduction.tour(
                self.basis, self.tree, first, start, stop, block, _pruning(), _STRIDE
            )
            self.work += work

    def shuffle(self, random: np.random.Generator, strength: int = 1) -> None:
        """Spoil the basis, so that reducing it again gives another. A well reduced one needs more strength."""
        reduction.shuffle(self.basis, random.integers(2**30, size=(strength * self.dimension, 3)))


@functools.cache
def _pruning() -> Array:
    """For each block size: each level's share of the squared radius, then that radius for a block of volume 1."""
    table = np.zeros((LARGEST_BLOCK + 1, LARGEST_BLOCK + 1))
    for size in range(2, LARGEST_BLOCK + 1):
        fixed = size - np.arange(size)
        table[size, :size] = np.minimum((fixed + 2) / size, 1)
        heuristic = math.exp(2 * math.lgamma(size / 2 + 1) / size) / math.pi
        # A shortest vector may exceed the heuristic, and by more in a small block.
        table[size, size] = heuristic * (1.1 + 3 / size)
    return table
