import pytest
from oracle import brute_force

from lexpoint.errors import InputError
from lexpoint.generate import knapsack, market_split


def test_market_split_has_the_shape_of_example_3():
    model = market_split(5, seed=3)
    assert (model.size, len(model.rows)) == (40, 5)
    assert (set(model.lower), set(model.upper), set(model.integer)) == ({0}, {1}, {True})
    for row in model.rows:
        assert row.lower == row.upper == sum(row.terms.values()) // 2


def test_market_split_entries_cover_their_range_and_no_more():
    (row,) = market_split(1, 500, largest=9).rows
    assert {row.terms.get(column, 0) for column in range(500)} == set(range(10))
    assert 0 not in row.terms.values()


@pytest.mark.parametrize("seed", range(5))
def test_planting_keeps_the_matrix_and_gives_a_point(seed):
    plain, planted = market_split(4, 10, seed=seed), market_split(4, 10, seed=seed, planted=True)
    assert [row.terms for row in plain.rows] == [row.terms for row in planted.rows]
    assert not brute_force(plain)
    assert [sum(point) for point in brute_force(planted)] == [5]


def test_knapsack_has_the_shape_of_example_4():
    (row,) = knapsack(1000, seed=1).rows
    weights = set(row.terms.values())
    assert len(weights) == 1000
    assert row.is_equation
    assert all(100 <= number <= 10_000 for number in weights | {row.lower})


def test_a_seed_names_one_instance_for_ever():
    assert market_split(1, 4, seed=1).rows[0][:2] == ({0: 35, 1: 82, 2: 22, 3: 82}, 110)
    assert knapsack(4, seed=1).rows[0][:2] == ({0: 284, 1: 2311, 2: 3473, 3: 9909}, 5333)
    assert market_split(1, 4, seed=1) != market_split(1, 4, seed=-1)


@pytest.mark.parametrize("sizes", [(0,), (2, 0), (2, 5, 0), (10**6, 10**6)])
def test_impossible_market_splits_are_refused(sizes):
    with pytest.raises(InputError):
        market_split(*sizes)


@pytest.mark.parametrize("size", [0, 9902])
def test_impossible_knapsacks_are_refused(size):
    with pytest.raises(InputError, match="size"):
        knapsack(size)
