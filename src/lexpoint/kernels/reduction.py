"""LLL and BKZ in floating point. They only propose a basis: a proof checks the transform, a probe its points."""

import math
from typing import NamedTuple

import numpy as np

from lexpoint.kernels.compiler import helper, kernel, packed
from lexpoint.kernels.enumeration import UNIT, Tree, advance, plant, read_leaf
from lexpoint.kernels.memory import Array, zeros
from lexpoint.kernels.vector import DOUBLES, at, load, spread, store, strides, total

_LOVASZ = 0.99  # Nearly the strongest LLL; below 1, so that rounding does not swap equal vectors for ever.
_MOST_SWAPS = 1_000_000  # Rounding can make LLL cycle.
_LONGEST_BLOCK = 200_000_000  # Work on one block, which cannot be interrupted: about 0.2 s.


@packed
class Basis(NamedTuple):
    """Lattice vectors, and after them a target that moves only by lattice vectors."""

    dimension: int
    triangle: Array  # [vector, Gram-Schmidt direction]: lower triangular
    transform: Array  # [vector, original vector]: whole numbers
    coordinates: Array  # Scratch.


def new_basis(triangle: Array) -> Basis:
    dimension = triangle.shape[1]
    basis = Basis(
        dimension,
        zeros(np.float64, dimension + 1, dimension + DOUBLES),
        zeros(np.float64, dimension + 1, dimension),
        zeros(np.float64, dimension + 1),
    )
    basis.triangle[:, :dimension], basis.transform[:, :dimension] = triangle, np.eye(*triangle.shape)
    return basis


@helper
def _subtract(basis: Basis, target: int, source: int, factor: float) -> None:
    row, other = at(basis.triangle, target), at(basis.triangle, source)
    for column in strides(0, source + 1, DOUBLES):
        store(row, column, load(row, column) - factor * load(other, column))
    row, other = at(basis.transform, target), at(basis.transform, source)
    for column in strides(0, basis.dimension, DOUBLES):
        store(row, column, load(row, column) - factor * load(other, column))


@helper
def _size_reduce(basis: Basis, vector: int, lowest: int) -> None:
    row = at(basis.triangle, vector)
    for earlier in range(vector - 1, lowest - 1, -1):
        length = at(basis.triangle, earlier)[earlier]
        if abs(row[earlier]) > 0.51 * abs(length):  # Above a half, so that a tie cannot flip for ever.
            _subtract(basis, vector, earlier, np.rint(row[earlier] / length))


@helper
def _exchange_rows(matrix: Array, index: int, length: int) -> None:
    first, second = at(matrix, index - 1), at(matrix, index)
    for column in strides(0, length, DOUBLES):
        entries = load(first, column)
        store(first, column, load(second, column))
        store(second, column, entries)


@helper
def _swap(basis: Basis, index: int) -> None:
    """Exchange a vector with the one before it, and rotate two directions to keep the triangle."""
    _exchange_rows(basis.triangle, index, index + 1)
    _exchange_rows(basis.transform, index, basis.dimension)
    pair = at(basis.triangle, index - 1, index - 1)
    length = math.sqrt(pair[0] * pair[0] + pair[1] * pair[1])
    cosine, sine = pair[0] / length, pair[1] / length
    pair[0], pair[1] = length, 0.0
    for later in range(index, basis.dimension + 1):
        pair = at(basis.triangle, later, index - 1)
        pair[0], pair[1] = cosine * pair[0] + sine * pair[1], sine * pair[0] - cosine * pair[1]


@helper
def _lll(basis: Basis, first: int, start: int, stop: int) -> int:
    """Reduce the vectors from `first` to before `stop`, of which those before `start` already are. The work."""
    index, steps = max(start, first + 1), 0
    while index < stop and steps < _MOST_SWAPS:
        _size_reduce(basis, index, index - 1)
        pair, before = at(basis.triangle, index, index - 1), at(basis.triangle, index - 1)[index - 1]
        if pair[0] * pair[0] + pair[1] * pair[1] < _LOVASZ * before * before:
            _swap(basis, index)
            index = max(index - 1, first + 1)
        else:
            _size_reduce(basis, index, first)
            index += 1
        steps += 1
    for vector in range(max(first, 1), stop):
        _size_reduce(basis, vector, 0)
    return (steps + stop - first) * (30 + basis.dimension)


@helper
def _insert(basis: Basis, first: int, size: int) -> None:
    """Make the vector with these `coordinates` the first of its block, by Euclid's algorithm on neighbours."""
    coordinates = at(basis.coordinates)
    for index in range(size - 1, 0, -1):
        while coordinates[index] != 0:
            quotient = np.rint(coordinates[index - 1] / coordinates[index])
            _subtract(basis, first + index, first + index - 1, -quotient)
            _swap(basis, first + index)
            remainder = coordinates[index - 1] - quotient * coordinates[index]
            coordinates[index - 1], coordinates[index] = coordinates[index], remainder


@helper
def _load_levels(basis: Basis, tree: Tree, first: int, size: int, rows: int) -> None:
    for lower in range(size):
        length = at(basis.triangle, first + lower)[first + lower]
        at(tree.squares)[lower] = length * length
        inverse = UNIT / length
        for level in range(lower + 1, rows):
            at(tree.shifts, level)[lower] = int(
                np.rint(at(basis.triangle, first + level)[first + lower] * inverse)
            )


@helper
def _find_shorter(basis: Basis, tree: Tree, first: int, size: int, pruning: Array) -> tuple[bool, int]:
    """Look for a shorter first vector of the block, and leave it in `coordinates`. `pruning[size]` has the
    squared Gaussian heuristic of a block of volume 1, after each level's share of the squared radius."""
    _load_levels(basis, tree, first, size, size)
    limits, squares, shares = at(tree.limits), at(tree.squares), at(pruning, size)
    logarithm = 0.0
    for level in range(size):
        logarithm += math.log(squares[level])
    radius = min(_LOVASZ * squares[0], shares[size] * math.exp(logarithm / size))
    for level in range(size):
        limits[level] = radius * shares[level]
    for level in range(1, size):
        plant(tree, level, squares[level])
    found, more, work = False, True, size * size
    while more and work < _LONGEST_BLOCK:
        more, spent = advance(tree, size - 1, _LONGEST_BLOCK)
        work += spent
        for leaf in range(at(tree.counts)[0]):
            norm = at(tree.norms, 0)[leaf]
            if norm < limits[0]:
                found = True
                read_leaf(tree, leaf, size - 1, at(basis.coordinates))
                for level in range(size):
                    limits[level] = norm * shares[level]
    return found, work


@kernel
def tour(
    basis: Basis, tree: Tree, first: int, start: int, stop: int, block: int, pruning: Array, work: int
) -> tuple[int, int]:
    """Go on from `start` with a BKZ tour of the vectors from `first` to before `stop`: where it got to, and the
    work. A tour begins with LLL."""
    spent = _lll(basis, first, first, stop) if start == first else 0
    while start < stop - 1 and block > 2:
        size = min(block, stop - start)
        found, searched = _find_shorter(basis, tree, start, size, pruning)
        if found:
            _insert(basis, start, size)
        end = min(start + size + 1, stop)
        spent += searched + _lll(basis, start + 1, start + 1 if found else end - 1, end)
        start += 1
        if spent >= work:
            return start, spent
    return stop, spent


@kernel
def shuffle(basis: Basis, random: Array) -> None:
    """For each row of `random`, add to one vector an earlier one, and move it forward."""
    for step in range(len(random)):
        choice = at(random, step)
        index = 1 + choice[1] % (basis.dimension - 1)
        _subtract(basis, index, choice[2] % index, 1.0 - 2 * (choice[0] & 1))
        for position in range(index, choice[0] // 2 % index, -1):
            _swap(basis, position)


@kernel
def start_search(basis: Basis, tree: Tree, original: Array, vectors: Array, scratch: Array) -> None:
    """Move the target next to the origin, and make it the root of the tree.

    `vectors` gets the basis and the target in the terms of `original`. The triangle is computed anew from
    them, so that its errors do not pile up.
    """
    dimension, width = basis.dimension, original.shape[1]
    for vector in range(1, dimension + 1):
        _size_reduce(basis, vector, 0)
    for vector in range(dimension + 1):
        row, heights = at(scratch, vector), at(basis.triangle, vector)
        for entry in strides(0, width, DOUBLES):
            sums = load(at(original, dimension), entry) * (1.0 if vector == dimension else 0.0)
            for source in strides(0, dimension, 1):
                sums += at(basis.transform, vector)[source] * load(at(original, source), entry)
            store(row, entry, sums)
        for entry in strides(0, width, 1):
            at(vectors, vector)[entry] = row[entry]
        for earlier in strides(0, min(vector + 1, dimension), 1):
            other, sums = at(scratch, earlier), spread(0.0)
            for entry in strides(0, width, DOUBLES):
                sums += load(row, entry) * load(other, entry)
            heights[earlier] = math.sqrt(total(sums)) if earlier == vector else total(sums)
            factor = 1 - 1 / heights[earlier] if earlier == vector else heights[earlier]
            for entry in strides(0, width, DOUBLES):
                store(row, entry, load(row, entry) - factor * load(other, entry))
    _load_levels(basis, tree, 0, dimension, dimension + 1)
    for level in range(dimension):
        at(tree.counts)[level] = at(tree.cursors)[level] = 0
    plant(tree, dimension, 0.0)
