"""The options that commands share, in groups, and the small languages of option values."""

import re
from dataclasses import dataclass
from enum import StrEnum
from pathlib import PurePath
from typing import Annotated, Any

from typer import Argument, Option

from lexpoint.errors import InputError
from lexpoint.rational import Rational, parse, quoted

ModelFile = Annotated[str, Argument(metavar="FILE", help="The model; - is standard input.")]
Start = Annotated[
    str | None, Option(metavar="1,0,-2", help="Descend from this point, given in the file's variable order.")
]
Tolerance = Annotated[
    str | None, Option(metavar="1e-6", help="Widen both sides of each row by this much. Bounds stay.")
]
Limit = Annotated[int | None, Option(min=0, metavar="N", help="Stop after this many.")]

_KINDS = {".sol": "sol", ".csv": "csv", ".json": "json", ".jsonl": "json", ".ndjson": "json"}
_NEVER_WRITTEN = {".gz", ".bz2", ".xz", ".zip", ".xlsx", ".xls", ".tsv"}


class Method(StrEnum):
    AUTO = "auto"
    PAPER = "paper"


class LpSolver(StrEnum):
    HIGHS = "highs"
    SELF_DUAL = "self-dual"


@dataclass(frozen=True)
class Shared:
    """What every command takes."""

    json: Annotated[bool, Option("--json", help="Answer in JSON.")] = False
    output: Annotated[
        str | None,
        Option("--output", "-o", metavar="FILE", help="Write here, in the form its extension names."),
    ] = None
    format: Annotated[
        str | None, Option(metavar="NAME", help="The model's format, where its name and content do not tell.")
    ] = None
    threads: Annotated[
        int | None, Option(min=1, metavar="N", help="At most this many threads; by default, one a core.")
    ] = None
    time_limit: Annotated[
        float | None, Option(min=0, metavar="SECONDS", help="Stop then, and report what is known.")
    ] = None
    seed: Annotated[int, Option(metavar="N", help="The seed of all random choices.")] = 0
    quiet: Annotated[bool, Option("--quiet", "-q", help="No progress, notes or warnings.")] = False

    def output_kind(self, default: str, *others: str) -> str:
        """The form to write: that of the output's extension, else JSON if asked, else the default."""
        extension = PurePath(self.output or "").suffix.lower()
        kind = _KINDS.get(extension, "json" if self.json else default)
        if extension in _NEVER_WRITTEN or kind not in (default, "json", *others):
            known = ", ".join(f".{name}" for name in (default, *others, "json"))
            raise InputError(f"--output: this command does not write {extension} files; use one of {known}")
        return kind


@dataclass(frozen=True)
class Search:
    """How to search."""

    method: Annotated[Method, Option(help="paper follows the paper's Steps 1 to 5 to the letter.")] = (
        Method.AUTO
    )
    lp: Annotated[LpSolver, Option(help="The solver of the paper's bounding LPs.")] = LpSolver.HIGHS

    def keywords(self) -> dict[str, Any]:
        return {"method": self.method.value, "lp": self.lp.value}


@dataclass(frozen=True)
class LongRun:
    """Where to search, and how to resume."""

    checkpoint: Annotated[
        str | None, Option(metavar="FILE", help="Save the search here; the same command resumes it.")
    ] = None
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster; local starts one here.")
    ] = None
    part: Annotated[
        str | None, Option(metavar="7/32", help="Search only this one of so many lexicographic parts.")
    ] = None

    def keywords(self) -> dict[str, Any]:
        return {"checkpoint": self.checkpoint, "scheduler": self.scheduler, "part": _parse_part(self.part)}


def parse_start(text: str | None) -> tuple[Rational, ...] | None:
    if text is None:
        return None
    try:
        return tuple(parse(entry) for entry in re.split(r"\s*,\s*|\s+", text.strip("()[] ")))
    except InputError as error:
        raise InputError(f"--start: {error}; write it like 1,0,-2") from None


def parse_names(text: str | None) -> list[str] | None:
    """Names between commas. A comma within brackets, as in `x[1,2]`, is part of a name."""
    if text is None:
        return None
    return [name.strip() for name in re.split(r",(?![^\[({]*[\])}])", text)]


def parse_range(option: str, text: str) -> range:
    """`5`, or `2-40` with both ends included."""
    match = re.fullmatch(r"\s*([0-9]{1,18})\s*(?:-\s*([0-9]{1,18})\s*)?", text)
    if match is None or not 1 <= int(match[1]) <= int(match[2] or match[1]):
        raise InputError(f"{option}: {quoted(text)} is not a number from 1 up, or a range like 2-5")
    return range(int(match[1]), int(match[2] or match[1]) + 1)


def _parse_part(text: str | None) -> tuple[int, int] | None:
    if text is None:
        return None
    match = re.fullmatch(r"([0-9]{1,18})/([0-9]{1,18})", text.strip())
    if match is None or not 1 <= int(match[1]) <= int(match[2]):
        raise InputError(f"--part: {quoted(text)} is not like 7/32, with the parts numbered from 1")
    return int(match[1]), int(match[2])
