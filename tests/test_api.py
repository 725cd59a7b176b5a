"""The questions, end to end, against brute force, planted points and closed forms."""

import gc
import itertools
import math
import random
import threading
from dataclasses import FrozenInstanceError, replace
from fractions import Fraction

import numpy as np
import pytest
from oracle import brute_force, satisfies
from polytopes import planted_system, random_model, skewed
from scipy import sparse

import lexpoint
from lexpoint import Problem, generate
from lexpoint.model import Row

of = Problem._of
METHODS = [{}, {"_bounds": "all"}]


def simplex(size, total):
    return Problem(A_ub=[[1] * size], b_ub=[total], bounds=(0, None))


def test_find_list_and_count_agree_with_brute_force():
    for seed in range(400):
        model = random_model(seed)
        expected = brute_force(model)
        counted, solved = lexpoint.count(of(model)), lexpoint.solve(of(model))
        assert (counted.count, counted.stopped) == (len(expected), "done"), seed
        assert counted.status == solved.status == ("feasible" if expected else "infeasible"), seed
        assert solved.point in (expected or [None]), seed
        assert sorted(map(tuple, lexpoint.point_array(of(model)).tolist()), reverse=True) == expected, seed


@pytest.mark.parametrize("options", METHODS)
def test_skewed_polytopes_without_bounds(options):
    for seed in range(400, 520):
        original = random_model(seed, most_variables=4)
        model, moved = skewed(original, seed, strength=4 if seed % 2 else 10**6)
        assert sorted(lexpoint.points(of(model), **options)) == sorted(map(moved, brute_force(original))), (
            seed
        )


def test_ordered_start_only_and_limit(monkeypatch):
    monkeypatch.setattr("lexpoint.questions.ordered._FEW", 2)
    monkeypatch.setattr("lexpoint.questions.ordered._SORTED_ENTRIES", 60)
    for seed in range(600, 750):
        model, chooser = random_model(seed, most_variables=3), random.Random(seed)
        problem, expected = of(model), brute_force(model)
        assert list(lexpoint.points(problem, ordered=True)) == expected, seed
        assert list(lexpoint.points(problem, ordered=True, limit=3)) == expected[:3], seed
        start = [
            chooser.randint(low - 1, high + 1) + chooser.choice([0, 0, 0, Fraction(1, 2)])
            for low, high in zip(model.lower, model.upper, strict=True)
        ]
        largest = next((point for point in expected if point <= tuple(start)), None)
        assert lexpoint.solve(problem, start=start).point == largest, seed
        if model.size:
            only = chooser.sample(range(model.size), chooser.randint(1, model.size))
            values = sorted({tuple(point[j] for j in only) for point in expected}, reverse=True)
            assert lexpoint.count(problem, only=[model.names[j] for j in only]).count == len(values), seed
            assert list(lexpoint.points(problem, only=only, ordered=True)) == values, seed


def test_start_with_variables_that_only_the_rows_bound():
    diamond = Problem(A_ub=[[1, 1], [1, -1], [-1, 1], [-1, -1]], b_ub=[10] * 4)
    points = [(x, y) for x in range(-10, 11) for y in range(-10, 11) if abs(x) + abs(y) <= 10]
    for start in [(3, 2), (0, 50), (1, -50), (-10, -1), (99, 0)]:
        largest = max((point for point in points if point <= start), default=None)
        assert lexpoint.solve(diamond, start=start).point == largest


def test_a_large_model_with_no_upper_bounds_stays_sparse():
    size = 4000
    chain = sparse.eye(size - 1, size, dtype=int) + sparse.eye(size - 1, size, k=1, dtype=int)
    point = lexpoint.solve(Problem(A_ub=-chain, b_ub=[-3] * (size - 1), bounds=(0, None))).point
    assert min(point) >= 0
    assert min(map(sum, itertools.pairwise(point))) >= 3


def test_shown_integers_of_a_mixed_model_are_int64():
    halves = Problem(A_eq=[[1, -2]], b_eq=[0], bounds=(0, 3), integrality=[1, 0])
    array = lexpoint.point_array(halves, only=[0], ordered=True, limit=10**400)
    assert (array.dtype, array.tolist()) == (np.int64, [[3], [2], [1], [0]])


def test_an_unbounded_convex_set_has_infinitely_many_points():
    parabola = Problem(
        constraints=[lexpoint.Quadratic([[1, 0], [0, 0]], [0, -1], upper=0)], bounds=[(None, None)] * 2
    )
    assert lexpoint.count(parabola).status == "unbounded"
    assert sum(x * x <= y for x, y in set(lexpoint.points(parabola, limit=3))) == 3


def test_a_count_that_cannot_be_proved_is_unknown():
    """The optimum is irrational, so no point can be shown to be optimal."""
    disc = lexpoint.Quadratic(np.diag([0, 1, 1]), upper=4)
    touching = Problem(
        bounds=[(0, 1), (None, None), (None, None)],
        integrality=[1, 0, 0],
        constraints=[disc],
        c=[0, 1, 1],
    )
    result = lexpoint.count(touching, optimal=True)
    assert (result.status, result.count) == ("unknown", None)
    with pytest.raises(lexpoint.UnsupportedError, match="irrational"):
        list(lexpoint.points(touching, optimal=True))


def test_the_papers_method_gives_the_same_answers():
    for seed in range(800, 860):
        model = random_model(seed, most_variables=3)
        assert list(lexpoint.points(of(model), method="paper", ordered=True)) == brute_force(model), seed
        assert lexpoint.count(of(model), method="paper").count == len(brute_force(model)), seed


def test_unbounded_polyhedra_are_decided():
    """Each model gains a variable that can run off, and then hides that direction among the others."""
    for seed in range(900, 1000):
        base = random_model(seed, most_variables=3, scales=(1, 3, 10))
        size = base.size
        opened = replace(
            base,
            names=(*base.names, "far"),
            lower=(*base.lower, None),
            upper=(*base.upper, None),
            integer=(True,) * (size + 1),
            rows=(*base.rows, Row(dict.fromkeys(range(size + 1), 2), 1 if seed % 3 else None, None)),
        )
        model, has_points = skewed(opened, seed)[0], bool(brute_force(base))
        solved = lexpoint.solve(of(model))
        assert solved.status == ("feasible" if has_points else "infeasible"), seed
        assert lexpoint.count(of(model)).status == ("unbounded" if has_points else "infeasible"), seed
        some = set(lexpoint.points(of(model), limit=4))
        assert len(some) == 4 * has_points, seed
        assert all(satisfies(model, point) for point in some), seed
        if size:
            assert lexpoint.count(of(opened), only=range(size)).count == len(brute_force(base)), seed


def test_listing_infinitely_many_points_names_a_variable():
    problem = Problem(A_ub=[[1, -1]], b_ub=[0], bounds=[(0, 3), (0, None)], names=["a", "b"])
    with pytest.raises(lexpoint.UnsupportedError, match=r'"b" is unbounded.*limit'):
        list(lexpoint.points(problem))
    with pytest.raises(lexpoint.UnsupportedError, match=r'"b" has no upper bound'):
        list(lexpoint.points(problem, ordered=True, limit=2))
    assert lexpoint.solve(problem, start=[2, 7]).point == (2, 7)
    falling = Problem(A_ub=[[2, 3]], b_ub=[10], bounds=[(None, 4), (0, 1)])
    assert list(lexpoint.points(falling, ordered=True, limit=3)) == [(4, 0), (3, 1), (3, 0)]


@pytest.mark.parametrize("bits", [60, 100, 400, 1500])
def test_wide_subset_sums(bits):
    model, planted = planted_system(bits, 1, 24 if bits > 100 else 40, 2**bits)
    assert list(lexpoint.points(of(model))) == [planted]


def test_wide_ranges():
    huge = 10**30
    assert lexpoint.count(Problem(A_eq=[[3, 5]], b_eq=[15 * huge], bounds=(0, None))).count == huge + 1
    for total in (10**9, 10**14, huge):
        found = set(lexpoint.points(simplex(4, total), limit=5))
        assert len(found) == 5
        assert all(min(point) >= 0 and sum(point) <= total for point in found)
    far = lexpoint.point_array(Problem(A_ub=[[1, 1]], b_ub=[2 * huge + 1], bounds=(huge, None)))
    assert sorted(map(tuple, far.tolist())) == [(huge, huge), (huge, huge + 1), (huge + 1, huge)]


@pytest.mark.parametrize("threads", [1, 3])
def test_many_points_fill_an_array(threads):
    array = lexpoint.point_array(simplex(4, 45), threads=threads)
    assert array.dtype == np.int64
    assert array.min() == 0
    assert array.sum(axis=1).max() == 45
    assert len(array) == len(np.unique(array @ 46 ** np.arange(4))) == math.comb(49, 4)


def test_a_long_run_is_cut_into_batches():
    array = lexpoint.point_array(Problem(A_eq=[[1, 1]], b_eq=[700_000], bounds=(0, None)))
    assert np.array_equal(np.sort(array[:, 0]), np.arange(700_001))


def test_blocks_multiply():
    rows = [[int(j // 3 == i) for j in range(90)] for i in range(30)]
    problem = Problem(A_eq=[*rows, [1] * 90], b_eq=[4] * 30 + [120], bounds=(0, 4))
    assert lexpoint.count(problem).count == 15**30


def test_leaving_the_loop_stops_the_threads():
    before = threading.active_count()
    gc.disable()
    try:
        for number, _ in enumerate(lexpoint.points(simplex(12, 60), threads=3)):
            if number == 100_000:
                assert threading.active_count() > before
                break
        assert threading.active_count() == before
    finally:
        gc.enable()


def test_a_listing_says_why_it_ended():
    found = lexpoint.points(simplex(3, 10), limit=7)
    with pytest.raises(lexpoint.LexpointError):
        found.result  # noqa: B018
    assert len([next(found), *itertools.chain(*found.batches())]) == 7
    assert (found.result.status, found.result.stopped, found.result.count) == ("feasible", "point_limit", 7)


@pytest.mark.parametrize("threads", [1, 2])
def test_a_time_limit_reports_what_is_known(threads):
    hard = of(generate.market_split(14, seed=1))
    for question in (lexpoint.solve, lexpoint.count):
        result = question(hard, time_limit=0.4, threads=threads)
        assert (result.status, result.stopped) == ("unknown", "time_limit")
    with pytest.raises(lexpoint.IncompleteError) as caught:
        lexpoint.point_array(hard, time_limit=0)
    assert caught.value.points.shape == (0, 130)


def test_a_time_limit_ends_a_long_reduction():
    model, _ = planted_system(1, 4, 220, 2**300)
    assert lexpoint.count(of(model), time_limit=0.5).stopped == "time_limit"


def test_cancelling_gives_the_count_so_far():
    cancel = threading.Event()
    result = lexpoint.count(
        simplex(12, 60), cancel=cancel, progress=lambda report: report.points and cancel.set()
    )
    assert (result.status, result.stopped) == ("feasible", "interrupted")
    assert 0 < result.count < math.comb(72, 12)


def test_questions_can_be_asked_from_several_threads():
    counts = {}
    threads = [
        threading.Thread(target=lambda n=n: counts.update({n: lexpoint.count(simplex(6, n)).count}))
        for n in range(20, 24)
    ]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert counts == {n: math.comb(n + 6, 6) for n in range(20, 24)}


def test_a_result_is_frozen():
    result = lexpoint.solve(Problem(A_eq=[[3, 5]], b_eq=[8], bounds=(0, None)))
    assert result.point == (1, 1)
    with pytest.raises(FrozenInstanceError):
        result.point = None


@pytest.mark.parametrize(
    "options",
    [
        {"threads": 0},
        {"time_limit": -1},
        {"time_limit": math.nan},
        {"seed": 1.5},
        {"method": "x"},
        {"only": ["q"]},
    ],
)
def test_bad_options_are_named(options):
    with pytest.raises(lexpoint.InputError, match=next(iter(options))):
        lexpoint.count(simplex(2, 2), **options)
