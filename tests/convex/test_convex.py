import itertools
import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from convex_models import cone, draw, function, model_of, quadratic, random_case, walk_points
from oracle import PROBLEMS, answers, needs_problems
from scipy.optimize import LinearConstraint, milp, minimize

import lexpoint
from lexpoint.budget import Budget, Halt
from lexpoint.convex.completion import complete
from lexpoint.convex.constraints import negated, quadratic_row, require_convex
from lexpoint.convex.convexity import is_convex
from lexpoint.convex.enclosure import enclose
from lexpoint.convex.objective import at_most, lower_bound
from lexpoint.convex.open_models import descent, folded, trial_boxes
from lexpoint.convex.relaxation import Relaxation
from lexpoint.errors import InputError, UnsupportedError
from lexpoint.model import Objective
from lexpoint.nonlinear import Cone, Convex, Quadratic


def products(matrix):
    size = len(matrix)
    return {(i, j): matrix[i][j] * (1 if i == j else 2) for i in range(size) for j in range(i, size)}


@pytest.mark.parametrize("size", [1, 2, 5, 20])
def test_convexity_is_exact_on_the_edge(size):
    """A singular Gram matrix is convex, and is no longer once any amount comes off its diagonal."""
    random = np.random.default_rng(size)
    for _ in range(5):
        factor = draw(random, size - 1, size)
        square = factor.T @ factor
        assert is_convex(products(square))
        assert not is_convex(products(square - np.eye(size, dtype=object) * Fraction(1, 10**40)))


def test_convexity_of_a_long_chain_stays_sparse():
    squares = {(j, j): 13 for j in range(3000)} | {(j, j + 1): 12 for j in range(2999)} | {(0, 0): 4}
    assert is_convex(squares)
    assert not is_convex(squares | {(2999, 2999): 8})


@pytest.mark.parametrize(
    ("form", "lower", "upper"), [({(0, 1): 1}, None, 1), ({(0, 0): 1}, 1, None), ({(0, 0): 1}, 4, 4)]
)
def test_non_convex_constraints_are_refused_by_name(form, lower, upper):
    with pytest.raises(UnsupportedError, match='non-convex quadratic constraint "ring"'):
        quadratic_row({}, form, lower, upper, "ring")


def test_a_concave_row_with_a_lower_side_is_flipped():
    row = quadratic_row({0: 2}, {(0, 0): -1}, -3, None, "q")
    assert [x for x in range(-5, 6) if not row.excess((x,))] == [-1, 0, 1, 2, 3]


def test_an_objective_must_curve_the_right_way():
    bowl = Objective(products={(0, 0): 1})
    require_convex(negated(bowl))
    with pytest.raises(UnsupportedError, match="non-convex quadratic objective"):
        require_convex(replace(bowl, maximize=True))


@pytest.mark.parametrize("solver", ["highs", "self-dual"])
def test_ceilings_are_valid(solver):
    for seed in range(25):
        arguments, points = random_case(seed, [quadratic, cone, function])
        model = model_of(**arguments)
        relaxation = Relaxation(model, Budget(), solver)
        for column, sign in itertools.product(range(model.size), (1, -1)):
            assert all(relaxation.ceiling({column: sign}) >= sign * x for x in {p[column] for p in points})


def test_ceilings_are_tight_and_follow_the_bounds():
    relaxation = Relaxation(model_of(constraints=Quadratic(np.eye(3), upper=25)), Budget())
    assert 5 * math.sqrt(3) <= relaxation.ceiling({0: 1, 1: 1, 2: 1}) < 5 * math.sqrt(3) + 1e-3
    relaxation.set_bounds(0, 3, 3)
    assert 4 <= relaxation.ceiling({1: 1}) < 4.001
    relaxation.set_bounds(1, 5, 5)
    assert relaxation.ceiling({2: 1}) == -math.inf


def exponentials(x):
    return np.exp(x).sum() + np.exp(-x).sum(), np.exp(x) - np.exp(-x)


@pytest.mark.parametrize(
    ("arguments", "holds"),
    [
        (
            {"constraints": [Quadratic([[1, -2], [0, 1]], upper=4), Quadratic([[1, 2], [0, 1]], upper=9)]},
            lambda x, y: abs(x - y) <= 2 and abs(x + y) <= 3,
        ),
        (
            {"constraints": Quadratic([[1, 0], [0, 0]], [0, -1], upper=0), "A_ub": [[-1, 1]], "b_ub": [6]},
            lambda x, y: x * x <= y <= x + 6,
        ),
        (
            {"constraints": Cone(np.eye(2), c=[0.5, 0], d=3)},
            lambda x, y: x >= -6 and 4 * (x * x + y * y) <= (x + 6) ** 2,
        ),
        (
            {"constraints": Quadratic([[1, 0], [0, 0]], upper=10), "A_eq": [[3, -2]], "b_eq": [1]},
            lambda x, y: x * x <= 10 and 3 * x - 2 * y == 1,
        ),
        (
            {"constraints": Convex(exponentials, upper=30), "names": ["x", "y"]},
            lambda x, y: math.cosh(x) + math.cosh(y) <= 15,
        ),
    ],
)
def test_free_variables_get_their_bounds_from_the_constraints(arguments, holds):
    expected = [point for point in itertools.product(range(-20, 21), repeat=2) if holds(*point)]
    assert walk_points(model_of(**arguments)) == expected


def test_an_open_set_names_its_variable_and_still_yields_points_and_directions():
    model = model_of(constraints=Quadratic([[1, 0], [0, 0]], [0, -1], upper=-900), names=["x", "y"])
    with pytest.raises(UnsupportedError, match=r'bound on "x".*give it bounds'):
        enclose(model, Budget())
    x, y = next(filter(None, map(walk_points, trial_boxes(model, Budget()))))[0]
    assert x * x + 900 <= y
    direction = descent(model, Objective({1: -1}), Budget())
    assert direction[0] == 0 < direction[1]
    assert descent(model, Objective({1: 1}), Budget()) is None


def test_least_squares_has_its_real_minimum_as_a_bound():
    A, b = np.array([[3, 1], [1, -2], [2, 5]]), np.array([7, 1, 20])
    model = model_of(objective=Quadratic(A.T @ A, -2 * b @ A, b @ b))
    assert float(lower_bound(model, Budget())) == pytest.approx(np.linalg.lstsq(A, b)[1][0], abs=1e-9)
    values = {x: sum((A @ x - b) ** 2) for x in itertools.product(range(-9, 10), repeat=2)}
    limit = int(sorted(values.values())[4])
    assert walk_points(at_most(model, limit)) == [x for x in values if values[x] <= limit]
    assert walk_points(at_most(model, limit, strict=True)) == [x for x in values if values[x] < limit]


def test_folding_keeps_every_value_of_a_low_rank_objective():
    """(6x + 10y + 15z - 1/4)^2, where the sum takes every whole value."""
    row = np.array([6, 10, 15])
    model = folded(model_of(objective=Quadratic(np.outer(row, row), -row / 2, 1 / 16)), Budget())
    assert {row @ point for point in walk_points(at_most(model, 9))} == {-2, -1, 0, 1, 2, 3}


def test_no_lower_bound_on_a_trough_that_slopes():
    assert lower_bound(model_of(objective=Quadratic([[1, 0], [0, 0]], [0, 1])), Budget()) is None


def test_a_function_as_the_objective():
    model = model_of(objective=exponentials, c=[-9, 3], bounds=(-8, 8))
    values = {
        x: 2 * np.cosh(x).sum() - 9 * x[0] + 3 * x[1] for x in itertools.product(range(-8, 9), repeat=2)
    }
    best = min(values, key=values.get)
    assert values[best] - 1 < lower_bound(model, Budget()) <= values[best]
    assert walk_points(at_most(model, model.objective.value(best))) == [best]
    assert walk_points(at_most(model, model.objective.value(best), strict=True)) == []
    assert negated(model.objective).value(best) == -model.objective.value(best)


EPIGRAPH = {"constraints": Cone(np.eye(2, 3), c=[0, 0, 1]), "c": [0, 0, 1], "integrality": [1, 1, 0]}


def test_an_epigraph_variable_is_exact_where_it_can_be():
    model = model_of(**EPIGRAPH)
    assert complete(model, (3, 4, 0), Budget()) == (3, 4, 5)
    assert complete(at_most(model, 5), (3, 4, 0), Budget()) == (3, 4, 5)
    assert complete(at_most(model, 5, strict=True), (3, 4, 0), Budget()) is None
    assert 0 < complete(model, (1, 1, 0), Budget())[2] ** 2 - 2 < 1e-15


def test_an_irrational_touching_point_is_left_undecided():
    """w^2 <= 2 and |(1, 1)| <= w meet only at the square root of 2."""
    parts = [Cone(np.eye(2, 3), c=[0, 0, 1]), Quadratic(np.diag([0, 0, 1]), upper=2)]
    model = model_of(constraints=parts, integrality=[1, 1, 0])
    with pytest.raises(Halt):
        complete(model, (1, 1, 0), Budget())
    assert complete(model, (1, 2, 0), Budget()) is None


def test_a_quadratic_programme_is_completed_to_its_exact_optimum():
    for seed in range(20):
        random = np.random.default_rng(seed)
        factor, c = draw(random, 5, 4), draw(random, 4, size=30)
        square = factor.T @ factor
        model = model_of(
            objective=Quadratic(square, c),
            bounds=(-2, 2),
            A_ub=[[1, 1, 1, 1]],
            b_ub=[2],
            integrality=[1, 0, 0, 0],
        )
        point = complete(model, (1, 0, 0, 0), Budget())
        assert model.contains(point)
        assert point[0] == 1
        value = model.objective.value(point)
        assert value == pytest.approx(_least_by_scipy(square.astype(float), c.astype(float)), abs=1e-5)
        assert complete(at_most(model, value), point, Budget()) is not None
        assert complete(at_most(model, value, strict=True), point, Budget()) is None, seed


def _least_by_scipy(square, c):
    row = {"type": "ineq", "fun": lambda x: 2 - x.sum()}
    bounds = [(1, 1)] + [(-2, 2)] * 3
    return minimize(
        lambda x: x @ square @ x + c @ x, [1, 0, 0, 0], bounds=bounds, constraints=row, tol=1e-10
    ).fun


def test_a_curved_optimum_is_approached_from_inside_and_bounded_from_outside():
    ball = Quadratic(np.eye(4), upper=8)
    model = model_of(constraints=ball, c=[0, 1, 2, 3], integrality=[1, 0, 0, 0])
    point = complete(model, (1, 0, 0, 0), Budget())
    assert model.contains(point)
    value = model.objective.value(point)
    assert value == pytest.approx(-math.sqrt(7 * 14), abs=1e-7)
    assert complete(at_most(model, value - Fraction(1, 10**6)), point, Budget()) is None
    assert complete(model, (3, 0, 0, 0), Budget()) is None


def test_a_function_with_continuous_variables():
    model = model_of(
        constraints=Convex(exponentials, upper=10), c=[0, -1, -1], bounds=(-5, 5), integrality=[1, 0, 0]
    )
    point = complete(model, (1, 0, 0), Budget())
    assert model.contains(point)
    assert point[1] + point[2] == pytest.approx(2 * math.acosh((5 - math.cosh(1)) / 2), abs=1e-5)
    assert complete(model, (2, 0, 0), Budget()) is None


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (1.0, "must return a pair"),
        ((1.0, [1]), "1 entries for 2"),
        ((math.nan, [1, 1]), "not a finite number"),
    ],
)
def test_a_function_that_answers_badly_is_named(answer, words):
    model = model_of(constraints=Convex(lambda x: answer, upper=0, name="risk"), bounds=[(0, 1)] * 2)
    with pytest.raises(InputError, match=f'"risk" at .*{words}'):
        model.contains((0, 0))


@pytest.mark.parametrize("maximize", [False, True])
def test_optima_agree_with_brute_force(maximize):
    for seed in range(400, 425):
        arguments, points = random_case(seed, [quadratic, cone, function])
        random = np.random.default_rng(seed)
        size = len(arguments["bounds"])
        factor, c = draw(random, 2, size), draw(random, size, size=9)
        square = (-1 if maximize else 1) * factor.T @ factor
        problem = lexpoint.Problem(**arguments, objective=Quadratic(square), c=c, maximize=maximize)
        values = [x @ square @ x + c @ x for x in map(np.array, points)]
        best = (max if maximize else min)(values, default=None)
        result = lexpoint.solve(problem)
        assert (result.status, result.objective) == ("optimal" if points else "infeasible", best), seed
        assert lexpoint.count(problem, optimal=True).count == values.count(best), seed


def test_free_least_squares_finds_a_planted_point_in_a_skewed_basis():
    random = np.random.default_rng(0)
    A = draw(random, 10, 10, size=9) + 100 * np.eye(10, dtype=int)
    for i, j in (random.permutation(10)[:2] for _ in range(40)):
        A[:, i] += 2 * A[:, j]
    planted, noise = draw(random, 10, size=1000), draw(random, 10)
    b = A @ planted + noise
    result = lexpoint.solve(lexpoint.Problem(objective=Quadratic(A.T @ A, -2 * b @ A, b @ b)))
    assert (result.status, result.point, result.objective) == ("optimal", tuple(planted), noise @ noise)


def test_an_objective_beyond_the_range_of_floats():
    target = np.array([10**400, -7 * 10**400 - 1])
    square = np.array([[3, 1], [1, 2]])
    result = lexpoint.solve(lexpoint.Problem(objective=Quadratic(square, -2 * target @ square)))
    assert (result.status, result.point) == ("optimal", tuple(target))


def test_an_irrational_optimum_is_bounded_but_not_called_optimal():
    result = lexpoint.solve(lexpoint.Problem(**EPIGRAPH, bounds=[(1, None), (1, None), (None, None)]))
    assert (result.status, result.stopped, result.point[:2]) == ("feasible", "done", (1, 1))
    assert 2 - 1e-4 < result.bound**2 < 2 < result.objective**2


@needs_problems
@pytest.mark.parametrize("row", answers("convex"), ids=lambda row: row["file"])
def test_public_problems(row):
    path = PROBLEMS / row["file"]
    if row["task"] == "refuse":
        with pytest.raises(UnsupportedError, match=row["answer"]):
            lexpoint.read(path)
    elif row["task"] == "optimum":
        result = lexpoint.solve(lexpoint.read(path))
        assert (result.status, result.objective) == ("optimal", int(row["answer"]))
    else:
        expected = 0 if row["answer"] == "no" else int(row["answer"])
        assert lexpoint.count(lexpoint.read(path)).count == expected


def test_a_function_is_called_only_within_the_bounds():
    def entropy(x):
        return sum(value * math.log(value) for value in x), [math.log(value) + 1 for value in x]

    problem = lexpoint.Problem(objective=entropy, A_eq=[[1, 2, 3]], b_eq=[60], bounds=(1, 40))
    splits = [
        (60 - 2 * y - 3 * z, y, z) for y in range(1, 41) for z in range(1, 41) if 20 <= 2 * y + 3 * z < 60
    ]
    result = lexpoint.solve(problem)
    assert (result.status, result.point) == ("optimal", min(splits, key=lambda x: entropy(x)[0]))


def test_a_function_with_corners_and_continuous_variables():
    A, b = np.array([[3, 1, 1], [1, -2, 2], [2, 5, -1], [0, 1, -3], [1, 1, 1]]), np.array([7.5, 1, 20, -2, 3])

    def deviation(x):
        return np.abs(A @ x - b).sum(), np.sign(A @ x - b) @ A

    result = lexpoint.solve(
        lexpoint.Problem(objective=deviation, bounds=[(-9, 9)] * 3, integrality=[1, 0, 0])
    )
    rows = LinearConstraint(np.block([[A, np.eye(5)], [-A, np.eye(5)]]), np.append(b, -b))
    best = milp([0] * 3 + [1] * 5, constraints=rows, integrality=[1] + [0] * 7, bounds=(-9, 99)).fun
    assert result.bound <= best + 1e-6
    assert (result.bound, result.objective) == pytest.approx((best, best), abs=1e-4)


def test_a_steep_function_of_free_variables():
    random = np.random.default_rng(3)
    A, b = random.normal(size=(12, 3)), random.normal(size=12) * 3

    def total(x):
        return (terms := np.exp(A @ x + b)).sum(), terms @ A

    best = min(itertools.product(range(-6, 7), repeat=3), key=lambda x: total(np.array(x))[0])
    result = lexpoint.solve(lexpoint.Problem(objective=total, names=["x", "y", "z"]))
    assert (result.status, result.point) == ("optimal", best)
