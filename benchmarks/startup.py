"""Whole processes of the command: the first run, which compiles, and small jobs after it."""

import argparse
import os
import random
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import lexpoint
from benchmarks.peers import timed
from benchmarks.report import header, row
from lexpoint import generate
from lexpoint.formats import write_model


def write_inputs(folder):
    """The commands to time, by name."""
    write_model(
        lexpoint.Problem(A_eq=[[3, 5, 7]], b_eq=[29], bounds=(0, None), c=[2, 3, 5])._model, folder / "3.lp"
    )
    write_model(generate.market_split(5, seed=1), folder / "5.lp")
    write_model(generate.market_split(7, seed=1), folder / "7.lp")
    chooser = random.Random(0)
    cents = [chooser.randint(1000, 999_999) for _ in range(500)]
    (folder / "t.csv").write_text(
        "id,amount\n" + "".join(f"{i},{c / 100:.2f}\n" for i, c in enumerate(cents))
    )
    return {
        "`--help`": ["--help"],
        "`solve`, three variables": ["solve", "3.lp"],
        "`solve`, 5 x 40": ["solve", "5.lp"],
        "`solve`, 7 x 60": ["solve", "7.lp"],
        "`subset`, 500 rows": [
            "subset",
            "t.csv",
            "--sum",
            f"amount={sum(chooser.sample(cents, 40)) / 100:.2f}",
        ],
    }


def main(argv):
    argparse.ArgumentParser(prog="python -m benchmarks startup", description=__doc__).parse_args(argv)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        commands = write_inputs(folder)
        # Bytecode is cached as after an ordinary install.
        environment = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}
        environment["NUMBA_CACHE_DIR"] = str(folder / "kernels")

        def run(words):
            command = [sys.executable, "-m", "lexpoint", *words]
            return timed(
                subprocess.run, command, cwd=folder, env=environment, capture_output=True, check=True
            )[0]

        header("Command", "Seconds")
        row("First run, `solve`, 7 x 60", run(commands["`solve`, 7 x 60"]))
        for label, words in commands.items():
            row(label, statistics.median(run(words) for _ in range(7)))
