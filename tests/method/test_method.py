"""The paper's method, against its printed examples, brute force and a plain transcription of its steps."""

import itertools
import math
import random
from dataclasses import replace
from fractions import Fraction

import pytest
from oracle import brute_force, satisfies
from paper import descend

from lexpoint.budget import Budget
from lexpoint.errors import IncompleteError, InputError, UnsupportedError
from lexpoint.generate import market_split
from lexpoint.linear import LinearProgram, program
from lexpoint.linear.floors import FloorProgram
from lexpoint.method import IncreasingMap, Iterate, trace
from lexpoint.method.descent import iterates
from lexpoint.model import Model, Row
from lexpoint.nonlinear import Cone, Convex, Quadratic
from lexpoint.problem import Problem

EXAMPLE_1 = Problem(A_ub=[[-1, 0, 2], [0, -2, 1], [-1, 0, -2], [1, 1, 0]], b_ub=[0, 1, 1, 0])
EXAMPLE_2 = Problem(A_ub=[[-4, 3, 2], [-1, 4, -2], [-1, -5, -1], [2, 1, 1]], b_ub=[-2, 0, 1, 1])
SOLVERS = ["highs", "self-dual"]


def random_model(rng, largest=5, sizes=(0, 4)):
    size = rng.randint(*sizes)
    lower = tuple(rng.choice([-2, -1, 0, Fraction(-3, 2)]) for _ in range(size))
    upper = tuple(rng.choice([0, 1, 2, Fraction(5, 2)]) for _ in range(size))
    planted = [rng.randint(math.ceil(low), math.floor(high)) for low, high in zip(lower, upper, strict=True)]
    rows = []
    for _ in range(rng.randint(0, 4)):
        terms = {j: c for j in range(size) if (c := rng.randint(-largest, largest))}
        side = sum(c * planted[j] for j, c in terms.items()) + rng.choice([0, 0, 0, 1, -1, largest])
        rows.append(
            Row(terms, *rng.choice([(None, side), (side, None), (side, side), (side - largest, side)]))
        )
    return Model(tuple(f"x{j}" for j in range(size)), lower, upper, (True,) * size, tuple(rows))


@pytest.mark.parametrize("lp", SOLVERS)
def test_examples_give_the_printed_iterates(lp):
    assert list(trace(EXAMPLE_1, lp=lp)) == [
        Iterate((1, 0, 0), 2, 0),
        Iterate((1, -1, 0), 1, 5),
        Iterate((1, -1, -1), 1, 4, (1, -1, -1)),
    ]
    assert list(trace(EXAMPLE_2, lp=lp)) == [
        Iterate((1, 0, 0), 2, 0),
        Iterate((1, -1, 0), 1, 5),
        Iterate((0, 0, 0), 0, 5),
        Iterate((0, -1, -2), 0, 5),
    ]
    assert (IncreasingMap(EXAMPLE_1, lp).lower, IncreasingMap(EXAMPLE_1, lp).upper) == (
        (-1, -2, -2),
        (1, 0, 0),
    )


def test_programs_are_counted_by_coordinate():
    budget = Budget()
    list(iterates(EXAMPLE_1._model, budget))
    assert (budget.nodes, budget.lps) == (3, 1 + 2)


@pytest.mark.parametrize("largest", [5, 10**12, 10**30])
def test_all_points_agree_with_brute_force(largest):
    rng = random.Random(largest)
    for _ in range(120):
        model = random_model(rng, largest)
        truth = brute_force(model)
        assert list(descend(model, Budget(), ordered=True)) == truth
        assert sorted(descend(model, Budget()), reverse=True) == truth


def test_any_start_gives_the_largest_point_at_most_it():
    rng = random.Random(2)
    for _ in range(400):
        model = random_model(rng)
        start = tuple(rng.choice([-2, -1, 0, 0, 1, 1, 2, 10**9, -9, Fraction(1, 2)]) for _ in model.names)
        truth = [point for point in brute_force(model) if point <= start]
        assert list(itertools.islice(descend(model, Budget(), start=start), 3)) == truth[:3]


def plain_path(model):
    """Steps 1 to 5 as printed, with a fresh exact program for every maximum."""
    n = model.size

    def maximum(j, sign=1, y=(), k=0):
        rows = [Row({i: 1}, value if i < k else None, value) for i, value in enumerate(y)]
        best = LinearProgram(model.lower, model.upper, [*model.rows, *rows], Budget()).maximize({j: sign})
        return best and sign * best.value

    if maximum(0) is None:
        return []
    high = [math.floor(maximum(j)) for j in range(n)]
    low = [math.floor(x) - (x == math.floor(x)) for x in (maximum(j, -1) for j in range(n))]
    y, k, path = high, n - 1, [tuple(high)]
    while not (model.contains(y) or y == low):
        if any(a <= b for a, b in zip(y, low, strict=True)) or maximum(0, 1, y, k) is None:
            y, k = ([*y[: k - 1], y[k - 1] - 1, *high[k:]], k - 1) if k else (low, 0)
        else:
            while not any(y[j] > maximum(j, 1, y, k) for j in range(k, n)):
                k += 1
            y = y[:k] + [math.floor(maximum(j, 1, y, k)) for j in range(k, n)]
        path.append(tuple(y))
    return path


@pytest.mark.parametrize(("lp", "tiny"), [("highs", 10**9), ("highs", 0), ("self-dual", 0)])
def test_every_solver_gives_the_printed_steps(monkeypatch, lp, tiny):
    rng = random.Random(3)
    models = [random_model(rng, 9, sizes=(2, 5)) for _ in range(50)]
    paths = [plain_path(model) for model in models]
    assert max(map(len, paths)) > 8
    monkeypatch.setattr(program, "_TINY", tiny)
    assert [[y.point for y in iterates(model, Budget(), lp=lp)] for model in models] == paths


@pytest.mark.parametrize("lp", SOLVERS)
@pytest.mark.parametrize("offset", [-1, 0, 1])
def test_a_maximum_next_to_an_integer_is_floored_exactly(monkeypatch, lp, offset):
    monkeypatch.setattr(program, "_TINY", 0)
    rows = [Row({0: 10**14, 1: 10**14}, None, 3 * 10**14 + offset)]
    assert FloorProgram([0, 0], [9, 9], rows, Budget(), lp).floors([0, 1]) == [2 if offset < 0 else 3] * 2


def test_mixed_points_come_with_an_exact_completion():
    rng = random.Random(4)
    for _ in range(100):
        model = random_model(rng, sizes=(1, 4))
        w = rng.randrange(model.size)
        model = replace(model, integer=tuple(j != w for j in range(model.size)))
        truth = set()
        for point in brute_force(replace(model, rows=()).with_bounds({w: (0, 0)})):
            # One continuous variable has a value exactly if one of its breakpoints serves.
            ends = [model.lower[w], model.upper[w]] + [
                Fraction(side - sum(c * point[j] for j, c in row.terms.items()), row.terms[w])
                for row in model.rows
                for side in (row.lower, row.upper)
                if side is not None and w in row.terms
            ]
            ends = [end for end in ends if model.lower[w] <= end <= model.upper[w]]
            if any(satisfies(model, (*point[:w], end, *point[w + 1 :])) for end in ends):
                truth.add(point[:w] + point[w + 1 :])
        for ordered in (False, True):
            found = list(descend(model, Budget(), ordered=ordered))
            assert all(model.contains(point) for point in found)
            assert sorted(point[:w] + point[w + 1 :] for point in found) == sorted(truth)


def test_a_start_may_leave_out_the_continuous_variables():
    problem = Problem(A_eq=[[1, 2, 1]], b_eq=[4], bounds=(0, 3), integrality=[1, 0, 1])
    for start in ([2, 1], [2, 99, 1]):
        assert list(trace(problem, start))[-1].solution == (2, Fraction(1, 2), 1)


def test_market_split_is_solved_on_its_lattice():
    model, budget = market_split(3, 16, planted=True), Budget()
    assert sorted(descend(model, budget), reverse=True) == brute_force(model)
    assert budget.nodes < 200


BALLS = [
    Quadratic([[1, 0], [0, 1]], upper=10),
    Cone([[1, 0], [0, 1]], d=Fraction(16, 5)),
    Convex(lambda x: (x[0] ** 2 + x[1] ** 2, [2 * x[0], 2 * x[1]]), upper=10),
]


@pytest.mark.parametrize("ball", BALLS, ids=["quadratic", "cone", "function"])
def test_convex_sets(ball):
    grid = range(4, -5, -1)
    truth = [(x, y) for x in grid for y in grid if x * x + y * y <= 10]
    disc = Problem(constraints=[ball], names=["x", "y"], bounds=(-9, 9))._model
    assert list(descend(disc, Budget(), ordered=True)) == truth
    chord = disc.with_rows(Row({0: 1, 1: 2}, 1, 1))
    assert sorted(descend(chord, Budget()), reverse=True) == [(x, y) for x, y in truth if x + 2 * y == 1]
    mixed = replace(disc, integer=(True, False))
    assert [point[0] for point in descend(mixed, Budget())] == [3, 2, 1, 0, -1, -2, -3]


def test_the_map_is_increasing_and_fixes_the_points_and_the_lowest_corner():
    rng = random.Random(5)
    for _ in range(60):
        model = random_model(rng, sizes=(1, 3))
        h = IncreasingMap(Problem._of(model))
        box = list(itertools.product(*(range(a, b + 1) for a, b in zip(h.lower, h.upper, strict=True))))
        images = [h(y) for y in box]
        assert images == sorted(images)
        assert set(images) <= set(box)
        fixed = [y for y, image in zip(box, images, strict=True) if y == image]
        assert fixed[::-1] == [*brute_force(model), h.lower] == list(h.fixed_points())


@pytest.mark.parametrize("ordered", [False, True])
def test_an_unbounded_variable_is_named(ordered):
    problem = Problem(
        A_eq=[[1, 2, -3]], b_eq=[1], bounds=[(0, 5), (0, None), (0, None)], names=["a", "b", "c"]
    )
    with pytest.raises(UnsupportedError, match='"b" is unbounded'):
        next(descend(problem._model, Budget(), ordered=ordered))


def test_no_real_point_means_no_iterates():
    assert list(trace(Problem(A_ub=[[1, 1], [-1, -1]], b_ub=[0, -1]))) == []


@pytest.mark.parametrize(
    "arguments", [{"start": [1, 2]}, {"start": [1, 2, "x"]}, {"lp": "simplex"}, {"time_limit": -1}]
)
def test_bad_arguments_are_refused_at_the_call(arguments):
    with pytest.raises(InputError, match=next(iter(arguments))):
        trace(EXAMPLE_1, **arguments)


def test_a_time_limit_is_not_mistaken_for_the_end_of_the_path():
    with pytest.raises(IncompleteError):
        list(trace(EXAMPLE_1, time_limit=0))
