"""The lock of a checkpoint on Windows, against a stand-in for its rules where there is no Windows."""

import errno
import os
import sys
import types

import pytest

import lexpoint
from lexpoint.checkpoints import file


@pytest.fixture(autouse=True)
def _windows(monkeypatch):
    if sys.platform == "win32":
        return
    import fcntl

    def locking(descriptor, mode, size):
        try:
            fcntl.flock(descriptor, mode)
        except BlockingIOError:
            raise OSError(errno.EACCES, "Permission denied") from None

    def remove(path, remove=os.remove):
        with open(path, "rb") as held:
            locking(held, fcntl.LOCK_EX | fcntl.LOCK_NB, 1)
        remove(path)

    msvcrt = types.SimpleNamespace(locking=locking, LK_NBLCK=fcntl.LOCK_EX | fcntl.LOCK_NB)
    monkeypatch.setitem(sys.modules, "msvcrt", msvcrt)
    monkeypatch.setitem(sys.modules, "fcntl", None)
    monkeypatch.setattr(file, "sys", types.SimpleNamespace(platform="win32"))
    monkeypatch.setattr(os, "remove", remove)


def test_a_second_run_is_kept_out_until_the_first_ends(tmp_path):
    path = tmp_path / "run.json"
    with file._locked(path), pytest.raises(lexpoint.InputError, match="another run"), file._locked(path):
        pass
    assert list(tmp_path.iterdir()) == []
    with file._locked(path):
        pass
