import itertools
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from command import runner

import lexpoint
from lexpoint.logic.kinds import Indicator
from lexpoint.model import Row

LP = "Minimize\n x + y\nSubject To\n share: {} x + {} y = {}\nGeneral\n x y\nEnd\n"


@pytest.fixture
def run(capfd, monkeypatch, tmp_path):
    return runner(capfd, monkeypatch, tmp_path, {"sixths.lp": LP.format("0.166667", "0.111111", 1)})


@pytest.mark.parametrize("tolerance", [0, "1/2", 0.99, 1, Fraction(7, 3)])
def test_each_side_moves_by_exactly_the_tolerance_and_bounds_stay(tolerance):
    slack = Fraction(str(tolerance))
    problem = lexpoint.Problem(
        A_eq=[[2, 3, -1]], b_eq=[4], A_ub=[[1, 1, 1]], b_ub=[5], bounds=(0, 3), c=[1, 2, 1]
    )
    truth = [
        (x, y, z)
        for x, y, z in itertools.product(range(4), repeat=3)
        if abs(2 * x + 3 * y - z - 4) <= slack and x + y + z <= 5 + slack
    ]
    assert sorted(lexpoint.points(problem, tolerance=tolerance)) == truth
    assert lexpoint.count(problem, tolerance=tolerance).count == len(truth)
    assert lexpoint.solve(problem, tolerance=tolerance).objective == min(np.dot(truth, [1, 2, 1]))


def test_rows_of_every_kind_are_widened():
    for disc in (
        lexpoint.Quadratic(np.eye(2), upper="0.99"),
        lexpoint.Cone(np.eye(2), d="0.99"),
        lexpoint.Convex(lambda x: (x @ x, 2 * x), upper="0.99", exact=True),
    ):
        problem = lexpoint.Problem(constraints=disc, bounds=[(-2, 2)] * 2)
        assert [lexpoint.count(problem, tolerance=t).count for t in ("0.009", "0.01")] == [1, 5]
    model = replace(
        lexpoint.Problem(bounds=[(1, 1), (0, 9)])._model, logic=(Indicator(0, 1, Row({1: 1}, 4, 4)),)
    )
    assert lexpoint.count(lexpoint.Problem._of(model), tolerance=1).count == 3
    assert (
        lexpoint.milp([1], integrality=1, constraints=([1 / 3], 1, 1), options={"tolerance": 1e-9}).fun == 3
    )


@pytest.mark.parametrize("tolerance", [-1, "much", float("nan"), float("inf"), True, [1]])
def test_a_bad_tolerance_is_refused(tolerance):
    with pytest.raises(lexpoint.InputError, match="tolerance must be"):
        lexpoint.solve(lexpoint.Problem(c=[1]), tolerance=tolerance)


def test_the_commands_take_a_tolerance(run):
    assert run("solve sixths.lp --tolerance 1e-5 -o best.sol") == (0, "status: optimal\nobjective: 6\n", "")
    assert run("count sixths.lp --tolerance 1e-5 --json").json["count"] == 4
    assert run("list sixths.lp --tolerance 1e-5 --ordered").out == "x,y\n6,0\n4,3\n2,6\n0,9\n"
    assert [run(f"check sixths.lp best.sol {flag}").code for flag in ("", "--tolerance 2e-6")] == [1, 0]
    assert "tolerance must be" in run("solve sixths.lp --tolerance -1").error


def test_a_checkpoint_belongs_to_its_tolerance(run):
    assert run("count sixths.lp --tolerance 1e-5 --checkpoint run.json").code == 0
    assert "another problem" in run("count sixths.lp --checkpoint run.json").error


@pytest.mark.parametrize("command", ["solve", "count", "list"])
def test_a_note_suggests_a_tolerance_only_for_rounded_numbers(run, command):
    Path("model.lp").write_text(LP.format("0.333333", "0.142857", 2))
    assert "--tolerance 1e-5" in run(f"{command} model.lp").err
    for flags in ("--quiet", "--tolerance 0"):
        assert "tolerance" not in run(f"{command} model.lp {flags}").err
    for numbers in [(2, 4, 7), ("12.75", "0.005", "0.001"), ("0.0625", "1/3", "1/700"), ("0.333", 1, 2)]:
        Path("model.lp").write_text(LP.format(*numbers))
        assert "tolerance" not in run(f"{command} model.lp").err
