"""A script against release dfb5aea that uses every command, flag, JSON key and exit code. No later release may edit it.

A later release may add keys, so objects are compared by the released ones.
"""

import json
import signal
import subprocess
import sys
import time
from pathlib import Path

import openpyxl
import pytest
from command import runner

FILES = {
    "coins.lp": "Maximize\n x + 2 y + 3 z\nSubject To\n pay: 3 x + 5 y + 7 z = 29\nGeneral\n x y z\nEnd\n",
    "half.lp": "Maximize\n w\nSubject To\n 2 w - x <= 4\nBounds\n x <= 3\nGeneral\n x\nEnd\n",
    "square.ine": "begin\n4 3 integer\n0 1 0\n0 0 1\n1 -1 0\n1 0 -1\nend\n",
    "guess.txt": "10 0 0\n",
    "bills.csv": "Bill;Amount\nA;1,5\nB;2,25\nC;4,004\nD;8\n",
}
SHARED = "--threads 1 --time-limit 600 --seed 3 --quiet"
PAPER = "--method paper --lp self-dual"


@pytest.fixture
def run(capfd, monkeypatch, tmp_path):
    return runner(capfd, monkeypatch, tmp_path, FILES)


def holds(found, **wanted):
    return {key: found[key] for key in wanted} == wanted


def test_help_and_version(run):
    assert run("--version").out.startswith("lexpoint ")
    assert run("--help") == run("-h")
    assert run("solve --help").code == 0


def test_solve(run):
    assert run(f"solve half.lp {SHARED}") == (
        0,
        "status: optimal\nobjective: 7/2 (3.5)\nw = 7/2\nx = 3\n",
        "",
    )
    found = run("solve half.lp --json --format lp -q --method auto --lp highs").json
    assert holds(found, status="optimal", stopped="done", objective="7/2", bound="7/2", count=None)
    assert (found["point"], {"nodes", "lps", "seconds"} <= found["stats"].keys()) == (
        {"w": "7/2", "x": 3},
        True,
    )
    for options in ("", PAPER):
        first = run(f"solve coins.lp --feasibility --start 4,2,0 {options}")
        assert first.out == "status: feasible\nx = 3\ny = 4\nz = 0\n"
    for name, text in {"best.sol": "=obj= 3.5\nw 3.5\nx 3\n", "best.csv": "w,x\n7/2,3\n"}.items():
        assert run(f"solve half.lp --output {name}").out == "status: optimal\nobjective: 7/2 (3.5)\n"
        assert Path(name).read_text() == text
    assert run("solve half.lp -o best.json --checkpoint run.json --part 1/1").code == 0
    assert holds(json.loads(Path("best.json").read_text()), objective="7/2")


def test_list(run):
    assert run(f"list coins.lp --optimal --ordered {SHARED} --format lp").out == "x,y,z\n1,1,3\n0,3,2\n"
    assert run(f"list coins.lp --ordered --limit 1 --json {PAPER}")[:2] == (0, '{"x": 8, "y": 1, "z": 0}\n')
    assert (
        run("list coins.lp --only z,x --ordered --part 1/1 --checkpoint run.json --output all.csv").code == 0
    )
    assert Path("all.csv").read_text() == "z,x\n3,1\n2,5\n2,0\n1,4\n0,8\n0,3\n"


def test_count(run):
    assert run(f"count coins.lp {SHARED} {PAPER} --format lp").out == "status: feasible\ncount: 6\n"
    found = run("count coins.lp --optimal --only z --json --checkpoint run.json --output count.json").json
    assert holds(found, status="optimal", stopped="done", point=None, objective=12, bound=12, count=2)
    assert [run(f"count coins.lp --part {number}/3 --json").json["count"] for number in (1, 2, 3)] == [
        1,
        3,
        2,
    ]


@pytest.mark.parametrize("command", ["solve", "list", "count"])
def test_scheduler(run, command):
    pytest.importorskip("distributed")
    assert run(f"{command} coins.lp --scheduler local --threads 1").code == 0


def test_check(run):
    assert run(f"check coins.lp guess.txt {SHARED}")[:2] == (
        1,
        "status: infeasible\nrow pay is missed by 1\n",
    )
    found = run("check coins.lp guess.txt --json --format lp").json
    assert holds(found, status="infeasible", feasible=False, objective=None, points=1)
    assert [holds(miss, kind="row", name="pay", amount=1, point=1) for miss in found["violations"]] == [True]
    Path("guess.txt").write_text("0 3 2\n")
    assert run("check coins.lp guess.txt --output verdict.json").code == 0
    assert holds(json.loads(Path("verdict.json").read_text()), feasible=True, objective=12, violations=[])


def test_trace(run):
    found = run(f"trace square.ine --start 0,5 --json {SHARED} {PAPER} --format ine").json
    assert holds(found, status="feasible", iterates=[[0, 5], [0, 1]], k=[1, 1], steps=[0, 4])
    pytest.importorskip("matplotlib")
    assert run("trace square.ine --plot path.svg --output path.txt").code == 0
    assert ("<svg" in Path("path.svg").read_text(), "x2 = 1" in Path("path.txt").read_text()) == (True, True)


def test_generate(run):
    line = f"generate market-split --rows 2 --columns 4 --largest 9 --planted --format dat {SHARED}"
    assert run(line).out.splitlines()[-3:] == ["2 4", "6 0 5 4 11", "2 1 1 6 3"]
    assert run(f"generate knapsack --size 3 --format dat {SHARED}").out.splitlines()[-2:] == [
        "1 3",
        "4845 4144 9903 9285",
    ]
    assert holds(run("generate knapsack --output sack.mps --json").json, variables=1000, rows=1)
    assert holds(run("generate market-split --output split.lp --json").json, variables=40, rows=5)


def test_convert(run):
    assert holds(run(f"convert coins.lp coins.mps --json --format lp {SHARED}").json, variables=3, rows=1)
    assert run("convert coins.mps --output reduced --to lp --reduce").code == 0
    assert run("count reduced --format lp").out == "status: feasible\ncount: 6\n"
    assert "Subject To" in run("convert coins.mps -").out


def test_subset(run):
    table = "bills.csv --decimal comma --delimiter ';' --encoding cp1251 --rows 2-4 --round 2"
    found = run(f"subset {table} --sum amount=5.5 --size 1-2 --json {SHARED} {PAPER} --format lp").json
    assert holds(found, status="feasible", stopped="done", rows=[2, 4], sums={"Amount": "11/2"}, unique=True)
    assert (found["cells"][0]["Bill"], "nodes" in found["stats"]) == ("A", True)
    lines = run(f"subset {table} --sum amount=4 --tolerance amount=0.25 --all --json").out.splitlines()
    assert sorted(json.loads(line)["rows"] for line in lines) == [[2, 3], [4]]
    assert run(f"subset {table} --sum amount=100% --tolerance 1% --limit 1 --output rows.csv").code == 0
    assert Path("rows.csv").read_text().splitlines()[0] == "choice,row,Bill,Amount"
    book = openpyxl.Workbook()
    for row in (["Amount"], [3], [4]):
        book.active.append(row)
    book.save("book.xlsx")
    assert run("subset book.xlsx --sheet Sheet --sum amount=4 --json").json["rows"] == [3]


def test_exit_codes(run):
    assert "missing.lp" in run("solve missing.lp").error
    assert "--wrong" in run("solve coins.lp --wrong").error
    run("generate market-split --rows 12 --output endless.lp")
    late = run("count endless.lp --time-limit 0 --json")
    assert (late.code, holds(late.json, status="unknown", stopped="time_limit")) == (3, True)
    line = [sys.executable, "-m", "lexpoint", "count", "-", "--json", "--checkpoint", "run.json"]
    with open("endless.lp") as model, subprocess.Popen(line, stdin=model, stdout=subprocess.PIPE) as process:
        while process.poll() is None and not Path("run.json").exists():
            time.sleep(0.01)
        process.send_signal(signal.SIGINT)
        assert holds(json.loads(process.communicate()[0]), stopped="interrupted")
    assert process.returncode == 130
