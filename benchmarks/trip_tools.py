"""How each tool writes the model of the round trips, and solves a file."""

import subprocess
from dataclasses import replace
from math import inf
from pathlib import Path

from benchmarks.trip_model import cost, finite, inequalities, total
from lexpoint.convex.constraints import quadratic_row
from lexpoint.formats import write_model
from lexpoint.logic.kinds import Indicator, Sos, with_semi
from lexpoint.model import Model, Objective, Row
from lexpoint.rational import exact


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
