"""Whatever state the cache of compiled kernels is in, a kernel runs, and is cached again if it can be."""

import errno
import struct

import numba
import pytest
from long_runs import After
from numba.core import caching

from lexpoint import budget
from lexpoint.kernels.compiler import kernel

FACTOR = 0x1234567


@pytest.fixture
def folder(monkeypatch, tmp_path):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    return tmp_path


def fresh():
    """A kernel as a new process has it."""

    def scaled(value):
        return FACTOR * value

    scaled.__module__ = "lexpoint.kernels.memory"
    return kernel(scaled)


def is_loaded():
    """Whether a right answer came from the cache."""
    scaled = fresh()
    assert scaled(3) == 3 * FACTOR
    return bool(scaled.stats.cache_hits)


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("kept", [0, 0.5], ids=["empty", "half"])
def test_a_short_file_is_replaced(folder, suffix, kept):
    assert not is_loaded()
    [path] = folder.rglob(f"*.{suffix}")
    path.write_bytes(path.read_bytes()[: int(kept * path.stat().st_size)])
    assert (is_loaded(), is_loaded()) == (False, True)


def test_damaged_machine_code_is_replaced(folder):
    assert not is_loaded()
    [path] = folder.rglob("*.nbc")
    content, right = path.read_bytes(), struct.pack("<I", FACTOR)
    if right not in content:
        pytest.skip("this processor's code splits the constant")
    path.write_bytes(content.replace(right, struct.pack("<I", FACTOR + 1)))
    assert (is_loaded(), is_loaded()) == (False, True)


def test_a_full_disk_only_prevents_caching(folder, monkeypatch):
    def refuse(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(caching.IndexDataCacheFile, "_open_for_write", refuse)
    assert (is_loaded(), is_loaded()) == (False, False)


def test_an_index_that_can_be_neither_read_nor_replaced(folder):
    assert not is_loaded()
    [path] = folder.rglob("*.nbi")
    path.unlink()
    path.mkdir()
    assert not is_loaded()


def test_no_writable_folder_at_all(monkeypatch):
    def refuse(*_, **__):
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr("os.makedirs", refuse)
    assert not is_loaded()


def test_compiling_one_function_can_be_stopped_and_done_again(folder):
    scaled, token = fresh(), budget.active.set(budget.Budget(None, After(5)))
    try:
        with pytest.raises(budget.Halt):
            scaled(3)
    finally:
        budget.active.reset(token)
    assert scaled(3) == 3 * FACTOR
