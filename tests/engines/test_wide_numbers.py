"""Numbers at the edges of doubles and of 64 bits. Each test fails if the guard of an edge is taken out."""

import itertools
import random

import pytest
from oracle import brute_force
from polytopes import frame_at, integer_model, points_of

import lexpoint
from lexpoint.budget import Budget
from lexpoint.engines.lattice.compiled import CompiledWalk
from lexpoint.engines.lattice.geometry import Bounds
from lexpoint.engines.lattice.reduced_walk import lattice_walk
from lexpoint.engines.sparse.sparse_walk import sparse_walk
from lexpoint.engines.walking.exact_walk import verified
from lexpoint.engines.walking.slices import Interval, Request
from lexpoint.integers import narrowed, product
from lexpoint.model import Row


def hit_or_missed(chooser, bits, size=4):
    """A row over 0..3, each of whose sides passes through a point, or 1 to either side of it."""
    terms = {j: chooser.choice([-1, 1]) * chooser.randrange(2 ** (bits - 1), 2**bits) for j in range(size)}
    values = sorted(sum(value * chooser.randint(0, 3) for value in terms.values()) for _ in range(4))
    sides = (value + chooser.randint(-1, 1) for value in (values[0], values[-1]))
    return integer_model([(0, 3)] * size, [Row(terms, *sides)])


def walk_from(origin, model):
    return lattice_walk(model, frame_at(origin), Bounds(), Budget())


@pytest.mark.parametrize("bits", [*range(40, 58), 64, 1100])
def test_the_compiled_walk_tells_a_hit_from_a_miss_by_one(bits):
    chooser = random.Random(bits)
    for _ in range(6):
        model = hit_or_missed(chooser, bits)
        walk = walk_from((0,) * 4, model)
        assert isinstance(walk, CompiledWalk)
        assert points_of(verified(walk)) == brute_force(model)
        assert walk.exact or bits > 43


def test_sums_may_be_wide_where_coefficients_and_sides_are_not():
    chooser = random.Random(0)
    for _ in range(20):
        model = hit_or_missed(chooser, 42)
        terms, far = model.rows[0].terms, chooser.randrange(2**15, 2**16)
        walk = walk_from((far, -far * terms[0] // terms[1], 0, 0), model)
        assert isinstance(walk, CompiledWalk)
        assert points_of(verified(walk)) == brute_force(model)


@pytest.mark.parametrize("bits", [44, 45, 53, 62, 63, 70])
def test_a_coordinate_may_be_wider_than_a_double(bits):
    walk = verified(walk_from((0, 0), integer_model([(0, 1), (0, 2**bits + 1)])))
    piece = walk.run(Request(Interval(), 10**9, 0), Budget())
    assert (piece.rest, piece.points) == (None, 2 * (2**bits + 2))


@pytest.mark.parametrize("bits", range(56, 65))
def test_the_sparse_walk_is_right_or_declines(bits):
    chooser = random.Random(bits)
    for _ in range(10):
        model = hit_or_missed(chooser, bits, size=5)
        walk = sparse_walk(model, None, Budget())
        if walk is None:
            assert bits > 56
        else:
            assert points_of(walk) == brute_force(model)


@pytest.mark.parametrize(
    "model",
    [
        integer_model([(0, 1)] * 2, [Row({0: -(2**63), 1: 1}, -5, 0)]),
        integer_model([(0, 2**63 - 1)]),
    ],
)
def test_the_sparse_walk_declines_what_only_just_fits_64_bits(model):
    """The size of the first coefficient, and the number of values of the second variable, would not."""
    assert sparse_walk(model, None, Budget()) is None


def test_a_stride_may_be_wider_than_32_bits():
    chooser = random.Random(0)
    for _ in range(10):
        first, second = (chooser.randrange(2**39, 2**40) for _ in range(2))
        side = first * chooser.randint(0, 40) + second * chooser.randint(0, 40)
        model = integer_model([(0, 40)] * 3, [Row({0: first, 1: second, 2: -second}, side, side)])
        expected = [
            (x, y, z)
            for x, y, z in itertools.product(range(40, -1, -1), repeat=3)
            if first * x + second * (y - z) == side
        ]
        assert points_of(sparse_walk(model, None, Budget())) == expected


@pytest.mark.parametrize(("low", "weight"), [(2**62 - 500, 1), (2**63 - 500, 1), (0, 2**53)])
def test_a_long_listing_may_pass_64_bits(low, weight):
    """It is long enough for the kernel that writes and checks points, whose values or sums would overflow."""
    row = {"A_ub": [[weight, weight + 1]], "b_ub": [(2 * weight + 1) * (low + 1000)]}
    points = lexpoint.point_array(lexpoint.Problem(**row, bounds=[(low, low + 999), (0, 299)]))
    assert sorted(map(tuple, points.tolist())) == list(itertools.product(range(low, low + 1000), range(300)))


def test_a_product_of_narrow_arrays_may_be_wide():
    assert product(narrowed([2**31] * 4), narrowed([[2**30]] * 4)).tolist() == [2**63]
    assert (narrowed([2**62]) * 2).tolist() == [2**63]
