"""Amounts as spreadsheets show them: `$1,234.50`, `(1.234,50 €)`, `1 234,5-`, `12 kg`."""

import re
import unicodedata
from typing import NamedTuple

from lexpoint.errors import InputError
from lexpoint.formats.portable import decimal_text
from lexpoint.rational import Rational, parse, quoted

MARKS = ".,"
MAX_LENGTH = 400  # No amount is longer, and the patterns are slow on long text.

_CURRENCY_WORDS = re.compile(
    "aed|ars|aud|bgn|brl|cad|chf|clp|cny|cop|czk|dkk|egp|eur|gbp|hkd|huf|idr|ils|inr|isk|jpy|kes|krw|mxn|myr"
    "|ngn|nok|nzd|php|pkr|pln|rmb|ron|rub|sar|sek|sgd|thb|try|twd|uah|usd|vnd|zar"
    "|euro|fr|ft|kč|kr|lei|r|rm|rp|rs|tl|zł|円|元|원"
    "|\u0433\u0440\u043d|\u0440\u0443\u0431"  # Hryvnias and roubles.
)
_LOOKALIKES = {
    **dict.fromkeys(map(ord, "\u2010\u2011\u2012\u2013\u2014\u2212"), "-"),
    0x2019: "'",
    **{wide: chr(wide - 0xFEE0) for wide in range(0xFF01, 0xFF5F)},
}
_AMOUNT = re.compile(
    r"(?P<before>[^0-9]*?(?:(?<=[^\W\d])\.)?)"  # The point of "Fr.12" is not a decimal point.
    r"(?P<digits>[.,]?[0-9]+(?:[.,' ][0-9]+)*(?:[.,]-*)?)"  # "12,-" is a whole amount, not a negative one.
    r"(?P<exponent>[eE][+-]?[0-9]+)?(?P<after>[^0-9]*)"
)
_SIGNS = re.compile(r"[-+()]")
_IS_NEGATIVE = {"0": False, "+0": False, "0+": False, "-0": True, "0-": True, "(0)": True}
_UNIT = re.compile(r"[^\W\d]+(?:/[^\W\d]+)?|%")
_WHOLE_PART = re.compile(
    r"[0-9]*|[1-9][0-9]{0,2}([.,' ])[0-9]{3}(?:\1[0-9]{3})*"
    r"|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}"  # Lakhs and crores.
)


class Amount(NamedTuple):
    """A value for each decimal mark under which the text is a number, and the unit written beside it."""

    readings: dict[str, Rational]
    unit: str = ""

    @classmethod
    def of(cls, value: Rational) -> "Amount":
        return cls(dict.fromkeys(MARKS, value))

    @property
    def is_ambiguous(self) -> bool:
        return len(set(self.readings.values())) > 1


def read_amount(text: str) -> Amount:
    """All that the text can mean. A lone dash is zero, as in accounting formats."""
    if (amount := match_amount(text)) is None:
        raise InputError(f"{quoted(text)} is not a number")
    return amount


def match_amount(text: str) -> Amount | None:
    """As `read_amount`, but None for text that is not a number."""
    if len(text) > MAX_LENGTH:
        return None
    plain = _plain(text)
    match = _AMOUNT.fullmatch(plain)
    if match is None:
        is_dash = plain.count("-") == 1 and (plain == "-" or is_currency(plain.replace("-", "").strip()))
        return Amount.of(0) if is_dash else None
    signs = "0".join("".join(_SIGNS.findall(side)) for side in (match["before"], match["after"]))
    unit = _unit(match["before"], match["after"])
    if unit is None or signs not in _IS_NEGATIVE:
        return None
    sign = -1 if _IS_NEGATIVE[signs] else 1
    readings = {
        mark: sign * parse(digits + (match["exponent"] or ""))
        for mark in MARKS
        if (digits := _ungrouped(match["digits"], mark))
    }
    return Amount(readings, unit) if readings else None


def is_currency(unit: str) -> bool:
    """Whether this is a currency's sign, such as `€` or `US$`, or a common code or abbreviation."""
    signs = [character for character in unit if unicodedata.category(character) == "Sc"]
    if len(signs) == 1:
        return re.fullmatch("[A-Za-z]{0,3}", unit.replace(signs[0], "")) is not None
    return _CURRENCY_WORDS.fullmatch(unit.casefold()) is not None


def decimal_places(value: Rational) -> int:
    """How many places it takes to write a finite decimal."""
    return len(decimal_text(value).partition(".")[2])


def amount_text(value: Rational, places: int) -> str:
    """A finite decimal in full, with at least this many places."""
    units, _, fraction = decimal_text(value).partition(".")
    return f"{units}.{fraction.ljust(places, '0')}".removesuffix(".")


def _plain(text: str) -> str:
    """The text with ASCII digits, signs and single spaces, and nothing invisible.

    Unicode's own compatibility form will not do: it turns 10² into 102.
    """
    if not text.isascii():
        visible = (character for character in text if unicodedata.category(character) != "Cf")
        text = "".join(str(unicodedata.decimal(c, c)) for c in visible).translate(_LOOKALIKES)
    return " ".join(text.split())


def _unit(before: str, after: str) -> str | None:
    """The currency before the digits, or the currency or unit after them; None if other text is there."""
    first, last = (re.sub(r"(?<=\w)\.$", "", _SIGNS.sub("", side).strip()) for side in (before, after))
    if first:
        return first + last if is_currency(first) and (not last or is_currency(last)) else None
    is_unit = is_currency(last) or (_UNIT.fullmatch(last) and not any(map(str.isnumeric, last[:1])))
    return last if not last or is_unit else None


def _ungrouped(digits: str, mark: str) -> str | None:
    """The digits with a decimal point and no thousands separators; None if they do not fit this mark."""
    whole, _, fraction = digits.partition(mark)
    if not re.fullmatch("[0-9]*|-+", fraction) or not _WHOLE_PART.fullmatch(whole):
        return None
    return re.sub("[^0-9]", "", whole) + "." + fraction.rstrip("-")
