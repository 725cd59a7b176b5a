"""A program against release dfb5aea that uses every public name and argument. No later release may edit it."""

import dataclasses
import itertools
import threading
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse
from released.cases import numbers, split
from scipy.optimize import Bounds, LinearConstraint

import lexpoint
from lexpoint import lattice, method

COINS = lexpoint.Problem(A_eq=[[3, 5, 7]], b_eq=[29], bounds=(0, None), c=[1, 1, 1], names=["a", "b", "c"])
WAYS = [way for way in itertools.product(range(9, -1, -1), repeat=3) if np.dot(way, [3, 5, 7]) == 29]
FEWEST = [way for way in WAYS if sum(way) == 5]
EXAMPLE = lexpoint.Problem(A_ub=[[-1, 0, 2], [0, -2, 1], [-1, 0, -2], [1, 1, 0]], b_ub=[0, 1, 1, 0])
ENDLESS = split(numbers(0, 12, 110, 99))


def test_names():
    released = {
        lexpoint: "Cone Convex IncompleteError InputError InputWarning LexpointError Points Problem Progress "
        "Quadratic Result Stats Status Stopped UnsupportedError __version__ count milp point_array points read "
        "solve trace",
        lexpoint.lattice: "ExtendedGcd Orthogonalized Preconditioned Reformulation extended_gcd gram_schmidt lll "
        "precondition reformulate",
        lexpoint.method: "IncreasingMap Iterate trace",
        lexpoint.bridges.scipy: "milp",
        lexpoint.bridges.pulp: "Lexpoint to_problem",
        lexpoint.bridges.cvxpy: "Lexpoint to_problem",
    }
    for module, names in released.items():
        assert [
            name for name in names.split() if name not in module.__all__ or not getattr(module, name)
        ] == []


def test_records_keep_their_fields_in_order():
    for record, names in {
        lexpoint.Result: "status stopped point objective bound count stats",
        lexpoint.Stats: "nodes lps seconds",
        lexpoint.Progress: "phase seconds fraction seconds_left points objective bound",
        method.Iterate: "point k step solution",
    }.items():
        assert " ".join(field.name for field in dataclasses.fields(record)).startswith(names)
    for value in ("feasible", "optimal", "infeasible", "unbounded", "unknown"):
        assert lexpoint.Status[value.upper()] == value
    for value in ("done", "time_limit", "point_limit", "interrupted"):
        assert lexpoint.Stopped[value.upper()] == value


def test_problem():
    problem = lexpoint.Problem(
        A_ub=scipy.sparse.csr_array([[1, 1]]),
        b_ub=[Decimal("4.5")],
        A_eq=np.array([[0.1, -0.2]]),
        b_eq=["1/10"],
        bounds=[(0, np.inf), (None, Fraction(9))],
        integrality=[1, 0],
        c=[1, 3],
        maximize=True,
        names=["x", "w"],
    )
    result = lexpoint.solve(problem=problem)
    assert (problem.names, result.point, result.objective, result.bound) == (("x", "w"), (3, 1), 6, 6)
    assert lexpoint.count(lexpoint.Problem(bounds=Bounds([0, 0], [1, 2]))).count == 6
    assert lexpoint.Problem(c=[1, 1]).names == ("x1", "x2")


def test_convex_parts():
    def square(x):
        return x @ x, 2 * x

    for disc in (
        lexpoint.Quadratic(Q=np.eye(2), c=[0, 0], constant=1, upper=5, name="disc"),
        lexpoint.Quadratic(-np.eye(2), None, 0, lower=-4),
        lexpoint.Cone(A=np.eye(2), b=[0, 0], c=[0, 0], d=2, name="disc"),
        lexpoint.Convex(function=square, upper=4, tolerance=0, exact=True, name="disc"),
    ):
        assert lexpoint.count(lexpoint.Problem(constraints=[disc], bounds=[(-3, 3)] * 2)).count == 13
    for objective in (lexpoint.Quadratic(np.eye(2)), lexpoint.Convex(square), square):
        assert lexpoint.solve(lexpoint.Problem(objective=objective, bounds=[(1, 3)] * 2)).point == (1, 1)


def test_read(tmp_path):
    (path := tmp_path / "coins").write_text("1 3\n3 5 7 29\nBOUNDS 3\n9 9 9\n")
    assert lexpoint.count(lexpoint.read(path=path, format="dat")).count == len(WAYS)
    path.write_text("1 3\n3 5 7 15\nBOUNDS 1\n9\n")
    with pytest.warns(lexpoint.InputWarning):
        assert lexpoint.count(lexpoint.read(str(path))).count == 2


def test_solve():
    best = lexpoint.solve(COINS)
    assert (best.status, best.stopped, best.objective, best.bound, best.count) == (
        "optimal",
        "done",
        5,
        5,
        None,
    )
    assert best.point in FEWEST
    assert min(best.stats.nodes, best.stats.lps, best.stats.seconds) >= 0
    any_point = lexpoint.solve(COINS, feasibility=True)
    assert (any_point.status, any_point.objective, any_point.point in WAYS) == ("feasible", None, True)
    assert lexpoint.solve(COINS, start=[4, 2, 0]).point == (3, 4, 0)
    assert lexpoint.solve(lexpoint.Problem(A_eq=[[2]], b_eq=[1])).status == "infeasible"
    assert lexpoint.solve(lexpoint.Problem(c=[1])).status == "unbounded"


def test_count():
    assert lexpoint.count(problem=COINS).count == len(WAYS)
    assert lexpoint.count(COINS, optimal=True).count == len(FEWEST)
    assert lexpoint.count(COINS, only=["c"]).count == lexpoint.count(COINS, only=[2]).count == 4
    assert lexpoint.count(lexpoint.Problem(c=[1])).status == "unbounded"


def test_points():
    with lexpoint.points(problem=COINS, limit=4, ordered=True, optimal=False, only=None) as found:
        assert isinstance(found, lexpoint.Points)
        assert (found.names, next(found)) == (("a", "b", "c"), WAYS[0])
        assert np.concatenate(list(found.batches())).tolist() == list(map(list, WAYS[1:4]))
    assert (found.result.stopped, found.result.count) == ("point_limit", 4)
    (unread := lexpoint.points(COINS)).close()
    assert unread.result.stopped == "interrupted"
    array = lexpoint.point_array(problem=COINS, limit=9, ordered=True, optimal=True, only=["c", "a"])
    assert (array.dtype, array.tolist()) == (np.int64, [[3, 1], [2, 0]])


@pytest.mark.parametrize(
    "options",
    [
        {"threads": 2, "time_limit": 600, "seed": 7, "cancel": threading.Event(), "progress": id},
        {"method": "paper", "lp": "self-dual"},
        {
            "method": "auto",
            "lp": "highs",
            "part": (1, 1),
            "checkpoint": None,
            "scheduler": None,
            "client": None,
        },
    ],
)
def test_options_of_every_question(options):
    assert lexpoint.solve(COINS, **options).objective == 5
    assert lexpoint.count(COINS, **options).count == len(WAYS)
    assert sorted(lexpoint.points(COINS, **options), reverse=True) == WAYS
    assert len(lexpoint.point_array(COINS, **options)) == len(WAYS)


def test_long_runs(tmp_path):
    assert [lexpoint.count(COINS, part=(number, 3)).count for number in (1, 2, 3)] == [1, 3, 2]
    assert lexpoint.count(COINS, checkpoint=tmp_path / "run.json").count == len(WAYS)
    assert lexpoint.count(COINS, checkpoint=str(tmp_path / "run.json"), time_limit=0).count == len(WAYS)
    distributed = pytest.importorskip("distributed")
    settings = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with distributed.Client(processes=False, n_workers=1, **settings) as client:
        assert lexpoint.count(COINS, client=client).count == len(WAYS)
        assert lexpoint.count(COINS, scheduler=client.scheduler.address).count == len(WAYS)


def test_stopping():
    cancel, reports = threading.Event(), []

    def watch(progress):
        reports.append(progress)
        cancel.set()

    result = lexpoint.count(ENDLESS, cancel=cancel, progress=watch)
    assert (result.status, result.stopped, type(reports[0])) == ("unknown", "interrupted", lexpoint.Progress)
    assert lexpoint.solve(ENDLESS, time_limit=0).stopped == "time_limit"
    with pytest.raises(lexpoint.IncompleteError) as caught:
        lexpoint.point_array(ENDLESS, time_limit=0)
    assert caught.value.points.shape == (0, 110)


def test_errors():
    assert issubclass(lexpoint.UnsupportedError, lexpoint.InputError)
    assert {lexpoint.LexpointError, ValueError} <= set(lexpoint.InputError.__mro__)
    assert issubclass(lexpoint.IncompleteError, lexpoint.LexpointError)
    with pytest.raises(lexpoint.InputError):
        lexpoint.solve(COINS, threads=0)
    with pytest.raises(lexpoint.UnsupportedError):
        list(lexpoint.points(lexpoint.Problem(c=[1])))


def test_method():
    path = list(lexpoint.trace(problem=EXAMPLE, start=[1, 0, 0], lp="self-dual", time_limit=600))
    assert [(y.point, y.k, y.step) for y in path] == [
        ((1, 0, 0), 2, 0),
        ((1, -1, 0), 1, 5),
        ((1, -1, -1), 1, 4),
    ]
    assert [y.solution for y in method.trace(EXAMPLE)] == [None, None, (1, -1, -1)]
    h = method.IncreasingMap(problem=EXAMPLE, lp="highs")
    assert (h.lower, h.upper, h(y=(1, 0, 0))) == ((-1, -2, -2), (1, 0, 0), (1, -1, -1))
    assert list(h.fixed_points()) == [(1, -1, -1), (0, 0, 0), h.lower]


def test_lattice():
    orthogonal, mu = parts = lattice.gram_schmidt(vectors=[[1, 1], [1, 0]])
    assert parts == lattice.Orthogonalized(orthogonal=orthogonal, mu=mu)
    assert np.dot(mu, orthogonal).tolist() == [[1, 1], [1, 0]]
    basis = lattice.lll(basis=[[201, 37], [1648, 297]], delta=Fraction(3, 4))
    assert [np.dot(row, row) for row in basis] == [1025, 1601]
    origin, basis = solved = lattice.reformulate(C=[[3, 5, 7]], d=[29], n1=10_000, n2=100_000)
    assert solved == lattice.Reformulation(origin=origin, basis=basis)
    assert np.dot([origin, *basis], [3, 5, 7]).tolist() == [29, 0, 0]
    a, g, transform = better = lattice.precondition(A=[[9, 10], [8, 9]], G=[[0], [2]])
    assert better == lattice.Preconditioned(A=a, G=g, transform=transform)
    assert (np.dot([[9, 10, 0], [8, 9, 2]], transform) == np.hstack([a, g])).all()
    gcd, multipliers, transform = extended = lattice.extended_gcd(numbers=[12, 18])
    assert extended == lattice.ExtendedGcd(gcd=gcd, multipliers=multipliers, transform=transform)
    assert gcd == np.dot(multipliers, [12, 18]) == 6


def test_scipy_bridge():
    options = {"time_limit": 600, "node_limit": 10**9, "mip_rel_gap": 0, "disp": False, "presolve": True}
    result = lexpoint.milp(
        c=[1, 1, 1],
        integrality=1,
        bounds=Bounds(0, 9),
        constraints=LinearConstraint([[3, 5, 7]], 29, 29),
        options=options | {"threads": 1, "seed": 1},
    )
    assert (result.status, result.success, result.fun, result.mip_dual_bound, result.mip_gap) == (
        0,
        True,
        5,
        5,
        0,
    )
    assert (tuple(result.x) in FEWEST, result.mip_node_count >= 0, bool(result.message)) == (True, True, True)


def test_pulp_bridge():
    pulp = pytest.importorskip("pulp")
    model = pulp.LpProblem("change", pulp.LpMinimize)
    variable = getattr(model, "add_variable", pulp.LpVariable)
    coins = {value: variable(f"coin{value}", 0, cat="Integer") for value in (3, 5, 7)}
    model += pulp.lpSum(coins.values())
    model += pulp.lpSum(value * number for value, number in coins.items()) == 29
    solver = lexpoint.bridges.pulp.Lexpoint(mip=True, msg=False, timeLimit=600, gapRel=0, gapAbs=0, threads=1)
    model.solve(solver)
    assert pulp.value(model.objective) == solver.result.objective == 5
    assert lexpoint.count(lexpoint.bridges.pulp.to_problem(problem=model)).count == len(WAYS)


def test_cvxpy_bridge():
    cvxpy = pytest.importorskip("cvxpy")
    x = cvxpy.Variable(2, integer=True, name="x")
    model = cvxpy.Problem(cvxpy.Maximize(3 * x[0] + 4 * x[1]), [cvxpy.norm(x) <= 5])
    assert model.solve(solver=lexpoint.bridges.cvxpy.Lexpoint(threads=1), time_limit=600, mip_rel_gap=0) == 25
    assert (model.status, model.solver_stats.extra_stats.status) == ("optimal", "optimal")
    problem = lexpoint.bridges.cvxpy.to_problem(problem=model)
    assert (problem.names[:2], lexpoint.count(problem).count) == (("x[0]", "x[1]"), 81)
