"""Many points: arrays, counts and memory, beside latticepts, Normaliz and isl."""

import csv
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import lexpoint
from benchmarks import peers
from benchmarks.peers import timed
from benchmarks.report import agree, capped, header, parser_for, read, row, run_sections
from lexpoint.formats import write_model


def simplex(size, total):
    return lexpoint.Problem(A_ub=[[1] * size], b_ub=[total], bounds=(0, None))


def shapes():
    """Each with the half-width of a box about the origin that holds it, which latticepts needs."""
    shear = np.array([[1, 2, -1, 1], [0, 1, 2, -1], [0, 0, 1, 2], [0, 0, 0, 1]]) @ np.array(
        [[1, 0, 0, 0], [1, 1, 0, 0], [0, -1, 1, 0], [0, 0, 1, 1]]
    )
    reach = round(28 * np.abs(np.linalg.inv(shear)).sum(axis=1).max())
    return {
        "Simplex, 4 variables": (simplex(4, 122), 122),
        "Cube, 5 variables": (lexpoint.Problem(bounds=[(-13, 13)] * 5), 13),
        "Sheared cube, 4 variables": (
            lexpoint.Problem(A_ub=np.vstack([shear, -shear]), b_ub=[28] * 8),
            reach,
        ),
    }


def arrays(arguments):
    """`point_array`: the best of three runs. latticepts is told the count; Normaliz writes a file."""
    import latticepts

    header(
        "Polytope",
        "Points",
        "lexpoint, 1 thread, s",
        "2 threads, s",
        "latticepts, s",
        "Normaliz, 2 threads, s",
    )
    for name, (problem, reach) in shapes().items():
        ours = [
            min(timed(lambda t=threads, p=problem: len(lexpoint.point_array(p, threads=t))) for _ in range(3))
            for threads in (1, 2)
        ]
        count, rows = ours[0][1], np.array(peers.inequalities(problem._model), np.int32)
        box = reach, np.ascontiguousarray(rows[:, :-1]), -rows[:, -1], count + 1
        theirs = [min(timed(lambda box=box: len(latticepts.box_enum(*box)[0])) for _ in range(3))]
        theirs.append(peers.normaliz(problem._model, "LatticePoints", 2, arguments.cap))
        for _, answer in theirs:
            agree(count, answer)
        row(name, f"{count:,}", ours[0][0], ours[1][0], *(capped(*run) for run in theirs))


def counts(arguments):
    """`count` on the finite `must` rows of latte/, one thread. Rows where all take under 0.1 s are only summed."""
    with (arguments.problems / "answers.csv").open() as file:
        lines = [
            line
            for line in csv.DictReader(file)
            if line["file"].startswith("latte/") and line["tier"] == "must"
        ]
    header("File", "lexpoint, s", "Normaliz, s", "isl, s")
    table = []
    for line in (line for line in lines if line["answer"] != "unbounded"):
        problem = read(arguments.problems / line["file"])
        seconds, result = timed(lexpoint.count, problem, threads=1)
        runs = [
            (seconds, result.count),
            peers.normaliz(problem._model, "NumberLatticePoints", 1, arguments.cap),
            peers.in_child(sys.executable, "isl", peers.inequalities(problem._model), arguments.cap),
        ]
        for _, answer in runs:
            agree(int(line["answer"]), answer)
        table.append([seconds for seconds, _ in runs])
        if max(table[-1]) > 0.1:
            row(Path(line["file"]).stem, *(capped(*run) for run in runs))
    row(f"Sum of all {len(table)}", *map(sum, zip(*table, strict=True)))
    row("Fastest on", *(sum(min(times) == times[solver] for times in table) for solver in range(3)))


def memory(arguments):
    """Peak memory of the command, at two sizes."""
    header("Command", "Points", "Seconds", "Peak, MB")
    with tempfile.TemporaryDirectory() as folder:
        model, output = Path(folder) / "model.lp", Path(folder) / "points.csv"
        for total, points in ((122, "10^7"), (219, "10^8")):
            write_model(simplex(4, total)._model, model)
            for words in (["count"], ["list", "--output", output]):
                command = [sys.executable, "-m", "lexpoint", *words, model, "--quiet"]
                row(words[0], points, *timed(peak_megabytes, command))


def peak_megabytes(command):
    """From Linux's own record for the process. Its resource usage would include this one's peak."""
    peak = 0
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            found = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())
            peak = int(found[1]) // 1024 if found else peak
            time.sleep(0.01)
    agree(0, process.returncode)
    return peak


SECTIONS = {function.__name__: function for function in (arrays, counts, memory)}


def main(argv):
    parser = parser_for("points", __doc__, SECTIONS)
    parser.add_argument("--problems", type=Path, help="the folder that holds answers.csv, for `counts`")
    parser.add_argument("--cap", type=float, default=30, help="seconds for each run of a peer")
    run_sections(SECTIONS, parser.parse_args(argv))
