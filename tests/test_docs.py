"""The manual's Python runs, and its links lead somewhere."""

import re
from pathlib import Path

import pytest

import lexpoint

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"(?<!<!-- not run -->\n)^```python\n(.*?)^```", re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text("utf-8"))], ids=lambda page: page.name
)
def test_the_code_of_a_page_runs_and_prints_what_it_says(page, monkeypatch, tmp_path, capsys):
    """A comment `# prints: TEXT` promises a line of output."""
    monkeypatch.chdir(tmp_path)
    code = "\n".join(BLOCK.findall(page.read_text("utf-8")))
    exec(compile(code, page.name, "exec"), {"__name__": "__main__"})
    printed = capsys.readouterr().out.splitlines()
    assert [line for line in re.findall(r"# prints: (.*)", code) if line not in printed] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_public_name_is_documented():
    manual = "".join(page.read_text("utf-8") for page in PAGES)
    names = [*lexpoint.__all__, *lexpoint.lattice.__all__, *lexpoint.method.__all__]
    assert [name for name in names if name not in manual] == []
    assert all(getattr(lexpoint, name) for name in lexpoint.__all__)
