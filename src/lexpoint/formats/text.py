"""The one text decoder: from a path or standard input to clean text, however the file was saved."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import select
import sys
import tempfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from typing import Any, NamedTuple

from lexpoint.budget import Budget
from lexpoint.errors import InputError, UnsupportedError
from lexpoint.rational import escaped, quoted

Path = str | os.PathLike[str]

MAX_BYTES = 256 << 20  # The model then takes gigabytes, and minutes to read.
MAX_EXPANSION = 200
"""How many times its own size a compressed file may unpack to, once it is past `_ALWAYS_ALLOWED`."""

_ALWAYS_ALLOWED = 32 << 20  # So small a file does no harm, however well it was packed.
_IN_MEMORY = 16 << 20  # More is unpacked to disk, so that refusing it costs no memory.
_CHUNK = 1 << 20  # Milliseconds of work between looks at the limits.


class Compression(NamedTuple):
    name: str
    magic: re.Pattern[bytes]
    open: Callable[..., Any]


COMPRESSIONS = {
    ".gz": Compression("gzip", re.compile(rb"\x1f\x8b"), gzip.open),
    ".bz2": Compression("bzip2", re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P\x90)"), bz2.open),
    ".xz": Compression("xz", re.compile(rb"\xfd7zXZ\x00"), lzma.open),
}
_ARCHIVES = {b"PK\x03\x04": "zip", b"\x28\xb5\x2f\xfd": "zstd", b"7z\xbc\xaf": "7z"}
_MARKS = {  # The UTF-32 LE mark begins with the UTF-16 LE one, so it comes first.
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")


class Text(NamedTuple):
    """A file's name, fit for messages, and its content, in which only `\\n` ends a line.

    `guessed` says that the file is not Unicode and was read as Windows-1252, so that a letter outside
    ASCII may not be the one its author typed.
    """

    name: str
    content: str
    guessed: bool = False


def read_text(path: Path, budget: Budget | None = None) -> Text:
    """The text of a file, or of standard input for "-". An empty or binary file is an error."""
    return decode(read_bytes(path, budget), display_name(path))


def display_name(path: Path) -> str:
    name = os.fsdecode(path)
    return "<stdin>" if name == "-" else escaped(name)


def extension(path: Path) -> str:
    """The extension that tells the format, in lower case: "lp" for `a.LP.gz`."""
    stem, suffix = os.path.splitext(os.fsdecode(path).lower())
    return (os.path.splitext(stem)[1] if suffix in COMPRESSIONS else suffix)[1:]


def read_bytes(path: Path, budget: Budget | None = None) -> bytes:
    """The bytes of a file, or of standard input for "-", unpacked if they are compressed."""
    name, budget = display_name(path), budget or Budget()
    try:
        data = _read_raw(path, budget)
        for compression in COMPRESSIONS.values():
            if compression.magic.match(data):
                return _gather(_unpacked(data, compression), budget)
    except InputError as error:
        raise type(error)(f"{name}: {error}") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or str(error)
        raise InputError(f"{name}: cannot be read: {cause.lower()}") from None
    return data


def _read_raw(path: Path, budget: Budget) -> bytes:
    is_stdin = os.fspath(path) == "-"
    if is_stdin and not hasattr(sys.stdin, "buffer"):
        raise InputError("standard input is closed or does not give bytes")
    if not is_stdin:
        _require_size(os.stat(path).st_size)
    with nullcontext(sys.stdin.buffer) if is_stdin else open(path, "rb") as stream:
        return _gather(_arriving(stream), budget)


def _arriving(stream: Any) -> Iterator[bytes]:
    """The stream's chunks, with an empty one now and then while a pipe is silent."""
    while True:
        try:
            ready = bool(select.select([stream], [], [], 0.1)[0])
        except (OSError, ValueError):  # Not every stream can be polled; those are simply read.
            ready = True
        chunk = stream.read1(_CHUNK) if ready else b""
        if ready and not chunk:
            return
        yield chunk


def _unpacked(data: bytes, compression: Compression) -> Iterator[bytes]:
    packed = io.BytesIO(data)
    try:
        with compression.open(packed) as stream:
            while chunk := stream.read(_CHUNK):
                if stream.tell() > max(_ALWAYS_ALLOWED, MAX_EXPANSION * packed.tell()):
                    raise UnsupportedError(
                        f"it unpacks to more than the limit of {MAX_EXPANSION} times its size; "
                        "unpack it first if it is genuine"
                    )
                yield chunk
    except (OSError, EOFError, zlib.error, lzma.LZMAError):
        raise InputError(f"the {compression.name} data is truncated or damaged") from None


def _gather(chunks: Iterator[bytes], budget: Budget) -> bytes:
    """The chunks joined. They wait on disk until their size is known, so a refusal needs little memory."""
    with tempfile.SpooledTemporaryFile(_IN_MEMORY) as spool:
        for chunk in chunks:
            budget.check()
            _require_size(spool.tell() + len(chunk))
            spool.write(chunk)
        spool.seek(0)
        return spool.read()


def _require_size(size: int) -> None:
    if size > MAX_BYTES:
        raise UnsupportedError(f"it holds more than the limit of {MAX_BYTES >> 20} MiB")


def decode(data: bytes, name: str, encoding: str | None = None) -> Text:
    """The text that the bytes of the named file stand for, in this encoding or the one that they show."""
    for magic, archive in _ARCHIVES.items():
        if data.startswith(magic):
            raise UnsupportedError(f"{name}: this is a binary {archive} archive; unpack it first")
    content, guessed = _characters(data, name, encoding or _evident_encoding(data))
    head = content[:4096]
    if "\0" in content or len(_CONTROL.findall(head)) > len(head) // 32:
        raise InputError(f"{name}: this is a binary file, not text")
    content = content.replace("\ufeff", "").rstrip("\x1a")
    if "\r" in content:
        content = content.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not content or content.isspace():
        raise InputError(f"{name}: the file is empty")
    return Text(name, content, guessed)


def _characters(data: bytes, name: str, encoding: str | None) -> tuple[str, bool]:
    try:
        return data.decode(encoding or "utf-8"), False
    except LookupError:
        raise InputError(f"there is no text encoding {quoted(str(encoding))}; try utf-8 or cp1252") from None
    except UnicodeError:
        if encoding:
            raise InputError(f"{name}: this is not {encoding.upper()} text, or it is truncated") from None
    try:
        return data.decode("cp1252"), True
    except UnicodeDecodeError:  # Windows-1252 leaves five bytes undefined; Latin-1 has them all.
        return data.decode("latin-1"), True


def _evident_encoding(data: bytes) -> str | None:
    """The encoding shown by a byte-order mark, or by the zero halves of UTF-16 letters."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[0:4096:2], data[1:4096:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > max(len(high) // 3, 8 * low.count(0)):
            return encoding
    return None
