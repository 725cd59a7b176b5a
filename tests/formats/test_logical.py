"""Indicator rows, special ordered sets and semi-continuous variables in LP and MPS files."""

import itertools
import operator
import random
import warnings
from dataclasses import replace
from fractions import Fraction

import pytest
from command import runner
from model_files import LOGIC, random_model, read

from lexpoint.convex.constraints import quadratic_row
from lexpoint.errors import InputError, InputWarning, UnsupportedError
from lexpoint.formats import read_model, write_model
from lexpoint.logic.kinds import Indicator, Sos, with_semi
from lexpoint.model import Model, Row

pytestmark = pytest.mark.filterwarnings("error")
both = pytest.mark.parametrize("format", ["lp", "mps"])
HALVES = [Fraction(k, 2) for k in range(-8, 9)]


def lp(folder, rest):
    return read(folder, "a.lp", f"Minimize\n x + y + z\nSubject To\n {rest}\nEnd\n")


def mps(folder, rest, names="xyz"):
    columns = "".join(f" {name} c 1\n" for name in names)
    return read(folder, "a.mps", f"ROWS\n N obj\n L c\nCOLUMNS\n{columns}{rest}\nENDATA\n")


def values_of_x(model):
    return [value for value in HALVES if model.contains((value, 0, 0))]


@both
def test_the_samples(tmp_path, format):
    model = read(tmp_path, "a", LOGIC[format])
    grid = list(itertools.product(range(3), range(5), HALVES[7:], HALVES[8:]))
    assert list(filter(model.contains, grid)) == [
        (b, x, s, n)
        for b, x, s, n in grid
        if b <= 1
        and x <= 3
        and (s == 0 or 2 <= s <= 3)
        and n in (0, 2, 3)
        and (b or x + s <= 2)
        and not b * n
    ]
    lines = {"lp": [4, 16, 14, 14], "mps": [27, 22, 17, 20]}[format]
    assert [part.where for part in model.logic] == [f"{tmp_path / 'a'}:{line}" for line in lines]


@pytest.mark.parametrize(
    ("arrow", "kind", "holds"),
    [("->", "IF", operator.le), ("<-", "OI", operator.ge), ("<->", "FF", operator.eq)],
)
@pytest.mark.parametrize(("sense", "letter", "meets"), [("=<", "L", operator.le), ("=>", "G", operator.ge)])
def test_indicators_of_every_direction(tmp_path, arrow, kind, holds, sense, letter, meets):
    for value, side in itertools.product((0, 1), ("-1", "0.7", "1")):
        text = f"b = {value} {arrow} 1.5 x - y {sense} {side}\nbounds\n x free\ngen\n x y\nbin\n b"
        first = read(tmp_path, "a.lp", f"st\n {text}\nend")
        text = f"RHS\n c {side}\nBOUNDS\n BV b\n LI x -inf\n LI y 0\nINDICATORS\n {kind} c b {value}"
        second = read(
            tmp_path, "a.mps", f"ROWS\n {letter} c\nCOLUMNS\n b c 0\n x c 1.5\n y c -1\n{text}\nENDATA"
        )
        for b, x, y in itertools.product((0, 1), range(-3, 4), range(4)):
            truth = holds(b == value, meets(Fraction(3, 2) * x - y, Fraction(side)))
            assert first.contains((b, x, y)) == second.contains((b, x, y)) == truth


def test_an_indicators_variable_is_made_binary(tmp_path):
    with pytest.warns(InputWarning, match=":4: .*not declared binary"):
        assert values_of_x(lp(tmp_path, "x = 1 -> y <= 2")) == [0, 1]


@pytest.mark.parametrize(
    "sets",
    [
        "s: S2:: x:1 y:3 z:2\n t: S1:: y:1 z:2",
        "s:  S2 ::  x : -1  z : 0\n  y : 2.5e1\n t: S1 :: y:1 z:2",
        "s: S2::\n  x:1\n  y:3\n  z:2\n\nt: s1::\n y z",
        "S2:: \n x: 1\n y: 3\n z: 2\nS1:: \n y: 1\n z: 2",
    ],
)
def test_sets_in_lp(tmp_path, sets):
    names = ("s", "t") if sets[0] == "s" else ("", "")
    assert lp(tmp_path, f"\nSOS\n {sets}").logic == (Sos(2, (0, 2, 1), names[0]), Sos(1, (1, 2), names[1]))


@pytest.mark.parametrize(
    "sets",
    [
        "SOS\n S2 s\n x 1\n y 3\n z 2\nSOS\n S1 t\n y 1\n z 2",
        "SOS\n S2 SOS s 1\n s x 1\n s y 3\n s z 2\n S1 SOS t 2\n y:1\n z:2",
        "SOS\n S2 s 9\n x\n z\n y\n S1 t\n y\n z",
        "SETS\n S2 s\n S1 t\n s x 1\n t y 1\n s y 3\n s z 2\n t z 2",
    ],
)
def test_sets_in_mps(tmp_path, sets):
    assert mps(tmp_path, sets).logic == (Sos(2, (0, 2, 1), "s"), Sos(1, (1, 2), "t"))


def test_sets_by_markers_and_with_odd_names(tmp_path):
    marked = " S2 s 'MARKER' 'SOSORG'\n y c 1\n y obj 1\n z c 1\n e 'MARKER' 'SOSEND'\n w c 1"
    assert mps(tmp_path, marked, "x").logic == (Sos(2, (1, 2), "s"),)
    assert mps(tmp_path, "SOS\n S1 S1\n S2 2\n S1 x 1", ["x", "S2"]).logic == (Sos(1, (0, 1), "S1"),)
    with pytest.warns(InputWarning, match=":6: .*equal weights"):
        assert lp(tmp_path, "\nSOS\n S2:: z:1 y:1 x:1").logic == (Sos(2, (2, 1, 0)),)


def test_semi_variables(tmp_path):
    assert values_of_x(lp(tmp_path, "\nSemis\n x\nBounds\n x >= 3")) == [0, 3, 3.5, 4]
    assert values_of_x(lp(tmp_path, "\nBounds\n 1.5 <= x <= 3\nSemi-Integer\n x")) == [0, 2, 3]
    assert values_of_x(mps(tmp_path, "RHS\n c 9\nBOUNDS\n LO B x 3\n SC B x 1e+30")) == [0, 3, 3.5, 4]
    with pytest.warns(InputWarning, match="negative bounds"):
        assert values_of_x(lp(tmp_path, "\nBounds\n -3 <= x <= -2.5\nSemi\n x")) == [-3, -2.5, 0]
    with pytest.warns(InputWarning, match="start it at 1"):
        assert values_of_x(mps(tmp_path, "RHS\n c 9\nBOUNDS\n SC B x 1")) == [0, 0.5, 1]
    with pytest.warns(InputWarning, match="no number"):
        assert values_of_x(mps(tmp_path, "RHS\n c 9\nBOUNDS\n LO B x 3\n SI B x")) == [0, 3, 4]


@pytest.mark.parametrize(
    ("reader", "rest", "error", "message"),
    [
        (lp, "x = 2 -> y <= 1", InputError, ":4: .*0 or 1"),
        (lp, "x + z = 1 -> y <= 1", InputError, ":4: an indicator needs"),
        (lp, "x >= 1 -> y <= 1", InputError, ":4: an indicator needs"),
        (lp, "x = 1 < y <= 1", InputError, ":4: expected the arrow"),
        (lp, "x = 1 -> y <= 1 + z", InputError, ":4: .*one number"),
        (lp, "x = 1 -> [ y^2 ] <= 1", UnsupportedError, ":4: .*quadratic"),
        (lp, "x = 1 <- y <= 1", UnsupportedError, ':4: an "only if"'),
        (lp, "x = 1 <-> y = 1\nGeneral\n y", UnsupportedError, ':4: an "only if"'),
        (lp, "\nSOS\n x:1", InputError, ":6: expected a set"),
        (lp, "\nSOS\n s: S3:: x:1", InputError, ':6: .*found "S3"'),
        (lp, "\nSOS\n s: S1: x:1", InputError, ':6: expected "::"'),
        (lp, "\nSOS\n S1:: x:1 x:2", InputError, ":6: .*twice"),
        (lp, "\nSOS\n S1:: x:y", InputError, ":6: expected a weight"),
        (mps, "SOS\n x 1", InputError, ":9: expected S1"),
        (mps, "SOS\n S1 s\n w 1", InputError, ':10: column "w"'),
        (mps, "SOS\n S1 s\n t x 1", InputError, ':10: set "t"'),
        (mps, "INDICATORS\n IF obj x 1", InputError, ":9: .*N row"),
        (mps, "INDICATORS\n IF d x 1", InputError, ':9: row "d"'),
        (mps, "INDICATORS\n c x 1", InputError, ":9: expected IF"),
    ],
)
def test_mistakes_name_their_line(tmp_path, reader, rest, error, message):
    with pytest.raises(error, match=message):
        reader(tmp_path, rest)


@both
def test_what_is_written_has_the_same_points(tmp_path, format):
    warnings.simplefilter("ignore", InputWarning)
    generator, kept = random.Random(5), 0
    grid = list(itertools.product(range(-3, 4), HALVES[2:-2], (0, 1)))

    def side():
        return generator.choice([None, Fraction(generator.randint(-8, 8), 3)])

    for _ in range(100):
        row = Row({0: generator.choice([1, Fraction(2, 7)]), 1: -1}, side(), side())
        logic = [Indicator(2, generator.randint(0, 1), row), Sos(generator.randint(1, 2), (1, 2, 0))]
        low, high = sorted(generator.sample(HALVES, 2))
        goal = random_model(generator, ("x", "S1", "b")).objective
        model = Model(("x", "S1", "b"), (side(), low, 0), (side(), high, 1), (True, False, True), (), goal)
        model = replace(model, logic=tuple(generator.sample(logic, generator.randint(0, 2))))
        model = with_semi(model, dict.fromkeys(generator.sample([0, 1], generator.randint(0, 2)), ""))
        write_model(model, tmp_path / "a", format)
        again, inside = read_model(tmp_path / "a"), list(filter(model.contains, grid))
        assert (list(filter(again.contains, grid)), again.objective) == (inside, goal)
        assert ("S1" in again.names) != any(isinstance(part, Sos) for part in model.logic)
        kept += len(inside)
    assert kept > 1000


def test_mps_files_avoid_what_other_readers_trip_on(tmp_path):
    model = read(tmp_path, "a", LOGIC["lp"])
    ranged = Indicator(0, 1, Row({1: 1}, 1, 2, "on"))
    model = replace(
        model, convex=(quadratic_row({}, {(1, 1): 1}, None, 9, "q"),), logic=(*model.logic, ranged)
    )
    with pytest.warns(InputWarning, match="HiGHS"):
        write_model(model, tmp_path / "a.mps")
    assert "ROWS N obj L off G on_lower L on_upper L q COLUMNS" in " ".join(
        (tmp_path / "a.mps").read_text().split()
    )


def test_a_semi_variable_that_files_hold_badly(tmp_path):
    def write(low, high):
        write_model(with_semi(Model(("x",), (low,), (high,), (False,)), {0: ""}), tmp_path / "a.lp")

    with pytest.raises(UnsupportedError, match="1/3 has no finite decimal"):
        write(Fraction(1, 3), 2)
    with pytest.warns(InputWarning, match="only Gurobi"):
        write(-3, -2)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (LOGIC["lp"], "--to dat", "cannot hold indicator rows; write .lp"),
        (LOGIC["lp"], "--reduce", "cannot reformulate a model with indicator rows"),
        ("+1 x1 x2 >= 1;", "--to mps", "cannot hold products of 0/1 variables"),
        ("min: +1 x1 x2;", "", "cannot hold products of 0/1 variables"),
        ("min: +1 x1 x2;", "--reduce", "with products of 0/1 variables"),
    ],
    ids=range(5),
)
def test_logic_is_never_dropped(capfd, monkeypatch, tmp_path, content, options, message):
    assert message in runner(capfd, monkeypatch, tmp_path, {"a": content})(f"convert a - {options}").error
