"""Market split, knapsacks and design systems, beside solvediophant and branch-and-cut."""

import csv
import random
import statistics
import sys
from pathlib import Path

import lexpoint
from benchmarks import peers
from benchmarks.peers import timed
from benchmarks.report import agree, capped, header, mean, parser_for, read, row, run_sections
from lexpoint import generate


def instances(arguments, *patterns):
    folder = arguments.problems / "market-split"
    return sorted(path for pattern in patterns for path in folder.glob(f"ms_{pattern}_*.dat"))


def time_to_a_point(path, threads, seeds, cap=None):
    """The median over seeds, and None in place of True if that run reached the cap."""
    problem = read(path)
    runs = [
        timed(lexpoint.solve, problem, threads=threads, seed=seed, time_limit=cap) for seed in range(seeds)
    ]
    seconds, result = sorted(runs, key=lambda run: run[0])[seeds // 2]
    agree(True, None if result.status == "unknown" else result.status == "feasible")
    return seconds, result.status == "feasible" or None


def find(arguments):
    """One point on two threads, up to 9 rows: medians of three seeds."""
    header("Rows", "Instances", "Geometric mean, s", "Slowest, s")
    for rows in range(3, 10):
        times = [time_to_a_point(path, 2, 3)[0] for path in instances(arguments, f"{rows:02}_*")]
        row(rows, len(times), mean(times), max(times))


def records(arguments):
    """One point on two threads at 10 rows (three seeds) and 11 (one), beside the published times."""
    with (arguments.problems / "market-split" / "published-times.csv").open() as file:
        published = {line["instance"]: line["solvediophant_seconds"] for line in csv.DictReader(file)}
    header("Instance", "lexpoint, s", "solvediophant, published, s")
    for rows, seeds in ((10, 3), (11, 1)):
        times, paths = [], instances(arguments, f"{rows}_100", f"{rows}_200")
        for path in paths:
            seconds, found = time_to_a_point(path, 2, seeds, 600)
            times.append(seconds)
            row(path.stem, capped(seconds, found), published[path.stem])
        row("Geometric mean", mean(times), round(mean(int(published[path.stem]) for path in paths)))


def race(arguments):
    """One point on one thread at 9 rows, beside solvediophant."""
    header("Instance", "lexpoint, s", "solvediophant, s", "Ratio")
    ratios = []
    for path in instances(arguments, "09_100", "09_200"):
        ours, _ = time_to_a_point(path, 1, 3)
        theirs, found = peers.solvediophant(
            arguments.sd2, path, ["-bkz", "-beta40", "-lds20", "-t1"], arguments.cap
        )
        ratios.append(theirs / ours)
        row(path.stem, ours, capped(theirs, found), ratios[-1])
    row("Geometric mean", "", "", mean(ratios))


def at_best_block(arguments, path, *options):
    """solvediophant's seconds, count and block. A run is stopped once it is slower than an earlier one."""
    best = arguments.cap, None, arguments.blocks[0]
    for block in arguments.blocks:
        seconds, count = peers.solvediophant(
            arguments.sd2, path, ["-bkz", f"-beta{block}", *options], best[0]
        )
        best = best if count is None else (seconds, count, block)
    return best


def count_beside(paths, arguments):
    header("Instance", "Points", "lexpoint, s", "solvediophant, s", "Its block", "Ratio")
    ratios = []
    for path in paths:
        ours, result = timed(lexpoint.count, read(path), threads=1)
        theirs, count, block = at_best_block(arguments, path)
        agree(result.count, count)
        ratios.append(theirs / ours)
        row(path.stem, result.count, ours, capped(theirs, count), block, ratios[-1])
    row("Geometric mean", "", "", "", "", mean(ratios))


def count(arguments):
    """All points on one thread, beside solvediophant."""
    count_beside(instances(arguments, *arguments.match), arguments)


def designs(arguments):
    """The same for files of diophant/."""
    count_beside([arguments.problems / "diophant" / f"{name}.dat" for name in arguments.files], arguments)


def threads(arguments):
    """A count at 8 rows on two threads against one: medians of three seeds."""
    header("Instance", "One thread, s", "Two threads, s", "Ratio")
    ratios = []
    for path in instances(arguments, "08_200"):
        runs = [timed(lexpoint.count, read(path), threads=n, seed=seed) for seed in range(3) for n in (1, 2)]
        agree(1, len({result.count for _, result in runs}))
        one, two = (statistics.median(seconds for seconds, _ in runs[first::2]) for first in (0, 1))
        ratios.append(one / two)
        row(path.stem, one, two, ratios[-1])
    row("Geometric mean", "", "", mean(ratios))


def infeasible(arguments):
    """What probing adds where there is no point: `solve` against `count`, one thread."""
    header("Rows", "Seed", "solve, s", "count, s", "Ratio")
    for rows, wanted in ((6, 3), (7, 3), (8, 2)):
        for seed in range(100):
            problem = lexpoint.Problem._of(generate.market_split(rows, largest=199, seed=seed))
            solving, result = timed(lexpoint.solve, problem, threads=1)
            if result.status == "infeasible":
                counting, _ = timed(lexpoint.count, problem, threads=1)
                row(rows, seed, solving, counting, solving / counting)
                if (wanted := wanted - 1) == 0:
                    break


def branch_and_cut(arguments):
    """5 x 40 market split beside HiGHS, SCIP and CP-SAT."""
    solvers = ("HiGHS", "SCIP", "CP-SAT")
    header("Seed", "Answer", "lexpoint, s", *(f"{solver}, s" for solver in solvers), "Ratio to the best")
    for seed in range(3):
        model = generate.market_split(5, seed=seed)
        runs = [timed(lexpoint.solve, lexpoint.Problem._of(model), seed=run) for run in range(3)]
        ours, status = statistics.median(seconds for seconds, _ in runs), runs[0][1].status
        rows = [[*(line.terms.get(j, 0) for j in range(model.size)), line.lower] for line in model.rows]
        pythons = sys.executable, sys.executable, arguments.ortools_python
        theirs = [peers.in_child(*pair, rows, arguments.cap) for pair in zip(pythons, solvers, strict=True)]
        for _, answer in theirs:
            agree(status == "feasible", answer)
        seconds, answer = min(theirs, key=lambda run: run[0])
        row(
            seed,
            status,
            ours,
            *(capped(*run) for run in theirs),
            f"{'> ' * (answer is None)}{seconds / ours:,.0f}",
        )


def knapsacks(arguments):
    """The equality knapsacks, and subset sums of 40 planted 100-bit numbers."""
    header("Problems", "Number", "Slowest, s")
    for kind in ("infeasible", "feasible"):
        paths = sorted((arguments.problems / "knapsack").glob(f"*_{kind}.lp"))
        row(f"knapsack/, {kind}", len(paths), max(timed(lexpoint.solve, read(path))[0] for path in paths))
    times = []
    for chooser in map(random.Random, range(10)):
        weights = [chooser.getrandbits(100) for _ in range(40)]
        target = sum(weight for weight in weights if chooser.random() < 0.5)
        seconds, result = timed(
            lexpoint.solve, lexpoint.Problem(A_eq=[weights], b_eq=[target], bounds=(0, 1))
        )
        agree("feasible", result.status)
        times.append(seconds)
    row("Subset sums", len(times), max(times))


def plot(arguments):
    """Time to one point against rows, on one thread, beside the peers; written to --picture."""
    from matplotlib.figure import Figure

    def solvediophant(path):
        return at_best_block(arguments, path, "-lds20", "-t1")[:2]

    def in_child(solver, python=sys.executable):
        def run(path):
            model = read(path)._model
            rows = [[*(line.terms.get(j, 0) for j in range(model.size)), line.lower] for line in model.rows]
            return peers.in_child(python, solver, rows, arguments.cap)

        return run

    solvers = {
        "lexpoint": lambda path: time_to_a_point(path, 1, 1, arguments.cap),
        "solvediophant": solvediophant,
    }
    solvers |= {"SCIP": in_child("SCIP"), "HiGHS": in_child("HiGHS")}
    figure = Figure(figsize=(6.4, 4), layout="constrained")
    axes = figure.subplots()
    header("Solver", "Rows", "Median, s")
    for name, solve in solvers.items():
        medians = {}
        for rows in range(3, 13):
            runs = []
            for path in instances(arguments, f"{rows:02}_200")[:3]:
                if sum(found is None for _, found in runs) < 2:
                    runs.append(solve(path))
            seconds, found = sorted(runs, key=lambda run: run[0])[1]
            row(name, rows, capped(seconds, found))
            if found is None:
                break
            medians[rows] = seconds
        axes.semilogy(list(medians), list(medians.values()), marker="o", label=name)
    axes.set(xlabel="rows m, with 10(m - 1) variables", ylabel="seconds to one point, median of three")
    axes.set_title(
        f"Market split; a line ends where the next size takes over {arguments.cap:.0f} s", fontsize=10
    )
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(arguments.picture, dpi=100)


SECTIONS = {
    function.__name__.replace("_", "-"): function
    for function in (
        find,
        records,
        race,
        count,
        designs,
        threads,
        infeasible,
        branch_and_cut,
        knapsacks,
        plot,
    )
}


def main(argv):
    parser = parser_for("lattices", __doc__, SECTIONS)
    parser.add_argument("--problems", type=Path, required=True, help="the folder that holds answers.csv")
    parser.add_argument("--sd2", help="the solvediophant program")
    parser.add_argument("--ortools-python", default=sys.executable, help="a Python that has OR-Tools")
    parser.add_argument("--cap", type=float, default=300, help="seconds for each run of a peer")
    parser.add_argument(
        "--blocks", type=int, nargs="+", default=[30, 20, 40], help="that solvediophant tries"
    )
    parser.add_argument("--match", nargs="+", default=["08_100", "08_200"], help="instances for `count`")
    parser.add_argument("--files", nargs="+", default=["4-arcs", "KM_PSL_2_23_7_8", "laue1", "kotsireas2"])
    parser.add_argument("--picture", default="speed.png")
    arguments = parser.parse_args(argv)
    if arguments.sd2 is None and {"race", "count", "designs", "plot"} & set(arguments.sections):
        parser.error("these sections need --sd2")
    run_sections(SECTIONS, arguments)
