"""Optima and mixed-integer models, against brute force and HiGHS."""

import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from oracle import brute_force, satisfies
from polytopes import random_model, with_random_objective
from scipy.optimize import linprog

import lexpoint
from lexpoint import Problem, generate
from lexpoint.model import Objective, Row

of = Problem._of


@pytest.mark.parametrize("options", [{}, {"_bounds": "all"}, {"method": "paper"}])
def test_optima_agree_with_brute_force(options):
    for seed in range(60 if "method" in options else 200):
        model = with_random_objective(
            random_model(seed, most_variables=3 if "method" in options else 5), seed
        )
        values = {point: model.objective.value(point) for point in brute_force(model)}
        result = lexpoint.solve(of(model), **options)
        if not values:
            assert (result.status, result.point) == ("infeasible", None), seed
            continue
        best = (max if model.objective.maximize else min)(values.values())
        assert (result.status, result.objective, result.bound) == ("optimal", best, best), seed
        assert values[result.point] == best, seed
        optima = sorted(point for point, value in values.items() if value == best)
        assert sorted(lexpoint.points(of(model), optimal=True, **options)) == optima, seed
        assert lexpoint.count(of(model), optimal=True, **options).count == len(optima), seed


def mixed_model(seed):
    chooser = random.Random(seed)
    size, integers = chooser.randint(3, 6), chooser.randint(1, 3)
    planted = [
        chooser.randint(0, 3) if j < integers else Fraction(chooser.randint(0, 9), 3) for j in range(size)
    ]
    rows = []
    for _ in range(chooser.randint(1, 5)):
        terms = {j: value for j in range(size) if (value := chooser.randint(-5, 5))}
        value = sum(coefficient * planted[j] for j, coefficient in terms.items()) + chooser.choice(
            [0, 0, 0, 1]
        )
        rows.append(Row(terms, *chooser.choice([(value, value), (None, value + 2), (value - 1, value + 3)])))
    continuous = [chooser.choice([(0, 3), (0, 3), (0, None), (None, None)]) for _ in range(size - integers)]
    lower, upper = zip(*[(0, 3)] * integers, *continuous, strict=True)
    costs = {j: value for j in range(size) if (value := chooser.randint(-4, 4))}
    integer = tuple(j < integers for j in range(size))
    names = tuple(f"x{j}" for j in range(size))
    return lexpoint.model.Model(names, lower, upper, integer, tuple(rows), Objective(costs)), integers


def least_cost(model, values):
    """By HiGHS, with the integer variables fixed: None if infeasible, and -inf if unbounded."""
    matrix, sides = [], []
    for row in model.rows:
        for sign, side in ((1, row.upper), (-1, row.lower)):
            if side is not None:
                matrix.append([sign * row.terms.get(j, 0) for j in range(model.size)])
                sides.append(float(sign * side))
    bounds = [
        *((value, value) for value in values),
        *list(zip(model.lower, model.upper, strict=True))[len(values) :],
    ]
    if linprog(np.zeros(model.size), matrix, sides, bounds=bounds).status == 2:
        return None
    result = linprog(
        [model.objective.terms.get(j, 0) for j in range(model.size)], matrix, sides, bounds=bounds
    )
    return result.fun if result.status == 0 else -np.inf


@pytest.mark.parametrize("seed", range(70))
def test_mixed_models_agree_with_highs(seed):
    model, integers = mixed_model(seed)
    costs = {values: least_cost(model, values) for values in np.ndindex((4,) * integers)}
    costs = {values: cost for values, cost in costs.items() if cost is not None}
    for options in ({}, {"_bounds": "all"}, {"_bounds": "holder"}):
        points = list(lexpoint.points(of(model), **options))
        assert sorted(point[:integers] for point in points) == sorted(costs)
        assert all(satisfies(model, point) for point in points)
        assert lexpoint.count(of(model), **options).count == len(costs)
        assert lexpoint.count(of(model), only=[0], **options).count == len({values[0] for values in costs})
        result = lexpoint.solve(of(model), **options)
        best = min(costs.values(), default=np.inf)
        assert result.status == {np.inf: "infeasible", -np.inf: "unbounded"}.get(best, "optimal")
        if result.status == "optimal":
            assert float(result.objective) == pytest.approx(best)
            assert result.bound == result.objective
            ties = sum(cost == pytest.approx(best) for cost in costs.values())
            assert lexpoint.count(of(model), optimal=True, **options).count == ties


def test_an_unbounded_relaxation_without_a_point_is_infeasible():
    problem = Problem(A_ub=[[3, -3], [-3, 3]], b_ub=[2, -1], c=[-1, 0])
    assert lexpoint.solve(problem).status == "infeasible"
    assert lexpoint.solve(Problem(A_ub=[[3, -3], [-3, 3]], b_ub=[3, -1], c=[-1, 0])).status == "unbounded"


def test_a_stop_reports_the_best_point_and_a_valid_bound():
    """The least total shortfall from a planted market split is 0."""
    split = generate.market_split(13, seed=3, planted=True)
    size, count = split.size, len(split.rows)
    model = replace(
        split,
        names=(*split.names, *(f"s{i}" for i in range(count))),
        lower=(0,) * (size + count),
        upper=(*split.upper, *[None] * count),
        integer=(*split.integer, *[False] * count),
        rows=tuple(row._replace(terms={**row.terms, size + i: 1}) for i, row in enumerate(split.rows)),
        objective=Objective(dict.fromkeys(range(size, size + count), 1)),
    )
    result = lexpoint.solve(of(model), time_limit=2)
    assert (result.status, result.stopped, result.bound) == ("feasible", "time_limit", 0)
    assert satisfies(model, result.point)
    assert result.objective == sum(result.point[size:]) > 0
