import errno
import itertools
import json
import os
import random
import shutil
import subprocess
import sys
import time
from pathlib import Path

import long_runs
import numpy as np
import pytest
from long_runs import After, hurry, knapsack, problem_of, solutions
from oracle import has_no_binary_solution

import lexpoint
from lexpoint.cli import main
from lexpoint.formats import write_model
from lexpoint.postsolve import expander
from lexpoint.questions import ordered

FIXTURE = Path(__file__).parent / "version-1.json"
DATA = knapsack(28, 3, largest=12)
TRUTH = solutions(*DATA)


@pytest.fixture
def path(tmp_path, monkeypatch):
    """With small slices and batches, so that a short search has many places to stop."""
    hurry(monkeypatch.setattr, 30_000)
    monkeypatch.setattr(expander, "_BATCH_ENTRIES", 2000)
    return tmp_path / "run.json"


def entries(path):
    return json.loads(path.read_text())["content"]["entries"]


def in_stages(question, problem, path, **keywords):
    """The final result, and the kinds of entry from which a stage resumed."""
    kinds = set()
    for stage in itertools.count():
        cancel = After(20 * 1.25**stage)
        result = question(
            problem, checkpoint=path, cancel=cancel, threads=1 + stage % 3, seed=stage, **keywords
        )
        if result.stopped == "done":
            return result, kinds
        kinds |= {"window" if "below" in name else name.split()[0] for name in entries(path)}


def list_in_stages(problem, path, **keywords):
    found = []
    for stage in itertools.count():
        cancel = After(20 * 1.25**stage)
        points = lexpoint.points(problem, checkpoint=path, cancel=cancel, threads=1 + stage % 3, **keywords)
        found += points
        assert points.result.count == len(found)
        if points.result.stopped != "interrupted":
            return found


def test_a_count_of_blocks_resumes(path):
    matrix = np.kron(np.eye(2, dtype=int), DATA[0]).tolist()
    result, kinds = in_stages(lexpoint.count, problem := problem_of(matrix, 2 * DATA[1]), path)
    assert (result.count, kinds) == (len(TRUTH) ** 2, {"count", "sweep"})
    again = lexpoint.count(problem, checkpoint=path, time_limit=0)
    assert (again.count, again.stopped, again.stats.nodes) == (result.count, "done", 0)


def test_a_convex_count_resumes(path):
    ball = lexpoint.Problem(bounds=[(None, None)] * 4, constraints=lexpoint.Quadratic(np.eye(4), upper=90))
    result, kinds = in_stages(lexpoint.count, ball, path)
    assert "sweep" in kinds
    assert result.count == sum(
        sum(x * x for x in p) <= 90 for p in itertools.product(range(-9, 10), repeat=4)
    )


def test_a_listing_resumes(path):
    assert sorted(list_in_stages(problem_of(*DATA), path), reverse=True) == TRUTH
    assert list(lexpoint.points(problem_of(*DATA), checkpoint=path)) == []


def test_a_projection_resumes(path):
    assert sorted(list_in_stages(problem_of(*DATA), path, only=range(14))) == sorted({p[:14] for p in TRUTH})


def test_an_ordered_listing_resumes(path, monkeypatch):
    monkeypatch.setattr(ordered, "_SORTED_ENTRIES", 28 * len(TRUTH) // 3)
    assert list_in_stages(problem_of(*DATA), path, ordered=True, limit=len(TRUTH) - 5) == TRUTH[:-5]


@pytest.mark.parametrize(("upper", "limit"), [(4999, None), (None, 15_000)])
def test_long_runs_and_rays_resume_between_batches(path, upper, limit):
    problem, found = lexpoint.Problem(A_ub=[[1, -1]], b_ub=[2], bounds=[(0, 2), (0, upper)]), []
    for _ in range(2):
        with lexpoint.points(problem, checkpoint=path, limit=limit) as points:
            *finished, _unfinished = itertools.islice(points.batches(), 3)
        found += map(tuple, np.concatenate(finished).tolist())
    found += lexpoint.points(problem, checkpoint=path, limit=limit)
    assert len(found) == len(set(found)) == 15_000


def test_a_proof_of_infeasibility_resumes(path):
    data = knapsack(48, 6, largest=99)
    assert has_no_binary_solution(*data)
    result, kinds = in_stages(lexpoint.solve, problem_of(*data), path)
    assert (result.status, kinds) == ("infeasible", {"hunt"})


def test_optimisation_resumes(path):
    costs = [random.Random(column).randint(1, 9) for column in range(28)]
    values = np.array(TRUTH) @ costs
    result, kinds = in_stages(lexpoint.solve, problem := problem_of(*DATA, c=costs), path)
    assert (result.status, result.objective) == ("optimal", values.min())
    assert "bracket" in kinds
    optima = list_in_stages(problem, path.with_name("optima.json"), optimal=True)
    assert sorted(optima, reverse=True) == list(itertools.compress(TRUTH, values == values.min()))


def test_keyboard_interrupt_saves(path, monkeypatch):
    def interrupt(progress):
        if progress.points:
            raise KeyboardInterrupt

    monkeypatch.setattr("lexpoint.runtime.session._REPORT_SECONDS", 0)
    with pytest.raises(KeyboardInterrupt):
        lexpoint.count(problem_of(*DATA), checkpoint=path, progress=interrupt)
    reports = []
    assert lexpoint.count(problem_of(*DATA), checkpoint=path, progress=reports.append).count == len(TRUTH)
    assert next(report for report in reports if report.phase == "searching").points > 0


@pytest.mark.parametrize(
    ("change", "data", "keywords", "reason"),
    [
        (lambda text: text[:-40], DATA, {}, "damaged"),
        (lambda text: "", DATA, {}, "damaged"),
        (lambda text: "[1]", DATA, {}, "damaged"),
        (lambda text: text.replace("x1", "y1"), DATA, {}, "damaged"),
        (lambda text: text.replace('"version":1', '"version":99'), DATA, {}, "later release"),
        (str, knapsack(28, 3), {}, "another problem"),
        (str, DATA, {"part": (1, 2)}, "another question"),
    ],
)
def test_a_wrong_file_is_refused_and_left_alone(path, change, data, keywords, reason):
    path.write_text(text := change(FIXTURE.read_text()))
    with pytest.raises(lexpoint.InputError, match=reason):
        lexpoint.count(problem_of(*data), checkpoint=path, **keywords)
    assert (path.read_text(), list(path.parent.iterdir())) == (text, [path])


def test_a_full_disk_costs_neither_the_checkpoint_nor_the_answer(path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    shutil.copy(FIXTURE, path)
    monkeypatch.setattr(os, "fsync", full)
    with pytest.warns(lexpoint.InputWarning, match="no space"):
        assert lexpoint.count(problem_of(*DATA), checkpoint=path).count == len(TRUTH)
    assert (path.read_bytes(), list(path.parent.iterdir())) == (FIXTURE.read_bytes(), [path])


def test_what_cannot_resume_is_refused(path):
    problem = problem_of(*DATA)
    with lexpoint.points(problem, checkpoint=path), pytest.raises(lexpoint.InputError, match="another run"):
        lexpoint.points(problem, checkpoint=path)
    with pytest.raises(lexpoint.UnsupportedError, match="paper"):
        lexpoint.count(problem, checkpoint=path, method="paper")
    with pytest.raises(lexpoint.UnsupportedError, match="point_array"):
        lexpoint.point_array(problem, checkpoint=path)
    with pytest.raises(lexpoint.UnsupportedError, match="function"):
        lexpoint.solve(lexpoint.Problem(bounds=[(0, 1)], objective=lambda x: (x[0], [1])), checkpoint=path)


def test_an_output_that_lost_its_points_is_refused(path, capfd):
    write_model(problem_of(*DATA)._model, model := path.with_name("model.lp"))
    command = ["list", str(model), "--checkpoint", str(path), "-o", str(output := path.with_name("out.csv"))]
    assert main(command) == 0
    whole = output.read_bytes()
    assert (main(command), output.read_bytes()) == (0, whole)
    output.write_bytes(whole[:-9])
    assert (main(command), output.read_bytes()) == (2, whole[:-9])
    assert "lacks the points" in capfd.readouterr().err


# The command, with short slices, a pause in each, and a save after each.
HURRIED = f"""
import sys, time
sys.path.append({os.path.dirname(long_runs.__file__)!r})
from lexpoint.checkpoints import file
from lexpoint.cli import main
from lexpoint.engines.walking import sweep
from long_runs import hurry
file._SHORTEST_GAP = file._LONGEST_GAP = file._GAP_PER_SAVE = 0
hurry(setattr, 50_000)
accept = sweep.Sweep.accept
sweep.Sweep.accept = lambda *arguments: time.sleep(0.005) or accept(*arguments)
sys.exit(main(sys.argv[1:]))
"""


@pytest.mark.parametrize("question", ["count", "list"])
def test_the_command_survives_being_killed(path, question):
    write_model(problem_of(*DATA)._model, model := path.with_name("model.lp"))
    output = path.with_name("out.jsonl" if question == "count" else "out.csv")
    command = [question, str(model), "--checkpoint", str(path), "-o", str(output), "-q"]
    chooser, seen = random.Random(0), ""
    for threads in (1, 3, 2, 1):
        with subprocess.Popen([sys.executable, "-c", HURRIED, *command, f"--threads={threads}"]) as process:
            while process.poll() is None and not (path.exists() and entries(path).get("sweep", seen) != seen):
                time.sleep(0.002)
            time.sleep(chooser.random() / 30)
            process.kill()
        seen = entries(path)["sweep"]
    assert main(command) == 0
    if question == "count":
        assert json.loads(output.read_text())["count"] == len(TRUTH)
    else:
        rows = np.loadtxt(output, int, delimiter=",", skiprows=1).tolist()
        assert sorted(map(tuple, rows), reverse=True) == TRUTH
