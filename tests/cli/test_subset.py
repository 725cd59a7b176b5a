import csv
import itertools
import json
import random
from pathlib import Path

import pytest
from command import runner

import lexpoint

FILES = {
    "invoices.csv": 'Open items\n\nInvoice;Customer;Amount\nA1;=cmd();"1.234,50 €"\n'
    "A2;\x1b[31m[b]Zed;(20,25 €)\nA3;Yon;0,10 €\nA4;Yon;0,20 €\nA5;Wu;0,30 €\n",
    "shops.tsv": "shop\toil\tgin\na\t10\t5\nb\t30\t15\nc\t20\t20\nd\t40\t10\n",
}


@pytest.fixture
def run(capfd, monkeypatch, tmp_path):
    return runner(capfd, monkeypatch, tmp_path, FILES)


def test_the_rows_are_shown_with_their_sum_and_uniqueness(run):
    assert run("subset invoices.csv --sum amount=1214.25").out.splitlines() == [
        "status: feasible",
        "row  Invoice  Customer         Amount",
        "  4  A1       =cmd()          1234.50",
        "  5  A2       \\x1b[31m[b]Zed   -20.25",
        "sum of Amount: 1214.25",
        "unique: yes, this is the only choice",
    ]


def test_money_is_exact_and_a_second_choice_is_noticed(run):
    answer = run("subset invoices.csv --sum amount=0.3 --json").json
    assert answer["rows"] in ([6, 7], [8])
    assert (answer["sums"], answer["unique"]) == ({"Amount": "3/10"}, False)
    assert run("subset invoices.csv --sum amount=0.3 --size 2 --json").json["unique"] is True


def test_the_empty_choice_is_no_answer(run):
    outcome = run("subset invoices.csv --sum amount=0 --json")
    assert (outcome.code, outcome.json["status"], outcome.json["rows"]) == (0, "infeasible", None)


def test_several_percentages_and_a_tolerance_for_one(run):
    assert run("subset shops.tsv --sum oil=40% --sum GIN=40% --size 2 --json").json["rows"] == [2, 3]
    out = run("subset shops.tsv --sum oil=50 --sum gin=14 --tolerance gin=1").out
    assert "sum of oil: 50\nsum of gin: 15 (target 14)\n" in out


def test_csv_output_holds_no_formula(run):
    assert "unique: yes" in run("subset invoices.csv --sum amount=1214.25 --output chosen.csv").out
    _, first, second = csv.reader(Path("chosen.csv").read_text().splitlines())
    assert (first, second[-1]) == (["4", "A1", "'=cmd()", "1234.50"], "-20.25")


def test_all_lists_each_choice_and_counts_them(run):
    assert run("subset invoices.csv --sum amount=0.3 --all").out.endswith("count: 2\n")
    run("subset invoices.csv --sum amount=0.3 --all --output all.csv")
    listed = list(csv.DictReader(Path("all.csv").read_text().splitlines()))
    assert ({line["choice"] for line in listed}, {line["row"] for line in listed}) == ({"1", "2"}, set("678"))


def test_answers_agree_with_brute_force(run):
    generator = random.Random(4)
    for _ in range(12):
        cents = {row: generator.randint(-20, 60) for row in range(2, 9)}
        Path("t.csv").write_text("amount\n" + "".join(f"{value / 100}\n" for value in cents.values()))
        target, slack = generator.randint(0, 150), generator.randint(0, 1)
        choices = (list(rows) for size in range(1, 8) for rows in itertools.combinations(cents, size))
        expected = sorted(rows for rows in choices if abs(sum(map(cents.get, rows)) - target) <= slack)
        line = f"subset t.csv --sum amount={target / 100} --tolerance {slack / 100} --json"
        assert sorted(json.loads(text)["rows"] for text in run(f"{line} --all").out.splitlines()) == expected
        answer = run(line).json
        assert answer["rows"] in (expected or [None])
        assert answer["unique"] == (len(expected) == 1 if expected else None)


def test_a_choice_is_still_given_when_time_leaves_uniqueness_open(run, monkeypatch):
    solve, limits = lexpoint.solve, iter([None, 1e-9])
    monkeypatch.setattr(
        lexpoint, "solve", lambda p, **options: solve(p, **options | {"time_limit": next(limits)})
    )
    code, out, _ = run("subset shops.tsv --sum oil=100")
    assert (code, "sum of oil: 100\nunique: unknown" in out) == (0, True)


def test_a_time_limit_before_any_choice_is_reported(run):
    outcome = run("subset shops.tsv --sum oil=100 --time-limit 0 --json")
    assert (outcome.code, outcome.json["status"], outcome.json["rows"]) == (3, "unknown", None)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("", "--sum"),
        ("--sum 12", "COLUMN=VALUE"),
        ("--sum oil=1 --sum OIL=2", "two targets"),
        ("--sum rum=1", '"rum"'),
        ("--sum shop=1", "cell A2"),
        ("--sum oil=1 --tolerance gin=1", "no --sum"),
        ("--sum oil=1 --size 0", "--size"),
        ("--sum oil=1 --rows 5-2", "--rows"),
        ("--sum oil=1 --delimiter ab", "one character"),
        ("--sum oil=1 --sheet May", "--sheet"),
        ("--sum oil=1 --output shops.tsv", "--output"),
    ],
)
def test_a_mistake_is_one_line(run, options, cause):
    assert cause in run(f"subset shops.tsv {options}").error
