"""What depends on the tool that wrote a file: the marks that show it, and its numbers for infinity."""

import math
import re
from collections.abc import Iterable, Mapping
from typing import Any

from lexpoint.formats.source import Extended, Source
from lexpoint.rational import Rational

_MARKS = re.compile(
    r"^[^\S\n]*(?:(?P<Pyomo>\\?\* Source:?\s+Pyomo)"
    r"|(?P<PuLP>\*SENSE:M|\\\* \S+ \*\\[^\S\n]*$)"
    r"|(?P<SCIP>[\\*] SCIP STATISTICS)"
    r"|(?P<CPLEX>[\\*] ?ENCODING=)"
    r"|(?P<Gurobi>\\ LP format - for model browsing)"
    r"|(?P<HiGHS>\\ File written by HiGHS))",
    re.MULTILINE,
)
_MARK_DEPTH = 1000  # Characters. Every mark is in the first three lines.

_EXPONENT = re.compile("[eEdD]")
_SOLVER_INFINITY = 10**20  # From here on, CPLEX, Gurobi, HiGHS and SCIP see no limit.
# HiGHS refuses a row that has one, so such a row was written for exact arithmetic.
_WIDE_COEFFICIENT = 10**15


def writer_of(source: Source) -> str | None:
    """The tool that the file's opening comments show."""
    mark = _MARKS.search(source.text.content, 0, _MARK_DEPTH)
    return mark and mark.lastgroup


def limit(
    source: Source, value: Extended, word: str, is_upper: bool, forms: Iterable[Mapping[Any, Rational]] = ()
) -> Extended:
    """What a bound means, or a side of the inequality over these forms, given how it is spelled."""
    size = value if is_upper else -value
    if not _EXPONENT.search(word) or size < _SOLVER_INFINITY:
        return value
    is_customary = size == _SOLVER_INFINITY or size >= 10**30 or word.lstrip("+-").upper() == "10E20"
    coefficients = (each for form in forms for each in form.values())
    if not is_customary or any(not -_WIDE_COEFFICIENT < each < _WIDE_COEFFICIENT for each in coefficients):
        source.warn("a bound or side past 1e20 is read as written, though other solvers take it for infinity")
        return value
    if writer_of(source) in (None, "PuLP"):  # PuLP has no number for infinity, so this one is its user's.
        source.warn(
            "a bound or side of 1e20, of 10E20, or of 1e30 or more, is read as no bound; "
            "write out its digits if it is meant as a number"
        )
    return math.inf if is_upper else -math.inf
