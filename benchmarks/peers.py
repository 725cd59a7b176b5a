"""Timing other solvers. Each returns seconds and its answer, which is None if it reached the cap."""

import itertools
import json
import math
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path


def timed(function, *arguments, **keywords):
    started = time.perf_counter()
    value = function(*arguments, **keywords)
    return time.perf_counter() - started, value


def _command(arguments, folder, cap):
    """Its output; None at the cap."""
    try:
        done = subprocess.run(arguments, cwd=folder, capture_output=True, text=True, timeout=cap, check=False)
    except subprocess.TimeoutExpired:
        return None
    return done.stdout + done.stderr


def solvediophant(program, file, options, cap):
    """The number of solutions that it found."""
    with tempfile.TemporaryDirectory() as folder:
        arguments = [Path(program).resolve(), *options, "-silent", Path(file).resolve()]
        seconds, output = timed(_command, arguments, folder, cap)
    if output is None:
        return seconds, None
    found = re.findall(r"(?:Total number of solutions|Stopped after number of solutions):\s*(\d+)", output)
    if "after finding a random solution" in output:  # With -t1, while it was still reducing.
        return seconds, 1
    if not found:
        raise RuntimeError(f"solvediophant gave no count for {file}: {output[-300:]}")
    return seconds, int(found[-1])


def inequalities(model):
    """Rows `[*a, b]` that mean `a . x + b >= 0`, for a pure integer model with whole data."""
    forms = [({j: 1}, model.lower[j], model.upper[j]) for j in range(model.size)]
    rows = []
    for terms, lower, upper in forms + [row[:3] for row in model.rows]:
        for sign, side in ((1, lower), (-1, upper)):
            if side is not None:
                row = [sign * terms.get(j, 0) for j in range(model.size)] + [-sign * side]
                scale = math.lcm(*(value.denominator for value in row))
                rows.append([int(value * scale) for value in row])
    return rows


def normaliz(model, goal, threads, cap):
    """The count. `goal` is `NumberLatticePoints`, or `LatticePoints` to write them too."""
    rows = inequalities(model)
    lines = [
        f"amb_space {model.size}",
        f"inhom_inequalities {len(rows)}",
        *(" ".join(map(str, row)) for row in rows),
    ]
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "p.in").write_text("\n".join([*lines, goal, ""]))
        seconds, output = timed(_command, ["normaliz", f"-x={threads}", "p"], folder, cap)
        if output is None or not (Path(folder) / "p.out").exists():
            return seconds, None
        with (Path(folder) / "p.out").open() as report:
            found = re.search(r"(\d+) lattice points in polytope", "".join(itertools.islice(report, 20)))
    return seconds, found and int(found[1])


def in_child(python, solver, rows, cap):
    """A solver of this file's `SOLVERS` in its own process: some cannot share one, or cannot be interrupted.

    The time is that of the solve alone.
    """
    try:
        done = subprocess.run(
            [python, __file__, solver, str(cap)],
            input=json.dumps(rows),
            capture_output=True,
            text=True,
            timeout=cap + 5,
            check=True,
        )
    except subprocess.TimeoutExpired:
        return cap, None
    return json.loads(done.stdout.splitlines()[-1])


def _isl(rows, cap):
    import islpy

    names = [f"x{j}" for j in range(len(rows[0]) - 1)]
    forms = (
        " + ".join([*(f"{a}{x}" for a, x in zip(row, names, strict=False) if a), str(row[-1])])
        for row in rows
    )
    polytope = islpy.Set(f"{{ [{', '.join(names)}] : {' and '.join(f'{form} >= 0' for form in forms)} }}")
    return timed(lambda: int(str(polytope.count_val())))


def _highs(rows, cap):
    """This and the next two decide `[*a, b]`, meaning `a . x = b`, over 0/1 variables."""
    import highspy

    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("time_limit", cap)
    variables = [solver.addBinary() for _ in rows[0][:-1]]
    for *row, side in rows:
        solver.addConstr(sum(a * x for a, x in zip(row, variables, strict=True)) == side)
    seconds, _ = timed(solver.run)
    return seconds, {"Optimal": True, "Infeasible": False}.get(
        solver.modelStatusToString(solver.getModelStatus())
    )


def _scip(rows, cap):
    import pyscipopt

    solver = pyscipopt.Model()
    solver.hideOutput()
    solver.setParam("limits/time", cap)
    variables = [solver.addVar(vtype="B") for _ in rows[0][:-1]]
    for *row, side in rows:
        solver.addCons(pyscipopt.quicksum(a * x for a, x in zip(row, variables, strict=True)) == side)
    seconds, _ = timed(solver.optimize)
    return seconds, {"optimal": True, "infeasible": False}.get(solver.getStatus())


def _cp_sat(rows, cap):
    from ortools.sat.python import cp_model

    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = cap
    variables = [model.new_bool_var("") for _ in rows[0][:-1]]
    for *row, side in rows:
        model.add(sum(a * x for a, x in zip(row, variables, strict=True)) == side)
    seconds, status = timed(solver.solve, model)
    return seconds, {cp_model.OPTIMAL: True, cp_model.INFEASIBLE: False}.get(status)


SOLVERS = {"isl": _isl, "HiGHS": _highs, "SCIP": _scip, "CP-SAT": _cp_sat}

if __name__ == "__main__":
    print(json.dumps(SOLVERS[sys.argv[1]](json.load(sys.stdin), float(sys.argv[2]))))
