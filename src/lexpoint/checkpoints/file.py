"""A journal that lives in a file."""

import contextlib
import json
import os
import sys
import time
import warnings
from collections.abc import Iterator
from typing import Any

from lexpoint.checkpoints.codec import canonical, decode, digest, encode, fingerprint
from lexpoint.checkpoints.entries import RESULT, from_version_1
from lexpoint.checkpoints.journal import Journal, Output
from lexpoint.errors import InputError, InputWarning
from lexpoint.formats.output import replacing
from lexpoint.formats.text import display_name
from lexpoint.model import Model

_FORMAT, _VERSION = "lexpoint checkpoint", 2
_SHORTEST_GAP, _LONGEST_GAP = 1.0, 60.0  # Seconds between saves: the most that a killed run loses.
_GAP_PER_SAVE = 150  # Times as long as the last save took, so that saving costs under 1%.


class Checkpoint(Journal):
    is_kept = True

    def __init__(
        self, path: str | os.PathLike[str], model: Model, question: dict[str, Any], output: Output | None
    ) -> None:
        self._path, self._name, self._output = path, display_name(path), output
        self._identity = {
            "problem": fingerprint(model),
            "question": {name: encode(value) for name, value in question.items() if value is not None},
        }
        super().__init__()
        self._started = time.monotonic()
        self._due = self._started + _SHORTEST_GAP
        with contextlib.ExitStack() as stack:
            stack.enter_context(_locked(path))
            exists = os.path.exists(path)
            if exists:
                self._load()
            self._kept = self._saved = self._state()
            if not exists:
                self._save()
            self._lock = stack.pop_all()

    def note(self, name: str, value: object) -> None:
        if value is None:
            self._entries.pop(name, None)
        else:
            self._entries[name] = value

    def keep(self, name: str, value: object) -> None:
        self.note(name, value)
        self._kept = self._state()

    def key_of(self, model: Model) -> str:
        return fingerprint(model)

    def tick(self) -> None:
        if (began := time.monotonic()) >= self._due:
            self._save_changes()
            now = time.monotonic()
            gap = min(max((now - self._started) / 10, _SHORTEST_GAP), _LONGEST_GAP)
            self._due = now + max(gap, _GAP_PER_SAVE * (now - began))

    def close(self) -> None:
        with self._lock:
            self._save_changes()
            self._saved = self._kept  # Without the lock, not even a failed save may be tried again.

    def _state(self) -> tuple[dict[str, Any], int]:
        entries = self._entries
        kept: dict[str, Any] = {RESULT: entries[RESULT]} if RESULT in entries else dict(entries)
        return kept, self._output.size if self._output else 0

    def _save_changes(self) -> None:
        """A full disk must not cost the search, or its answer."""
        try:
            if self._kept is not self._saved:
                self._save()
        except InputError as error:
            warnings.warn(f"{error}; the last good checkpoint stands", InputWarning, stacklevel=1)

    def _save(self) -> None:
        entries, size = kept = self._kept
        content = {
            **self._identity,
            "output": self._output and [size, self._output.seal(size)],
            "entries": {name: encode(value) for name, value in entries.items()},
        }
        document = {"format": _FORMAT, "version": _VERSION, "checksum": digest(content), "content": content}
        with replacing(self._path) as file:
            file.write(f"{canonical(document)}\n".encode())
        self._saved = kept

    def _load(self) -> None:
        try:
            version, content = self._content()
            for subject, ours in self._identity.items():
                if content[subject] != ours:
                    raise self._refusal(f"is the checkpoint of another {subject}")
            self._entries = {name: decode(data) for name, data in content["entries"].items()}
            if version == 1:
                self._entries = {name: from_version_1(name, value) for name, value in self._entries.items()}
            mark = content["output"]
        except OSError as error:
            raise InputError(f"{self._name}: cannot be read: {str(error.strerror).lower()}") from None
        except InputError:
            raise
        except (ValueError, LookupError, TypeError, RecursionError):
            raise self._refusal("is damaged, or is not a checkpoint") from None
        if self._output:
            self._output.rewind(*mark)

    def _content(self) -> tuple[int, Any]:
        with open(self._path, "rb") as file:
            document = json.load(file)
        if document["format"] == _FORMAT and document["version"] > _VERSION:
            raise self._refusal("was written by a later release of lexpoint")
        heading = document["format"], document["checksum"]
        if heading != (_FORMAT, digest(document["content"])) or document["version"] not in (1, _VERSION):
            raise ValueError
        return document["version"], document["content"]

    def _refusal(self, reason: str) -> InputError:
        return InputError(f"{self._name}: {reason}; name another file, or delete this one to start afresh")


@contextlib.contextmanager
def _locked(path: str | os.PathLike[str]) -> Iterator[None]:
    """Keep other runs out, where the file system has locks. A lock ends with its process."""
    name, lock = display_name(path), os.path.realpath(path) + ".lock"
    if os.path.exists(path) and not os.path.isfile(path):
        raise InputError(f"{name}: a checkpoint must be an ordinary file")
    with contextlib.ExitStack() as stack:
        try:
            file = stack.enter_context(open(lock, "ab"))
        except OSError as error:
            raise InputError(f"{name}: cannot be written: {str(error.strerror).lower()}") from None
        if not _acquire(file.fileno(), lock):
            raise InputError(f"{name}: another run is using this checkpoint")
        try:
            yield
        finally:
            if sys.platform == "win32":
                stack.close()  # An open file cannot be removed there, so nor can one that the next run holds.
            with contextlib.suppress(OSError):
                os.remove(lock)


def _acquire(descriptor: int, lock: str) -> bool:
    """False if another run holds the file, or has removed it since it was opened."""
    if sys.platform == "win32":
        import msvcrt

        try:
            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)  # The file is empty, so all lock the same byte.
        except OSError as error:
            return not isinstance(error, PermissionError)
        return True
    import fcntl

    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        return os.path.samestat(os.fstat(descriptor), os.stat(lock))
    except OSError as error:
        return not isinstance(error, BlockingIOError | FileNotFoundError)
