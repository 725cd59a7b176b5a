"""Files that mean different things to different tools. A warning that a test does not expect fails it."""

import csv
import itertools
import warnings
from contextlib import nullcontext

import pytest
from model_files import read
from oracle import PROBLEMS, needs_problems

import lexpoint
from lexpoint.errors import InputError, InputWarning
from lexpoint.model import Objective, Row

pytestmark = pytest.mark.filterwarnings("error")

PULP, HIGHS = "\\* trip *\\\n", "\\ File written by HiGHS .lp file handler\n"
GUROBI = "\\ LP format - for model browsing. Use MPS format to capture full model detail.\n"


def warned(message):
    return pytest.warns(InputWarning, match=message) if message else nullcontext()


def lp(folder, rest, mark="", objective="x + y"):
    return read(folder, "a.lp", f"{mark}Maximize\n {objective}\nSubject To\n{rest}\nEnd\n")


def mps(folder, rest, head="", kind="L", entries="obj 1 c 1"):
    content = f"{head}NAME\nROWS\n N obj\n {kind} c\nCOLUMNS\n x {entries}\n{rest}\nENDATA\n"
    return read(folder, "a.mps", content)


@pytest.mark.parametrize(
    ("head", "cost", "meant", "warning"),
    [
        ("*SENSE:Maximize\n", "3.000000000000e+00", Objective({0: 3}, 0, True), ":1: .*PuLP says$"),
        ("*SENSE:Maximize\n", "-3.000000000000e0", Objective({0: 3}, 0, True), "signs back"),
        ("*SENSE:Maximize\n", "3.000000000000e11", Objective({0: -3 * 10**11}, 0, True), "signs back"),
        ("*SENSE:Maximize\n", "30.000000000000e-1", Objective({0: -3}, 0, True), "signs back"),
        ("*SENSE:Maximize\n", "30.000000000000e-01", Objective({0: 3}, 0, True), "PuLP says$"),
        ("*SENSE:Maximize\n", "3", Objective({0: 3}, 0, True), "if PuLP 4 wrote"),
        ("*SENSE:Minimize\n", "3.000000000000e0", Objective({0: 3}), None),
        ("*SENSE:Maximize\nOBJSENSE\n MAX\n", "3.000000000000e0", Objective({0: 3}, 0, True), None),
    ],
)
def test_pulps_maximisation(tmp_path, head, cost, meant, warning):
    with warned(warning):
        assert mps(tmp_path, "", head, entries=f"obj {cost}").objective == meant


@pytest.mark.parametrize(
    ("word", "meant", "warning"),
    [
        *((word, None, "no bound") for word in ("1e20", "1e+20", "10E20", "1e30", "1e+100", "1.79769e+308")),
        ("1e25", 10**25, "read as written"),
        ("1e19", 10**19, None),
        (str(10**30), 10**30, None),
    ],
)
def test_wide_bounds_and_sides(tmp_path, word, meant, warning):
    sides = meant and -meant, meant
    for rest in (f" -{word} <= x <= {word}", f"Bounds\n -{word} <= x <= {word}"):
        with warned(warning):
            model = lp(tmp_path, rest)
        assert (model.rows[0][1:3] if model.rows else (model.lower[0], model.upper[0])) == sides
    with warned(warning):
        model = mps(tmp_path, f"BOUNDS\n LI B x -{word}\n UI B x {word}")
    assert (model.lower[0], model.upper[0]) == sides
    for kind, rest, row in [
        ("L", f"RHS\n c {word}", (None, meant)),
        ("G", f"RHS\n c -{word}", (sides[0], None)),
        ("G", f"RANGES\n c {word}", (0, meant)),
        ("E", f"RANGES\n c -{word}", (sides[0], 0)),
    ]:
        with warned(warning and f":8: .*{warning}"):
            assert mps(tmp_path, rest, kind=kind).rows[0][1:3] == row


def test_a_wide_side_that_is_meant_stays(tmp_path):
    wide = 10**30
    assert [row[1:3] for row in lp(tmp_path, " x = 1e30\n x >= 1e30").rows] == [(wide, wide), (wide, None)]
    assert mps(tmp_path, "RHS\n c -1e30\nRANGES\n c 1e30", kind="G").rows[0][1:3] == (-wide, 0)
    with warned("read as written"):
        assert lp(tmp_path, " 3e29 x + y <= 1e30").rows[0].upper == wide
    with warned("read as written"):
        assert mps(tmp_path, "RHS\n c 1e30", entries="c 3e29").rows[0].upper == wide


def test_a_writers_own_infinity_needs_no_warning(tmp_path):
    assert mps(tmp_path, "BOUNDS\n UI B x 10E20", "* Source:     Pyomo MPS Writer\n").upper == (None,)
    assert lp(tmp_path, " x <= 1e+100", GUROBI).rows[0].upper is None


def test_a_backslash_comments_out_the_rest_of_its_line(tmp_path):
    with warned(":2: a comment runs"):
        assert lp(tmp_path, "", objective="x \\* a *\\ + y").names == ("x",)


def test_gurobis_lazy_levels(tmp_path):
    assert lp(tmp_path, "Lazy Constraints 2\n x + 3 y <= 6").rows == (Row({0: 1, 1: 3}, None, 6),)
    assert lp(tmp_path, "Lazy Constraints 2 x <= 6").rows == (Row({0: 2}, None, 6),)
    content = "ROWS\n N obj\nLAZYCONS 3\n G d\nCOLUMNS\n x d 2\nENDATA"
    assert read(tmp_path, "a.mps", content).rows == (Row({0: 2}, 0, None, "d"),)


KEYWORDS = ["Bin", "bin", "Gen", "Int", "End", "end", "Bounds", "Semi", "Sos", "Max", "St", "Binary", "Pwl"]


@pytest.mark.parametrize("name", KEYWORDS)
def test_a_variable_named_like_a_keyword_in_pulps_lists(tmp_path, name):
    for names in itertools.permutations([name, "x", "y"]):
        lists = "Generals\n{}\n{}\nBinaries\n{}".format(*names)
        model = lp(tmp_path, lists, PULP, " + ".join(names))
        assert (model.names, model.integer, model.upper) == (names, (True,) * 3, (None, None, 1))


@pytest.mark.parametrize(
    ("mark", "lists", "integer", "upper", "warning"),
    [
        ("", "Generals\nBin\nx", (True, True), None, "as the variable"),
        ("", "Generals\nx\nBin", (True, True), None, "as the variable"),
        ("", "Generals\n Bin\n x", (True, True), None, None),
        ("", "Generals\nBin\n x", (False, True), 1, None),
        ("", "Generals\n Bin\nBin x", (True, True), 1, None),
        ("", "Generals Bin\nBin x", (True, True), 1, None),
        (PULP, "Generals\nBinaries\nx", (False, True), 1, "as the keyword"),
        (HIGHS, "Generals\nBin\nGen\n x", (False, True), None, None),
    ],
)
def test_the_layout_tells_a_keyword_from_a_variable(tmp_path, mark, lists, integer, upper, warning):
    name = "Binaries" if "Binaries" in lists else "Bin"
    with warned(warning):
        model = lp(tmp_path, lists, mark, f"{name} + x")
    assert (model.integer, model.upper[1]) == (integer, upper)


@pytest.mark.parametrize("name", KEYWORDS)
def test_an_objective_that_is_one_keyword(tmp_path, name):
    model = lp(tmp_path, f" c: 2 {name} <= 3", objective=name)
    assert (model.names, model.objective.terms, len(model.rows)) == ((name,), {0: 1}, 1)


def test_gurobis_names_hold_operators(tmp_path):
    names = ("New-York", "2x", "a*b", "f[g[1]]")
    model = lp(tmp_path, " c: 2 2x - New-York <= 3\nGenerals\n New-York", GUROBI, " + ".join(names))
    assert (model.names, model.integer[0], model.rows[0].terms) == (names, True, {1: 2, 0: -1})
    with warned("read as an expression"):
        assert lp(tmp_path, " 2x-y <= 3", GUROBI).rows[0].terms == {0: 2, 1: -1}
    with warned("PuLP may mean one name"):
        assert lp(tmp_path, "", PULP, "2020_sales").objective.terms == {0: 2020}


@pytest.mark.parametrize(
    ("mark", "objective", "rest", "warning"),
    [
        ("", "x - [ x^2 ]", "", "CPLEX halves"),
        ("", "x", "Integers\n x", "CPLEX makes it 0 or 1"),
        ("", "x", "Bounds\n x <= 5\nBinary\n x", "wider bounds"),
        ("", "x", "Binary\n x\nGeneral\n x", "also general"),
        ("", "x", "General\n x\nFree\n x", ":6: .*no row or bound"),
        ("\\ SCIP STATISTICS\n", "x", "\\   [bounddisjunction] <s>: (<x> <= 0);", ":5: .*lacks it"),
    ],
)
def test_what_solvers_read_otherwise_gives_a_warning(tmp_path, mark, objective, rest, warning):
    with warned(warning):
        lp(tmp_path, rest, mark, objective)


def test_a_second_bound(tmp_path):
    with warned(":9: .*second bound"):
        assert mps(tmp_path, "BOUNDS\n UP B x 3\n UP B x 5").upper == (5,)


def test_scip_writes_a_square_in_two_halves(tmp_path):
    halves = "QCMATRIX c\n x x 1.5\n x x 1.5"
    assert mps(tmp_path, halves, "* SCIP STATISTICS\n").convex[0].products == {(0, 0): 3}
    with warned("added up"):
        mps(tmp_path, halves)
    with pytest.raises(InputError, match="two entries"):
        mps(tmp_path, halves.replace("QCMATRIX c", "QUADOBJ"))


@needs_problems
def test_public_files_that_are_easily_misread():
    warnings.simplefilter("ignore", InputWarning)
    with (PROBLEMS / "wanted.csv").open() as file:
        for row in csv.DictReader(file):
            if row["group"] == "reading":
                result = lexpoint.solve(lexpoint.read(PROBLEMS / row["file"]))
                assert row["answer"] in (str(result.objective), result.status), row["file"]
