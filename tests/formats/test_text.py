import bz2
import gzip
import io
import lzma
import os
import random
import sys
import tracemalloc
import types

import pytest
from model_files import SAMPLES, read

from lexpoint.budget import Budget, Halt
from lexpoint.errors import InputError, InputWarning, UnsupportedError
from lexpoint.formats import read_model, text

SAVED = {
    "utf-8 mark": lambda s: s.encode("utf-8-sig"),
    "utf-16": lambda s: s.encode("utf-16"),
    "utf-16-le, no mark": lambda s: s.encode("utf-16-le"),
    "utf-16-be, no mark": lambda s: s.encode("utf-16-be"),
    "utf-32": lambda s: s.encode("utf-32"),
    "windows-1252": lambda s: s.encode("cp1252"),
    "mac roman": lambda s: s.encode("mac-roman"),
    "crlf": lambda s: s.replace("\n", "\r\n").encode(),
    "cr": lambda s: s.replace("\n", "\r").encode(),
    "dos end of file": lambda s: s.encode() + b"\x1a",
    "tabs": lambda s: s.replace(" ", "\t").encode(),
    "no-break spaces": lambda s: s.replace(" ", "\xa0").encode(),
    "typeset minus": lambda s: s.replace(" -", " \N{MINUS SIGN}").encode(),
    "blank lines": lambda s: ("\n" + s.replace("\n", "  \n\n")).encode(),
    "indented": lambda s: ("  " + s.replace("\n", "\n  ")).encode(),
    "unindented": lambda s: "\n".join(map(str.strip, s.splitlines())).encode(),
    "no last newline": lambda s: s.rstrip().encode(),
    "gzip": lambda s: gzip.compress(s.encode()),
    "bzip2": lambda s: bz2.compress(s.encode()),
    "xz of utf-16": lambda s: lzma.compress(s.encode("utf-16"), preset=0),
}


@pytest.mark.parametrize("way", SAVED)
@pytest.mark.parametrize("format", SAMPLES)
def test_how_a_file_is_saved_or_named_changes_nothing(tmp_path, format, way):
    clean = read(tmp_path, f"clean.{format}", SAMPLES[format])
    assert read(tmp_path, "nameless", SAVED[way](SAMPLES[format])) == clean


@pytest.mark.parametrize("format", SAMPLES)
def test_keywords_may_have_any_case(tmp_path, format):
    clean, loud, quiet = (read(tmp_path, "a", case(SAMPLES[format])) for case in (str, str.upper, str.lower))
    assert quiet == clean
    assert (loud.lower, loud.upper, loud.objective) == (clean.lower, clean.upper, clean.objective)
    assert [row[:3] for row in loud.rows] == [row[:3] for row in clean.rows]


def test_standard_input(tmp_path, monkeypatch):
    piped = io.BytesIO(gzip.compress(SAMPLES["mps"].encode()))
    monkeypatch.setattr(sys, "stdin", types.SimpleNamespace(buffer=piped))
    assert read_model("-") == read(tmp_path, "a.mps", SAMPLES["mps"])


@pytest.mark.skipif(os.name == "nt", reason="pipes cannot be polled")
def test_a_silent_pipe_does_not_outlast_the_budget(monkeypatch):
    reader, writer = os.pipe()
    with open(reader) as stdin, open(writer, "w"):
        monkeypatch.setattr(sys, "stdin", stdin)
        with pytest.raises(Halt):
            read_model("-", budget=Budget(0.01))


def test_names_in_a_legacy_code_page_are_read_with_a_warning(tmp_path):
    with pytest.warns(InputWarning, match="Windows-1252"):
        assert read(tmp_path, "a.lp", "min\n größe\nend".encode("cp1252")).names == ("größe",)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf \r\n", "empty"),
        (random.Random(1).randbytes(500), "binary"),
        (bytes(100), "binary"),
        (b"PK\x03\x04....", "zip archive"),
        (gzip.compress(b"min x\nend")[:-5], "gzip data is truncated"),
        (bz2.compress(b"min x\nend")[:-5], "bzip2 data is truncated"),
        (lzma.compress(b"min x\nend")[:-5], "xz data is truncated"),
        ("min x\nend".encode("utf-16")[:-1], "UTF-16"),
        (b"Dear Sir,\n", "format is not recognised"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_a_model_is_named(tmp_path, content, cause):
    with pytest.raises(InputError, match=f"nameless: .*{cause}"):
        read(tmp_path, "nameless", content)


def test_paths_and_formats_that_cannot_be_read(tmp_path):
    with pytest.raises(InputError, match=r"a\\nb.lp: cannot be read: no such file"):
        read_model(tmp_path / "a\nb.lp")
    with pytest.raises(InputError, match="cannot be read"):
        read_model(tmp_path)
    with pytest.raises(InputError, match='no format "gams"'):
        read_model("a.lp", "gams")
    with pytest.raises(InputError, match="give --format latte"):
        read(tmp_path, "a.dat", SAMPLES["latte"])
    assert read(tmp_path, "a.dat", SAMPLES["latte"], "LattE").size == 2


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "a.lp").open("wb") as file:
        file.truncate(text.MAX_BYTES + 1)
    with pytest.raises(UnsupportedError, match="limit of 256 MiB"):
        read_model(tmp_path / "a.lp")


@pytest.mark.parametrize("module", [gzip, bz2, lzma])
def test_a_compression_bomb_is_refused_in_little_memory(tmp_path, module):
    bomb = module.compress(b" " * 2**21) * 1000
    tracemalloc.start()
    try:
        with pytest.raises(UnsupportedError, match="limit"):
            read(tmp_path, "a.lp", bomb)
        assert tracemalloc.get_traced_memory()[1] < 50e6
    finally:
        tracemalloc.stop()


def test_a_stated_encoding():
    assert text.decode("ж".encode("koi8-r"), "a", "koi8-r").content == "ж"
    with pytest.raises(InputError, match="no text encoding"):
        text.decode(b"a", "a", "klingon")
