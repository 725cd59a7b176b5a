"""Logical constraints, against trying every case with SciPy's LP solver or by brute force."""

import itertools
import math
import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import linprog

import lexpoint
from lexpoint.logic import linearising
from lexpoint.logic.kinds import Indicator, ProductRow, Sos, with_semi
from lexpoint.model import Model, Objective, Row


def model_of(bounds, integer, *logic, rows=(), objective=None):
    names = tuple("abcdefgh"[: len(bounds)])
    return Model(names, *zip(*bounds, strict=True), tuple(map(bool, integer)), rows, objective, (), logic)


def random_row(chooser, size):
    terms = {j: value for j in range(size) if (value := chooser.randint(-3, 3))}
    low = chooser.randint(-4, 2)
    return Row(terms, *chooser.choice([(low, None), (None, low + 3), (low, low + 4), (low, low)]))


def random_case(seed, reals=()):
    """A model whose first two variables are binary, and its cases: each a list of rows, one of which must hold."""
    chooser, size = random.Random(seed), 5
    bounds = [(0, 1)] * 2 + [(low := chooser.randint(-3, 2), low + chooser.randint(1, 3)) for _ in range(3)]
    for column in reals:
        bounds[column] = chooser.choice([bounds[column], (0, None), (None, None)])
    logic, choices, semi = [], [], {}
    for _ in range(chooser.randint(1, 3)):
        kind = chooser.randrange(3)
        if kind == 0:
            column, value, row = chooser.randrange(2), chooser.randrange(2), random_row(chooser, size)
            logic.append(Indicator(column, value, row))
            choices.append([[row], [Row({column: 1}, 1 - value, 1 - value)]])
        elif kind == 1:
            order, columns = chooser.randint(1, 2), chooser.sample(range(size), chooser.randint(2, 4))
            logic.append(Sos(order, tuple(columns)))
            others = (columns[:first] + columns[first + order :] for first in range(len(columns)))
            choices.append([[Row({j: 1}, 0, 0) for j in zeros] for zeros in others])
        else:
            semi[chooser.randint(2, 4)] = ""
    for j, sides in enumerate(bounds):
        choices.append([[Row({j: 1}, *sides)]] + [[Row({j: 1}, 0, 0)]] * (j in semi))
    rows = tuple(random_row(chooser, size) for _ in range(chooser.randint(0, 1)))
    objective = Objective(random_row(chooser, size).terms, 1, maximize=seed % 2 == 0)
    model = model_of(bounds, [j not in reals for j in range(size)], *logic, rows=rows, objective=objective)
    return with_semi(model, semi), [[*rows, *itertools.chain(*case)] for case in itertools.product(*choices)]


def holds(row, point):
    value = sum(factor * point[j] for j, factor in row.terms.items())
    return (row.lower is None or row.lower <= value) and (row.upper is None or value <= row.upper)


def value_of(objective, point):
    return objective.constant + sum(cost * point[j] for j, cost in objective.terms.items())


@pytest.mark.parametrize("seed", range(60))
def test_integer_models_have_just_the_points_of_their_cases(seed):
    model, cases = random_case(seed)
    box = itertools.product([1, 0], [1, 0], *[range(5, -4, -1)] * 3)
    candidates = [
        x
        for x in box
        if all(low <= v <= high for v, low, high in zip(x, model.lower, model.upper, strict=True))
    ]
    truth = [x for x in candidates if any(all(holds(row, x) for row in case) for case in cases)]
    problem, method = lexpoint.Problem._of(model), "paper" if seed % 6 == 0 else "auto"
    assert [x for x in candidates if model.contains(x)] == truth
    assert lexpoint.count(problem, method=method).count == len(truth)
    assert sorted(lexpoint.points(problem, method=method), reverse=True) == truth
    assert list(lexpoint.points(problem, ordered=True, method=method)) == truth
    assert sum(lexpoint.count(problem, part=(number, 3)).count for number in (1, 2, 3)) == len(truth)
    start = (1, 0, 1, 1, 1)
    assert lexpoint.solve(problem, start=start, method=method).point == next(
        (x for x in truth if x <= start), None
    )
    values = [value_of(model.objective, x) for x in truth]
    best = (max if model.objective.maximize else min)(values, default=None)
    assert lexpoint.solve(problem, method=method).objective == best
    assert lexpoint.count(problem, optimal=True).count == values.count(best)


def best_of_case(model, rows, fixed):
    """The least of the objective, as minimised, over the last three variables; None if the case is empty."""
    sign, matrix, sides = -1 if model.objective.maximize else 1, [], []
    for terms, lower, upper, _ in rows:
        for factor, side in ((-1, lower), (1, upper)):
            if side is not None:
                matrix.append([factor * terms.get(j, 0) for j in range(5)])
                sides.append(factor * side)
    costs, bounds = (
        [sign * model.objective.terms.get(j, 0) for j in range(5)],
        [*zip(fixed, fixed, strict=True), *[(None, None)] * 3],
    )
    found = linprog(costs, matrix, sides, bounds=bounds, options={"presolve": False})
    return {0: found.fun, 2: None, 3: -math.inf}[found.status]


@pytest.mark.parametrize("seed", range(60))
def test_mixed_models_have_the_assignments_and_the_optimum_of_their_cases(seed):
    model, cases = random_case(seed, reals=(2, 3, 4))
    corners = list(itertools.product((0, 1), repeat=2))
    bests = [(x, best_of_case(model, case, x)) for x in corners for case in cases]
    bests = [(x, best) for x, best in bests if best is not None]
    problem = lexpoint.Problem._of(model)
    assert sorted(point[:2] for point in lexpoint.points(problem)) == sorted({x for x, _ in bests})
    least, sign = min((best for _, best in bests), default=None), -1 if model.objective.maximize else 1
    try:
        result = lexpoint.solve(problem)
    except lexpoint.UnsupportedError:  # Only an objective that the plain rows leave unbounded is an excuse.
        bounds = [Row({j: 1}, *sides) for j, sides in enumerate(zip(model.lower, model.upper, strict=True))]
        assert -math.inf in [best_of_case(model, [*model.rows, *bounds], x) for x in corners]
        return
    if least in (None, -math.inf):
        assert result.status == ("infeasible" if least is None else "unbounded")
    else:
        assert (result.status, sign * (result.objective - 1)) == ("optimal", pytest.approx(least))


@pytest.mark.parametrize("seed", range(25))
def test_products(seed):
    chooser = random.Random(seed)

    def monomials():
        factors = lambda: tuple((chooser.randrange(5), chooser.randrange(2)) for _ in range(3))  # noqa: E731
        return {factors(): chooser.choice([-3, -1, 2, 4]) for _ in range(3)}

    def extra(products, x):
        return sum(value for factors, value in products.items() if all(x[j] == bit for j, bit in factors))

    rows = [ProductRow(random_row(chooser, 5), monomials()) for _ in range(2)]
    objective = Objective({0: 1}, monomials=monomials())
    problem = lexpoint.Problem._of(model_of([(0, 1)] * 5, [1] * 5, *rows, objective=objective))
    truth = [
        x
        for x in itertools.product((0, 1), repeat=5)
        if all(
            holds(each.row._replace(terms={**each.row.terms, 5: 1}), (*x, extra(each.monomials, x)))
            for each in rows
        )
    ]
    assert sorted(lexpoint.points(problem)) == truth
    assert lexpoint.solve(problem).objective == min(
        (x[0] + extra(objective.monomials, x) for x in truth), default=None
    )


def test_a_bound_may_come_from_the_other_case_or_from_a_convex_constraint():
    caps = Indicator(0, 0, Row({1: 1}, None, 2)), Indicator(0, 1, Row({1: 1}, None, 6))
    assert lexpoint.count(lexpoint.Problem._of(model_of([(0, 1), (0, None)], [1, 1], *caps))).count == 3 + 7
    disc = lexpoint.Problem(
        bounds=[(0, 1), (None, None)], constraints=lexpoint.Quadratic(np.eye(2), upper=16)
    )
    assert lexpoint.count(lexpoint.Problem._of(replace(disc._model, logic=caps[:1]))).count == 7 + 7


def test_a_far_vertex_is_within_the_box_of_open_variables():
    """b = 40 c and c = 50 d + 1 with d = 30 leave one point, and only where a = 1."""
    rows = Row({1: 1, 2: -40}, 0, 0), Row({2: 1, 3: -50}, 1, 1)
    logic = Indicator(0, 1, Row({3: 1}, 30, 30)), Sos(1, (1, 4))
    model = model_of([(1, 1), *[(None, None)] * 4], [1, 0, 0, 0, 0], *logic, rows=rows)
    assert lexpoint.solve(lexpoint.Problem._of(model)).point == (1, 60040, 1501, 30, 0)


@pytest.mark.parametrize("integer", [0, 1])
def test_a_missing_bound_is_named(integer):
    cap = Indicator(0, 1, Row({1: 1}, None, 5, "cap"), "model.lp:14")
    model = model_of([(0, 1), (0, None)], [1, integer], cap, objective=Objective({1: 1}, maximize=True))
    with pytest.raises(lexpoint.UnsupportedError, match=r'^model.lp:14: .* "cap" needs a bound on "b"; give'):
        lexpoint.solve(lexpoint.Problem._of(model))


def test_what_has_no_meaning_is_refused():
    problem = lexpoint.Problem._of(model_of([(0, 2), (0, 9)], [1, 1], Indicator(0, 1, Row({1: 1}, None, 5))))
    with pytest.raises(lexpoint.InputError, match='"a" to be binary'):
        lexpoint.count(problem)
    with pytest.raises(lexpoint.UnsupportedError, match="logical"):
        list(lexpoint.trace(problem))


def test_semi_variables_of_problem_and_milp_need_no_upper_bound():
    problem = lexpoint.Problem(
        bounds=[(3, None), (None, "-5/2")], integrality=[3, 2], A_ub=[[1, -1]], b_ub=[7], c=[0, 1]
    )
    assert sorted(lexpoint.points(problem, only=[0])) == [(0,), (3,), (4,), (5,), (6,), (7,)]
    assert lexpoint.solve(problem).point == (0, -7)
    result = lexpoint.milp(
        [1, 1], integrality=[2, 3], bounds=([2.5, 4], np.inf), constraints=([1, 2], 1, np.inf)
    )
    assert (result.status, result.x.tolist()) == (0, [Fraction(5, 2), 0])


def test_points_are_checked_against_the_logic_itself(monkeypatch):
    monkeypatch.setattr(linearising, "with_conditionals", lambda model, *_: model)
    model = model_of([(1, 1), (7, 9)], [1, 1], Indicator(0, 1, Row({1: 1}, None, 5)))
    for question in (lexpoint.solve, lexpoint.point_array):
        with pytest.raises(AssertionError, match="exact check"):
            question(lexpoint.Problem._of(model))


def test_a_checkpoint_knows_the_logic_of_its_problem(tmp_path):
    first, second = (lexpoint.Problem._of(model_of([(0, 2)] * 3, [1] * 3, Sos(k, (0, 1, 2)))) for k in (1, 2))
    assert lexpoint.count(first, checkpoint=tmp_path / "run.json").count == 7
    with pytest.raises(lexpoint.InputError, match="another problem"):
        lexpoint.count(second, checkpoint=tmp_path / "run.json")
