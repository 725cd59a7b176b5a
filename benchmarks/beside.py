"""This checkout beside another, such as the last release: the same runs in turn, and the ratio of their times."""

import argparse
import contextlib
import csv
import json
import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.peers import timed
from benchmarks.report import agree, header, mean, row
from benchmarks.startup import write_inputs

ROOT = Path(__file__).resolve().parents[1]
SERVER = """
import json, sys, lexpoint
from benchmarks.peers import timed
from benchmarks.report import read, warm_up
warm_up()
for question, path, options in map(json.loads, sys.stdin):
    seconds, result = timed(getattr(lexpoint, question), read(path), **options)
    print(json.dumps([seconds, f"{result.status} {result.objective} {result.count}"]), flush=True)
"""
# A question, a pattern for the market split files, the threads, and the seeds.
RUNS = [
    ("solve", "0[3-6]_*", 2, 3),
    ("solve", "0[78]_*", 2, 5),
    ("solve", "09_*", 2, 5),
    ("solve", "10_[12]00_*", 2, 7),
    ("count", "0[3-6]_*", 1, 3),
    ("count", "07_[12]00_*", 1, 3),
    ("count", "08_200_*", 2, 3),
]


def environment_of(checkout):
    """Bytecode is cached as after an ordinary install."""
    settings = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}
    return settings | {"PYTHONPATH": os.pathsep.join([str(checkout.resolve() / "src"), str(ROOT)])}


def compare(label, servers, questions):
    times = [[], []]
    for number, question in enumerate(questions):
        answers = set()
        for side in (number % 2, 1 - number % 2):
            print(json.dumps(question), file=servers[side].stdin, flush=True)
            seconds, answer = json.loads(servers[side].stdout.readline())
            times[side].append(seconds)
            answers.add(answer)
        agree(1, len(answers))
    row(label, len(questions), *map(mean, times), mean(times[0]) / mean(times[1]))


def warm_runs(problems, environments):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with contextlib.ExitStack() as stack:
        servers = [
            stack.enter_context(subprocess.Popen([sys.executable, "-c", SERVER], env=environment, **pipes))
            for environment in environments
        ]
        for question, pattern, threads, seeds in RUNS:
            paths = sorted((problems / "market-split").glob(f"ms_{pattern}.dat"))
            runs = [
                (question, str(path), {"threads": threads, "seed": seed})
                for path in paths
                for seed in range(seeds)
            ]
            compare(f"`{question}`, ms_{pattern}, threads={threads}", servers, runs)
        with (problems / "answers.csv").open() as file:
            optima = [
                line for line in csv.DictReader(file) if (line["task"], line["tier"]) == ("optimum", "must")
            ]
        runs = [
            ("solve", str(problems / line["file"]), {"threads": 1, "seed": seed})
            for line in optima
            for seed in range(5)
        ]
        compare("The `must` optima, threads=1", servers, runs)


def whole_processes(environments, repeats=15):
    with tempfile.TemporaryDirectory() as name:
        for label, words in write_inputs(Path(name)).items():
            command, settings = (
                [sys.executable, "-m", "lexpoint", *words],
                {"cwd": name, "capture_output": True},
            )
            seconds = [
                timed(subprocess.run, command, env=environment, check=True, **settings)[0]
                for _ in range(repeats)
                for environment in environments
            ]
            ours, theirs = (statistics.median(seconds[side::2]) for side in (0, 1))
            row(f"Whole process: {label}", repeats, ours, theirs, ours / theirs)


def main(argv):
    parser = argparse.ArgumentParser(prog="python -m benchmarks beside", description=__doc__)
    parser.add_argument("other", type=Path, help="the other checkout")
    parser.add_argument(
        "--problems", type=Path, help="the folder that holds answers.csv; without it, start-up alone"
    )
    arguments = parser.parse_args(argv)
    environments = [environment_of(ROOT), environment_of(arguments.other)]
    header("Work", "Runs", "This, s", "The other, s", "Ratio")
    if arguments.problems:
        warm_runs(arguments.problems.resolve(), environments)
    whole_processes(environments)
