"""What an MPS file says of its columns after COLUMNS: their bounds, and the sets that they are in."""

import re

from lexpoint.errors import InputError
from lexpoint.formats.dialects import limit
from lexpoint.formats.draft import Draft, lower_side, upper_side
from lexpoint.formats.logic_draft import SET_ORDERS, LogicDraft
from lexpoint.formats.source import Source
from lexpoint.model import Side
from lexpoint.rational import quoted

_VALUED_BOUNDS = ("UP", "LO", "FX", "LI", "UI")
_PLAIN_BOUNDS = ("FR", "MI", "PL", "BV")
_SEMI_BOUNDS = ("SC", "SI")
_NUMBER = re.compile(r"[+-]?[0-9.]+(?:[eEdD][+-]?[0-9]+)?")

NO_SEMI_BOUND = "1e+30"
"""An SC bound needs a number. This one is Gurobi's and HiGHS's for none."""


class ColumnSections:
    """Each `read_` method takes the fields of one line of the current `section`."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.draft = Draft()
        self.logic = LogicDraft(source)
        self.section = ""
        self.set_names: dict[str, str] = {}

    def malformed(self, words: list[str], form: str) -> InputError:
        return InputError(f"expected {form} in {self.section}, found {quoted(' '.join(words))}")

    def column(self, name: str) -> int:
        try:
            return self.draft.columns[name]
        except KeyError:
            raise InputError(f"column {quoted(name)} is not declared in COLUMNS") from None

    def is_first_set(self, name: str) -> bool:
        first = self.set_names.setdefault(self.section, name)
        if name != first:
            self.source.warn(f"{self.section} sets other than the first, {quoted(first)}, are ignored")
        return name == first

    def read_bound(self, words: list[str]) -> None:
        kind, *fields = words
        kind = kind.upper()
        needed = 2 if kind in _VALUED_BOUNDS else 1
        if kind not in _VALUED_BOUNDS + _PLAIN_BOUNDS + _SEMI_BOUNDS or not needed <= len(fields) <= 3:
            raise self.malformed(words, "a bound such as UP BND x 5")
        columns = self.draft.columns
        has_set = len(fields) == 3 or (
            len(fields) > needed and (fields[1] in columns or fields[0] not in columns)
        )
        if not has_set and len(fields) == 2 and fields[0] not in columns and fields[1] in columns:
            raise self.malformed(words, "a number after the column")
        column = self.column(fields[has_set])
        if not has_set or self.is_first_set(fields[0]):
            self.set_bound(kind, column, fields[-1] if len(fields) > 1 + has_set else "")

    def set_bound(self, kind: str, column: int, word: str) -> None:
        source, lower, upper = self.source, self.draft.lower, self.draft.upper
        if kind in ("LO", "LI"):
            self.assign(lower, column, lower_side(limit(source, source.extended(word), word, False)))
        elif kind in _SEMI_BOUNDS and not word:
            source.warn(f"an {kind} bound with no number sets no upper bound; CPLEX and SCIP take it for 0")
        elif kind in ("PL", "FR") or (kind in _SEMI_BOUNDS and word == NO_SEMI_BOUND):
            self.assign(upper, column, None)
        elif kind in ("UP", "UI", *_SEMI_BOUNDS):
            self.assign(upper, column, upper_side(limit(source, source.extended(word), word, True)))
        elif kind in ("FX", "BV"):
            self.assign(lower, column, source.numbers[word] if kind == "FX" else 0)
            self.assign(upper, column, source.numbers[word] if kind == "FX" else 1)
        if kind in ("FR", "MI"):
            self.assign(lower, column, None)
        if kind in ("LI", "UI", "BV", "SI"):
            self.draft.integer.add(column)
        if kind in _SEMI_BOUNDS:
            self.logic.semi_lines[column] = source.line

    def assign(self, bounds: dict[int, Side], column: int, value: Side) -> None:
        if bounds.get(column, value) != value:
            self.source.warn(
                "a column has a second bound on one side; it is read, but some solvers keep the first"
            )
        bounds[column] = value

    def read_set(self, words: list[str]) -> None:
        """An opening, `S1 [SOS] [name [priority]]`, or a member, `[name] column [weight]`."""
        if self.opens_set(words):
            name = words[2] if len(words) > 2 and words[1] == "SOS" else "".join(words[1:2])
            self.logic.open_set(words[0], name)
            return
        sets, weight = self.logic.sets, None
        if words[-1] not in self.draft.columns and ":" in words[-1]:
            words = [*words[:-1], *words[-1].rsplit(":", 1)]
        if not sets or len(words) > 3:
            raise self.malformed(words, "a column and its weight" if sets else "S1 or S2 and a name")
        if len(words) == 3 or (len(words) == 2 and _NUMBER.fullmatch(words[1])):
            weight = self.source.numbers[words.pop()]
        owner = next((each for each in reversed(sets) if len(words) == 1 or each.name == words[0]), None)
        if owner is None:
            raise InputError(f"set {quoted(words[0])} is not declared in {self.section}")
        owner.add(self.column(words[-1]), words[-1], weight)

    def opens_set(self, words: list[str]) -> bool:
        """A column or a set may be called S1 too."""
        if words[0].upper() not in SET_ORDERS:
            return False
        sets, columns = self.logic.sets, self.draft.columns
        if not sets or len(words) not in (2, 3) or not _NUMBER.fullmatch(words[-1]):
            return True
        if len(words) == 2:
            return words[0] not in columns
        return words[0] != sets[-1].name or words[1] not in columns

    def settle_bounds(self) -> None:
        draft, names = self.draft, list(self.draft.columns)
        self.source.line = 0
        if crossed := draft.crossed_by_default():
            self.source.warn(
                f"a negative UP bound with no lower bound, as on {quoted(names[crossed[0]])}, "
                "makes the lower bound minus infinity; some solvers keep it at 0"
            )
            draft.lower.update(dict.fromkeys(crossed))
        semi = self.logic.semi_lines.keys()
        if unstated := semi - draft.lower.keys() - draft.integer:
            self.source.warn(
                f"a semi-continuous column with no lower bound, such as {quoted(names[min(unstated)])}, "
                "starts at 0; CPLEX and SCIP start it at 1"
            )
        if unbounded := draft.integer - draft.lower.keys() - draft.upper.keys() - semi:
            self.source.warn(
                f"an integer column with no entry in BOUNDS, such as {quoted(names[min(unbounded)])}, "
                "is 0 or 1; give it a PL bound if it has no upper bound"
            )
            draft.upper.update(dict.fromkeys(unbounded, 1))
