"""The sparse walk against brute force and known counts."""

import itertools
import pickle
import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from oracle import brute_force, satisfies
from scipy.optimize import linear_sum_assignment

from lexpoint.budget import Budget
from lexpoint.engines.cutoff import CUTOFF
from lexpoint.engines.sparse.sparse_walk import SparseWalk, sparse_walk
from lexpoint.engines.walking.slices import Interval, Request
from lexpoint.model import Model, Objective, Row
from lexpoint.prepare.presolving import presolve
from lexpoint.runtime.jobs import SECOND


def integer_model(bounds, rows, objective=None):
    names = tuple(f"x{j}" for j in range(len(bounds)))
    lower, upper = tuple(low for low, _ in bounds), tuple(high for _, high in bounds)
    return Model(names, lower, upper, (True,) * len(bounds), tuple(rows), objective)


def random_model(rng):
    size, width = rng.choice([(0, 1), (1, 9), (2, 40), (3, 11), (4, 4), (6, 2), (9, 1)])
    bounds = [(low := rng.randint(-5, 5), low + rng.randint(width // 2, width)) for _ in range(size)]
    planted = [rng.randint(*sides) for sides in bounds]
    scale, rows = rng.choice([1, 3, 12, 10**12]), []
    for _ in range(rng.randint(0, 4) if size else 0):
        columns = rng.sample(range(size), rng.randint(1, size))
        terms = {j: rng.choice([-1, 1, 1, 2, 6]) * rng.randint(1, scale) for j in columns}
        value = sum(terms[j] * planted[j] for j in terms) + (rng.random() < 0.1)
        below, above = value - rng.randint(0, 3 * scale), value + rng.randint(0, 3 * scale)
        rows.append(Row(terms, *rng.choice([(value, value), (below, None), (None, above), (below, above)])))
    return integer_model(bounds, rows, Objective({j: rng.choice([-1, 1]) for j in range(size)}))


def coordinates(frame, point):
    return tuple(sign * (point[j] - frame.origin[j]) for vector in frame.basis for j, sign in vector.items())


def walked(walk, interval=Interval(), work=SECOND, room=1000):  # noqa: B008
    """The coordinates listed and the number of points, over as many slices as it takes."""
    listed, count = [], 0
    while interval is not None:
        piece = walk.run(Request(interval, work, room), Budget())
        assert len(piece.runs.lengths) <= room
        for start, length in zip(piece.runs.starts.tolist(), piece.runs.lengths.tolist(), strict=True):
            listed += [(*start[:-1], start[-1] - step) if start else () for step in range(length)]
        if piece.rest is not None:
            assert (*piece.rest.top, float("inf")) < (*interval.top, float("inf"))
            assert all(floor <= value for floor, value in zip(piece.floors, piece.rest.top, strict=True))
        interval, count = piece.rest, count + piece.points
    return listed, count


def random_walks(seed, count):
    rng = random.Random(seed)
    for _ in range(count):
        model = random_model(rng)
        points, presolved = brute_force(model), presolve(model, Budget())
        if presolved is None:
            assert not points
        else:
            yield rng, presolved, points


@pytest.mark.parametrize("copied_slacks", [0, 400])
def test_slices_of_random_intervals_hold_each_point_once(copied_slacks, monkeypatch):
    monkeypatch.setattr("lexpoint.engines.sparse.sparse_walk._COPIED_SLACKS", copied_slacks)
    for rng, model, points in random_walks(copied_slacks, 300):
        walk = sparse_walk(model, None, Budget())
        expected = sorted((coordinates(walk.frame, point) for point in points), reverse=True)
        assert walked(walk) == (expected, len(expected))
        assert {walk.frame.point(z) for z in expected} == set(points)
        for _ in range(3 if expected else 0):
            top, bottom = (
                tuple(value + rng.choice([0, 0, 0, 0, 1, -1]) for value in z[: rng.randint(0, len(z))])
                for z in sorted(rng.choices(expected, k=2), reverse=True)
            )
            inside = [z for z in expected if z[: len(top)] <= top and z[: len(bottom)] >= bottom]
            work, room = rng.choice([0, 300, SECOND]), rng.choice([0, 1, 7])
            assert walked(walk, Interval(top, bottom), work, room) == (inside if room else [], len(inside))


def test_a_projection_gives_the_first_point_of_each_class():
    for rng, model, points in random_walks(2, 300):
        only = frozenset(j for j in range(model.size) if rng.random() < 0.5)
        walk = sparse_walk(model, only, Budget())
        everything = sorted((coordinates(walk.frame, point) for point in points), reverse=True)
        classes = itertools.groupby(everything, key=lambda z, walk=walk: z[: walk.frame.distinct])
        expected = [next(members) for _, members in classes]
        assert len(expected) == len({tuple(point[j] for j in sorted(only)) for point in points})
        assert walked(walk, work=rng.choice([0, SECOND]), room=3) == (expected, len(expected))


def test_spans_unfold_to_all_the_points():
    for _, model, points in random_walks(3, 300):
        walk, prefixes = sparse_walk(model, None, Budget()), [()]
        for depth in range(walk.frame.dimension):
            spans = walk.spans(np.array(prefixes, np.int64).reshape(len(prefixes), depth), Budget())
            assert (spans.work > 0).all()
            prefixes = [
                (*prefix, value)
                for prefix, high, low in zip(prefixes, spans.high.tolist(), spans.low.tolist(), strict=True)
                for value in range(low, high + 1)
            ]
        assert sorted(map(walk.frame.point, prefixes)) == sorted(points)


def test_a_stored_frame_serves_the_model_and_any_part_of_it():
    for rng, model, points in random_walks(4, 200):
        walk = sparse_walk(model, None, Budget())
        assert walked(pickle.loads(pickle.dumps(walk))) == walked(walk)
        limit = sum(rng.choice(points)) if points else 0
        part = presolve(model.with_rows(Row(dict.fromkeys(range(model.size), 1), limit, None)), Budget())
        if part is not None:
            listed, _ = walked(SparseWalk(part, walk.frame, Budget()))
            assert sorted(map(walk.frame.point, listed)) == sorted(x for x in points if sum(x) >= limit)


def test_a_bound_on_the_objective_loses_no_point():
    for rng, model, points in random_walks(6, 500):
        costs = {j: rng.choice([-1, 1]) * rng.randint(1, rng.choice([9, 10**9])) for j in range(model.size)}
        objective = Objective(costs, maximize=rng.random() < 0.5)
        values = sorted(map(objective.value, points), reverse=objective.maximize)[:5] or [0]
        low, high = min(values), max(values)
        cut = Row(
            costs, *rng.choice([(low, high), (low, None) if objective.maximize else (None, high)]), CUTOFF
        )
        if (part := presolve(replace(model.with_rows(cut), objective=objective), Budget())) is not None:
            walk = sparse_walk(part, None, Budget())
            expected = [point for point in points if low <= objective.value(point) <= high]
            assert sorted(map(walk.frame.point, walked(walk)[0]), reverse=True) == expected


def test_reduced_costs_prove_an_assignment_optimal_in_few_nodes():
    costs = np.random.default_rng(7).integers(1, 1000, (20, 20))
    terms, best = dict(enumerate(costs.ravel().tolist())), int(costs[linear_sum_assignment(costs)].sum())
    model = exact_cover([[("row", i), ("column", j)] for i in range(20) for j in range(20)])
    model = replace(model, objective=Objective(terms))
    for limit, points in ((best - 1, 0), (best, 1)):
        walk = sparse_walk(model.with_rows(Row(terms, None, limit, CUTOFF)), None, Budget())
        piece = walk.run(Request(Interval(), 1_000_000, 0), Budget())
        assert (piece.rest, piece.points) == (None, points)


def exact_cover(options, optional=()):
    holders = {}
    for column, items in enumerate(options):
        for item in items:
            holders.setdefault(item, {})[column] = 1
    rows = [Row(terms, None if item[0] in optional else 1, 1) for item, terms in holders.items()]
    return integer_model([(0, 1)] * len(options), rows)


def queens(size):
    squares = itertools.product(range(size), repeat=2)
    return exact_cover([[("r", i), ("c", j), ("+", i + j), ("-", i - j)] for i, j in squares], "+-")


def latin_squares(size):
    cells = itertools.product(range(size), repeat=3)
    return exact_cover([[("cell", i, j), ("row", i, k), ("column", j, k)] for i, j, k in cells])


def triple_systems(size):
    triples = itertools.combinations(range(size), 3)
    return exact_cover([list(itertools.combinations(triple, 2)) for triple in triples])


@pytest.mark.parametrize(
    ("model", "count"), [(queens(10), 724), (latin_squares(5), 161_280), (triple_systems(9), 840)]
)
def test_known_counts(model, count):
    walk = sparse_walk(presolve(model, Budget()), None, Budget())
    assert walked(walk, work=100_000, room=0)[1] == count


@pytest.mark.parametrize("model", [queens(40), latin_squares(15), triple_systems(21)])
def test_a_large_symmetric_model_gives_a_first_point_in_one_slice(model):
    walk = sparse_walk(model, None, Budget())
    [start] = walk.run(Request(Interval(), SECOND // 10, 1), Budget()).runs.starts.tolist()
    assert satisfies(model, walk.frame.point(start))


def test_long_rows_agree_with_dynamic_programming():
    rng = random.Random(5)
    weights, target = [rng.randint(20, 200) for _ in range(120)], 260
    ways = [1] + [0] * target
    for weight in weights:
        ways = [count + (ways[total - weight] if total >= weight else 0) for total, count in enumerate(ways)]
    model = integer_model([(0, 1)] * 120, [Row(dict(enumerate(weights)), target, target)])
    assert walked(sparse_walk(model, None, Budget()), work=50_000, room=0)[1] == ways[target]


def test_wide_ranges_are_not_stepped_through():
    first, second, far = 2**33 + 1, 2**33 + 7, 10**40
    equation = Row({0: first, 1: -second}, first * 12_345 - second * 678, first * 12_345 - second * 678)
    model = integer_model([(0, 10**7), (0, 10**7), (far, far + 10**17)], [equation])
    walk = sparse_walk(model, None, Budget())
    piece = walk.run(Request(Interval(), 10_000, 5), Budget())
    assert (piece.rest, piece.points) == (None, 10**17 + 1)
    assert walk.frame.point(piece.runs.starts[0].tolist()) == (12_345, 678, far + 10**17)


def test_a_count_may_pass_64_bits():
    model = integer_model([(1, 1000), (1, 10**17)], [])
    assert walked(sparse_walk(model, None, Budget()), room=0)[1] == 10**20


def test_creeping_bounds_do_not_overrun_the_trail():
    rows = [Row({0: 1, 1: -1}, 1, None), Row({1: 1, 2: -1}, 0, None), Row({2: 1, 0: -1}, 0, None)]
    assert walked(sparse_walk(integer_model([(0, 10**5)] * 3, rows), None, Budget())) == ([], 0)


def test_continuous_variables_are_relaxed_to_their_bounds():
    rows = (Row({0: 2, 1: 3, 2: 2}, Fraction(15, 2), 8),)
    model = Model(("x", "y", "w"), (0, 0, 0), (4, 4, Fraction(3, 4)), (True, True, False), rows)
    walk = sparse_walk(model, None, Budget())
    assert not walk.exact
    expected = [(x, y, 0) for x in range(5) for y in range(5) if 6 <= 2 * x + 3 * y <= 8]
    assert sorted(map(walk.frame.point, walked(walk)[0])) == expected


@pytest.mark.parametrize(
    ("bounds", "weight"), [((0, None), 2), ((0, 2**62), 2), ((0, 1), 2**63), ((0, 2**40), 2**30)]
)
def test_unbounded_or_wide_models_are_declined(bounds, weight):
    model = integer_model([bounds] * 2, [Row({0: weight, 1: 1 - weight}, 0, 1)])
    assert sparse_walk(model, None, Budget()) is None
