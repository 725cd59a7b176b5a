import random
from fractions import Fraction

import pytest

from lexpoint.errors import InputError, UnsupportedError
from lexpoint.tables.amounts import amount_text, match_amount, read_amount


@pytest.mark.parametrize(
    ("text", "value", "unit"),
    [
        ("12", "12", ""),
        ("007", "7", ""),
        ("1,234.50", "1234.5", ""),
        ("1.234,50", "1234.5", ""),
        ("1.234.567", "1234567", ""),
        ("1\u202f234,5\u00a0€", "1234.5", "€"),
        ("CHF 1\u2019234.50", "1234.5", "CHF"),
        ("₹12,34,567.80", "1234567.8", "₹"),
        ("0.125", "0.125", ""),
        ("1234,567", "1234.567", ""),
        (".5", "0.5", ""),
        ("$.50", "0.5", "$"),
        ("Fr.12", "12", "Fr"),
        ("Rs. 12", "12", "Rs"),
        ("12,-", "12", ""),
        ("1.234,--", "1234", ""),
        ("12,50-", "-12.5", ""),
        ("\u221220.25", "-20.25", ""),
        ("($1,200.00)", "-1200", "$"),
        ("$ (12.00)", "-12", "$"),
        ("-R$ 3,50", "-3.5", "R$"),
        ("€-3", "-3", "€"),
        ("+3", "3", ""),
        ("1.5E+3", "1500", ""),
        ("\uff11\uff12\uff0e\uff15", "12.5", ""),
        ("\u200e\u0661\u0662", "12", ""),
        ("2.5 m²", "2.5", "m²"),
        ("40%", "40", "%"),
        ("-", "0", ""),
        ("$ -", "0", ""),
    ],
)
def test_an_amount_has_its_value_and_unit(text, value, unit):
    amount = read_amount(text)
    assert (set(amount.readings.values()), amount.unit) == ({Fraction(value)}, unit)


def test_three_digits_after_a_lone_mark_can_be_read_two_ways():
    assert read_amount("1,234").readings == {".": 1234, ",": Fraction("1.234")}
    assert read_amount("-12.500").readings == {".": Fraction("-12.5"), ",": -12500}


@pytest.mark.parametrize(
    "text",
    [
        *("", "n/a", "NaN", "inf", "#DIV/0!", "about 12", "12 or so", "A-1", ">5", "=1+2"),
        *("2024-01-05", "5.1.2024", "1/2", "12:30", "10²", "1½"),
        *("1,23,4", "1,2.5", "12 34", "1.234,567.8", "1..", "5,.", "(12", "-(12)", "--5", "-5-"),
    ],
)
def test_other_text_is_not_a_number(text):
    with pytest.raises(InputError, match="is not a number"):
        read_amount(text)


def test_a_huge_exponent_is_refused():
    with pytest.raises(UnsupportedError):
        read_amount("1e999999999")


def test_every_local_spelling_reads_back():
    generator = random.Random(1)
    for _ in range(2000):
        cents = generator.randrange(10 ** generator.randint(1, 20))
        group, mark = generator.choice([",.", ".,", " ,", "'.", "\u00a0,"])
        digits = f"{cents // 100:,}".replace(",", group) + f"{mark}{cents % 100:02}"
        form, sign = generator.choice([("{}", 1), ("$ {}", 1), ("({} €)", -1), ("{}-", -1), ("-£{}", -1)])
        assert match_amount(form.format(digits)).readings == {mark: Fraction(sign * cents, 100)}


def test_amounts_are_written_in_full():
    assert [amount_text(Fraction(text), 2) for text in ("3", "-0.5", "1.125")] == ["3.00", "-0.50", "1.125"]
    assert amount_text(1200, 0) == "1200"
