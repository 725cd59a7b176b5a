import random

import pytest
from long_runs import knapsack, problem_of, solutions
from oracle import brute_force

import lexpoint


def listed(problem, parts, **keywords):
    return [
        list(lexpoint.points(problem, ordered=True, part=(number, parts), threads=1, **keywords))
        for number in range(1, parts + 1)
    ]


@pytest.mark.parametrize("seed", range(12))
def test_parts_in_turn_give_all_points_in_order(seed):
    chooser = random.Random(seed)
    bounds = [(low := chooser.randint(-3, 1), low + chooser.randint(0, 4)) for _ in range(4)]
    problem = lexpoint.Problem(A_ub=[[chooser.randint(-3, 3) for _ in bounds]], b_ub=[2], bounds=bounds)
    truth, parts = brute_force(problem._model), chooser.choice([1, 2, 3, 7, 12, 40])
    assert [point for part in listed(problem, parts) for point in part] == truth
    shadows = sorted({(point[2], point[0]) for point in truth}, reverse=True)
    assert [point for part in listed(problem, parts, only=[2, 0]) for point in part] == shadows


def test_the_papers_parts_fix_the_first_five_variables():
    truth = solutions(*(data := knapsack(14, 1)))
    found = lexpoint.points(problem_of(*data), part=(7, 32), ordered=True)
    assert list(found) == [point for point in truth if point[:5] == (1, 1, 0, 0, 1)] != []


@pytest.mark.parametrize("method", ["auto", "paper"])
def test_missing_bounds_come_from_the_rows(method):
    problem = lexpoint.Problem(A_ub=[[1, 1]], b_ub=[2], bounds=(0, None))
    counts = [lexpoint.count(problem, part=(number, 18), method=method).count for number in range(1, 19)]
    assert (sum(counts), max(counts)) == (6, 1)


def test_solve_is_about_the_part_and_optimal_about_the_whole():
    problem = lexpoint.Problem(c=[1, 1, 1], A_ub=[[-1, -1, -1]], b_ub=[-1], bounds=(0, 1))
    assert [lexpoint.solve(problem, part=(number, 4)).objective for number in range(1, 5)] == [2, 1, 1, 1]
    assert listed(problem, 4, optimal=True) == [[], [(1, 0, 0)], [(0, 1, 0)], [(0, 0, 1)]]


@pytest.mark.parametrize("part", [(0, 3), (4, 3), (1, 0), "1/2", (1.5, 2), 3])
def test_bad_parts_are_refused(part):
    with pytest.raises(lexpoint.InputError, match="part"):
        lexpoint.count(problem_of(*knapsack(4, 1)), part=part)
