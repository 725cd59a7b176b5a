import csv
import json
import os
from pathlib import Path

import pytest
from command import runner
from oracle import brute_force

import lexpoint
from lexpoint.formats import read_model
from lexpoint.generate import knapsack, market_split

BOX = "Bounds\n 0 <= x <= 9\n 0 <= y <= 9\n 0 <= z <= 9\nGeneral\n x y z\nEnd\n"
FILES = {
    "coins.lp": "Maximize\n x + 2 y + 3 z\nSubject To\n pay: 3 x + 5 y + 7 z = 29\n" + BOX,
    "none.lp": "Minimize\n x\nSubject To\n pay: 4 x + 6 y + 9 z = 11\n" + BOX,
    "mixed.lp": "Maximize\n x + w\nSubject To\n 2 w <= 7\nBounds\n x <= 3\nGeneral\n x\nEnd\n",
    "ray.lp": "Maximize\n x\nSubject To\n x - y = 1\nGeneral\n x y\nEnd\n",
    "names.mps": "NAME\nROWS\n N o\n E r\nCOLUMNS\n =A1 r 1\n \x1b[1m[b]%s r 1\nRHS\n rhs r 2\nBOUNDS\n"
    " BV b =A1\n BV b \x1b[1m[b]%s\nENDATA\n",
    "surplus.dat": "1 2\n1 1 1\n5 5 5\n",
    "broken.lp": "Maximize\n x\nSubject To\n x +",
    "kept.csv": "precious\n",
}
COINS = [(8, 1, 0), (5, 0, 2), (4, 2, 1), (3, 4, 0), (1, 1, 3), (0, 3, 2)]
COMMANDS = ["solve", "list", "count", "check", "trace", "convert", "subset", "generate"]

needs_full_disk = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full")


@pytest.fixture
def run(capfd, monkeypatch, tmp_path):
    return runner(capfd, monkeypatch, tmp_path, FILES)


def rows(text):
    return [tuple(map(int, row)) for row in list(csv.reader(text.splitlines()))[1:]]


@pytest.mark.parametrize("command", ["", *COMMANDS, "generate market-split", "generate knapsack"])
def test_help_has_an_example(run, command):
    code, out, _ = run(f"{command} --help")
    assert code == 0
    assert f"lexpoint {command}" in out.partition("Example")[2]


def test_version(run):
    assert run("--version") == (0, f"lexpoint {lexpoint.__version__}\n", "")


def test_solve_prints_a_short_answer(run):
    assert run("solve mixed.lp") == (0, "status: optimal\nobjective: 13/2 (6.5)\nx = 3\nw = 7/2\n", "")
    assert run("solve none.lp") == (0, "status: infeasible\n", "")


def test_solve_prints_the_promised_json(run):
    answer = run("solve mixed.lp --json --threads 1 --seed 3").json
    assert list(answer.pop("stats")) == ["nodes", "lps", "seconds"]
    assert list(answer["point"]) == ["x", "w"]
    assert answer == {
        "status": "optimal",
        "stopped": "done",
        "point": {"x": 3, "w": "7/2"},
        "objective": "13/2",
        "bound": "13/2",
        "count": None,
    }


@pytest.mark.parametrize("how", ["", "--method paper", "--method paper --lp self-dual"])
def test_start_gives_the_largest_point_at_most_it(run, how):
    assert run(f"solve coins.lp --feasibility --start 4,2,0 --json {how}").json["point"] == {
        "x": 3,
        "y": 4,
        "z": 0,
    }
    assert run(f"solve coins.lp --feasibility --start -1,0,0 --json {how}").json["status"] == "infeasible"


def test_count(run):
    assert brute_force(read_model("coins.lp")) == COINS
    assert run("count coins.lp") == (0, "status: feasible\ncount: 6\n", "")
    assert run("count coins.lp --optimal --json").json["count"] == 2
    assert run("count coins.lp --only z --json").json["count"] == 4
    assert run("count ray.lp --json").json["status"] == "unbounded"


def test_list(run):
    assert rows(run("list coins.lp --ordered").out) == COINS
    assert sorted(rows(run("list coins.lp --optimal").out)) == [(0, 3, 2), (1, 1, 3)]
    assert run("list coins.lp --only z --ordered").out == "z\n3\n2\n1\n0\n"
    assert run("list coins.lp --ordered --limit 1 --json -q") == (0, '{"x": 8, "y": 1, "z": 0}\n', "")
    assert run("list none.lp")[:2] == (0, "x,y,z\n")
    assert "limit" in run("list ray.lp").error


def test_the_options_of_a_long_run_reach_the_library(run, monkeypatch):
    given, count = {}, lexpoint.count
    monkeypatch.setattr(lexpoint, "count", lambda problem, **options: given.update(options) or count(problem))
    run("count coins.lp --part 7/32 --checkpoint saved --scheduler local --threads 3 --time-limit 500")
    assert [given[name] for name in ("part", "checkpoint", "scheduler", "threads")] == [
        (7, 32),
        "saved",
        "local",
        3,
    ]
    assert 0 < given["time_limit"] < 500


@pytest.mark.parametrize("command", ["solve", "count", "trace"])
def test_a_time_limit_reports_what_is_known(run, command):
    outcome = run(f"{command} coins.lp --time-limit 0 --json")
    assert (outcome.code, outcome.json["status"], outcome.json["stopped"]) == (3, "unknown", "time_limit")


@pytest.mark.parametrize("name", ["best.sol", "best.csv", "best.JSON", "best.txt"])
def test_check_reads_what_solve_writes(run, name):
    Path(name).write_text("an older and longer answer\n" * 20)
    assert run(f"solve mixed.lp --output {name}").out == "status: optimal\nobjective: 13/2 (6.5)\n"
    assert run(f"check mixed.lp {name}") == (0, "status: feasible\nobjective: 13/2 (6.5)\n", "")


@pytest.mark.parametrize("name", ["all.csv", "all.jsonl"])
def test_check_reads_what_list_writes(run, name):
    Path(name).write_text("an older and longer listing\n" * 20)
    assert run(f"list coins.lp --output {name}") == (0, "", "")
    assert run(f"check coins.lp {name}") == (0, "status: feasible\npoints: 6\n", "")


def test_check_says_what_is_missed_and_by_how_much(run):
    Path("wrong.txt").write_text("10 0.5 0\n")
    code, out, _ = run("check coins.lp wrong.txt")
    assert (code, out.splitlines()[-1]) == (1, "row pay is missed by 7/2 (3.5)")
    misses = run("check coins.lp wrong.txt --json").json["violations"]
    assert [(miss["kind"], miss["name"], miss["amount"]) for miss in misses] == [
        ("bound", "x", 1),
        ("integrality", "y", "1/2"),
        ("row", "pay", "7/2"),
    ]


def test_trace_descends_from_the_start_to_the_point(run):
    answer = run("trace coins.lp --start 4,2,0 --json").json
    path = answer["iterates"]
    assert (path[0], path[-1], answer["point"]) == ([4, 2, 0], [3, 4, 0], {"x": 3, "y": 4, "z": 0})
    assert path == sorted(path, reverse=True)
    lines = run("trace coins.lp --start 4,2,0").out.splitlines()
    assert [json.loads(f"[{line.partition('(')[2][:-1]}]") for line in lines[1:-4]] == path


def test_trace_draws(run):
    pytest.importorskip("matplotlib")
    assert run("trace coins.lp --plot path.png").code == 0
    assert Path("path.png").read_bytes().startswith(b"\x89PNG")
    assert "2 or 3" in run("trace mixed.lp --plot line.png").error


@pytest.mark.parametrize("name", ["m.lp", "m.mps.gz", "m.dat"])
def test_generate_writes_the_seeded_instance(run, name):
    assert run(f"generate market-split --rows 3 --largest 9 --seed 5 --planted -o {name}") == (0, "", "")
    expected = market_split(3, largest=9, seed=5, planted=True)
    assert [row[:3] for row in read_model(name).rows] == [row[:3] for row in expected.rows]


def test_generate_prints_lp(run):
    Path("k").write_text(run("generate knapsack --size 20").out)
    assert read_model("k", "lp").rows == knapsack(20).rows


def test_convert_keeps_the_points(run):
    assert run("convert coins.lp coins.mps --json").json == {"variables": 3, "rows": 1}
    assert brute_force(read_model("coins.mps")) == COINS
    Path("reduced").write_text(run("convert coins.lp - --reduce --to mps").out)
    assert read_model("reduced", "mps").size == 2
    assert run("count reduced --json").json["count"] == len(COINS)


def test_names_become_neither_formulas_nor_control_sequences(run):
    assert run("solve names.mps --feasibility").out.endswith("=A1 = 1\n\\x1b[1m[b]%s = 1\n")
    assert run("list names.mps").out.startswith("'=A1,")
    assert "\x1b" not in run("list names.mps").out
    assert run("list names.mps --json").json == {"=A1": 1, "\x1b[1m[b]%s": 1}


def test_a_warning_is_one_line_unless_quiet(run):
    (line,) = run("count surplus.dat").err.splitlines()
    assert line.startswith("lexpoint: warning: surplus.dat")
    assert run("count surplus.dat --quiet").err == ""


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("slove coins.lp", "slove"),
        ("solve", "FILE"),
        ("solve coins.lp --fast", "--fast"),
        ("solve coins.lp --threads 0", "--threads"),
        ("solve coins.lp --time-limit nan", "--time-limit"),
        ("solve coins.lp --method best", "--method"),
        ("solve coins.lp --start 1,a,2", "--start"),
        ("solve coins.lp --start 1,2", "start"),
        ("solve coins.lp --part 4/3", "--part"),
        ("solve coins.lp --format pdf", "pdf"),
        ("solve missing.lp", "missing.lp"),
        ("solve broken.lp", "broken.lp:4"),
        ("solve .", "directory"),
        ("solve coins.lp --output no/such/best.sol", "no/such/best.sol"),
        ("solve coins.lp --output ./coins.lp", "another name"),
        ("solve coins.lp --checkpoint coins.lp", "another name"),
        ("count coins.lp --only q", '"q"'),
        ("list coins.lp --output all.sol", ".csv"),
        ("check - -", "both"),
        ("convert coins.lp", "OUT"),
        ("convert coins.lp coins.pdf", "coins.pdf"),
        ("generate market-split --rows 0", "rows"),
        pytest.param("list coins.lp --output /dev/full", "no space", marks=needs_full_disk),
    ],
)
def test_a_mistake_is_one_line_and_changes_no_file(run, line, cause):
    assert cause in run(line).error
    assert {path.name: path.read_text() for path in Path().iterdir()} == FILES


@pytest.mark.parametrize("line", ["solve broken.lp", "list broken.lp", "list ray.lp"])
def test_bad_input_leaves_the_output_as_it_was(run, line):
    assert run(f"{line} --output kept.csv").error == run(f"{line} --output new.csv").error
    assert Path("kept.csv").read_text() == FILES["kept.csv"]
    assert not Path("new.csv").exists()


@needs_full_disk
def test_a_full_disk_does_not_cost_the_answer(run):
    code, out, err = run("solve mixed.lp --output /dev/full")
    assert (code, out.splitlines()[-1], "no space" in err) == (2, "w = 7/2", True)
