"""Whether lexpoint and other tools read each other's model and solution files alike.

    python -m benchmarks round_trips

It uses whichever of PuLP, Pyomo, highspy, PySCIPOpt, cplex, gurobipy and the cbc program are installed. The
model has an independent part for each feature, so that a misread part changes the optimum. Each trip is made
maximising, and minimising with the costs negated. The exit code is 1 if any fails.
"""

import argparse
import contextlib
import importlib.metadata
import io
import shutil
import subprocess
import tempfile
import warnings
from fractions import Fraction
from pathlib import Path

import lexpoint
from benchmarks import report
from benchmarks.trip_model import Part, assembled
from benchmarks.trip_tools import READERS, WRITERS, write_cplex, write_lexpoint
from lexpoint.formats import read_model, read_solutions
from lexpoint.rational import exact

TOLERANCE = 1e-3  # Far above what solvers round by, and far below what a misreading changes.


def we_read(write, part, sign, path):
    if write is write_cplex and sign > 0 and path.endswith(".mps"):
        return "no trip: the file negates the costs, and does not say so"
    write(part, sign, path)
    return compared(lexpoint.solve(lexpoint.read(path), time_limit=60).objective, part)


def they_read(solve, part, sign, path):
    """Also whether the tool's solution files give us a point of the model with that value."""
    write_lexpoint(part, sign, path)
    value, files = solve(path)
    model = read_model(path)
    for file in files:
        [read] = read_solutions(file, model)
        point = tuple(exact(round(Fraction(each), 3)) for each in read)
        if not model.contains(point) or abs(model.objective.value(point) - value) > TOLERANCE:
            return f"FAILED: {Path(file).name} is misread"
    return compared(value, part)


def compared(value, part):
    is_right = value is not None and abs(value - part.optimum) < TOLERANCE
    return "ok" if is_right else f"FAILED: {value} for {part.optimum}"


def outcome(trip, tool, lacking, sign, format):
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            with contextlib.redirect_stdout(io.StringIO()):
                return trip(tool, assembled(lacking, sign), sign, f"{folder}/trip.{format}")
        except Exception as error:  # Each tool has its own.
            return f"FAILED: {error!r}"


def opb_trip(sign):
    """SCIP alone writes OPB. It scales these costs, and states the AND as a product."""
    import pyscipopt

    model = pyscipopt.Model()
    model.hideOutput()
    a, b, c, both = (model.addVar(vtype="B") for _ in range(4))
    model.setObjective(sign * (1.5 * a + 2 * b + c + 7), "maximize" if sign > 0 else "minimize")
    model.addConsAnd([a, b], both)
    model.addCons(both + c <= 1)
    with tempfile.TemporaryDirectory() as folder:
        model.writeProblem(f"{folder}/trip.opb", genericnames=True, verbose=False)
        return compared(lexpoint.solve(lexpoint.read(f"{folder}/trip.opb")).objective, Part(sign * 10.5))


def version_of(name):
    if name == "cbc":
        banner = shutil.which(name) and subprocess.run([name, "quit"], capture_output=True, text=True).stdout
        return banner and banner.partition("Version:")[2].split()[0]
    with contextlib.suppress(importlib.metadata.PackageNotFoundError):
        return importlib.metadata.version(name)


def main(argv):
    argparse.ArgumentParser(prog="python -m benchmarks round_trips", description=__doc__).parse_args(argv)
    report.header("Tool", "Its part", "LP, max", "LP, min", "MPS, max", "MPS, min")
    failed = False
    for role, trip, tools in (("writes", we_read, WRITERS), ("reads", they_read, READERS)):
        for name, tool, lacking, in_mps in tools:
            if version := version_of(name):
                formats = {"lp": lacking, "mps": lacking + in_mps}
                cells = [
                    outcome(trip, tool, formats[each], sign, each) for each in formats for sign in (1, -1)
                ]
                report.row(f"{name} {version}", role, *cells)
                failed |= any(cell.startswith("FAILED") for cell in cells)
    if version_of("pyscipopt"):
        cells = opb_trip(1), opb_trip(-1)
        print(f"\nSCIP writes OPB: max {cells[0]}, min {cells[1]}")
        failed |= cells != ("ok", "ok")
    return int(failed)
