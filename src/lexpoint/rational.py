"""Exact numbers: reading them from text and from Python values, and writing them."""

import math
import numbers
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction

from lexpoint.errors import InputError, UnsupportedError

Rational = int | Fraction
"""An exact number. Whole values are always `int`."""

MAX_DIGITS = 100_000  # Converting takes time that grows with the square of the digits.
MAX_EXPONENT = 10_000  # So that a short word cannot stand for a huge number.

_SHORT = 600  # Python's own limit on integer text can be set as low as 640 digits.
_DECIMAL = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?([0-9]+))?")


def whole(value: Rational) -> Rational:
    """The same number, as an `int` if it is whole."""
    return value.numerator if value.denominator == 1 else value


def ratio(numerator: Rational, denominator: Rational) -> Rational:
    """The exact quotient."""
    return whole(Fraction(numerator, denominator))


def quotient(value: Rational, divisor: Rational) -> Rational:
    """Like `ratio`, but quick where the result is whole."""
    times, rest = divmod(value, divisor)
    return ratio(value, divisor) if rest else times


def common_denominator(values: Iterable[Rational]) -> int:
    return math.lcm(*{value.denominator for value in values})


def whole_numbers(values: Sequence[Rational]) -> tuple[list[int], int]:
    """The numerators over the common denominator, and that."""
    scale = common_denominator(values)
    return [value.numerator * (scale // value.denominator) for value in values], scale


def coprime(vector: Sequence[Rational]) -> tuple[int, ...]:
    """The shortest integer vector in the same direction."""
    values, _ = whole_numbers(vector)
    divisor = math.gcd(*values) or 1
    return tuple(value // divisor for value in values)


def common_divisor(values: Iterable[Rational]) -> Rational:
    """The largest number of which all the values are whole multiples; 0 if all are 0."""
    distinct = set(values)
    return ratio(math.gcd(*(value.numerator for value in distinct)), common_denominator(distinct))


def parse(text: str) -> Rational:
    """The exact value of an integer, a decimal with an optional exponent, or `p/q`."""
    if len(text) < _SHORT and text.isascii() and text.isdigit():
        return int(text)
    top, slash, bottom = text.partition("/")
    if not slash:
        return _parse_decimal(text, text)
    divisor = _parse_decimal(bottom, text)
    if divisor == 0:
        raise InputError(f"{quoted(text)} divides by zero")
    return ratio(_parse_decimal(top, text), divisor)


def _parse_decimal(part: str, text: str) -> Rational:
    if len(part) > MAX_DIGITS:
        raise UnsupportedError(f"{quoted(text)} is longer than the limit of {MAX_DIGITS:,} digits")
    match = _DECIMAL.fullmatch(part)
    if match is None:
        raise InputError(f"{quoted(text)} is not a finite number")
    exponent = (match[1] or "").lstrip("0")
    if len(exponent) > 9 or int(exponent or 0) > MAX_EXPONENT:
        raise UnsupportedError(f"the exponent of {quoted(text)} is past the limit of {MAX_EXPONENT:,}")
    numerator, denominator = Decimal(part).as_integer_ratio()
    return numerator if denominator == 1 else Fraction(numerator, denominator)


def exact(value: object) -> Rational:
    """The exact value of a Python or NumPy number. A float counts as its shortest decimal."""
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, numbers.Rational):
        return ratio(int(value.numerator), int(value.denominator))
    if isinstance(value, str | Decimal | numbers.Real):
        return parse(str(value).strip())
    if getattr(getattr(value, "dtype", None), "kind", "") == "b" and getattr(value, "ndim", 1) == 0:
        return int(bool(value))
    raise InputError(f"{quoted(repr(value))} is not a number")


def to_text(value: Rational) -> str:
    """`7` or `7/2`, however many digits it takes."""
    if value.denominator != 1:
        return f"{to_text(value.numerator)}/{to_text(value.denominator)}"
    return str(value) if value.numerator.bit_length() < _SHORT else str(Decimal(value.numerator))


def escaped(text: str) -> str:
    """The text on one line, with nothing that a terminal would obey."""
    return text if text.isprintable() else "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def quoted(text: str) -> str:
    """A user's text made fit for a one-line message: quoted, short and free of control characters."""
    shown = text if len(text) <= 40 else text[:37] + "..."
    return '"' + escaped(shown) + '"'
