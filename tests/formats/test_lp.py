from fractions import Fraction

import pytest
from model_files import SAMPLES, read

from lexpoint.errors import InputError, InputWarning, UnsupportedError
from lexpoint.model import Model, Objective, Row


def lp(folder, rows, objective="x + y", sections=""):
    return read(folder, "a.lp", f"Minimize\n {objective}\nSubject To\n {rows}\n{sections}\nEnd\n")


def test_the_sample(tmp_path):
    assert read(tmp_path, "a.lp", SAMPLES["lp"]) == Model(
        ("x", "y", "z"),
        (-2, 0, None),
        (10, 1, None),
        (True, True, False),
        (Row({0: 2, 1: 2, 2: 1}, None, 9, "c1"), Row({0: 1, 1: -1}, 1, 1, "c2")),
        Objective({0: 3, 1: Fraction(5, 2), 2: -1}, 7, maximize=True),
    )


@pytest.mark.parametrize(
    ("written", "row"),
    [
        ("2x+3y=<4", Row({0: 2, 1: 3}, None, 4)),
        ("1-a : x => -.1", Row({0: 1}, Fraction(-1, 10), None, "1-a")),
        ("x - - y + x < 1e2", Row({0: 2, 1: 1}, None, 100)),
        ("0.5 x + 0.5 x + y - y + 3 > 4", Row({0: 1}, 1, None)),
        ("2 * x + 1/3 y == 1", Row({0: 2, 1: Fraction(1, 3)}, 1, 1)),
        ("-2 <= x + y <= 5", Row({0: 1, 1: 1}, -2, 5)),
        ("r: 5 >= x >= -inf", Row({0: 1}, None, 5, "r")),
        ("-Infinity <= x <= 1e19", Row({0: 1}, None, 10**19)),
        ("5 >= x", Row({0: 1}, None, 5)),
        ("c: >= 3", Row({}, 3, None, "c")),
        ("end: 2 x \\ a comment\n >=\n 3", Row({0: 2}, 3, None, "end")),
        ("x \\* a comment *\\\n + y ≤ 3", Row({0: 1, 1: 1}, None, 3)),
        ("3e1x + 2 e1 = 0", Row({0: 30, 2: 2}, 0, 0)),
        ("flow[1,-2] - f(a,b).c = 0", Row({2: 1, 3: -1}, 0, 0)),
        (f"x = {'9' * 5000}", Row({0: 1}, 10**5000 - 1, 10**5000 - 1)),
    ],
    ids=range(15),
)
def test_rows(tmp_path, written, row):
    assert lp(tmp_path, written).rows == (row,)


@pytest.mark.parametrize(
    ("bounds", "lower", "upper"),
    [
        ("", 0, None),
        ("x <= 4", 0, 4),
        ("4 >= x", 0, 4),
        ("x = -3", -3, -3),
        ("x FREE", None, None),
        ("-INF <= x <= +infinity", None, None),
        ("x >= -1 x <= 2", -1, 2),
        (f"x <= {10**30}", 0, 10**30),
        ("x = 0\nBinaries x", 0, 0),
        ("x <= 1\nbin\n x\ngen\nsemi\nsos", 0, 1),
    ],
)
def test_bounds(tmp_path, bounds, lower, upper):
    model = lp(tmp_path, "", sections=f"Bounds\n {bounds}")
    assert (model.lower[0], model.upper[0]) == (lower, upper)


def test_conventions_are_warned_of(tmp_path):
    with pytest.warns(InputWarning, match="a.lp:6: .*no bound"):
        assert lp(tmp_path, "", sections="Bounds\n -1e+30 <= x <= 1e20").upper[0] is None
    with pytest.warns(InputWarning, match="negative upper bound"):
        assert lp(tmp_path, "", sections="Bounds\n x <= -1").lower[0] == 0
    with pytest.warns(InputWarning, match="user cuts"):
        model = lp(tmp_path, "", sections="User Cuts\n x <= 1\nLazy Constraints\n y <= 2")
    assert model.rows == (Row({1: 1}, None, 2),)


def test_an_objective_is_kept_if_it_is_stated(tmp_path):
    assert lp(tmp_path, "x >= 1", "obj: 0 x").objective == Objective()
    assert lp(tmp_path, "x >= 1", "obj:").objective is None
    assert read(tmp_path, "a.lp", "st\n x >= 1\nend").objective is None


def test_variables_may_be_named_like_keywords(tmp_path):
    model = lp(tmp_path, "end - st >= 1\n bin + max <= 2", "2 st", "Bounds\n bin free\nGenerals\n end\n bin")
    assert model.names == ("st", "end", "bin", "max")
    assert model.integer == (False, True, True, False)
    assert model.lower == (0, 0, None, 0)


def test_quadratic_forms(tmp_path):
    model = lp(tmp_path, "q: x - [ x^2 + x * y + 2 y ^ 2 - 2 y x ] >= -9", "x + [ 2 x^2 + y * y ] / 2")
    assert model.objective.products == {(0, 0): 1, (1, 1): Fraction(1, 2)}
    (row,) = model.convex
    assert (row.terms, row.products, row.upper) == ({0: -1}, {(0, 0): 1, (0, 1): -1, (1, 1): 2}, 9)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("c: x * y <= 2", ":4: products"),
        ("c: [ x^3 ] <= 2", ":4: powers"),
        ("c: [ x^2 -\n y^2 ] <= 2", ":4: non-convex quadratic constraint"),
        ("Generals\n x\nScenario 0\nBounds\n x >= 3", ":6: multiple scenarios"),
        ("General Constraints\n g: x = ABS ( y )", ":5: general constraints"),
        ("x <= 1e999999999", ":4: the exponent"),
        ("x <= 1e9999\n" * 600, "exponents so far"),
    ],
    ids=range(7),
)
def test_unsupported_features_are_named(tmp_path, rows, message):
    with pytest.raises(UnsupportedError, match=message):
        lp(tmp_path, rows)


def test_unsupported_objectives_and_dialects_are_named(tmp_path):
    with pytest.raises(UnsupportedError, match=r":1: .*non-convex"):
        read(tmp_path, "a.lp", "max [ x^2 ] / 2\nend")
    with pytest.raises(UnsupportedError, match="multiple objectives"):
        read(tmp_path, "a.lp", "Minimize multi-objectives\n a: Priority=1\n x\nEnd")
    with pytest.raises(UnsupportedError, match="lp_solve"):
        read(tmp_path, "a.lp", "max: 3x + 2y;\nx + y <= 4;\nint x;")


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("nan x <= 1", "not a finite number"),
        ("x <= NaN", "expected a number"),
        ("x + inf y <= 1", "not a finite number"),
        ("1,5 x <= 1", "comma"),
        ("x <= 1,5", "comma"),
        ("x <= 2 y", "right-hand side is one number"),
        ("x <= 2 + y", "right-hand side is one number"),
        ("x y <= 2", 'found "y"'),
        ("x + <= 2", "expected a variable"),
        ("1 <= x >= 0", "a range needs"),
        ("x = inf", "infinity"),
    ],
)
def test_mistakes_name_their_line(tmp_path, rows, message):
    with pytest.raises(InputError, match=f"a.lp:4: .*{message}"):
        lp(tmp_path, rows)
