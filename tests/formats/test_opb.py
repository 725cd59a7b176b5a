import itertools
import math
import random
from fractions import Fraction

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
    ("scale", "offset", "objective"),
    [
        ("-0.1", "-100", Objective({0: Fraction(3, 2), 1: Fraction(-1, 5)}, 10, maximize=True)),
        ("1/3", "6", Objective({0: -5, 1: Fraction(2, 3)}, 2)),
    ],
)
def test_scips_comments_give_the_objective_back(tmp_path, scale, offset, objective):
    comments = f"*   Obj. scale       : {scale}\n*   Obj. offset      : {offset}\n"
    assert read(tmp_path, "a.opb", comments + "min: -15 x1 +2 x2;").objective == objective


def test_products_mean_what_they_say(tmp_path):
    generator = random.Random(1)

    def expression():
        literals = [f"{mark}x{j}" for j in (1, 2, 3, 4) for mark in ("", "~")]
        return [(generator.randint(-3, 3), generator.choices(literals, k=k)) for k in (1, 2, 2, 3, 4)]

    def text(terms):
        return " ".join(f"{factor:+} " + generator.choice([" ", "*"]).join(each) for factor, each in terms)

    def value(terms, point):
        truth = {f"x{j}": bit for j, bit in enumerate(point, 1)}
        truth |= {f"~{name}": 1 - bit for name, bit in truth.items()}
        return sum(factor * math.prod(map(truth.get, each)) for factor, each in terms)

    for _ in range(100):
        goal, row = expression(), expression()
        model = read(tmp_path, "a", f"* #variable= 4 #constraint= 1\nmin: {text(goal)};\n{text(row)} >= 1;")
        for point in itertools.product((0, 1), repeat=4):
            assert model.contains(point) == (value(row, point) >= 1)
            assert model.objective.value(point) == value(goal, point)


@pytest.mark.parametrize(
    ("content", "error", "message"),
    [
        ("* a\n*   Obj. scale       : 0\nmin: +1 x1;", InputError, ":2: .*scale cannot be 0"),
        ("soft: 5;\n[2] +1 x1 >= 1;", UnsupportedError, ":1: soft"),
        ("+1 x1 > 0;", InputError, ':1: expected ">="'),
        ("+1 x1 >= 1 +1 x2 >= 1;", InputError, ':1: expected ";"'),
        ("* only a comment", InputError, "no objective and no constraint"),
    ],
)
def test_refusals(tmp_path, content, error, message):
    with pytest.raises(error, match=message):
        read(tmp_path, "a.opb", content)
