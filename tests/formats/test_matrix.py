"""The .dat, LattE and cdd formats."""

from fractions import Fraction

import pytest
from model_files import SAMPLES, read
from oracle import brute_force

from lexpoint.errors import InputError, InputWarning, UnsupportedError
from lexpoint.model import Model, Objective, Row


def test_the_samples(tmp_path):
    dat, latte, ine = (read(tmp_path, f"a.{name}", SAMPLES[name]) for name in ("dat", "latte", "ine"))
    rows = (Row({0: 1, 1: 2, 2: 3}, 4, 4), Row({1: -1, 2: 1}, 0, 0))
    assert dat == Model(("x1", "x2", "x3"), (0, 0, 0), (2, 0, 5), (True,) * 3, rows)
    rows = (Row({0: 1, 1: 1}, None, 4), Row({0: -1}, None, 0), Row({0: -1, 1: 2}, 1, 1))
    assert latte == Model(("x1", "x2"), (None, 0), (None, None), (True, True), rows)
    rows = (Row({0: 1}, None, Fraction(10, 3)), Row({0: -1, 1: 1}, 1, 1))
    assert ine == Model(("x1", "x2"), (None, None), (None, None), (True, True), rows)


def test_dat_variables_are_binary_by_default_and_rows_may_wrap(tmp_path):
    assert brute_force(read(tmp_path, "a", "% c\n1 3 1\n1 1\n2 2")) == [(1, 1, 0), (0, 0, 1)]


@pytest.mark.parametrize(
    ("rest", "upper", "message"),
    [
        ("BOUNDS 1\n7", (7, 1), ":3: BOUNDS covers 1 of 2"),
        ("BOUNDS 2\n-1 3", (-1, 3), "negative"),
        ("4 5 6", (1, 1), ":3: .*rows after them"),
        ("SELECTEDCOLUMNS\n3\n1 0 1\nBOUNDS 2\n3 4", (3, 4), "SELECTEDCOLUMNS"),
        ("GENERATORS\n1 2\nMORE", (1, 1), "GENERATORS"),
        ("% FREERHS", (1, 1), "FREERHS"),
    ],
)
def test_dat_warnings(tmp_path, rest, upper, message):
    with pytest.warns(InputWarning, match=message):
        model = read(tmp_path, "a.dat", f"1 2\n1 2 3\n{rest}")
    assert (model.upper, len(model.rows)) == (upper, 1)


def test_cdd_free_text_options_and_objective(tmp_path):
    content = "hull of a cube\nnonnegative\nbegin\n***** 3 real\n1 -1\n -.5\n* note\n2 0 1\nend\n"
    with pytest.warns(InputWarning, match="incidence"):
        model = read(tmp_path, "a", content + "maximize\n 1 0 2\nincidence\nequality 1 2")
    assert model.rows == (Row({0: 1, 1: Fraction(1, 2)}, None, 1), Row({1: -1}, 2, 2))
    assert (model.lower, model.objective) == ((0, 0), Objective({1: 2}, 1, maximize=True))


TRIANGLE, DIAMOND = "3 3\n1 0 1\n1 4 0\n1 2 5\n", "4 3\n1 2 0\n1 -2 0\n1 0 2\n1 0 -2\n"
SCALED = "4 3\n3 2 0\n1 -2 0\n2 0 1\n1 0 -2\n"


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.vrep", SCALED),
        ("a.vrep.latte", SCALED),
        ("a", DIAMOND),
        ("a.latte", TRIANGLE),
        ("a.latte", "3 3\n1 0 0\n3 2 0\n4 0 1\n"),
        ("a.ext", "begin\n2 2 integer\n1 2\n1 -2\nend"),
    ],
)
def test_vertices_are_not_taken_for_inequalities(tmp_path, name, content):
    with pytest.raises(UnsupportedError, match="V-representation"):
        read(tmp_path, name, content)


@pytest.mark.filterwarnings("error")
def test_rows_that_could_be_vertices_give_a_warning_unless_they_are_marked(tmp_path):
    for name, content in (("a.latte", DIAMOND), ("a", SCALED)):
        with pytest.warns(InputWarning, match="could be vertices"):
            model = read(tmp_path, name, content)
        assert read(tmp_path, "a", content + "linearity 0") == read(tmp_path, "a.hrep", content) == model
    assert read(tmp_path, "a.latte", SCALED) == model
    assert read(tmp_path, "a.ext", "H-representation\nbegin\n1 2 integer\n1 2\nend").rows


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.dat", "2 2\n1 2\n3 4 5", ":2: row 1 of 2 has 2 numbers, but should have 3"),
        ("a.dat", "2 2\n1 2 3 4\n3 4", ":2: row 1 of 2 has 4 numbers"),
        ("a.dat", "2 2\n1 2 3", "truncated"),
        ("a.dat", "1 2\nNaN 2 3", ":2: .*not a finite number"),
        ("a.dat", "1 2\n1,5 2 3", ":2: the comma"),
        ("a.dat", "1 2\n1 2 3\nBOUNDS 2\n4", "truncated"),
        ("a.dat", "1 2\n1 2 3\nBOUN", ':3: expected "BOUNDS 2"'),
        ("a.dat", "1 2\n1 2 3\nBOUNDS 3\n1 1 1", ":3: BOUNDS declares 3"),
        ("a.dat", "-1 2", ":1: expected the number of rows"),
        ("a.dat", "4000000 4000000\n1 2 3", "truncated"),
        ("a.latte", "1 2\n1 2\n3 4", ":3: there are more rows"),
        ("a.latte", "1 2\n1 2\nlinearity 1 0", ':3: linearity index "0"'),
        ("a.latte", "1 2\n1 2\nnonnegative 2 1", "truncated"),
        ("a.ine", "linearity 1 2\nbegin\n1 2 integer\n1 2\nend", "linearity names row 2"),
        ("a.ine", "nonnegative 1 2\nbegin\n1 2 integer\n1 2\nend", "nonnegative names variable 2"),
    ],
)
def test_mistakes_name_their_line(tmp_path, name, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, name, content)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.dat", "0 99999999999", "past the limit"),
        ("a.latte", f"{'9' * 9000} 2", "past the limit"),
        ("a.opb", "* #variable= 99999999999 #constraint= 0", "past the limit"),
        ("a.dat", f"1 1\n{'9' * 100_001} 1", "limit of 100,000 digits"),
        ("a.ine", "V-representation\nbegin\n1 2 integer\n1 2\nend", "V-representation"),
    ],
    ids=range(5),
)
def test_refusals(tmp_path, name, content, message):
    with pytest.raises(UnsupportedError, match=message):
        read(tmp_path, name, content)
