"""Each rewriting of a model against brute force or HiGHS."""

import itertools
import math
import random
from dataclasses import replace
from fractions import Fraction

import pytest
from oracle import brute_force, satisfies
from scipy.optimize import linprog

from lexpoint.budget import Budget, Halt
from lexpoint.model import Model, Objective, Row
from lexpoint.prepare.blocks import split
from lexpoint.prepare.columns import merge_columns, with_integral_optimum
from lexpoint.prepare.presolving import presolve
from lexpoint.prepare.rows import activity
from lexpoint.prepare.tightening import tighten
from lexpoint.prepare.unbounded import recession, unbounded_direction
from lexpoint.rational import ratio


def model_of(bounds, rows, continuous=(), objective=None):
    columns = range(len(bounds))
    lower, upper = tuple(low for low, _ in bounds), tuple(high for _, high in bounds)
    integer = tuple(j not in continuous for j in columns)
    return Model(tuple(f"x{j}" for j in columns), lower, upper, integer, tuple(rows), objective)


def random_model(rng, continuous_share=0.0, open_share=0.0, coefficients=(1, 1, 1, 2, 3, 7, 10**12)):
    size = rng.randint(1, 4)
    bounds = [(low := rng.randint(-2, 1), low + rng.randint(0, 3)) for _ in range(size)]
    planted, rows = [rng.randint(*sides) for sides in bounds], []
    for _ in range(rng.randint(0, 4)):
        columns = rng.sample(range(size), rng.randint(1, size))
        terms = {j: rng.choice([-1, 1]) * rng.choice(coefficients) for j in columns}
        if rows and rng.random() < 0.25:
            terms = rng.choice(rows).terms
        scale = rng.choice([1, 1, -1, 2, Fraction(-2, 3)])
        terms = {j: ratio(value * scale, 1) for j, value in terms.items()}
        value = sum(terms[j] * planted[j] for j in terms) + rng.choice([0] * 8 + [1, Fraction(1, 2)])
        value, below, above = (ratio(value + k * rng.randint(0, 3), 1) for k in (0, -1, 1))
        rows.append(Row(terms, *rng.choice([(value, value), (below, None), (None, above), (below, above)])))
    bounds = [tuple(None if rng.random() < open_share else side for side in sides) for sides in bounds]
    continuous = [j for j in range(size) if rng.random() < continuous_share]
    objective = Objective({j: rng.choice([-1, 1]) for j in range(size)})
    return model_of(bounds, rows, continuous, objective)


def near_point(model, rng):
    """A random point in or just outside the bounds, in halves for the continuous variables."""
    return tuple(
        ratio(
            rng.randint(
                k * (-3 if low is None else math.ceil(low)) - 1,
                k * (4 if high is None else math.floor(high)) + 1,
            ),
            k,
        )
        for low, high, k in zip(model.lower, model.upper, (2 - each for each in model.integer), strict=True)
    )


def assert_same_points(model, rewritten, rng):
    for point in {near_point(model, rng) for _ in range(250)}:
        assert satisfies(model, point) == (rewritten is not None and satisfies(rewritten, point)), (
            model,
            point,
        )


def assert_presolved(model):
    for low, high, integer in zip(model.lower, model.upper, model.integer, strict=True):
        assert not integer or {type(low), type(high)} <= {int, type(None)}
    for terms, lower, upper, _ in model.rows:
        assert len(terms) >= 2
        assert set(terms) <= set(model.free)
        assert math.gcd(*terms.values()) == 1
        assert not all(model.integer[j] for j in terms) or {type(lower), type(upper)} <= {int, type(None)}


def lp_maximum(model, terms):
    rows = [
        ([sign * float(row.terms.get(j, 0)) for j in range(model.size)], sign * float(side))
        for row in model.rows
        for sign, side in ((1, row.upper), (-1, row.lower))
        if side is not None
    ]
    matrix, sides = zip(*rows, ([0] * model.size, 0), strict=True)
    costs = [-float(terms.get(j, 0)) for j in range(model.size)]
    bounds = list(zip(model.lower, model.upper, strict=True))
    result = linprog(costs, matrix, sides, bounds=bounds, options={"presolve": False})
    return {0: -(result.fun or 0), 2: -math.inf, 3: math.inf}[result.status]


def presolved_models(seed, count, **shape):
    rng = random.Random(seed)
    for _ in range(count):
        if (model := presolve(random_model(rng, **shape), Budget())) is not None:
            yield rng, model


def test_presolve_keeps_the_integer_points():
    rng = random.Random(1)
    for _ in range(3000):
        model = random_model(rng)
        presolved = presolve(model, Budget())
        assert ([] if presolved is None else brute_force(presolved)) == brute_force(model)
        if presolved is not None:
            assert_presolved(presolved)
            assert presolved.objective is model.objective


def test_presolve_keeps_mixed_and_unbounded_sets():
    rng = random.Random(2)
    for _ in range(250):
        model = random_model(rng, continuous_share=0.4, open_share=0.3)
        presolved = presolve(model, Budget())
        assert_same_points(model, presolved, rng)
        if presolved is not None:
            assert_presolved(presolved)


def test_presolve_joins_opposite_rows_and_shrinks_a_big_coefficient():
    rows = [
        Row({0: 2, 1: 4, 2: 6}, None, 13),
        Row({0: -1, 1: -2, 2: -3}, None, -6),
        Row({0: 1, 3: -999}, None, 0),
    ]
    presolved = presolve(model_of([(0, 5), (0, 5), (0, 5), (0, 1)], rows), Budget())
    assert presolved.rows == (Row({0: 1, 1: 2, 2: 3}, 6, 6), Row({0: 1, 3: -5}, None, 0))
    assert presolved.upper == (5, 3, 2, 1)


def test_presolve_finds_chains_of_integral_variables_and_no_others():
    rows = [
        Row({2: 1, 1: -3}, 1, 1),
        Row({0: 5, 1: -1}, 2, 2),
        Row({0: 1, 3: 2}, 4, 4),
        Row({0: 2, 4: 2}, 1, 1),
    ]
    model = model_of([(0, 9)] + [(None, None)] * 4, rows, continuous=range(1, 5))
    assert presolve(model, Budget()).integer == (True, True, True, False, False)


@pytest.mark.parametrize("continuous", [(), (0, 1, 2)])
@pytest.mark.parametrize(("factor", "upper"), [(1, 10**15), (1000, None), (Fraction(1, 3), 1)])
def test_presolve_gives_up_on_creeping_bounds(continuous, factor, upper):
    step = int(factor == 1)
    rows = [
        Row({j: factor, (j + 1) % 3: -1}, *((None, -step) if factor >= 1 else (0, None))) for j in range(3)
    ]
    presolved = presolve(model_of([(int(factor > 1), upper)] * 3, rows, continuous), Budget())
    assert_presolved(presolved)
    assert factor >= 1 or satisfies(presolved, (0, 0, 0))


def test_presolve_stops_when_told():
    with pytest.raises(Halt):
        presolve(model_of([(0, 1)] * 2, [Row({0: 1, 1: 1}, 1, 1)]), Budget(0))


def test_activity():
    model = model_of([(-1, 2), (3, None)], [])
    assert activity({0: -2}, model) == (-4, 2)
    assert activity({0: Fraction(1, 2), 1: -1}, model) == (None, -2)


@pytest.mark.parametrize("everything", [False, True])
def test_tighten_keeps_the_points_and_reaches_the_relaxation(everything):
    shape = {"continuous_share": 0.3, "open_share": 0.5, "coefficients": (1, 2, 3, 7)}
    for rng, model in presolved_models(3, 80, **shape):
        tightened = tighten(model, Budget(), everything=everything)
        assert_same_points(model, tightened, rng)
        if tightened is None:
            continue
        assert_presolved(tightened)
        for column, sign in itertools.product(model.free, (1, -1)):
            before, after = ((each.upper if sign > 0 else each.lower)[column] for each in (model, tightened))
            if everything or before is None:
                reached = math.inf if after is None else sign * after
                assert reached <= lp_maximum(model, {column: sign}) + 1e-4


@pytest.mark.parametrize("continuous", [(), range(40)])
def test_tighten_exposes_implied_equations(continuous):
    rows = [Row({j: 3**20, (j + 1) % 40: -(3**20), 40: (-1) ** j}, None, 0) for j in range(40)]
    model = presolve(model_of([(0, 9)] * 41, rows, continuous), Budget())
    assert [row.is_equation for row in tighten(model, Budget(), everything=True).rows] == [True] * 40


def test_tighten_bounds_many_variables_by_one_program():
    size = 500
    rows = [Row({j: 2, (j + 1) % size: -1}, None, 5) for j in range(size)]
    budget = Budget()
    tightened = tighten(presolve(model_of([(0, None)] * size, rows), budget), budget, everything=False)
    assert budget.lps == 1
    assert all(5 <= high <= 5 * size for high in tightened.upper)


def is_direction(model, direction):
    def zero(side):
        return None if side is None else 0

    rows = [Row(row.terms, zero(row.lower), zero(row.upper)) for row in model.rows]
    bounds = list(zip(map(zero, model.lower), map(zero, model.upper), strict=True))
    return any(direction) and satisfies(model_of(bounds, rows), direction)


def test_recession_drops_just_what_is_unbounded():
    for rng, model in presolved_models(4, 120, open_share=0.7, coefficients=(1, 1, 2)):
        if lp_maximum(model, {}) < 0:
            continue

        def is_unbounded(terms, model=model):
            return any(lp_maximum(model, {j: k * terms[j] for j in terms}) == math.inf for k in (1, -1))

        cone = recession(model, Budget())
        unbounded = {j for j in range(model.size) if is_unbounded({j: 1})}
        assert is_direction(model, cone.ray) if unbounded else (cone.ray, cone.model) == (None, model)
        assert cone.model.rows == tuple(row for row in model.rows if not is_unbounded(row.terms))
        points = [near_point(cone.model, rng) for _ in range(40)]
        for point in (point for point in points if satisfies(cone.model, point)):
            lifted = cone.lift(point)
            assert satisfies(model, lifted)
            assert lifted == point or not satisfies(
                model, [a - b for a, b in zip(lifted, cone.ray, strict=True)]
            )
        for columns in (rng.sample(range(model.size), rng.randint(1, model.size)) for _ in range(3)):
            found = unbounded_direction(model, columns, Budget())
            assert (found is None) == unbounded.isdisjoint(columns)
            assert found is None or (
                found[0] in columns and found[1][found[0]] and is_direction(model, found[1])
            )


def test_a_wide_cone_has_a_short_ray():
    rng = random.Random(8)
    rows = [Row({j: rng.randint(-300, 999) or 1 for j in range(12)}, 1000, None) for _ in range(15)]
    model = model_of([(0, None)] * 12, rows)
    ray = recession(model, Budget()).ray
    assert is_direction(model, ray)
    assert max(ray) < 10**4


def test_a_long_chain_of_free_variables_has_a_line():
    size = 3000
    model = model_of([(None, None)] * size, [Row({j: 1, j + 1: 1}, 0, 1) for j in range(size - 1)])
    assert is_direction(model, recession(model, Budget()).ray)


def test_the_blocks_multiply_to_the_model():
    for _, model in presolved_models(5, 600):
        blocks = split(model, Budget())
        assert sorted(j for columns, _ in blocks for j in columns) == list(model.free)
        points = []
        for parts in itertools.product(*(brute_force(block) for _, block in blocks)):
            values = dict(enumerate(model.lower))
            for (columns, block), part in zip(blocks, parts, strict=True):
                values.update(zip(columns, part, strict=True))
                assert block.objective.terms == {k: model.objective.terms[j] for k, j in enumerate(columns)}
            points.append(tuple(values.values()))
        assert sorted(points, reverse=True) == brute_force(model)


def test_blocks_are_as_small_as_the_model_allows():
    model = model_of([(0, 1)] * 5, [Row({0: 1, 3: 1}, 1, 1), Row({1: 1, 4: 1}, 1, 1)])
    assert [columns for columns, _ in split(model, Budget())] == [(2,), (0, 3), (1, 4)]
    assert len(split(replace(model, objective=Objective(products={(0, 1): 1})), Budget())) == 1


def test_merged_columns_keep_the_objective_values():
    merges = 0
    for _, model in presolved_models(6, 1000, coefficients=(1,)):
        merged, restore = merge_columns(model, Budget())
        merges += merged is not model
        points = brute_force(merged)
        assert all(satisfies(model, restore(point)) for point in points)
        values = [merged.objective.value(point) for point in points]
        assert values == [model.objective.value(restore(point)) for point in points]
        assert set(values) == set(map(model.objective.value, brute_force(model)))
    assert merges > 50


def test_merged_columns_may_be_unbounded():
    model = model_of([(3, None), (None, -2), (0, 1)], [Row({0: 1, 1: 1, 2: 5}, -90, 90)])
    merged, restore = merge_columns(model, Budget())
    assert merged.free == (0, 2)
    for total in (-50, 0, 50):
        point = restore((total, 0, 1))
        assert satisfies(model, point)
        assert point[0] + point[1] == total


def test_marking_integral_optima_keeps_the_optimum():
    marked = 0
    for _, model in presolved_models(7, 400, continuous_share=0.6, coefficients=(1, 1, 1, 2)):
        integral = with_integral_optimum(model)
        if integral is not model:
            marked += 1
            assert_presolved(integral)
            before, after = (
                min((model.objective.value(x) for x in grid_within(each) if satisfies(each, x)), default=None)
                for each in (model, integral)
            )
            assert before == after
    assert marked > 50


def grid_within(model):
    sides = zip(model.lower, model.upper, model.integer, strict=True)
    return itertools.product(
        *(
            [ratio(k, 2) for k in range(math.ceil(2 * low), math.floor(2 * high) + 1, 2 if integer else 1)]
            for low, high, integer in sides
        )
    )


def test_deviations_and_slack_pairs_are_integral_but_an_odd_cycle_is_not():
    rows = [Row({0: 3, 1: 1}, 7, None), Row({0: 3, 1: -1}, None, 7), Row({0: 5, 2: 1, 3: -1}, 9, 9)]
    rows += [Row({4: 1, 5: 1}, 1, None), Row({5: 1, 6: 1}, 1, None), Row({4: 1, 6: 1}, 1, None)]
    model = model_of([(0, None)] * 7, rows, continuous=range(1, 7))
    assert with_integral_optimum(model).integer == (True,) * 4 + (False,) * 3
