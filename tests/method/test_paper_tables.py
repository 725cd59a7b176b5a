"""The benchmark of the paper's tables, on instances small enough for brute force."""

import runpy
from pathlib import Path

from oracle import brute_force

from lexpoint.generate import knapsack

TABLES = Path(__file__).resolve().parents[2] / "benchmarks" / "tables.py"


def printed_rows(capsys, arguments):
    runpy.run_path(str(TABLES))["main"](arguments.split())
    return [line.strip("| ").split(" | ") for line in capsys.readouterr().out.splitlines()]


def test_each_row_has_the_right_answer(capsys):
    rows = printed_rows(capsys, "--tables 3 --knapsack-size 12 --methods literal")
    truth = ["feasible" if brute_force(knapsack(12, seed)) else "infeasible" for seed in range(1, 31)]
    assert [row[1] for row in rows if row[0].isdigit()] == truth


def test_a_capped_run_is_marked_and_left_out_of_the_summary(capsys):
    rows = printed_rows(capsys, "--tables 1 --seeds 2 --methods literal --time-limit 0")
    assert ["2", "unknown", "≥ 0"] in rows
    assert not [row for row in rows if row[0] == "Literal LPs"]
