"""Telling a row of totals from an item."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from lexpoint.rational import Rational
from lexpoint.tables.grid import folded

_LABEL = re.compile(
    r"\b(?:(?:sub|sous)?-?tota(?:ls?|al|le|ux)|sum|summ[ae]|suma|somm[ae]|soma|razem|toplam|итого|всего"
    r"|(?:gesamt|zwischen|end)(?:summe|betrag|ergebnis)|(?:ins)?gesamt)\b|[合小总總][计計]|합계"
)


class Suspect(NamedTuple):
    """A row that may be a total. It surely is if it shows two of the three signs."""

    item: int
    is_sure: bool


def find_totals(labels: Sequence[Sequence[str]], amounts: Sequence[Sequence[Rational]]) -> Iterator[Suspect]:
    """The suspects, given each row's summed amounts and its other cells that are not blank.

    The signs of a total are a word such as "total", amounts that add up the rows above, and no details
    where the items have some. One sign is not enough: Total is also a company, and 3 may follow 1 and 2.
    """
    whole: Sequence[Rational] = [0] * len(amounts[0])
    section, items, fewest_details = whole, 0, None
    for item, (texts, values) in enumerate(zip(labels, amounts, strict=True)):
        is_labelled = any(map(says_total, texts))
        adds_up = any(values) and list(values) in (whole, section) and (items > 1 or is_labelled)
        is_bare = fewest_details is not None and len(texts) < fewest_details and len(texts) <= 1
        if is_labelled + adds_up + is_bare >= 2:
            yield Suspect(item, is_sure=True)
            section = [0] * len(values)
            continue
        if item == len(amounts) - 1 and (is_labelled or (adds_up and items > 2)):
            yield Suspect(item, is_sure=False)
        whole, section = _plus(whole, values), _plus(section, values)
        items += 1
        fewest_details = len(texts) if fewest_details is None else min(fewest_details, len(texts))


def says_total(text: str) -> bool:
    return _LABEL.search(folded(text)) is not None


def _plus(left: Sequence[Rational], right: Sequence[Rational]) -> list[Rational]:
    return [a + b for a, b in zip(left, right, strict=True)]
