"""Where answers go: standard output, or a file that is tried early and emptied late."""

import contextlib
import hashlib
import os
import select
import stat
import time
from collections.abc import Callable, Iterable, Iterator

from lexpoint.budget import Budget, Halt
from lexpoint.errors import InputError
from lexpoint.formats.output import write_lines

_STANDARD_INPUT, _STANDARD_OUTPUT = 0, 1
_FLAGS = os.O_WRONLY | os.O_CREAT | getattr(os, "O_BINARY", 0)
_SEALED_BYTES = 1 << 16  # Part of the checkpoint format.
_POLL_SECONDS = 0.1  # Between looks at the budget: too short to be felt.
_GRACE_SECONDS = 0.5
"""How long a slow reader has, once the budget has ended, to take what is known."""


class ReaderLeft(Exception):
    """The other end of the pipe, such as `head`, has all that it wants."""


class Sink:
    """Unbuffered UTF-8 output. A file keeps its content, or its absence, until the first write."""

    def __init__(self, path: str | None, budget: Budget, clear_progress: Callable[[], None]) -> None:
        self.path = None if path in ("-", "/dev/stdout") else path
        self._budget = budget
        self._clear_progress = clear_progress
        self._is_new = self.path is not None and not os.path.lexists(self.path)
        self._is_written = False
        self.size = 0
        self._patience_ends: float | None = None
        with self._reporting():
            self._descriptor = _STANDARD_OUTPUT if self.path is None else os.open(self.path, _FLAGS, 0o666)
            self._is_file = stat.S_ISREG(os.fstat(self._descriptor).st_mode)

    def write(self, lines: str | bytes) -> None:
        """Write whole lines. Raises `Halt` if the budget has ended and the reader does not take them."""
        data = lines.encode(errors="backslashreplace") if isinstance(lines, str) else lines
        with self._reporting():
            if self.path is not None and self._is_file and not self._is_written:
                os.ftruncate(self._descriptor, 0)
            if not self._is_written or os.isatty(self._descriptor):
                self._clear_progress()
            self._is_written = True
            start, view = 0, memoryview(data)
            while start < len(data):
                start += os.write(self._descriptor, view[start : self._writable_end(data, start)])
            self.size += len(data)

    @property
    def can_resume(self) -> bool:
        return self.path is not None and self._is_file

    def seal(self, size: int) -> str:
        """Make the first `size` bytes durable, and return a digest of both their ends."""
        assert self.path is not None
        with self._reporting(), open(self.path, "rb") as file:
            os.fsync(self._descriptor)
            head = file.read(length := min(size, _SEALED_BYTES))
            file.seek(size - length)
            return hashlib.sha256(head + file.read(length)).hexdigest()

    def rewind(self, size: int, seal: str) -> None:
        """Go on after the bytes that had this seal."""
        if self.seal(size) != seal:
            raise InputError(
                f"{self.path}: lacks the points that the checkpoint has listed; "
                "restore it, or delete the checkpoint to start afresh"
            )
        if size:
            with self._reporting():
                os.ftruncate(self._descriptor, size)
                os.lseek(self._descriptor, size, os.SEEK_SET)
            self.size, self._is_written = size, True

    def write_all(self, lines: Iterable[str]) -> None:
        """Write the whole answer, given without line ends. A file gets all of it or stays as it was."""
        if self.path is not None and self._is_file:
            write_lines(self.path, lines)
        else:
            with contextlib.suppress(ReaderLeft):  # The answer, and so the exit code, stands.
                self.write(joined(lines))

    def close(self) -> None:
        if self.path is not None:
            with self._reporting():
                os.close(self._descriptor)
                if self._is_new and not self._is_written and os.path.getsize(self.path) == 0:
                    os.remove(self.path)

    def _writable_end(self, data: bytes, start: int) -> int:
        """How far a write can go without blocking. It ends with a line, so a stop leaves no half point."""
        if self._is_file or os.name != "posix":
            return len(data)
        while True:
            self._check_patience()
            if select.select([], [self._descriptor], [], _POLL_SECONDS)[1]:
                end = start + select.PIPE_BUF
                return data.rfind(b"\n", start, end) + 1 or end
            self._clear_progress()  # The reader may be a pager.

    def _check_patience(self) -> None:
        try:
            self._budget.check()
        except Halt:
            self._patience_ends = self._patience_ends or time.monotonic() + _GRACE_SECONDS
            if time.monotonic() > self._patience_ends:
                raise

    @contextlib.contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except BrokenPipeError:
            raise ReaderLeft from None
        except OSError as error:
            raise InputError(
                f"{self.path or 'standard output'}: cannot be written: {str(error.strerror).lower()}"
            ) from None


def joined(lines: Iterable[str]) -> str:
    return "".join(line + "\n" for line in lines)


def refuse_overwriting(output: str | None, others: Iterable[str | None]) -> None:
    """Refuse an output that is, under any name, one of the other files that the command uses."""
    for other in others:
        if output not in (None, "-") and other is not None and _is_same_file(str(output), other):
            raise InputError(f"{output}: this command also reads or writes that file; choose another name")


def _is_same_file(output: str, other: str) -> bool:
    try:
        existing = os.stat(output)
        status = os.stat(_STANDARD_INPUT if other == "-" else other)
    except OSError:
        return os.path.realpath(output) == os.path.realpath(other)
    return stat.S_ISREG(existing.st_mode) and os.path.samestat(existing, status)
