import csv
import json
from fractions import Fraction

import numpy as np
import pytest

from lexpoint.budget import Budget
from lexpoint.cli import point_lines as listing
from lexpoint.cli.sink import Sink


def written(folder, batches, names, kind):
    sink = Sink(str(folder / "listing"), Budget(), lambda: None)
    listing.write_listing(batches, names, kind, sink)
    sink.close()
    return (folder / "listing").read_text(encoding="utf-8").splitlines()


@pytest.mark.parametrize("threshold", [0, 10**9], ids=["kernel", "python"])
def test_both_formatters_write_what_standard_parsers_read_back(tmp_path, monkeypatch, threshold):
    monkeypatch.setattr(listing, "_WORTH_A_KERNEL", threshold)
    monkeypatch.setattr(listing, "_NUMBERS_AT_ONCE", 50)
    generator, names = np.random.default_rng(1), ["x[1,2]", 'é"', "100%"]
    points = generator.integers(-(2**63), 2**63, (200, 3)) >> generator.integers(0, 64, (200, 3))
    batches = [points[:0], points[:77], np.asfortranarray(points[77:])]
    header, *rows = csv.reader(written(tmp_path, batches, names, "csv"))
    assert (header, [list(map(int, row)) for row in rows]) == (names, points.tolist())
    objects = list(map(json.loads, written(tmp_path, batches, names, "json")))
    assert objects == [dict(zip(names, point, strict=True)) for point in points.tolist()]


def test_wide_and_rational_values_stay_exact(tmp_path):
    batch, wide = np.array([[10**5000, Fraction(-7, 2)]], object), "1" + "0" * 5000
    assert written(tmp_path, [batch], "xw", "csv") == ["x,w", f"{wide},-7/2"]
    assert written(tmp_path, [batch], "xw", "json") == [f'{{"x": {wide}, "w": "-7/2"}}']


def test_the_one_point_of_no_variables_is_listed(tmp_path):
    assert written(tmp_path, [np.zeros((1, 0), np.int64)], [], "json") == ["{}"]
