import runpy
from pathlib import Path

import pytest

EXAMPLES = sorted((Path(__file__).resolve().parents[1] / "examples").glob("*.py"))

KNOWN = {
    "frobenius": ["(6, 9, 20): 43\n", "ways to pay it: 0\n"],
    "invoices": ["INV-101 + INV-103 + INV-104 + INV-107\n"],
    "market_split": ["first division:"],
    "steiner_triples": ["6 labelled points: 0\n", "7 labelled points: 30\n", "9 labelled points: 840\n"],
}


@pytest.mark.parametrize("script", EXAMPLES, ids=lambda script: script.stem)
def test_an_example_runs_and_prints_what_is_known(script, capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.argv", [str(script)])
    runpy.run_path(str(script), run_name="__main__")
    printed = capsys.readouterr().out
    assert printed.strip()
    assert [fact for fact in KNOWN.get(script.stem, []) if fact not in printed] == []
