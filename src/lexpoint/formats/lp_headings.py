"""The keywords of an LP file. None is reserved, so a variable or a row may have the same name."""

import re
from collections.abc import Container

from lexpoint.formats.dialects import writer_of
from lexpoint.formats.source import Source
from lexpoint.rational import quoted

_HEADINGS = {
    "minimize": "minimize|minimise|minimum|min",
    "maximize": "maximize|maximise|maximum|max",
    "constraints": r"subject\s+to|such\s+that|s\.t\.?|st\.?",
    "lazy": r"lazy\s+constraints(?:\s+[123](?=\s*$))?",  # Gurobi adds how eagerly it uses them.
    "cuts": r"user\s+cuts",
    "bounds": "bounds?",
    "functions": r"general\s+constraints?|general\s+constrs?|gencons",
    "general": "generals?|gen",
    "integer": "integers?|int",
    "binary": "binary|binaries|bin",
    "semi_integer": "semi-integers?",
    "semi": "semi-continuous|semis?",
    "sos": "sos[12]?",
    "piecewise": "pwlobj|pwl",
    "scenario": r"scenario(?=\s+\S+\s*$)",
    "end": "end",
}
HEADING = re.compile(
    r"\s*(?:" + "|".join(f"(?P<{name}>{words})" for name, words in _HEADINGS.items()) + r")(?![^\s:+-])",
    re.IGNORECASE,
)
OBJECTIVES = ("minimize", "maximize")
LISTS = ("general", "integer", "binary", "semi_integer", "semi")
"""The sections that hold nothing but names."""

_AFTER_NAME = re.compile(r"\s*(?:[<>=*^:]|free\s*$)", re.IGNORECASE)
_AFTER_PULP_LISTS = ("Binaries", "SOS")


class Headings:
    """Is shown every line in turn. `variables` holds the names met so far."""

    def __init__(self, source: Source, variables: Container[str]) -> None:
        self.source = source
        self.variables = variables
        self.writer = writer_of(source)
        self.current: re.Match[str] | None = None
        self.previous_line = ""

    def opening(self, line: str, following: str) -> re.Match[str] | None:
        """The heading that starts the line, if one does. `following` is the next line, or "" at the end."""
        match = HEADING.match(line)
        if match and (self.current is None or self._is_heading(match, self.current, following)):
            self.current = match
        else:
            match = None
        self.previous_line = line
        return match

    def _is_heading(self, match: re.Match[str], current: re.Match[str], following: str) -> bool:
        heading, word, rest = match.lastgroup, match[0].strip(), _rest(match)
        in_objective = current.lastgroup in OBJECTIVES
        after = HEADING.fullmatch(following.rstrip())
        if in_objective and after and after.lastgroup == "constraints" and word.isalpha():
            return False
        if heading in (*OBJECTIVES, "constraints"):
            has_form = heading == "constraints" and in_objective and (rest == ":" or rest[:1] != ":")
        elif rest[:1] in ("+", "-"):
            has_form = heading in ("bounds", "lazy", "cuts") and not _indent(match.string)
        else:
            has_form = not _AFTER_NAME.match(rest)
        return has_form and (word not in self.variables or self._outranks_variable(match, current, following))

    def _outranks_variable(self, match: re.Match[str], current: re.Match[str], following: str) -> bool:
        """Whether the layout makes a heading of a keyword that also names a variable."""
        word, indent = match[0].strip(), _indent(match.string)
        if indent > _indent(current.string):
            return False
        if not following or (_indent(following) > indent and following.lstrip()[0] not in "+<>="):
            return True
        is_styled_alike = not indent and word.islower() == current[0].islower()
        previous = self.previous_line
        is_set_apart = bool(_rest(current)) if previous is current.string else _indent(previous) > indent
        if current.lastgroup not in LISTS or is_set_apart or self.writer == "HiGHS":
            return is_styled_alike
        is_heading = word in _AFTER_PULP_LISTS and match.lastgroup != current.lastgroup
        if is_heading or self.writer != "PuLP":
            self.source.warn(
                f"{quoted(word)} is both a variable and a keyword, and is read here as the "
                f"{'keyword' if is_heading else 'variable'}; indent the names under each heading"
            )
        return is_heading


def _rest(match: re.Match[str]) -> str:
    return match.string[match.end() :].strip()


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip())
