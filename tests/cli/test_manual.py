"""The sessions shown in the command's pages are what it prints."""

import re
from pathlib import Path

import pytest
from command import runner

DOCS = Path(__file__).resolve().parents[2] / "docs"


@pytest.mark.parametrize("page", ["commands.md", "subset.md"])
def test_each_console_block_is_true(page, capfd, monkeypatch, tmp_path):
    text = (DOCS / page).read_text(encoding="utf-8")
    files = dict(re.findall(r"this `(\S+)`:\n\n```\n(.*?)```", text, re.DOTALL))
    run = runner(capfd, monkeypatch, tmp_path, files)
    sessions = re.findall(r"^\$ lexpoint (.*)\n((?:[^$`].*\n)*)", text, re.MULTILINE)
    assert sessions
    for line, shown in sessions:
        assert run(line).out == shown
