"""The solution files of HiGHS, CBC and CPLEX, and Gurobi's JSON, as names and values."""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import islice, takewhile
from typing import Any, NamedTuple
from xml.parsers import expat

from lexpoint.errors import InputError
from lexpoint.formats.source import Source, declared, first_lines
from lexpoint.rational import quoted

Pairs = Iterable[tuple[str, object]]

_STATUS_DEPTH = 1000  # Characters from the end of HiGHS's table. Its status is in the last five lines.


class Listed(NamedTuple):
    """One point's names and values, with `source.line` following along. A sparse list leaves out zeros."""

    pairs: Pairs
    is_sparse: bool


def solver_points(source: Source) -> Iterator[Listed] | None:
    """The points in the file, if its opening shows one of these solvers."""
    opening = "\n".join(first_lines(source.text.content, "#", 2))
    return next((read(source) for mark, read in _OPENINGS if re.match(mark, opening)), None)


def gurobi_json(document: dict[str, Any]) -> Iterator[Listed]:
    entries = document.get("Vars", [])
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise InputError('expected a list of variables under "Vars"')
    if entries or "ObjVal" in document["SolutionInfo"]:
        yield Listed([(str(entry.get("VarName", "")), entry.get("X")) for entry in entries], True)


def _highs_raw(source: Source) -> Iterator[Listed]:
    """`name value` under `# Columns n`. The sparse style negates n, and adds each column's index."""
    lines = map(str.strip, source.lines())
    primal = takewhile(lambda line: not line.startswith("# Dual"), lines)
    heading = next((line.split() for line in primal if line.startswith("# Columns ")), None)
    if heading is None:
        return
    is_sparse = heading[2][0] == "-" or heading[-1] == "sparse" or heading[2] == "0"
    count = declared(heading[2].removeprefix("-"), "columns")

    def pairs() -> Pairs:
        found = 0
        for line in islice(lines, count):
            found += 1
            name, value, *_ = _fields(line.rsplit(None, 1 + is_sparse), 2 + is_sparse, line)
            yield name, value
        if found < count:
            raise InputError(f"the file ends after {found:,} of {count:,} values; is it truncated?")

    yield Listed(pairs(), is_sparse)


def _highs_table(source: Source) -> Iterator[Listed]:
    """Index, perhaps a basis status, both bounds, the value, and at the end the name."""

    def pairs() -> Pairs:
        for line in takewhile(lambda line: line.strip() != "Rows", islice(source.lines(), 2, None)):
            words = _fields(line.split(), 5, line)
            yield words[-1], words[4 if words[1].isupper() and words[1].isalpha() else 3]

    if not re.search(r"^\s*Model status: .*nfeasible", source.text.content[-_STATUS_DEPTH:], re.MULTILINE):
        yield Listed(pairs(), False)


def _cbc(source: Source) -> Iterator[Listed]:
    """Index, name, value and cost. If the rows are printed too, they come first and have their own indices."""
    lines = source.lines()
    if re.search("nfeasible|no integer solution|nbounded", next(lines)):
        return
    entries: list[tuple[int, str, str]] = []
    previous = -1
    for line in lines:
        word, *name, value, _ = _fields(line.strip().removeprefix("**").split(), 4, line)
        index = declared(word, "a column")
        if index <= previous:
            entries.clear()
        previous = index
        entries.append((source.line, " ".join(name), value))
    yield Listed(_followed(source, entries), True)


def _cplex(source: Source) -> Iterator[Listed]:
    """XML, with one solution or a pool of them."""
    points: list[list[tuple[int, str, str]]] = []
    parser = expat.ParserCreate()

    def start(tag: str, attributes: dict[str, str]) -> None:
        source.budget.check()
        if tag == "variables":
            points.append([])
        elif tag == "variable" and points:
            points[-1].append(
                (parser.CurrentLineNumber, attributes.get("name", ""), attributes.get("value", ""))
            )

    def refuse_doctype(*_: object) -> None:
        raise InputError("CPLEX writes no DOCTYPE, and one could expand without limit")

    parser.StartElementHandler, parser.StartDoctypeDeclHandler = start, refuse_doctype
    try:
        # Blank lines may not come before the declaration, which in any case has nothing to tell.
        parser.Parse(re.sub(r"<\?xml[^>\n]*>", "", source.text.content, count=1), True)
    except expat.ExpatError as error:
        source.line = error.lineno
        raise InputError(f"this is not valid XML: {expat.ErrorString(error.code)}") from None
    yield from (Listed(_followed(source, entries), False) for entries in points)


def _fields(words: list[str], least: int, line: str) -> list[str]:
    if len(words) < least:
        raise InputError(f"expected a variable and its value, found {quoted(line.strip())}")
    return words


def _followed(source: Source, entries: Iterable[tuple[int, str, str]]) -> Pairs:
    for source.line, name, value in entries:
        yield name, value


_OPENINGS: list[tuple[str, Callable[[Source], Iterator[Listed]]]] = [
    (r"Model status\n", _highs_raw),
    (r"Columns\nIndex\s+Status", _highs_table),
    (r"[A-Z][^\n]*\s[-\N{EN DASH}]\sobjective\svalue", _cbc),
    (r"<\?xml|<CPLEXSolution", _cplex),
]
