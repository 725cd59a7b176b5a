"""Every row of a collection's answers.csv, in a warm process: right, wrong or unknown, and the time."""

import argparse
import csv
import re
import time
import warnings
from collections import Counter
from fractions import Fraction
from pathlib import Path

import lexpoint


def judge(folder, row, **options):
    """`right`, `unknown` or `wrong`, and what was answered."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", lexpoint.InputWarning)
            problem = lexpoint.read(folder / row["file"])
    except lexpoint.UnsupportedError as error:
        named = row["answer"].split()[0] in str(error)
        return "right" if row["task"] == "refuse" and named else "wrong", "refused"
    expected = row["answer"]
    if row["task"] == "count":
        result = lexpoint.count(problem, **options)
        answer = "unbounded" if result.status == "unbounded" else str(result.count)
        if result.stopped != "done":
            return "unknown" if expected == "unbounded" or result.count <= int(
                expected
            ) else "wrong", f">= {answer}"
    elif row["task"] == "feasible":
        result = lexpoint.solve(problem, feasibility=True, **options)
        answer = {"feasible": "yes", "infeasible": "no"}.get(result.status)
        if answer is None:
            return "unknown", ""
    else:
        result = lexpoint.solve(problem, **options)
        return _judge_optimum(result, expected)
    return "right" if answer == expected else "wrong", answer


def _judge_optimum(result, expected):
    if result.status in ("infeasible", "unbounded"):
        return "right" if result.status == expected else "wrong", str(result.status)
    if expected in ("infeasible", "unbounded"):
        return "unknown" if result.status == "unknown" else "wrong", str(result.status)
    published = Fraction(expected)
    tolerance = abs(published) / 10**6 if "." in expected else 0
    ends = sorted(end for end in (result.objective, result.bound) if end is not None)
    shown = " to ".join(f"{float(end):.10g}" for end in dict.fromkeys(ends))
    if len(ends) == 2 and not ends[0] - tolerance <= published <= ends[1] + tolerance:
        return "wrong", shown
    return "right" if result.status == "optimal" else "unknown", shown


def main(argv):
    parser = argparse.ArgumentParser(prog="python -m benchmarks answers", description=__doc__)
    parser.add_argument("problems", type=Path, help="the folder that holds answers.csv")
    parser.add_argument("--match", default="", help="a regular expression for `tier:file`")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--threads", type=int, default=2)
    arguments = parser.parse_args(argv)
    with (arguments.problems / "answers.csv").open() as file:
        rows = [
            row for row in csv.DictReader(file) if re.search(arguments.match, f"{row['tier']}:{row['file']}")
        ]
    verdicts = Counter()
    print("| File | Tier | Verdict | Answer | Seconds |\n|---|---|---|---|---|")
    for row in rows:
        started = time.perf_counter()
        verdict, answer = judge(
            arguments.problems, row, time_limit=arguments.time_limit, threads=arguments.threads
        )
        verdicts[row["tier"], verdict] += 1
        seconds = time.perf_counter() - started
        print(f"| {row['file']} | {row['tier']} | {verdict} | {answer} | {seconds:.3f} |", flush=True)
    print(", ".join(f"{number} {tier} {verdict}" for (tier, verdict), number in sorted(verdicts.items())))
    return int(
        any(verdict == "wrong" or (tier == "must" and verdict != "right") for tier, verdict in verdicts)
    )
