import csv
import itertools
import json
import random
from dataclasses import replace
from fractions import Fraction

import pytest
from model_files import highs_read, mutated

from lexpoint.errors import InputError, InputWarning
from lexpoint.formats import read_model, read_solutions
from lexpoint.formats.solutions import (
    csv_texts,
    csv_values,
    guard_formula,
    sol_lines,
    to_json,
    unguard_formula,
)
from lexpoint.model import Model, Row


def model_of(*names):
    return Model(names, (None,) * len(names), (None,) * len(names), (False,) * len(names))


def saved(folder, content):
    (folder / "a").write_text(content, encoding="utf-8")
    return folder / "a"


def cplex(**values):
    variables = "".join(f'<variable name="{name}" value="{value}"/>\n' for name, value in values.items())
    return f'<CPLEXSolution>\n<constraint name="w"/><variables>\n{variables}</variables></CPLEXSolution>'


HIGHS = "Model status\nOptimal\n\n# Primal solution values\nFeasible\nObjective 7\n"
MODEL = model_of("x1", "x2", "w")
FORMS = [
    "=obj= 7\n# a comment\nx1 3\nw -3.5\n",
    "status: optimal\nobjective: 13/2\n\nx1 = 3\nx2=0\nw  = -7/2",
    "solution status: optimal solution found\nobjective value:  7\nx#1  3 \t(obj:1)\nw -35e-1 (obj:0)",
    "x1\t3\nw\t-3.5",
    "w,x1,x2\r\n-7/2,3,0\r\n",
    '"x1"; "x2"; "w";\n\n3; 0; -3.5;\n',
    "sep=;\nA title;;;\n\nX1;;X2;W\n3;;0;-3.5\n;;;",
    "variable,value\nx1,3\nx2,0\nw,-3.5",
    '{"status": "feasible", "point": {"x1": 3, "x2": 0, "w": "-7/2"}, "bound": null}',
    '{\n"x1": 3.0,\n"x2": 0,\n"w": -3.5\n}',
    "[3, 0, -3.5]",
    "3 0 -3.5\n",
    "# values\n3\n0\n-3.5",
    "3,0,-7/2",
    HIGHS + "# Columns 3\nx1 3\nx2 0\nw -3.5\n# Rows 1\nw 9\n# Dual solution values\n# Columns 3\nx1 1",
    HIGHS + "# Columns -2 sparse\nx1 3 0\nw -3.5 2\n",
    "Optimal - objective value 7.00\n      0 x1   3   1\n**    2 w  -3.5  -0\n",
    "Stopped on time - objective value 7\n 0 x2  9  0\n 1 cap  2  0\n 0 x1  3  1\n 2 w  -3.5  0\n",
    "name,solution\nx1,3\nw,-3.5",
    "# Objective value = 7\nx1 3\nx2 -0\nw -3.5\nMPS_Rgcap 2\n",
    "objective value: 7\nx1 3 (obj:1)\nindslack_cap 2 (obj:0)\nw -3.5 (obj:0)\nConstant 1 (obj:4)",
    '{"SolutionInfo": {"ObjVal": 7}, "Vars": [{"VarName": "x1", "X": 3}, {"VarName": "w", "X": "-3.5"}]}',
    '<?xml version = "1.0" encoding="UTF-8"?>\n' + cplex(x1=3, x2="-0", w=-3.5),
]


@pytest.mark.parametrize("content", FORMS)
def test_forms(tmp_path, content):
    assert read_solutions(saved(tmp_path, content), MODEL) == [(3, 0, Fraction(-7, 2))]


@pytest.mark.parametrize(
    "content",
    [
        "x1,x2,w\n1,2,3\n4,5,6",
        "[1,2,3]\n[4,5,6]",
        "1 2 3\n4 5 6",
        f"<CPLEXSolutions>{cplex(x1=1, x2=2, w=3)}{cplex(x1=4, x2=5, w=6)}</CPLEXSolutions>",
    ],
)
def test_listings(tmp_path, content):
    assert read_solutions(saved(tmp_path, content), MODEL) == [(1, 2, 3), (4, 5, 6)]


@pytest.mark.parametrize(
    "names",
    [
        ("x",),
        ("1", "2"),
        ("point", "status:"),
        ("=1+1", "'=x", "a,b", 'say "a"', "a b", "#c", "-2", "@x", "é"),
    ],
)
def test_what_is_written_is_read_back(tmp_path, names):
    model = model_of(*names)
    point = (-(10**5000), Fraction(1, 3), Fraction(-1, 80), *range(6))[: len(names)]
    values = dict(zip(names, point, strict=True))
    for content in (
        "\n".join(sol_lines(model, point)),
        f"{csv_texts(names)}\n{csv_values(point)}",
        to_json(values),
        to_json({"point": values}),
    ):
        assert read_solutions(saved(tmp_path, content), model) == [point]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("x1 1\nz 2", ':2: the model has no variable "z"'),
        ("x1 1\nx1 2", ":2: .*twice"),
        ("x1 nan", ":1: .*not a finite number"),
        ("1 0", "2 values, but the model has 3"),
        ("x1,x2\n1,2", 'no value for "w"'),
        ("x1,x2,w\n1,2", ":2: the row has 2 cells"),
        ("x1,x2,w\n", "no point"),
        ("status: infeasible", "no point"),
        ('{"status": "infeasible", "point": null}', "no point"),
        ('{"x1": 1,\n"x2', ":2: this is not valid JSON"),
        ('{"x1": true}', "not a number"),
        ('{"a":' * 100_000, "nested"),
        (HIGHS + "# Columns 3\nx1 3", "truncated"),
        (HIGHS + "# Columns 1\nz 3", ':8: the model has no variable "z"'),
        ("Model status\nInfeasible\n# Primal solution values\nNone\n# Dual\n# Columns 1\nw 1", "no point"),
        ("Infeasible - objective value 0\n 0 x1 3 1", "no point"),
        ("Optimal - objective value 0\n 0 x1 3", ":2: expected a variable"),
        ("no solution available", "no point"),
        ('{"SolutionInfo": {"Status": 3}}', "no point"),
        ('{"SolutionInfo": {}, "Vars": [1]}', "list of variables"),
        (cplex(x1=3, x2=0), 'no value for "w"'),
        (cplex(x1=3, z=0), ':4: the model has no variable "z"'),
        (cplex(x1=3)[:-9], ":4: this is not valid XML"),
        ('<?xml version="1.0"?><!DOCTYPE a [<!ENTITY b "c">]><a/>', "DOCTYPE"),
    ],
    ids=range(24),
)
def test_mistakes(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read_solutions(saved(tmp_path, content), MODEL)


@pytest.mark.filterwarnings("ignore::lexpoint.errors.InputWarning")
def test_a_mutated_file_gives_points_or_our_own_error(tmp_path):
    generator, sizes = random.Random(1), set()
    for content in FORMS * 100:
        try:
            sizes.update(map(len, read_solutions(saved(tmp_path, mutated(content, generator)), MODEL)))
        except InputError:
            sizes.add(None)
    assert sizes == {3, None}


def test_no_text_becomes_a_formula_and_guarding_can_be_undone():
    for text in map("".join, itertools.product("=+-@'\t a1", repeat=3)):
        ((cell,),) = csv.reader([csv_texts([text])])
        assert cell.lstrip(" ")[:1] not in tuple("=+-@\t") or cell[1:].isdigit()
        assert unguard_formula(cell) == text
    assert guard_formula("-12.50") == "-12.50"


def test_other_columns_are_ignored_with_a_warning(tmp_path):
    with pytest.warns(InputWarning, match="note"):
        assert read_solutions(saved(tmp_path, "x1,note,x2,w\n1,good,2,3"), MODEL) == [(1, 2, 3)]


@pytest.mark.parametrize("style", [0, 1, 4])
@pytest.mark.parametrize("types", ["", "General\n x y"])
def test_what_highs_writes(tmp_path, style, types):
    path = tmp_path / "a.lp"
    for side in (9, -9):
        path.write_text(f"max\n x - y - z\nst\n 2 x <= 6\n x + y <= {side}\nbounds\n z >= -1.5\n{types}\nend")
        highs = highs_read(path)
        highs.run()
        highs.writeSolution(str(tmp_path / f"{side}.sol"), style)
    assert read_solutions(tmp_path / "9.sol", read_model(path)) == [(3, 0, Fraction(-3, 2))]
    with pytest.raises(InputError, match="no point"):
        read_solutions(tmp_path / "-9.sol", read_model(path))


def test_variables_that_a_solver_adds_to_its_lp_file_but_not_to_its_solution(tmp_path):
    model = model_of("x", "Constant", "Rgcap").with_rows(Row({0: 2, 2: -1}, 1, 1, "cap"))
    fixed = model.with_bounds({1: (1, 1)})
    assert read_solutions(saved(tmp_path, "# Objective value = 7\nx 3\nRgcap 5"), fixed) == [(3, 1, 5)]
    assert read_solutions(tmp_path / "a", model) == [(3, 0, 5)]
    assert read_solutions(saved(tmp_path, cplex(x=3, Constant=1)), model) == [(3, 1, 5)]
    with pytest.raises(InputError, match="no value"):
        read_solutions(tmp_path / "a", replace(model, rows=()))


def test_json():
    value = {"a": [2**70, Fraction(7, 2), None, True, 0.5, "é"]}
    assert json.loads(to_json(value)) == {"a": [2**70, "7/2", None, True, 0.5, "é"]}
