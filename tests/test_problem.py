import copy
import math
import pickle
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import Bounds

from lexpoint.errors import InputError, UnsupportedError
from lexpoint.extras import require
from lexpoint.model import Objective, Row
from lexpoint.nonlinear import Cone, Convex, Quadratic
from lexpoint.problem import Problem

TENTH = Fraction(1, 10)


def test_defaults_are_free_integers_with_no_objective():
    model = Problem(A_eq=[[3, 0, 7]], b_eq=[29])._model
    assert model.names == ("x1", "x2", "x3")
    assert (model.lower, model.upper, model.integer) == ((None,) * 3, (None,) * 3, (True,) * 3)
    assert (model.rows, model.objective) == ((Row({0: 3, 2: 7}, 29, 29),), None)


@pytest.mark.parametrize(
    "form",
    [
        list,
        lambda rows: (tuple(row) for row in rows),
        lambda rows: [[str(entry) for entry in row] for row in rows],
        lambda rows: [[Decimal(str(entry)) for entry in row] for row in rows],
        np.array,
        lambda rows: np.array(rows, dtype=np.float32),
        lambda rows: [np.array(row, dtype=np.float32) for row in rows],
        lambda rows: np.array(rows, dtype=object),
        lambda rows: sparse.csr_matrix(rows).todense(),
        lambda rows: sparse.csc_array(rows, dtype=np.float32),
        sparse.lil_matrix,
        sparse.dok_array,
    ],
)
def test_every_kind_of_matrix_gives_the_same_rows(form):
    model = Problem(A_ub=form([[0.1, 0], [0, 0], [-3.0, 2.5]]), b_ub=np.array([[1], [2], [0.1]], "f"))._model
    assert model.rows == (
        Row({0: TENTH}, None, 1),
        Row({}, None, 2),
        Row({0: -3, 1: Fraction(5, 2)}, None, TENTH),
    )
    assert type(model.rows[2].terms[0]) is int


def test_wide_integers_lose_nothing():
    wide = 2**200 + 1
    model = Problem(A_eq=[[wide, 0.1]], b_eq=wide, c=np.array([2**64 - 1, 0], dtype=np.uint64))._model
    assert model.rows == (Row({0: wide, 1: TENTH}, wide, wide),)
    assert model.objective == Objective({0: 2**64 - 1})


def test_a_sparse_matrix_stays_sparse_and_its_repeats_add_up_exactly():
    matrix = sparse.coo_array(([0.1, 0.2, 1, -1], ([0, 0, 1, 1], [5, 5, 7, 7])), shape=(20_000, 200_000))
    rows = Problem(A_eq=matrix, b_eq=np.zeros(20_000))._model.rows
    assert [row.terms for row in rows[:3]] == [{5: 3 * TENTH}, {}, {}]


@pytest.mark.parametrize(
    "bounds",
    [
        (0, None),
        [0, math.inf],
        [(0, None)],
        [(0, None), (0, "inf")],
        np.array([[0, np.inf]] * 2),
        Bounds(0),
        Bounds([0, 0], np.inf),
    ],
)
def test_every_kind_of_bounds(bounds):
    model = Problem(c=[1, 1], bounds=bounds)._model
    assert (model.lower, model.upper) == ((0, 0), (None, None))


def test_any_argument_can_give_the_number_of_variables():
    assert Problem().names == ()
    assert Problem(A_ub=[[]], b_ub=[-1], bounds=(0, 1))._model.rows == (Row({}, None, -1),)
    assert Problem(A_ub=[], b_ub=[], bounds=[(0, 1)]).names == ("x1",)
    assert Problem(integrality=np.array([True, False]))._model.integer == (True, False)
    assert Problem(names={"a": 1, "b": 2}.keys(), integrality=0)._model.integer == (False, False)


def test_an_infinite_side_is_no_row():
    assert Problem(A_ub=[[1], [2]], b_ub=[np.inf, 3])._model.rows == (Row({0: 2}, None, 3),)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"A_ub": [[1, math.nan]], "b_ub": [1]}, r"A_ub\[0, 1\].*not a finite number"),
        ({"A_eq": np.array([[1, 2], [np.inf, 0]]), "b_eq": [1, 1]}, r"A_eq\[1, 0\]"),
        ({"A_eq": sparse.csr_array([[0, np.nan]]), "b_eq": [1]}, r"A_eq\[0, 1\]"),
        ({"A_eq": np.array([[1j]]), "b_eq": [1]}, r"A_eq\[0, 0\].*not a number"),
        ({"A_eq": [[1, None]], "b_eq": [1]}, r"A_eq\[0, 1\].*not a number"),
        ({"A_ub": [[1, 2], [3]], "b_ub": [1, 1]}, "row 1 of A_ub has 1 entries, but row 0 has 2"),
        ({"A_ub": [1, 2], "b_ub": [1]}, "row 0 of A_ub must be a list"),
        ({"A_ub": np.ones(2), "b_ub": [1]}, "A_ub must have two dimensions"),
        ({"A_ub": [[1, 2]]}, "A_ub has 1 rows, but b_ub has 0"),
        ({"b_eq": [1]}, "A_eq has 0 rows, but b_eq has 1"),
        ({"A_eq": [[1]], "b_eq": [math.inf]}, r"b_eq\[0\]"),
        ({"A_ub": [[1]], "b_ub": [-math.inf]}, r"b_ub\[0\]"),
        ({"A_eq": [[1, 2]], "b_eq": [1], "c": [1]}, "A_eq has 2 variables, but c has 1"),
        ({"c": [1, 2, 3], "bounds": [(0, 1)] * 2}, "c has 3 variables, but bounds has 2"),
        ({"c": [[1, 2], [3, 4]]}, "c must be a vector"),
        ({"c": [1], "bounds": (math.nan, 1)}, r"bounds\[0\]"),
        ({"c": [1], "bounds": 5}, "bounds must be a list"),
        ({"bounds": [(0, 1), (0, 1, 2)]}, r"bounds\[1\] must be a pair"),
        ({"integrality": [1, 0.5]}, r"integrality\[1\] must be"),
        ({"integrality": [1, 4]}, r"integrality\[1\] must be"),
        ({"names": ["a", "b", "a"]}, '"a" is used 2 times'),
        ({"names": "ab"}, "names must be a list"),
        ({"names": ["a", 2]}, r"names\[1\]"),
        ({"c": [1], "maximize": "no"}, "maximize must be True or False"),
        ({"c": [1], "constraints": [Cone([[1, 1]])]}, r"c has 1 variables, but constraints\[0\] has 2"),
        ({"constraints": [Quadratic([[1]])]}, "has no limit"),
        ({"constraints": [len]}, "must be a Quadratic, a Cone or a Convex"),
        ({"constraints": Convex(len, upper=0)}, "number of variables"),
        ({"objective": [1, 2]}, "a linear one goes in c"),
        ({"objective": Quadratic([[1]]), "maximize": True}, "non-convex quadratic objective"),
        ({"constraints": Quadratic([[0, 1], [0, 0]], upper=1)}, 'non-convex quadratic constraint "q1"'),
    ],
)
def test_bad_input_names_its_place(arguments, words):
    with pytest.raises(InputError, match=words):
        Problem(**arguments)


def test_a_problem_is_a_value():
    rows = [[1, 2]]
    problem = Problem(A_ub=rows, b_ub=[3], c=[1, 0], integrality=[1, 0], constraints=Cone(np.eye(2), d=2))
    rows[0][0] = 9
    assert problem._model.rows[0].terms == {0: 1, 1: 2}
    assert pickle.loads(pickle.dumps(problem))._model == copy.deepcopy(problem)._model == problem._model
    assert repr(problem) == (
        "<Problem: 1 integer variable, 1 continuous variable, 1 inequality, 1 convex constraint, minimise>"
    )
    with pytest.raises(AttributeError):
        problem.names = ("a", "b")


def test_dense_input_does_not_load_scipy():
    code = (
        "import sys, numpy; from lexpoint.problem import Problem; Problem(A_eq=numpy.eye(2), b_eq=[1, 1]); "
    )
    subprocess.run([sys.executable, "-c", code + "sys.exit('scipy' in sys.modules)"], check=True)


def test_a_missing_extra_gives_the_command():
    with pytest.raises(UnsupportedError, match=r'pip install "\.\[plot\]"'):
        require("a_package_that_is_absent", "plot")
