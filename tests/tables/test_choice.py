import itertools
import random
from fractions import Fraction

import pytest
from oracle import brute_force

from lexpoint.errors import InputError, InputWarning
from lexpoint.tables.choice import Target, choice_model, excluding, read_target
from lexpoint.tables.summed import Column

MONEY = Column("amount", 0, [Fraction("10.5"), 20, Fraction("-0.01"), Fraction("69.51")], ".", "$")


def test_the_points_are_the_choices_that_add_up():
    generator = random.Random(3)
    for _ in range(300):
        values = [generator.randint(-3, 3) for _ in range(5)]
        value, tolerance = generator.randint(-2, 2), generator.randint(0, 1)
        size = generator.choice([None, range(2, 3), range(1, 4)])
        expected = [
            picks
            for picks in itertools.product((1, 0), repeat=5)
            if abs(sum(itertools.compress(values, picks)) - value) <= tolerance
            and sum(picks) in (size or range(1, 6))
        ]
        model = choice_model([Target(Column("a", 0, values), value, tolerance)], size)
        assert brute_force(model) == expected
        if expected:
            last = [item for item, pick in enumerate(expected[-1]) if pick]
            assert brute_force(excluding(model, last)) == expected[:-1]


@pytest.mark.parametrize(
    ("texts", "value", "tolerance"),
    [
        (("$1,234",), 1234, 0),
        (("30,5", "0.05"), "30.5", "0.05"),
        (("40%", "1%"), 40, "0.4"),
        (("(20)", "10%"), -20, 2),
    ],
)
def test_targets_are_written_like_amounts_or_as_percentages(texts, value, tolerance):
    assert read_target(MONEY, *texts)[1:] == (Fraction(value), Fraction(tolerance))


@pytest.mark.parametrize(
    ("column", "texts", "message"),
    [
        (MONEY, ("€5",), "unit"),
        (MONEY, ("5k",), "unit"),
        (MONEY, ("five",), "--sum.*not a number"),
        (MONEY, ("5", "-1"), "--tolerance.*negative"),
        (Column("n", 0, [1000, 234]), ("1,234",), "ambiguous"),
        (Column("share", 0, [10, 30], unit="%"), ("40%",), "holds percentages"),
    ],
)
def test_a_doubtful_target_is_refused(column, texts, message):
    with pytest.raises(InputError, match=message):
        read_target(column, *texts)


def test_a_percentage_is_not_rounded_but_the_way_out_is_named():
    with pytest.warns(InputWarning, match="--tolerance 0.5"):
        assert read_target(Column("n", 0, [3, 4]), "50%").value == Fraction(7, 2)
