import itertools
import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
from convex_models import cone, draw, function, model_of, points_of, quadratic, random_case, walk_points

import lexpoint
from lexpoint.budget import Budget
from lexpoint.convex.enclosure import enclose
from lexpoint.engines.convex import convex_walk as convex
from lexpoint.engines.convex.convex_walk import ConvexWalk, convex_walk
from lexpoint.engines.walking.slices import Interval, Request
from lexpoint.frame import Frame
from lexpoint.nonlinear import Cone, Convex, Quadratic

KINDS = {"quadratic": [quadratic], "cone": [cone], "function": [function], "all": [quadratic, cone, function]}


@pytest.mark.parametrize("kinds", KINDS)
def test_agrees_with_brute_force(kinds):
    total = 0
    for seed in range(60):
        arguments, points = random_case(seed, KINDS[kinds])
        assert walk_points(model_of(**arguments), work=10**12 if seed % 2 else 1) == points, seed
        total += len(points)
    assert total > 200


def test_cuts_at_every_depth_lose_no_point(monkeypatch):
    monkeypatch.setattr(
        convex.Ellipsoid, "log_nodes", lambda self, depth: 99 * (depth < len(self.centre()) - 1)
    )
    for seed in range(100, 150):
        arguments, points = random_case(seed, KINDS["all"])
        assert walk_points(model_of(**arguments)) == points, seed


def test_projection_gives_each_value_once():
    for seed in range(200, 250):
        arguments, points = random_case(seed, KINDS["all"])
        found = walk_points(model_of(**arguments), only=frozenset({0}))
        assert set(found) <= set(points)
        assert [point[0] for point in found] == sorted({point[0] for point in points}), seed


def test_own_coordinates_give_descending_order_after_pickling():
    for seed in range(300, 350):
        arguments, points = random_case(seed, [quadratic, cone])
        model = model_of(**arguments)
        frame = Frame((0,) * model.size, tuple({j: 1} for j in range(model.size)), model.size)
        assert points_of(pickle.loads(pickle.dumps(ConvexWalk(model, frame, Budget())))) == points[::-1], seed


@pytest.mark.parametrize("skew", [1, 10**6, 10**40])
def test_a_skewed_ball_has_the_points_of_a_round_one(skew):
    change = np.array([[1, skew, 0], [0, 1, skew], [0, 0, 1]], dtype=object)
    model = model_of(constraints=Quadratic(change.T @ change, upper=400))
    walk = convex_walk(enclose(model, Budget()), None, Budget())
    piece = walk.run(Request(Interval(), 10**12, 0), Budget())
    assert piece.points == 33401  # OEIS A000605
    assert piece.nodes < 1500


def test_widths_whose_squares_just_pass_63_bits_stay_whole():
    problem = lexpoint.Problem(
        constraints=Quadratic(np.diag([1, 0]), upper=1), bounds=[(0, 1), (0, 2**32 - 1)]
    )
    assert lexpoint.count(problem).count == 2 * 2**32


def test_continuous_variables_are_projected_out():
    """With w free, `|A x + w g|^2 <= r` holds where the part of `A x` across `g` is short enough."""
    for seed in range(15):
        random = np.random.default_rng(seed)
        A, g, radius = draw(random, 3, 2), draw(random, 3, size=2) + np.array([3, 0, 0]), 1 + seed % 4
        columns = np.column_stack([A, g])
        parts = [Quadratic(columns.T @ columns, upper=radius**2), Cone(columns, d=radius)]
        model = model_of(
            constraints=parts[seed % 2], bounds=[(-3, 3), (-3, 3), (None, None)], integrality=[1, 1, 0]
        )
        expected = [
            (*x, 0)
            for x in itertools.product(range(-3, 4), repeat=2)
            if sum((A @ x) ** 2) - Fraction((g @ A @ x) ** 2, g @ g) <= radius**2
        ]
        assert walk_points(model) == expected, seed


def test_two_norms_share_a_continuous_budget():
    """|x - a| <= s and |x - b| <= t with s + t <= 10 is an ellipse with foci a and b."""
    plane = np.eye(2, 4, dtype=int)
    cones = [Cone(plane, [3, 0], [0, 0, 1, 0]), Cone(plane, [-3, 0], [0, 0, 0, 1])]
    model = model_of(constraints=cones, A_ub=[[0, 0, 1, 1]], b_ub=[10], integrality=[1, 1, 0, 0])
    expected = [(x, y) for x in range(-5, 6) for y in range(-5, 6) if 16 * x * x + 25 * y * y <= 400]
    assert [point[:2] for point in walk_points(model)] == expected


def test_a_function_decides_its_own_boundary():
    """Tenths do not add up exactly in floating point, so the function rejects some points of its own face."""

    def tenths(x):
        return abs(value := 0.1 * x[0] + 0.1 * x[1]), [math.copysign(0.1, value)] * 2

    model = model_of(constraints=Convex(tenths, upper=0.3), bounds=[(-30, 30)] * 2)
    expected = [x for x in itertools.product(range(-30, 31), repeat=2) if tenths(x)[0] <= 0.3]
    assert 0 < sum(x + y == 3 for x, y in expected) < 58
    assert walk_points(model) == expected


def test_an_exact_function_sees_wide_numbers():
    centre = 10**30

    def quartic(x):
        return sum((x - centre) ** 4), 4 * (x - centre) ** 3

    model = model_of(
        constraints=Convex(quartic, upper=17, exact=True), bounds=[(centre - 99, centre + 99)] * 2
    )
    offsets = [x for x in itertools.product(range(-2, 3), repeat=2) if x[0] ** 4 + x[1] ** 4 <= 17]
    assert walk_points(model) == [(centre + x, centre + y) for x, y in offsets]
