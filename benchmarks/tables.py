"""Tables 1 to 3 of Dang and Ye's paper, on seeded instances of the same distributions."""

import argparse
import statistics
import time
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import lexpoint
from lexpoint.budget import Budget, Halt
from lexpoint.generate import knapsack, market_split
from lexpoint.method.descent import descend
from lexpoint.model import Model
from lexpoint.problem import Problem

PARTS = 32


class Published(NamedTuple):
    """A table of the paper: NumLPs of the method and of CPLEX, and the infeasible rows, counted from 1."""

    method: Sequence[int]
    cplex: Sequence[int]
    infeasible: set[int]


# fmt: off
TABLE_1 = Published(
    (9640, 32015, 22221, 12670, 49709, 54525, 105670, 90204, 93751, 67565, 90218, 36204, 106082,
     33699, 64368, 38577, 26167, 75633, 86061, 36737, 67556, 16170, 33848, 78172, 75375),
    (87136, 718883, 484796, 139967, 454552, 677463, 1644945, 1593382, 1061334, 1039454, 1134168, 857912,
     2189829, 649045, 808468, 370900, 162529, 96595, 964038, 801745, 881563, 1136200, 225732, 784658,
     1412998),
    {6, 7, 8, 9, 10, 11, 13, 14, 15, 19, 20, 21, 24, 25},
)
TABLE_2 = Published((12_500_000, 41_300_000, 34_600_000, 41_700_000, 37_300_000), (), {2})
TABLE_3 = Published(
    (1002, 1010, 1027, 1011, 1118, 1035, 1000, 1002, 1002, 1013, 1321, 1003, 1024, 1005, 1019,
     1007, 999, 1572, 1031, 1015, 1002, 1007, 1005, 1001, 1065, 1016, 1014, 1012, 1303, 1025),
    (3023, 1542, 1495, 1428, 883, 2023, 1280, 1360, 998, 1087, 1577, 1117, 1638, 1122, 1097,
     1365, 1315, 3741, 1170, 2702, 978, 1486, 1043, 3643, 2017, 2587, 879, 724, 1405, 1520),
    {7, 17},
)
# fmt: on


class Run(NamedTuple):
    """`feasible` is None where the time limit came first; the figures are then lower bounds."""

    feasible: bool | None
    figures: dict[str, float]


Runner = Callable[[Model, argparse.Namespace], Run]


def literal(model: Model, options: argparse.Namespace) -> Run:
    """What `--method paper` runs."""
    budget = Budget(options.time_limit)
    try:
        feasible = any(point is not None for point in descend(model, budget))
    except Halt:
        feasible = None
    return Run(feasible, {"Literal LPs": budget.lps})


def default(model: Model, options: argparse.Namespace) -> Run:
    problem = Problem._of(model)
    lexpoint.solve(problem, threads=1, time_limit=options.time_limit)  # Warms the process.
    started = time.perf_counter()
    result = lexpoint.solve(problem, threads=1, time_limit=options.time_limit)
    seconds = time.perf_counter() - started
    figures = {"Default nodes": result.stats.nodes, "Default LPs": result.stats.lps, "Default s": seconds}
    return Run(None if result.status == "unknown" else result.point is not None, figures)


def branch_and_cut(model: Model, options: argparse.Namespace) -> Run:
    import cplex

    with cplex.Cplex() as peer:
        for silence in (peer.set_log_stream, peer.set_results_stream, peer.set_warning_stream):
            silence(None)
        peer.parameters.threads.set(1)
        peer.parameters.timelimit.set(options.peer_limit)
        peer.parameters.mip.tolerances.integrality.set(0)
        peer.variables.add(types="B" * model.size)
        peer.linear_constraints.add(
            lin_expr=[[list(row.terms), list(row.terms.values())] for row in model.rows],
            senses="E" * len(model.rows),
            rhs=[row.upper for row in model.rows],
        )
        started = time.perf_counter()
        peer.solve()
        seconds, solution = time.perf_counter() - started, peer.solution
        is_infeasible = solution.get_status() == solution.status.MIP_infeasible
        feasible = False if is_infeasible else solution.is_primal_feasible() or None
        return Run(feasible, {"CPLEX nodes": solution.progress.get_num_nodes_processed(), "CPLEX s": seconds})


def in_parts(model: Model, options: argparse.Namespace) -> Run:
    """The compiled walk with the LP bound alone, on each part to its end."""
    problem = Problem._of(model)
    results = [
        lexpoint.count(problem, part=(part, PARTS), threads=1, time_limit=options.time_limit, _bounds="lp")
        for part in range(1, PARTS + 1)
    ]
    points = sum(result.count for result in results)
    figures = {
        "Points": points,
        "Largest part's LPs": max(result.stats.lps for result in results),
        "All parts' LPs": sum(result.stats.lps for result in results),
        "Longest part s": max(result.stats.seconds for result in results),
    }
    return Run(points > 0 if all(result.stopped == "done" for result in results) else None, figures)


RUNNERS: dict[str, Runner] = {"literal": literal, "default": default, "cplex": branch_and_cut}
ANSWERS = {True: "feasible", False: "infeasible", None: "unknown"}


def cell(value: float) -> str:
    return f"{value:,}" if isinstance(value, int) else f"{value:.3f}"


def print_row(cells: Iterable[object]) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_header(cells: Sequence[str]) -> None:
    print_row(cells)
    print_row(["---"] * 2 + ["---:"] * (len(cells) - 2))


def print_table(
    title: str,
    instance: Callable[[int], Model],
    runners: Sequence[Runner],
    published: Published,
    options: argparse.Namespace,
) -> None:
    print(f"## {title}\n")
    seeds = [seed for seed in range(1, len(published.method) + 1) if seed in (options.seeds or [seed])]
    finished: dict[tuple[str, bool], list[float]] = {}
    for seed in seeds:
        runs = [run(instance(seed), options) for run in runners]
        answers = {run.feasible for run in runs} - {None}
        answer = "THEY DISAGREE" if len(answers) > 1 else ANSWERS[next(iter(answers), None)]
        if seed == seeds[0]:
            print_header(["Seed", "Answer", *(name for run in runs for name in run.figures)])
        cells = []
        for run in runs:
            for name, value in run.figures.items():
                cells.append(("≥ " if run.feasible is None else "") + cell(value))
                if run.feasible is not None:
                    finished.setdefault((name, run.feasible), []).append(value)
        print_row([seed, answer, *cells])
    for name, column in (("Paper's LPs", published.method), ("Paper's CPLEX LPs", published.cplex)):
        for number, value in enumerate(column, start=1):
            finished.setdefault((name, number not in published.infeasible), []).append(value)
    print_summary(finished)


def print_summary(finished: dict[tuple[str, bool], list[float]]) -> None:
    print()
    print_header(["Finished runs", "Answer", "Instances", "Least", "Median", "Most"])
    for (name, feasible), values in sorted(finished.items(), key=lambda item: not item[0][1]):
        spread = min(values), statistics.median_low(values), max(values)
        print_row([name, ANSWERS[feasible], len(values), *map(cell, spread)])
    print()


def main(argv: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks tables", description=__doc__)
    add = parser.add_argument
    add("--tables", type=int, nargs="+", choices=(1, 2, 3), default=(1, 2, 3))
    add("--seeds", type=int, nargs="+", help="only these instances, counted from 1")
    add("--methods", nargs="+", choices=RUNNERS, default=list(RUNNERS), help="for Tables 1 and 3")
    add("--time-limit", type=float, default=300, help="seconds for each of our runs")
    add("--peer-limit", type=float, default=10, help="seconds for each run of CPLEX")
    add("--knapsack-size", type=int, default=1000)
    options = parser.parse_args(argv)
    runners, size = [RUNNERS[name] for name in options.methods], options.knapsack_size
    tables = {
        1: ("market split, 5 x 40", lambda seed: market_split(5, seed=seed), runners, TABLE_1),
        2: (
            f"market split, 6 x 50, in {PARTS} parts",
            lambda seed: market_split(6, seed=seed),
            [in_parts],
            TABLE_2,
        ),
        3: (f"knapsacks of {size:,} variables", lambda seed: knapsack(size, seed), runners, TABLE_3),
    }
    for number in options.tables:
        title, *rest = tables[number]
        print_table(f"Table {number}: {title}", *rest, options)
