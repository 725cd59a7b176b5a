from fractions import Fraction

import pytest
from model_files import SAMPLES, read

from lexpoint.errors import InputError, InputWarning, UnsupportedError
from lexpoint.model import Model, Objective, Row


def mps(folder, rest="", kind="L", columns="x obj 1 c 1\n y c 1", head=""):
    return read(
        folder, "a.mps", f"NAME\n{head}ROWS\n N obj\n {kind} c\nCOLUMNS\n {columns}\n{rest}\nENDATA\n"
    )


def test_the_sample(tmp_path):
    assert read(tmp_path, "a.mps", SAMPLES["mps"]) == Model(
        ("x", "y"),
        (0, None),
        (10, None),
        (True, False),
        (Row({0: 2}, 5, 9, "c1"), Row({0: 1, 1: -1}, 0, 0, "c2")),
        Objective({0: 3, 1: Fraction(5, 2)}, 7, maximize=True),
    )


def test_fixed_form_lets_names_hold_spaces(tmp_path):
    spaced = SAMPLES["mps"].replace("x    ", "a b c").replace("c1 ", "c 1").replace("c1\n", "c 1\n")
    model = read(tmp_path, "a.mps", spaced.replace("-1\n", "-1.000000000000001\n"))
    assert model.names == ("a b c", "y")
    assert model.rows[0] == Row({0: 2}, 5, 9, "c 1")
    assert model.rows[1].terms[1] == Fraction("-1.000000000000001")


@pytest.mark.parametrize(
    ("kind", "width", "sides"),
    [
        ("E", 3, (5, 8)),
        ("E", -3, (2, 5)),
        ("L", 3, (2, 5)),
        ("L", -3, (2, 5)),
        ("G", -3, (5, 8)),
        ("G", 0, (5, 5)),
    ],
)
def test_ranges(tmp_path, kind, width, sides):
    assert mps(tmp_path, f"RHS\n c 5\nRANGES\n R c {width}", kind).rows[0][1:3] == sides


@pytest.mark.parametrize(
    ("bounds", "column"),
    [
        ("UP B x 4", (0, 4, False)),
        ("up x 1.5D+1", (0, 15, False)),
        ("MI B x\n UP B x -1", (None, -1, False)),
        ("UP B x -1\n LO B x 0", (0, -1, False)),
        ("FR x", (None, None, False)),
        ("FX B x 3", (3, 3, False)),
        ("BV B x 1", (0, 1, True)),
        ("BV x 1", (0, 1, True)),
        ("LI B x -2", (-2, None, True)),
        ("UI B x Inf $ a comment", (0, None, True)),
    ],
)
def test_bounds(tmp_path, bounds, column):
    model = mps(tmp_path, f"BOUNDS\n {bounds}")
    assert (model.lower[0], model.upper[0], model.integer[0]) == column


def test_the_sense_and_odd_names(tmp_path):
    assert mps(tmp_path, head="OBJSENSE MAXIMIZE\n").objective.maximize
    assert mps(tmp_path, columns="RHS c 1\nBOUNDS c 1\n $x c 1 * note").names == ("RHS", "BOUNDS", "$x")


def test_conventions_are_warned_of(tmp_path):
    with pytest.warns(InputWarning, match="negative UP"):
        assert mps(tmp_path, "BOUNDS\n UP B x -2").lower[0] is None
    with pytest.warns(InputWarning, match="0 or 1"):
        assert mps(tmp_path, columns="M 'MARKER' 'INTORG'\n x c 1").upper == (1,)
    with pytest.warns(InputWarning, match="PuLP"):
        assert mps(tmp_path, head="*SENSE:Maximize\n").objective.maximize
    with pytest.warns(InputWarning, match="N rows"):
        assert mps(tmp_path, kind="N").rows == ()
    with pytest.warns(InputWarning, match="RHS sets"):
        assert mps(tmp_path, "RHS\n A c 1\n B c 2").rows[0].upper == 1


def test_quadratic_sections(tmp_path):
    whole = " x x 4\n x y 1\n y x 1\n y y 2"
    halved = {(0, 0): 2, (0, 1): 1, (1, 1): 1}
    assert mps(tmp_path, "QUADOBJ\n x x 4\n y x 1\n y y 2").objective.products == halved
    assert mps(tmp_path, f"QMATRIX\n{whole}").objective.products == halved
    assert mps(tmp_path, f"QCMATRIX c\n{whole}").convex[0].products == {(0, 0): 4, (0, 1): 2, (1, 1): 2}
    with pytest.raises(InputError, match="one triangle"):
        mps(tmp_path, f"QUADOBJ\n{whole}")


@pytest.mark.parametrize(
    ("rest", "message"),
    [
        ("SCENARIOS 1\n NAME 0", ":8: multiple scenarios"),
        ("REFROW\n c", ":9: set weights"),
        ("CSECTION k 0 QUAD", ":8: cone"),
        ("QCMATRIX c\n x x -1", ":8: non-convex"),
    ],
)
def test_unsupported_features_are_named(tmp_path, rest, message):
    with pytest.raises(UnsupportedError, match=message):
        mps(tmp_path, rest)


@pytest.mark.parametrize(
    ("rest", "message"),
    [
        (" z d 1", ':8: row "d" is not declared'),
        (" x c 2", ":8: .*two entries"),
        (" z c nan", ":8: .*not a finite number"),
        (" z c", ":8: expected a column"),
        ("BOUNDS\n UP B z 1", ':9: column "z" is not declared'),
        ("BOUNDS\n UP B x", ":9: expected a number"),
        ("ENDATA\nQUADOBJ", ":9: .*after ENDATA"),
    ],
)
def test_mistakes_name_their_line(tmp_path, rest, message):
    with pytest.raises(InputError, match=message):
        mps(tmp_path, rest)
