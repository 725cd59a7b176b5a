"""Exact linear programs, against Fourier-Motzkin elimination and planted optima."""

import itertools
import math
import random
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest
from flint import fmpq, fmpq_mat

from lexpoint import aside, isolated
from lexpoint.budget import Budget, Halt
from lexpoint.linear import LinearProgram, Optimum, Ray, elimination, interior, program
from lexpoint.model import Row


@pytest.fixture(params=["tableau", "highs", "self-dual"])
def build(request, monkeypatch):
    """Makes programs that take one of the three routes, however small they are."""
    monkeypatch.setattr(program, "_TINY", 10**9 if request.param == "tableau" else 0)
    solver = "self-dual" if request.param == "self-dual" else "highs"
    return lambda lower, upper, rows: LinearProgram(lower, upper, rows, Budget(), solver)


def value(terms, point):
    return sum(coefficient * point[column] for column, coefficient in terms.items())


def with_bounds(lower, upper, rows):
    return [Row({j: 1}, low, high) for j, (low, high) in enumerate(zip(lower, upper, strict=True))] + rows


def meets(rows, point):
    return all(
        (row.lower is None or value(row.terms, point) >= row.lower)
        and (row.upper is None or value(row.terms, point) <= row.upper)
        for row in rows
    )


def eliminated_maximum(size, rows, terms):
    """The maximum by Fourier-Motzkin elimination, with the objective as one more variable."""
    half_spaces = {(*(-terms.get(j, 0) for j in range(size)), 1, 0)}
    for row in rows:
        for sign, side in ((1, row.upper), (-1, row.lower)):
            if side is not None:
                half_spaces.add((*(sign * row.terms.get(j, 0) for j in range(size)), 0, sign * side))
    for j in range(size):
        pairs = itertools.product([h for h in half_spaces if h[j] > 0], [h for h in half_spaces if h[j] < 0])
        half_spaces = {h for h in half_spaces if h[j] == 0}
        half_spaces |= {tuple(a * -q[j] + b * p[j] for a, b in zip(p, q, strict=True)) for p, q in pairs}
    if any(h[-2] == 0 and h[-1] < 0 for h in half_spaces):
        return -math.inf
    return min((Fraction(h[-1]) / h[-2] for h in half_spaces if h[-2]), default=math.inf)


def check(lp, lower, upper, rows, terms):
    everything = with_bounds(lower, upper, rows)
    truth = eliminated_maximum(len(lower), everything, terms)
    outcome, ceiling = lp.maximize(terms), lp.ceiling(terms)
    assert ceiling >= truth
    if truth == -math.inf:
        assert outcome is None
    elif truth == math.inf:
        assert isinstance(outcome, Ray)
        cone = [Row(r.terms, r.lower and 0, r.upper and 0) for r in everything]
        assert meets(cone, outcome.direction)
        assert value(terms, outcome.direction) > 0
    else:
        assert outcome.value == truth == value(terms, outcome.point)
        assert meets(everything, outcome.point)
        assert all(type(x) is int or x.denominator > 1 for x in (outcome.value, *outcome.point))
        assert (ceiling - truth) * 10**6 <= abs(truth) + max(map(abs, terms.values()), default=1)


NUMBERS = {
    "small": lambda rng: rng.randint(-3, 3),
    "fractions": lambda rng: Fraction(rng.randint(-9, 9), rng.choice([1, 2, 3, 10])),
    "wide": lambda rng: rng.randint(-3, 3) * rng.choice([1, 1, 2**100, 10**400]) + rng.randint(-1, 1),
    "close": lambda rng: rng.randint(-2, 2) + Fraction(rng.randint(-1, 1), 10**12),
}


@pytest.mark.parametrize("kind", NUMBERS)
def test_changing_programs_agree_with_elimination(build, kind):
    rng = random.Random(kind)

    def number():
        drawn = NUMBERS[kind](rng)
        return drawn.numerator if drawn.denominator == 1 else drawn

    def form(size):
        return {j: c for j in range(size) if (c := number())}

    def sides():
        low, high = sorted((number(), number()), reverse=rng.random() < 0.02)
        return rng.choice([(low, high), (low, high), (low, None), (None, high), (None, None), (low, low)])

    for _ in range(40):
        size = rng.randint(0, 3)
        bounds = [sides() for _ in range(size)]
        lower, upper = [low for low, _ in bounds], [high for _, high in bounds]
        rows = [Row(form(size), *sides()) for _ in range(rng.randint(0, 2))]
        lp = build(lower, upper, rows)
        for step in range(4):
            check(lp, lower, upper, rows, form(size))
            if step == 1:
                rows.append(Row(form(size), *sides()))
                lp.add_row(rows[-1])
            elif size:
                j = rng.randrange(size)
                lower[j], upper[j] = sides()
                lp.set_bounds(j, lower[j], upper[j])


@pytest.mark.parametrize("bits", [4, 100])
def test_planted_optimum(build, bits):
    """The costs are a positive combination of rows that are tight at a known point."""
    rng = random.Random(bits)
    size = 12
    point = [Fraction(rng.randint(-50, 50), 7) for _ in range(size)]
    forms = [{j: rng.randint(-(2**bits), 2**bits) or 1 for j in range(size)} for _ in range(30)]
    rows = [Row(form, None, value(form, point) + (i >= 16) * i) for i, form in enumerate(forms)]
    costs = {j: sum(form[j] for form in forms[:16]) for j in range(size)}
    lp = build([None] * size, [None] * size, rows)
    assert lp.maximize(costs) == Optimum(value(costs, point), tuple(point))
    lp.add_row(Row(costs, value(costs, point) + Fraction(1, 10**30), None))
    assert lp.maximize(costs) is None


def test_beales_program_does_not_cycle(build):
    rows = [
        Row({0: Fraction(1, 4), 1: -60, 2: Fraction(-1, 25), 3: 9}, None, 0),
        Row({0: Fraction(1, 2), 1: -90, 2: Fraction(-1, 50), 3: 3}, None, 0),
        Row({2: 1}, None, 1),
    ]
    costs = {0: Fraction(3, 4), 1: -150, 2: Fraction(1, 50), 3: -6}
    assert build([0] * 4, [None] * 4, rows).maximize(costs).value == Fraction(1, 20)


def test_an_empty_program_leaves_a_farkas_certificate(build):
    rows = [Row({0: 3, 1: 1}, None, 1), Row({0: -1, 1: 7}, None, 1), Row({0: -1, 1: -1}, None, -1)]
    lp = build([None] * 2, [None] * 2, rows)
    assert lp.maximize({0: 1}) is None
    weights = lp.certificate
    assert all(weight >= 0 for weight in weights.values())
    assert all(sum(weight * rows[i].terms[j] for i, weight in weights.items()) == 0 for j in range(2))
    assert sum(weight * rows[i].upper for i, weight in weights.items()) < 0


def odd_cycle(size, budget):
    rows = [Row({j: 1, (j + 1) % size: 1}, None, 1) for j in range(size)]
    return LinearProgram([0] * size, [None] * size, rows, budget)


def test_a_large_sparse_basis_is_never_dense(monkeypatch):
    monkeypatch.setattr(elimination, "_solve_dense", None)
    optimum = odd_cycle(3001, Budget()).maximize(dict.fromkeys(range(3001), 1))
    assert optimum == Optimum(Fraction(3001, 2), (Fraction(1, 2),) * 3001)


@pytest.mark.parametrize(("density", "long_solve"), [(0.1, 10**9), (0.3, 10**9), (1, 0)])
def test_elimination_agrees_with_flint(monkeypatch, density, long_solve):
    monkeypatch.setattr(elimination, "_LONG_SOLVE", long_solve)
    rng, size = random.Random(1), 25
    dense = [
        [rng.randint(1, 9) * (i == j or rng.random() < density) for j in range(size)] for i in range(size)
    ]
    rows = {i: {j: entry for j, entry in enumerate(row) if entry} for i, row in enumerate(dense)}
    factored = elimination.Elimination(rows, list(range(size)), Budget())
    sides = [rng.randint(-9, 9) for _ in range(size)]
    matrix = fmpq_mat(dense)
    for solve, square in ((factored.solve, matrix), (factored.solve_transposed, matrix.transpose())):
        found, denominator = solve(dict(enumerate(sides)))
        truth = square.solve(fmpq_mat(size, 1, sides)).entries()
        assert [fmpq(found.get(j, 0), denominator) for j in range(size)] == truth


def test_a_singular_proposal_is_replaced(monkeypatch):
    monkeypatch.setattr(program, "_TINY", 0)
    monkeypatch.setattr("lexpoint.linear.highs.Highs.basic", lambda self: [0, 1])
    rows = [Row({0: 1, 1: 1}, None, 3), Row({0: 2, 1: 2}, None, 5)]
    assert LinearProgram([0, 0], [9, 9], rows, Budget()).maximize({0: 1, 1: 2}).value == 5


def test_threads_solve_separate_programs():
    def solve(size):
        return odd_cycle(size, Budget()).maximize(dict.fromkeys(range(size), 1)).value

    sizes = range(101, 301, 20)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(solve, sizes)) == [Fraction(size, 2) for size in sizes]


def test_a_cancelled_budget_stops_the_solve():
    cancel = threading.Event()
    lp = odd_cycle(501, Budget(None, cancel))
    cancel.set()
    with pytest.raises(Halt):
        lp.maximize({0: 1})


def test_a_tiny_program_imports_no_solver():
    code = """if True:
        import sys
        from lexpoint.budget import Budget
        from lexpoint.linear import LinearProgram
        from lexpoint.model import Row
        lp = LinearProgram([0, 0], [5, 5], [Row({0: 1, 1: 2}, None, 7)], Budget())
        assert lp.ceiling({0: 1, 1: 1}) == 6
        assert not {"highspy", "numpy", "flint"} & set(sys.modules)
    """
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_solver_that_gives_up_at_once_changes_no_answer(monkeypatch):
    monkeypatch.setattr("highspy.Highs.run", lambda self: None)
    assert odd_cycle(31, Budget()).ceiling(dict.fromkeys(range(31), 1)) == Fraction(31, 2)


def test_a_run_that_was_abandoned_keeps_its_solver_to_itself(monkeypatch):
    cancel, released, solvers = threading.Event(), threading.Event(), []
    lp = odd_cycle(201, Budget(None, cancel))
    with monkeypatch.context() as patch:
        patch.setattr(
            "highspy.Highs.run", lambda self: [solvers.append(self), cancel.set(), released.wait(60)]
        )
        with pytest.raises(Halt):
            lp.maximize({0: 1})
    cancel.clear()
    assert lp.maximize(dict.fromkeys(range(201), 1)).value == Fraction(201, 2)
    released.set()
    assert solvers[0].getInfo().simplex_iteration_count <= 0


def test_an_error_on_the_other_thread_is_the_callers():
    with pytest.raises(ZeroDivisionError):
        aside.call(lambda: 1 // 0, Budget(), lambda: None)


@pytest.mark.parametrize("limit", [None, "_MOST_NONZEROS", "_MOST_ORDER"])
def test_clarabel_takes_a_large_program_to_a_child_process(monkeypatch, limit):
    """The point of the unit disc with x = y that is nearest to (3, 3)."""
    children, call = [], isolated.call
    monkeypatch.setattr(
        isolated, "call", lambda *given, budget: children.append(1) or call(*given, budget=budget)
    )
    if limit:
        monkeypatch.setattr(interior, limit, 1)
    matrix = np.array([[1.0, -1], [0, 0], [-1, 0], [0, -1]])
    disc = interior.ConicProgram(np.array([-3.0, -3]), matrix, np.array([0.0, 1, 0, 0]), 1, 0, [3], np.eye(2))
    assert interior.minimize(disc, Budget()).point == pytest.approx([math.sqrt(0.5)] * 2)
    assert bool(children) == bool(limit)
