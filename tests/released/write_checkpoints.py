"""Have the installed release write a half-done checkpoint of each case, and record what a resumed run must give.

Usage: python -m released.write_checkpoints FOLDER, from `tests`. It takes minutes and some gigabytes.
"""

import json
import signal
import subprocess
import sys
import time
from pathlib import Path

from long_runs import After
from released.cases import CASES, MANY, digest, kinds, splits

import lexpoint


def ask(case, path, cancel=None):
    """The result, and the points that were listed."""
    keywords = {"checkpoint": path, "cancel": cancel, "threads": 1, **(case.keywords or {})}
    if case.question != "list":
        return getattr(lexpoint, case.question)(case.problem, **keywords), []
    with lexpoint.points(case.problem, **keywords) as points:
        given = list(points)
        return points.result, given


def half_done(case, path):
    """Stop ever sooner, until the file has the case's entries and work is left. Also gives the whole's nodes."""
    path.unlink(missing_ok=True)
    whole, everything = ask(case, path, counter := After(10**9))
    share = 1 if case.entries in ("result", "hunt point") else 0.95 if case.question == "solve" else 0.8
    total = 10**9 - counter.looks
    for looks in [*range(total, total - 20, -1), *range(total - 20, 0, -1 - total // 100)]:
        path.unlink()
        result, given = ask(case, path, After(looks))
        is_early = (
            len(given) <= share * len(everything)
            if given
            else result.stats.nodes <= share * whole.stats.nodes
        )
        if is_early and set(case.entries.split()) <= kinds(
            json.loads(path.read_text())["content"]["entries"]
        ):
            return given, whole.stats.nodes
    raise AssertionError(f"no stop leaves the entries {case.entries}")


def write_case(case, path):
    given, nodes = half_done(case, path)
    truth = case.truth()
    if case.question == "list":
        assert set(given) <= set(truth)
        return {"count": len(truth), "rest": digest(set(truth) - set(given))}
    return {"count": truth} if case.question == "count" else {"optimum": truth, "nodes": nodes}


def write_output(folder):
    """The command's listing to a file, interrupted once some of the points are in it."""
    rows = [" ".join(map(str, [*row, row.sum() // 2])) for row in MANY]
    (folder / "output.dat").write_text("\n".join(["{} {}".format(*MANY.shape), *rows, ""]))
    line = "-m lexpoint list output.dat --checkpoint output.json --output output.csv --threads 1"
    with subprocess.Popen([sys.executable, *line.split()], cwd=folder) as process:
        while not (folder / "output.csv").exists() or (folder / "output.csv").stat().st_size < 5000:
            time.sleep(0.0005)
        process.send_signal(signal.SIGINT)
    assert process.returncode == 130
    return {"count": len(truth := splits(MANY)), "all": digest(truth)}


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    answers = {name: write_case(case, folder / f"{name}.json") for name, case in CASES.items()}
    (folder / "answers.json").write_text(
        json.dumps(answers | {"output": write_output(folder)}, indent=1) + "\n"
    )
