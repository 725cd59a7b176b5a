"""The public problems with known answers."""

import pytest
from oracle import PROBLEMS, answers

from benchmarks.answers import judge

FOLDERS = ("convex", "diophant", "knapsack", "latte", "market-split", "mip", "opb", "reports")


@pytest.mark.parametrize(
    "row",
    [row for row in answers(*FOLDERS) if row["tier"] == "must"],
    ids=lambda row: f"{row['file']}-{row['task']}",
)
def test_every_must_row_is_right(row):
    assert judge(PROBLEMS, row, time_limit=300)[0] == "right"


@pytest.mark.parametrize(
    "row",
    [row for row in answers("faults", *FOLDERS, table="wanted.csv") if row["group"] in ("reading", "logic")],
    ids=lambda row: f"{row['file']}-{row['task']}",
)
def test_the_files_of_other_tools_and_logical_models_are_right(row):
    assert judge(PROBLEMS, row, time_limit=300)[0] == "right"
