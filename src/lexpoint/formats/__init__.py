"""Model and solution files. A format is one module and one line of `FORMATS`."""

import importlib
from collections.abc import Sequence
from types import ModuleType
from typing import NamedTuple

from lexpoint.budget import Budget
from lexpoint.errors import InputError, UnsupportedError
from lexpoint.formats.output import write_lines
from lexpoint.formats.source import Source
from lexpoint.formats.text import Path, display_name, extension, read_text
from lexpoint.model import Model, Point
from lexpoint.rational import escaped, quoted


class Format(NamedTuple):
    """Names of modules in this package, which are loaded on demand, and other names for the format.

    The reader has `recognises(content) -> bool` and `read(source) -> Model`.
    The writer has `render(model, comments)`, which yields lines.
    """

    reader: str
    writer: str | None = None
    aliases: tuple[str, ...] = ()


FORMATS = {  # Content is tested in this order: the formats with the surest marks come first.
    "ine": Format("ine", aliases=("cdd", "ext")),
    "opb": Format("opb", aliases=("wbo",)),
    "mps": Format("mps", "mps_writer", aliases=("qps", "fmps")),
    "lp": Format("lp", "lp_writer"),
    "dat": Format("dat", "dat"),
    "latte": Format("latte"),
}


def read_model(source: Path, format: str | None = None, budget: Budget | None = None) -> Model:
    """The model in a file, or on standard input for "-".

    The format is the one given, else the one that the extension names, else the one that the content shows.
    """
    stated = _stated_format(source, format)
    cursor = _open(source, budget)
    cursor.is_format_guessed = stated is None
    content = cursor.text.content
    with cursor.reading():
        name = stated or _recognised_format(content)
        if name is None:
            raise InputError(f"the format is not recognised; name it with --format ({', '.join(FORMATS)})")
        try:
            model = _load(FORMATS[name].reader).read(cursor)
        except UnsupportedError:
            raise
        except InputError as error:
            if (seeming := _recognised_format(content)) in (None, name):
                raise
            raise InputError(
                f"{error} (read as {name}; if it is {seeming}, give --format {seeming})"
            ) from None
        _warn_of_guessed_names(cursor, model)
    return model


def write_model(model: Model, path: Path, format: str | None = None, comments: Sequence[str] = ()) -> None:
    """Write the model exactly, to standard output for "-". On an error, the path is left as it was."""
    name = _stated_format(path, format)
    writer = FORMATS[name].writer if name else None
    if writer is None:
        writable = ", ".join(name for name, entry in FORMATS.items() if entry.writer)
        raise InputError(
            f"{display_name(path)}: give an extension or format that can be written ({writable})"
        )
    write_lines(path, _load(writer).render(model, [*map(escaped, comments)]))


def read_solutions(source: Path, model: Model, budget: Budget | None = None) -> list[Point]:
    """The points in a solution file or a listing: one or more, in the model's variable order."""
    cursor = _open(source, budget)
    with cursor.reading():
        return _load("solution_reader").read(cursor, model)


def _open(path: Path, budget: Budget | None) -> Source:
    return Source(read_text(path, budget), budget or Budget())


def _stated_format(path: Path, format: str | None) -> str | None:
    word = extension(path) if format is None else str(format).lower().lstrip(".")
    for name, entry in FORMATS.items():
        if word == name or word in entry.aliases:
            return name
    if format is not None:
        raise InputError(f"there is no format {quoted(str(format))}; choose from {', '.join(FORMATS)}")
    return None


def _recognised_format(content: str) -> str | None:
    return next((name for name, entry in FORMATS.items() if _load(entry.reader).recognises(content)), None)


def _warn_of_guessed_names(source: Source, model: Model) -> None:
    if source.text.guessed and (name := next((name for name in model.names if not name.isascii()), None)):
        source.line = 0
        source.warn(
            f"the file is not Unicode, so names such as {quoted(name)} are read as Windows-1252; "
            "save it as UTF-8 if they look wrong"
        )


def _load(module: str) -> ModuleType:
    return importlib.import_module(f"{__name__}.{module}")
