"""What users stored with a release opens whole. Only public names are used, and no later release may edit this.

Release dfb5aea wrote `format-1`. To show that saved work is used and not done again, a test plants a mark in it
and looks for the mark in the answer, or counts the nodes beside those that the release needed for the whole.
"""

import csv
import hashlib
import json
import shutil
from pathlib import Path

import pytest
from released.cases import CASES, digest, kinds

import lexpoint
from lexpoint.cli import main

FOLDER = Path(__file__).parent / "format-1"
ANSWERS = json.loads((FOLDER / "answers.json").read_text())
MARK = 10**15 + 37


def cases_of(question):
    return [name for name, case in CASES.items() if case.question == question]


def document_of(name):
    return json.loads((FOLDER / f"{name}.json").read_text())


@pytest.fixture
def resume(tmp_path):
    """Ask a case's question of a copy of its checkpoint, whose entries `change` may alter first."""

    def ask(name, change=None, **options):
        path = Path(shutil.copy(FOLDER / f"{name}.json", tmp_path))
        if change:
            change((document := document_of(name))["content"]["entries"])
            text = json.dumps(document["content"], sort_keys=True, separators=(",", ":"))
            path.write_text(json.dumps(document | {"checksum": hashlib.sha256(text.encode()).hexdigest()}))
        question, _, problem, _, keywords = CASES[name]
        function = lexpoint.points if question == "list" else getattr(lexpoint, question)
        return function(problem, checkpoint=path, **(keywords or {}), **options)

    return ask


def test_every_kind_of_entry_and_of_walk_is_covered():
    entries = [document_of(name)["content"]["entries"] for name in CASES]
    assert set().union(*map(kinds, entries)) == {
        *("result", "sweep", "count", "given", "optimum", "boxes", "unsorted", "ray"),
        *("hunt", "point", "bracket", "below"),
    }
    assert {each["sweep"][5] for each in entries if "sweep" in each} == {"lattice", "sparse", "exact"}


@pytest.mark.parametrize("name", cases_of("count"))
def test_a_count_goes_on_from_its_tally(resume, name):
    def mark(entries):
        assert entries["sweep"][2], "there are intervals left"
        tally = entries["sweep"][3]
        tally = tally if isinstance(tally, int) else int(tally["ratio"][0], 16)
        entries["sweep"][3] = {"ratio": [hex(tally + MARK), "0x1"]}

    result, truth = resume(name), ANSWERS[name]["count"]
    assert (result.stopped, result.count) == ("done", truth)
    marks, rest = divmod(resume(name, mark, threads=1).count - truth, MARK)
    assert marks > 0 == rest


@pytest.mark.parametrize("name", cases_of("list"))
def test_a_listing_gives_just_the_points_that_remain(resume, name):
    points = resume(name)
    rest = list(points)
    assert (digest(rest), points.result.count) == (ANSWERS[name]["rest"], ANSWERS[name]["count"])
    if "ordered" in (CASES[name].keywords or {}):
        assert rest == sorted(rest, reverse=True)


def test_points_that_wait_to_be_sorted_are_not_sought_again(resume):
    dropped = []
    rest = list(resume("list-unsorted", lambda entries: dropped.extend(entries["unsorted"].pop())))
    assert dropped
    assert digest([*rest, *map(tuple, dropped)]) == ANSWERS["list-unsorted"]["rest"]


def test_a_finished_block_is_not_counted_again(resume):
    def mark(entries):
        assert entries["count"][0] > 1
        entries["count"][0] *= 7

    assert resume("count-blocks", mark).count == 7 * ANSWERS["count-blocks"]["count"]


def test_an_optimum_is_not_sought_again(resume):
    assert resume("count-optima", lambda entries: entries.update(optimum=MARK)).objective == MARK


@pytest.mark.parametrize("name", cases_of("solve"))
def test_solving_goes_on_with_what_is_left(resume, name):
    result, optimum = resume(name, threads=1), ANSWERS[name]["optimum"]
    assert (result.status, result.objective) == ("infeasible" if optimum is None else "optimal", optimum)
    assert result.stats.nodes < 0.75 * ANSWERS[name]["nodes"]


def test_a_result_is_given_at_once(resume):
    assert resume("solve-result", time_limit=0).objective == ANSWERS["solve-result"]["optimum"]


def test_the_command_completes_its_output(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for path in FOLDER.glob("output.*"):
        shutil.copy(path, tmp_path)
    before = Path("output.csv").read_bytes()[: document_of("output")["content"]["output"][0]]
    assert main(["list", "output.dat", "--checkpoint", "output.json", "--output", "output.csv"]) == 0
    assert before.count(b"\n") > 1
    assert Path("output.csv").read_bytes().startswith(before)
    _, *rows = csv.reader(Path("output.csv").read_text().splitlines())
    assert digest(tuple(map(int, row)) for row in rows) == ANSWERS["output"]["all"]
