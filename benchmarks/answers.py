"""Every row of a collection's answers.csv, in a warm process: right, wrong or unknown, and the time."""

import argparse
import csv
import math
import re
import time
import warnings
from collections import Counter
from fractions import Fraction
from pathlib import Path

import lexpoint
from lexpoint.budget import Budget
from lexpoint.linear import LinearProgram

_REFUSALS = ("non-convex", "semi-continuous", "sos", "product")


def judge(folder, row, **options):
    """`right`, `unknown` or `wrong`, and what was answered. `disputed` is a listed optimum that needs a tolerance."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", lexpoint.InputWarning)
            problem = lexpoint.read(folder / row["file"])
    except lexpoint.UnsupportedError as error:
        named = any(word in row["answer"].lower() and word in str(error).lower() for word in _REFUSALS)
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
        if result.status == "infeasible" != expected and _rows_contradict(problem._model):
            return "disputed", "infeasible as written"
        return _judge_optimum(result, expected)
    return "right" if answer == expected else "wrong", answer


def _rows_contradict(model):
    """Whether some mix of the rows cannot hold within the bounds. The mix is checked here, in fractions."""
    program = LinearProgram(model.lower, model.upper, model.rows, Budget())
    if program.maximize({}) is not None or not program.certificate:
        return False
    mix, most = Counter(), 0
    for number, multiplier in program.certificate.items():
        terms, lower, upper, _ = model.rows[number]
        multiplier *= math.lcm(*(value.denominator for value in terms.values()))
        most += multiplier * (upper if multiplier > 0 else lower) if multiplier else 0
        mix.update({column: multiplier * value for column, value in terms.items()})
    least = sum(value * (model.lower if value > 0 else model.upper)[j] for j, value in mix.items() if value)
    return least > most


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
