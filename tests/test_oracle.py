"""The oracles say no when they should."""

from fractions import Fraction

from long_runs import knapsack, solutions
from oracle import has_no_binary_solution, satisfies

from lexpoint.model import Model, Row


def test_a_point_must_meet_the_bounds_integrality_and_rows():
    model = Model(("x", "y"), (0, None), (3, 2), (True, False), (Row({0: 1, 1: 1}, -1, 4),))
    half = Fraction(1, 2)
    assert all(satisfies(model, point) for point in [(0, -1), (3, half), (2, 2)])
    assert not any(satisfies(model, point) for point in [(-1, 0), (4, 0), (0, 3), (half, 0), (3, 2), (0, -2)])


def test_the_two_ways_to_meet_in_the_middle_agree():
    systems = [knapsack(14, 2, seed, largest=99) for seed in range(12)]
    truth = [not solutions(*system) for system in systems]
    assert [has_no_binary_solution(*system) for system in systems] == truth
    assert set(truth) == {True, False}
