import pytest
from model_files import SAMPLES, read

from lexpoint.errors import InputError, UnsupportedError
from lexpoint.model import Model, Objective, Row


def test_the_sample(tmp_path):
    rows = (Row({0: 1, 2: 2}, 1, None), Row({1: 1, 2: -1}, 0, 0))
    assert read(tmp_path, "a.opb", SAMPLES["opb"]) == Model(
        ("x1", "x2", "x3"), (0,) * 3, (1,) * 3, (True,) * 3, rows, Objective({0: 2, 1: 3}, -3)
    )


def test_variables_come_in_numerical_order_and_unused_ones_exist(tmp_path):
    assert read(tmp_path, "a", "1 x10 +1 x9 >= 1;").names == ("x9", "x10")
    assert read(tmp_path, "a", "* #variable= 3 #constraint= 1\n+1 x2 >= 1;").names == ("x1", "x2", "x3")


def test_wide_coefficients_negations_and_loose_spacing(tmp_path):
    model = read(tmp_path, "a.opb", f"+{2**200} ~a - 2*b\n+1 a<=+5; * note\n1 b >= 1\n1 a = 0;")
    assert model.rows == (
        Row({0: 1 - 2**200, 1: -2}, None, 5 - 2**200),
        Row({1: 1}, 1, None),
        Row({0: 1}, 0, 0),
    )


@pytest.mark.parametrize(
    ("content", "error", "message"),
    [
        ("+1 x1 ~x2 >= 1;", UnsupportedError, ":1: products"),
        ("soft: 5;\n[2] +1 x1 >= 1;", UnsupportedError, ":1: soft"),
        ("+1 x1 > 0;", InputError, ':1: expected ">="'),
        ("+1 x1 >= 1 +1 x2 >= 1;", InputError, ':1: expected ";"'),
        ("* only a comment", InputError, "no objective and no constraint"),
    ],
)
def test_refusals(tmp_path, content, error, message):
    with pytest.raises(error, match=message):
        read(tmp_path, "a.opb", content)
