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
from dataclasses import replace
from fractions import Fraction
from math import inf
from pathlib import Path
from typing import NamedTuple

import lexpoint
from benchmarks import report
from lexpoint.convex.constraints import quadratic_row
from lexpoint.formats import read_model, read_solutions, write_model
from lexpoint.logic.kinds import Indicator, Sos, with_semi
from lexpoint.model import Model, Objective, Row
from lexpoint.rational import exact

TOLERANCE = 1e-3  # Far above what solvers round by, and far below what a misreading changes.


class Part(NamedTuple):
    """`columns` are (name, lower, upper, type, cost), with CPLEX's letters for types; the rest use names."""

    optimum: float
    columns: tuple = ()
    rows: tuple = ()  # (terms, lower, upper)
    indicators: tuple = ()  # (binary, value, terms, upper)
    sets: tuple = ()  # (order, weights)
    discs: tuple = ()  # (x, y, upper), for x² + xy + y² <= upper
    squares: tuple = ()  # (x, y), for a cost of -(x² + xy + y²)
    constant: int = 0


FEATURES = {
    "bounds": Part(
        9 + 4 - 2 + 6 + 2.5 + 1 + 3,
        [
            *(("up", 0, inf, "I", 1), ("free", -inf, inf, "I", -1), ("neg", -inf, -2, "I", 1)),
            *(("low", -inf, 3, "C", -1), ("fix", 2.5, 2.5, "C", 1), ("flag", 0, 1, "B", 1)),
            *(("span", -3, 5, "I", -1), ("idle", 0, 3, "I", 0)),
        ],
        [({"up": 2}, -inf, 19), ({"free": 2}, -9, inf), ({"low": 0.5}, -3, inf), ({"up": 1}, -inf, 1e30)],
    ),
    "names": Part(
        3 * 6,
        [(name, 0, 9, "I", 1) for name in ("Bin", "gen", "End", "e", "E1", "S1")],
        [({name: 2}, -inf, 7) for name in ("Bin", "gen", "End", "e", "E1", "S1")],
    ),
    "ranges": Part(
        5 - 2, [("ra", 0, 9, "I", 1), ("rb", 0, 9, "I", -1)], [({"ra": 1}, 2, 5), ({"rb": 1}, 2, 5)]
    ),
    "constant": Part(7, constant=7),
    "semi": Part(
        0 - 2.5 + 6,
        [("sa", 2, 6, "S", 1), ("sb", 2.5, inf, "S", -1), ("sc", 2, 6, "S", 1)],
        [({"sa": 1}, -inf, 1), ({"sb": 1}, 1, inf)],
    ),
    "semi-integer": Part(
        4, [("na", 2, 6, "N", 1), ("nb", 2, 6, "N", 1)], [({"na": 1}, -inf, 1), ({"nb": 2}, -inf, 9)]
    ),
    "indicators": Part(
        13 + 2,
        [("on", 0, 1, "B", 10), ("ia", 0, 9, "I", 1), ("off", 0, 1, "B", -10), ("ib", 0, 9, "C", 1)],
        indicators=[("on", 1, {"ia": 1}, 3), ("off", 0, {"ib": 2}, 4)],
    ),
    "sos": Part(
        9 + 4 + 2,
        [
            *(("ta", 0, 1, "C", 9), ("tb", 0, 1, "C", 5), ("tc", 0, 1, "I", 4)),
            *(("td", 0, 2, "I", 1), ("te", 0, 1, "I", 1)),
        ],
        sets=[(2, {"ta": 1, "tb": 3, "tc": 2}), (1, {"td": 2, "te": 1})],
    ),
    "quadratic row": Part(4, [("qa", -9, 9, "I", 1), ("qb", -9, 9, "I", 1)], discs=[("qa", "qb", 13)]),
    "quadratic cost": Part(12, [("pa", -9, 9, "I", 6), ("pb", -9, 9, "I", 6)], squares=[("pa", "pb")]),
}


def assembled(lacking, sign):
    """The features but those named, to be maximised if the sign is 1, and minimised if it is -1."""
    parts = [part for name, part in FEATURES.items() if name not in lacking]
    lists = {key: [item for part in parts for item in getattr(part, key)] for key in Part._fields[1:-1]}
    lists["columns"] = [(*column[:4], sign * column[4]) for column in lists["columns"]]
    optimum, constant = sum(part.optimum for part in parts), sum(part.constant for part in parts)
    return Part(sign * optimum, **lists, constant=sign * constant)


def finite(value):
    return None if abs(value) >= 1e30 else value


def total(terms, x):
    return sum(factor * x[name] for name, factor in terms.items())


def square(a, b, x):
    return x[a] * x[a] + x[a] * x[b] + x[b] * x[b]


def cost(part, sign, x):
    linear = sum(column[4] * x[column[0]] for column in part.columns)
    return linear + part.constant - sum(sign * square(a, b, x) for a, b in part.squares)


def inequalities(part, x):
    for terms, lower, upper in part.rows:
        yield from [total(terms, x) >= lower] if lower > -inf else []
        yield from [total(terms, x) <= upper] if upper < inf else []
    yield from (square(a, b, x) <= upper for a, b, upper in part.discs)


def write_lexpoint(part, sign, path):
    names, lower, upper, types, costs = map(list, zip(*part.columns, strict=True))
    at = {name: j for j, name in enumerate(names)}

    def sides(values):
        return tuple(None if finite(value) is None else exact(value) for value in values)

    def row(terms, *ends):
        return Row({at[name]: exact(factor) for name, factor in terms.items()}, *sides(ends))

    def form(a, b, factor):
        return dict.fromkeys([(at[a], at[a]), (at[a], at[b]), (at[b], at[b])], factor)

    products = {pair: factor for a, b in part.squares for pair, factor in form(a, b, -sign).items()}
    goal = Objective({j: each for j, each in enumerate(costs) if each}, part.constant, sign > 0, products)
    rows = tuple(row(*each) for each in part.rows)
    discs = tuple(quadratic_row({}, form(a, b, 1), None, side, "disc") for a, b, side in part.discs)
    logic = [
        Indicator(at[flag], value, row(terms, -inf, side)) for flag, value, terms, side in part.indicators
    ]
    logic += [Sos(order, tuple(map(at.get, sorted(each, key=each.get)))) for order, each in part.sets]
    model = Model(
        tuple(names), sides(lower), sides(upper), tuple(kind in "IBN" for kind in types), rows, goal, discs
    )
    model = with_semi(replace(model, logic=tuple(logic)), {j: "" for j in at.values() if types[j] in "SN"})
    write_model(model, path, comments=["a long comment " * 200])


def write_pulp(part, sign, path):
    import pulp

    problem = pulp.LpProblem("trip", -sign)
    variable = getattr(problem, "add_variable", pulp.LpVariable)
    x = {
        name: variable(name, finite(lower), finite(upper), "Continuous" if kind == "C" else "Integer")
        for name, lower, upper, kind, _ in part.columns
    }
    problem += cost(part, sign, x)
    for row in inequalities(part, x):
        problem += row
    for number, (order, weights) in enumerate(part.sets):
        members = {x[name]: weight for name, weight in weights.items()}
        if hasattr(problem, "add_sos_group"):
            problem.add_sos_group(getattr(pulp._rustcore.SosKind, f"Sos{order}"), str(number), members)
        else:
            getattr(problem, f"sos{order}")[number] = members
    (problem.writeLP if path.endswith(".lp") else problem.writeMPS)(path)


def write_pyomo(part, sign, path):
    import pyomo.environ as pyomo

    model, x = pyomo.ConcreteModel(), {}
    for name, lower, upper, kind, _ in part.columns:
        domain = {"C": pyomo.Reals, "I": pyomo.Integers, "B": pyomo.Binary}[kind]
        x[name] = pyomo.Var(domain=domain, bounds=(finite(lower), finite(upper)))
        model.add_component(name, x[name])
    model.goal = pyomo.Objective(expr=cost(part, sign, x), sense=-sign)
    model.rows = pyomo.ConstraintList()
    for row in inequalities(part, x):
        model.rows.add(row)
    for order, weights in part.sets:
        members = [x[name] for name in weights], [*weights.values()]
        model.add_component(f"set{order}", pyomo.SOSConstraint(rule=lambda _, both=members: both, sos=order))
    model.write(path, io_options={"symbolic_solver_labels": True})


def write_highs(part, sign, path):
    import highspy

    highs = highspy.Highs()
    highs.silent()
    types = dict(zip("CIBSN", map(highspy.HighsVarType, (0, 1, 1, 2, 3)), strict=True))
    x = {
        name: highs.addVariable(lower, upper, factor, types[kind], name).index
        for name, lower, upper, kind, factor in part.columns
    }
    for terms, lower, upper in part.rows:
        highs.addRow(lower, upper, len(terms), [x[name] for name in terms], [*terms.values()])
    for a, b in part.squares:  # They are the last two columns.
        starts = [0] * (x[a] + 1) + [2, 3]
        highs.passHessian(len(x), 3, 1, starts, [x[a], x[b], x[b]], [-2 * sign, -sign, -2 * sign])
    highs.changeObjectiveOffset(part.constant)
    highs.changeObjectiveSense(highspy.ObjSense(-sign))
    highs.writeModel(path)


def solve_highs(path):
    import highspy

    highs = highspy.Highs()
    highs.silent()
    highs.readModel(path)
    highs.run()
    for style in (0, 1, 4):
        highs.writeSolution(f"{path}.{style}", style)
    return highs.getObjectiveValue(), [f"{path}.{style}" for style in (0, 1, 4)]


def write_scip(part, sign, path):
    import pyscipopt

    model = pyscipopt.Model()
    model.hideOutput()
    x = {
        name: model.addVar(name, kind, finite(low), finite(high)) for name, low, high, kind, _ in part.columns
    }
    model.setObjective(cost(part, sign, x), "maximize" if sign > 0 else "minimize")
    for terms, lower, upper in part.rows:
        model.addCons(pyscipopt.ExprCons(total(terms, x), finite(lower), min(upper, 1e20)))
    for row in inequalities(part._replace(rows=()), x):
        model.addCons(row)
    for flag, value, terms, upper in part.indicators:
        model.addConsIndicator(total(terms, x) <= upper, x[flag], activeone=bool(value))
    for order, weights in part.sets:
        getattr(model, f"addConsSOS{order}")([x[name] for name in weights], [*weights.values()])
    model.writeProblem(path, verbose=False)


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


def solve_scip(path):
    import pyscipopt

    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(path)
    model.optimize()
    model.writeBestSol(path + ".sol")
    return model.getObjVal(), [path + ".sol"]


def silent_cplex():
    import cplex

    model = cplex.Cplex()
    for stream in ("results", "log", "warning", "error"):
        getattr(model, f"set_{stream}_stream")(None)
    return model


def write_cplex(part, sign, path):
    model = silent_cplex()
    names, lower, upper, types, costs = map(list, zip(*part.columns, strict=True))
    model.variables.add(
        costs,
        [max(each, -1e20) for each in lower],
        [min(each, 1e20) for each in upper],
        "".join(types),
        names,
    )
    model.objective.set_sense(-sign)
    model.objective.set_offset(part.constant)
    for number, (terms, low, high) in enumerate(part.rows):
        row, name = [[[*terms], [*terms.values()]]], [f"row{number}"]
        if low == -inf:
            model.linear_constraints.advanced.add_lazy_constraints(row, "L", [high], name)
        else:
            model.linear_constraints.add(
                row, "G" if high == inf else "R", [low], [finite(high - low) or 0], name
            )
    for flag, value, terms, side in part.indicators:
        model.indicator_constraints.add([[*terms], [*terms.values()]], "L", side, flag, 1 - value)
    for order, weights in part.sets:
        model.SOS.add(str(order), [[*weights], [*weights.values()]])
    for a, b, side in part.discs:
        model.quadratic_constraints.add(quad_expr=[[a, a, b], [a, b, b], [1, 1, 1]], sense="L", rhs=side)
    for a, b in part.squares:
        model.objective.set_quadratic_coefficients([(a, a, -2 * sign), (a, b, -sign), (b, b, -2 * sign)])
    model.write(path)


def solve_cplex(path):
    model = silent_cplex()
    model.read(path)
    model.solve()
    model.solution.write(path + ".sol")
    return model.solution.get_objective_value(), [path + ".sol"]


def write_gurobi(part, sign, path):
    import gurobipy

    model = gurobipy.Model(env=gurobipy.Env(params={"OutputFlag": 0}))
    x = {name: model.addVar(lower, upper, 0, kind, name) for name, lower, upper, kind, _ in part.columns}
    model.setObjective(cost(part, sign, x), -sign)
    for number, (terms, lower, upper) in enumerate(part.rows):
        model.addRange(total(terms, x), lower, upper, f"row{number}").Lazy = number % 4
    for row in inequalities(part._replace(rows=()), x):
        model.addConstr(row)
    for flag, value, terms, upper in part.indicators:
        model.addGenConstrIndicator(x[flag], value, total(terms, x) <= upper)
    for order, weights in part.sets:
        model.addSOS(order, [x[name] for name in weights], [*weights.values()])
    model.write(path)


def solve_gurobi(path):
    import gurobipy

    model = gurobipy.read(path, gurobipy.Env(params={"OutputFlag": 0}))
    model.optimize()
    for suffix in (".sol", ".json"):
        model.write(path + suffix)
    return model.ObjVal, [path + ".sol", path + ".json"]


def solve_cbc(path):
    """CBC ignores OBJSENSE and must be told. Its preprocessing can abort on a model with sets."""
    sense = ["max"] if " MAX\n" in Path(path).read_text() else []
    files = [path + ".sol", path + ".all"]
    printing = ["solution", files[0], "printing", "all", "solution", files[1]]
    subprocess.run(
        ["cbc", path, *sense, "preprocess", "off", "solve", *printing], capture_output=True, check=True
    )
    return float(Path(files[0]).read_text().split("\n")[0].split()[-1]), files


SEMI, QUADRATIC = ["semi", "semi-integer"], ["quadratic row", "quadratic cost"]
WRITERS = [  # With the features that the tool lacks or drops: in both formats, and in MPS too.
    ("pulp", write_pulp, ["constant", *SEMI, "indicators", *QUADRATIC], ["sos"]),
    ("pyomo", write_pyomo, [*SEMI, "indicators"], []),
    ("highspy", write_highs, ["indicators", "sos", "quadratic row"], []),
    ("pyscipopt", write_scip, [*SEMI, "quadratic cost"], []),
    ("cplex", write_cplex, [], []),
    ("gurobipy", write_gurobi, [], []),
]
READERS = [
    ("highspy", solve_highs, ["indicators", "sos", *QUADRATIC], ["semi-integer"]),
    ("pyscipopt", solve_scip, [], []),
    ("cplex", solve_cplex, [], []),
    ("gurobipy", solve_gurobi, [], []),
    ("cbc", solve_cbc, [*SEMI, "indicators", *QUADRATIC], ["sos"]),
]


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
