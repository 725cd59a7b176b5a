import contextlib
import itertools
import math
import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, sparse
from scipy.optimize import Bounds, LinearConstraint

import lexpoint


def test_milp_agrees_with_scipy():
    seen = set()
    for seed in range(60):
        random = np.random.default_rng(seed)
        size = random.integers(1, 5)
        A, low = random.integers(-5, 6, (3, size)), random.integers(-12, 4, 3)
        high = low + random.choice([0, 4, 9, np.inf], 3)
        c = random.integers(-4, 5, size) / 2
        arguments = {
            "integrality": random.integers(2, size=size),
            "bounds": Bounds(-4, random.integers(6, size=size)),
            "constraints": [LinearConstraint(sparse.csr_array(A), low, high), (A, low, high)][seed % 2],
        }
        ours, theirs = lexpoint.milp(c, **arguments), optimize.milp(c, **arguments)
        assert (ours.keys(), ours.status, ours.success) == (theirs.keys(), theirs.status, theirs.success)
        assert ours.fun == pytest.approx(theirs.fun, abs=1e-5)
        if ours.success:
            assert (c @ ours.x, ours.mip_dual_bound, ours.mip_gap) == pytest.approx((ours.fun, ours.fun, 0))
        seen.add(ours.status)
    assert seen == {0, 2}


def test_milp_has_scipys_defaults():
    assert lexpoint.milp([1, 1], constraints=([2, 4], 1, math.inf)).x.tolist() == [0, 0.25]
    assert lexpoint.milp([1, 1], constraints=[([2, 4], 1)], integrality=1).fun == 1
    unbounded = lexpoint.milp(-1)
    assert (unbounded.status, unbounded.x, unbounded.fun) == (3, None, None)


@pytest.mark.parametrize("rows", [1, 3])
def test_milp_tells_three_constraints_from_one_in_three_parts(rows):
    parts = [(np.eye(3)[j] * np.ones((rows, 1)), [j] * rows, [9] * rows) for j in range(3)]
    assert lexpoint.milp([1, 1, 1], constraints=parts).x.tolist() == [0, 1, 2]
    assert lexpoint.milp([1, 1, 1], constraints=parts[2]).x.tolist() == [0, 0, 2]


def test_milp_keeps_wide_integers_exact():
    wide = 10**30
    result = lexpoint.milp(
        [0, 1], integrality=1, constraints=([[wide, wide + 1]], 5 * wide + 2, 5 * wide + 2)
    )
    assert result.x.tolist() == [3, 2]


def test_milp_options(capsys):
    with pytest.warns(RuntimeWarning, match="colour"):
        lexpoint.milp(1, options={"colour": 1, "presolve": False, "disp": True, "time_limit": math.inf})
    assert "lexpoint: optimal" in capsys.readouterr().out
    A = np.random.default_rng(0).integers(100, size=(9, 80))
    split = (A, A.sum(axis=1) // 2, A.sum(axis=1) // 2)
    result = lexpoint.milp(
        np.ones(80), integrality=1, bounds=(0, 1), constraints=split, options={"time_limit": 0}
    )
    assert (result.status, result.success, result.x) == (1, False, None)


def test_milp_stops_at_a_node_limit_or_a_gap():
    A = np.random.default_rng(0).integers(5, size=(100, 100))
    packing = {"integrality": 1, "bounds": (0, 1), "constraints": (A, -np.inf, 25)}
    assert lexpoint.milp(-np.ones(100), **packing, options={"node_limit": 0}).status == 1
    result = lexpoint.milp(-np.ones(100), **packing, options={"mip_rel_gap": 0.9})
    assert result.status == 0
    assert (A @ result.x <= 25).all()
    assert result.mip_dual_bound < result.fun
    assert result.mip_gap > 0


@pytest.mark.parametrize(
    "arguments",
    [
        {"c": []},
        {"c": np.ones((2, 2))},
        {"c": [1, 1], "integrality": 4},
        {"c": [1, 1], "bounds": ([1, 2, 3], 4)},
        {"c": [1, 1], "constraints": ([[1, 2, 3]], 0, 1)},
        {"c": [1, 1], "constraints": 10},
    ],
)
def test_milp_refuses_bad_arguments(arguments):
    with pytest.raises(lexpoint.InputError):
        lexpoint.milp(**arguments)


def test_bridges_load_on_first_use_and_say_how_to_install():
    code = "import sys, lexpoint; sys.modules['pulp'] = None; lexpoint.bridges.pulp"
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert 'pip install ".[pulp]"' in run.stderr.splitlines()[-1]


@pytest.fixture
def pulp(monkeypatch):
    pulp = pytest.importorskip("pulp")
    if not hasattr(
        pulp.LpProblem, "add_variable"
    ):  # PuLP 4 has no other way, and early releases of 3 lack it.
        create = staticmethod(pulp.LpVariable)
        monkeypatch.setattr(pulp.LpProblem, "add_variable", create, raising=False)
    return pulp


def outcome(pulp, answer):
    """The status's name, in either version of PuLP."""
    return answer.status.name if hasattr(answer, "status") else pulp.LpStatus[answer]


def test_pulp_solves_and_solves_again(pulp):
    prob = pulp.LpProblem("mix", pulp.LpMaximize)
    x, on = prob.add_variable("x", 0, cat="Integer"), prob.add_variable("on", cat="Binary")
    w = prob.add_variable("w", upBound=2.5)
    prob += 3 * x + w - 2 * on + 10
    prob += 2 * x + w <= 7.5 * on, "capacity"
    prob += w >= 0.25
    solver = lexpoint.bridges.pulp.Lexpoint()
    assert outcome(pulp, prob.solve(solver)) == "Optimal"
    assert (x.value(), on.value(), w.value(), pulp.value(prob.objective)) == (3, 1, 1.5, 18.5)
    assert solver.result.objective * 2 == 37
    prob.solve(lexpoint.bridges.pulp.Lexpoint(mip=False))
    assert x.value() == 3.625
    prob += x >= 4
    assert outcome(pulp, prob.solve(solver.copy())) == "Infeasible"
    assert x.value() is None


def test_pulp_without_an_objective_and_without_a_limit(pulp):
    prob = pulp.LpProblem("coins")
    b, a = prob.add_variable("b", 0, cat="Integer"), prob.add_variable("a", 0, cat="Integer")
    prob += 3 * a + 5 * b == 23
    assert outcome(pulp, prob.solve(lexpoint.bridges.pulp.Lexpoint(timeLimit=30, threads=1))) == "Optimal"
    problem = lexpoint.bridges.pulp.to_problem(prob)
    found = [dict(zip(problem.names, point, strict=True)) for point in lexpoint.points(problem)]
    assert sorted(found, key=lambda point: point["a"]) == [{"a": 1, "b": 4}, {"a": 6, "b": 1}]
    prob += a + prob.add_variable("free")
    assert outcome(pulp, prob.solve(lexpoint.bridges.pulp.Lexpoint())) == "Unbounded"


def test_pulp_takes_the_keywords_of_its_own_solvers(pulp, tmp_path, capsys):
    prob = pulp.LpProblem("keywords", pulp.LpMaximize)
    prob += (x := prob.add_variable("x", 0, 2.5, "Integer"))
    ignored = {"warmStart": True, "keepFiles": True, "path": "cbc", "options": ["cuts on"], "timeMode": "cpu"}
    ignored |= {"presolve": True, "cuts": True, "strong": 5, "mip_start": False, "maxMemory": 100}
    used = {"threads": 0, "randomSeed": 1, "maxNodes": 10**6, "logPath": (log := tmp_path / "log")}
    solver = lexpoint.bridges.pulp.Lexpoint(msg=True, **ignored, **used)
    assert (outcome(pulp, prob.solve(solver.copy(), warmStart=False)), x.value()) == ("Optimal", 2)
    assert (log.read_text().startswith("lexpoint: "), capsys.readouterr().out) == (True, "")
    with pytest.raises(lexpoint.InputError, match="cannot be written"):
        prob.solve(lexpoint.bridges.pulp.Lexpoint(logPath=tmp_path))
    with pytest.raises(TypeError, match="warmstart"):
        prob.solve(lexpoint.bridges.pulp.Lexpoint(warmstart=True))


def test_pulp_stops_at_a_number_of_nodes(pulp):
    prob = pulp.LpProblem("split")
    take = [prob.add_variable(f"x{j}", cat="Binary") for j in range(90)]
    for row in np.random.default_rng(0).integers(100, size=(10, 90)).tolist():
        prob += pulp.lpDot(row, take) == sum(row) // 2
    prob.solve(solver := lexpoint.bridges.pulp.Lexpoint(maxNodes=0, timeLimit=60))
    assert solver.result.stopped == "interrupted"


@pytest.mark.parametrize("order", [1, 2])
def test_pulp_ordered_sets_agree_with_brute_force(pulp, order):
    """By weight the order is b, d, a, c; and d is in nothing but the set."""
    prob = pulp.LpProblem("sos", pulp.LpMaximize)
    a, b, c, d = (prob.add_variable(name, -1, 2, "Integer") for name in "abcd")
    prob += 3 * a + 4 * b - c
    weights = {a: 3, b: -1, c: 10, d: 2.5}
    if hasattr(prob, "add_sos_group"):
        prob.add_sos_group(getattr(pulp._rustcore.SosKind, f"Sos{order}"), "set", weights)
    else:
        getattr(prob, f"sos{order}")["set"] = weights

    def is_allowed(point):
        places = [place for place, column in enumerate([1, 3, 0, 2]) if point[column]]
        return not places or places[-1] - places[0] < order

    allowed = list(filter(is_allowed, itertools.product(range(-1, 3), repeat=4)))
    assert sorted(lexpoint.points(lexpoint.bridges.pulp.to_problem(prob))) == allowed
    assert outcome(pulp, prob.solve(lexpoint.bridges.pulp.Lexpoint())) == "Optimal"
    assert tuple(each.value() for each in (a, b, c, d)) in allowed
    assert pulp.value(prob.objective) == max(np.array(allowed) @ [3, 4, -1, 0])
    prob.solve(lexpoint.bridges.pulp.Lexpoint(mip=False))
    assert pulp.value(prob.objective) == 15


@pytest.mark.parametrize(
    ("version", "is_enough"), [("1.6.0", False), ("1.9.1.post3", False), ("1.10.0", True)]
)
def test_an_old_cvxpy_is_refused(cp, monkeypatch, version, is_enough):
    monkeypatch.setattr(cp, "__version__", version)
    refusal = pytest.raises(lexpoint.UnsupportedError, match=f"needs cvxpy 1.9.2 or later, not {version}")
    with contextlib.nullcontext() if is_enough else refusal:
        runpy.run_path(str(Path(lexpoint.bridges.__file__).with_name("cvxpy.py")))


@pytest.fixture
def cp():
    return pytest.importorskip("cvxpy")


def test_cvxpy_linear_models(cp):
    solver = lexpoint.bridges.cvxpy.Lexpoint()
    take, room = cp.Variable(4, boolean=True), cp.Parameter(value=9)
    prob = cp.Problem(
        cp.Maximize(np.array([10, 13, 7, 8]) @ take + 1), [np.array([3, 5, 2, 4]) @ take <= room]
    )
    assert (prob.solve(solver=solver), take.value.tolist()) == (26, [1, 0, 1, 1])
    room.value = -1
    assert (prob.solve(solver=solver), prob.status) == (-math.inf, "infeasible")
    prob = cp.Problem(cp.Minimize(cp.Variable(integer=True)))
    assert (prob.solve(solver=solver), prob.status) == (-math.inf, "unbounded")


@pytest.mark.parametrize("loss", ["norm", "sum_squares", "norm1", "quad_form"])
@pytest.mark.parametrize("bounds", [None, [-6, 6]])
def test_cvxpy_fits_agree_with_brute_force(cp, loss, bounds):
    A, b = np.array([[3, 1, 0], [1, -2, 2], [2, 5, 1], [0, 1, -3]]), np.array([7.5, 1, 20, -2])
    x = cp.Variable(3, integer=True, bounds=bounds)
    expression = cp.quad_form(A @ x - b, np.eye(4)) if loss == "quad_form" else getattr(cp, loss)(A @ x - b)
    misses = np.array(list(itertools.product(range(-6, 7), repeat=3))) @ A.T - b
    best = np.linalg.norm(misses, 1 if loss == "norm1" else 2, axis=1).min() ** (1 if "norm" in loss else 2)
    prob = cp.Problem(cp.Minimize(expression))
    assert prob.solve(solver=lexpoint.bridges.cvxpy.Lexpoint()) == pytest.approx(best)
    assert prob.status == "optimal"


def test_cvxpy_continuous_cone_agrees_with_clarabel(cp):
    n, w = cp.Variable(integer=True), cp.Variable(2, nonneg=True)
    prob = cp.Problem(cp.Maximize(2 * n + w[0] + 3 * w[1]), [cp.norm(cp.hstack([n - 0.4, w])) <= 3])
    best = max(2 * k + math.sqrt(10 * (9 - (k - 0.4) ** 2)) for k in range(-2, 4))
    assert prob.solve(solver=lexpoint.bridges.cvxpy.Lexpoint()) == pytest.approx(best, abs=1e-5)
    assert prob.status == "optimal"


def test_cvxpy_to_problem_keeps_names_order_and_sense(cp):
    grid = cp.Variable((2, 3), integer=True, nonneg=True, name="grid")
    rows = [grid[0, 1] == 2, cp.sum_squares(grid) <= 6]
    problem = lexpoint.bridges.cvxpy.to_problem(cp.Problem(cp.Maximize(cp.sum(grid[1]) + 5), rows))
    assert problem.names[:3] == ("grid[0,0]", "grid[0,1]", "grid[0,2]")
    expected = [p for p in itertools.product(range(3), repeat=6) if p[1] == 2 and np.dot(p, p) <= 6]
    assert sorted(point[:6] for point in lexpoint.points(problem)) == expected
    assert lexpoint.solve(problem).objective == 7
    with pytest.raises(lexpoint.UnsupportedError, match="second-order cone"):
        lexpoint.bridges.cvxpy.to_problem(cp.Problem(cp.Minimize(cp.sum(cp.exp(grid)))))
