"""Writing a file so that it is either complete or untouched."""

import os
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from typing import BinaryIO

from lexpoint.errors import InputError
from lexpoint.formats.text import COMPRESSIONS, Path, display_name


def write_lines(path: Path, lines: Iterable[str]) -> None:
    """Write UTF-8 lines to a file, compressed if its name says so, or to standard output for "-"."""
    if os.fspath(path) == "-":
        sys.stdout.writelines(line + "\n" for line in lines)
        return
    compression = COMPRESSIONS.get(os.path.splitext(path)[1].lower())
    with (
        replacing(path) as file,
        compression.open(file, "wb") if compression else nullcontext(file) as stream,
    ):
        stream.writelines(f"{line}\n".encode(errors="replace") for line in lines)


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the path's place only if the block succeeds. A device or pipe is written directly."""
    try:
        if os.path.exists(path) and not _is_replaceable(path):
            with open(path, "wb") as file:
                yield file
        else:
            with _staged(os.path.realpath(path)) as staged:
                yield staged
    except BrokenPipeError:
        raise
    except OSError as error:
        cause = (error.strerror or str(error)).lower()
        raise InputError(f"{display_name(path)}: cannot be written: {cause}") from None


def _is_replaceable(path: Path) -> bool:
    is_descriptor = os.fsdecode(path).startswith(("/dev/std", "/dev/fd/"))
    return os.path.isfile(path) and os.access(path, os.W_OK) and not is_descriptor


@contextmanager
def _staged(target: str) -> Iterator[BinaryIO]:
    temporary = os.path.join(os.path.dirname(target), f".lexpoint-{os.urandom(6).hex()}.tmp")
    try:
        with open(temporary, "xb") as file:
            with suppress(OSError):
                shutil.copymode(target, temporary)
            yield file
            file.flush()
            os.fsync(file.fileno())
        os.replace(temporary, target)
    finally:
        with suppress(OSError):
            os.remove(temporary)
