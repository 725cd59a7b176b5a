import gzip
import itertools
import random
import re
from dataclasses import replace
from fractions import Fraction

import pytest
from model_files import SAMPLES, highs_read, highs_view, in_floats, random_model, read

from lexpoint.convex.constraints import quadratic_row
from lexpoint.errors import InputError, InputWarning, UnsupportedError
from lexpoint.formats import read_model, write_model
from lexpoint.model import Model, Objective, Row

both = pytest.mark.parametrize("format", ["lp", "mps"])
THIRD = Fraction(1, 3)


def rewritten(folder, model, format):
    write_model(model, folder / f"out.{format}", comments=["one\ntwo"])
    return read_model(folder / f"out.{format}")


@both
@pytest.mark.filterwarnings("error")
def test_we_and_highs_read_back_the_same_model(tmp_path, format):
    generator = random.Random(1)
    for _ in range(200):
        model = random_model(generator)
        assert rewritten(tmp_path, model, format) == model
        assert highs_view(highs_read(tmp_path / f"out.{format}")) == in_floats(model)


@both
def test_wide_numbers_survive(tmp_path, format):
    generator = random.Random(2)
    for _ in range(10):
        model = random_model(generator, denominators=(1, 2**300, 10**50), size=10**4400)
        assert rewritten(tmp_path, model, format) == model


@both
def test_thirds_ranges_and_odd_sides_keep_their_points(tmp_path, format):
    generator = random.Random(3)
    grid = list(itertools.product(range(-2, 3), [k * THIRD for k in range(-6, 7)]))

    def side():
        return generator.choice([None, generator.randint(-5, 5) * THIRD])

    kept = 0
    for _ in range(100):
        rows = (Row({0: THIRD, 1: Fraction(generator.randint(1, 9), 14)}, side(), side()),)
        model = Model(("x", "y"), (side(), side()), (side(), side()), (True, False), rows)
        inside = list(filter(model.contains, grid))
        assert list(filter(rewritten(tmp_path, model, format).contains, grid)) == inside
        assert "/" not in (tmp_path / f"out.{format}").read_text()
        kept += len(inside)
    assert kept > 500


@both
def test_an_objective_in_thirds_is_scaled_with_a_warning(tmp_path, format):
    model = Model(("x",), (0,), (1,), (True,), (), Objective({0: THIRD}, 1))
    with pytest.warns(InputWarning, match="multiplied by 3"):
        assert rewritten(tmp_path, model, format).objective == Objective({0: 1}, 3)


@both
def test_names_that_the_format_cannot_hold(tmp_path, format):
    names = ("a b", "a_b", "x[1]", "1st", "end", "inflow", "free", "", "*s", "$", "NAME", "OBJSENSE", "RHS")
    names += (
        "BND",
        "obj",
        "e1",
        "é",
        "a\nb",
        "x:y",
        "'MARKER'",
        "MARKER",
        "s.t.",
        "n" * 300,
        "n" * 301,
        "MAX",
    )
    generator = random.Random(4)
    for _ in range(20):
        model = random_model(generator, tuple(generator.sample(names, len(names))))
        model = replace(model, rows=tuple(row._replace(name=generator.choice(names)) for row in model.rows))
        with pytest.warns(InputWarning, match="cannot hold names"):
            again = rewritten(tmp_path, model, format)
        assert again.names[model.names.index("a_b")] == "a_b"
        assert [row[:3] for row in again.rows] == [row[:3] for row in model.rows]
        assert replace(again, names=model.names, rows=model.rows) == model
        assert highs_view(highs_read(tmp_path / f"out.{format}")) == in_floats(again)


@both
def test_quadratic_models(tmp_path, format):
    products = {(0, 0): 2, (0, 1): -1, (1, 1): Fraction(3, 2)}
    model = Model(
        ("x", "y"), (None, None), (9, 9), (False, False), (), Objective({1: -11}, 0, False, products)
    )
    assert rewritten(tmp_path, model, format) == model
    highs = highs_read(tmp_path / f"out.{format}")
    highs.run()
    assert highs.getSolution().col_value == pytest.approx([1, 4], abs=1e-4)
    model = replace(model, convex=(quadratic_row({1: 1}, products, None, 7, "q"),))
    assert rewritten(tmp_path, model, format) == model


def test_lp_files_avoid_what_gurobi_and_cplex_misread(tmp_path):
    names = ("e", "E1", "eels", "a|b", "exit", "Constant")
    rows = (Row({0: 1}, 0, None, "e1"),)
    model = Model(names, (0,) * 6, (1,) * 6, (True,) * 6, rows, Objective({5: 2}, -7))
    with pytest.warns(InputWarning, match="cannot hold names"):
        again = rewritten(tmp_path, model, "lp")
    assert again == replace(model, names=("_e", "_E1", "_eels", "a_b", "exit", "Constant"))
    text = (tmp_path / "out.lp").read_text()
    assert re.search(r"- 7 Constant_2\s+Subject To.* Constant_2 = 1\n", text, re.DOTALL)
    with pytest.raises(InputError, match="must be 1"):
        read(tmp_path, "a.lp", text.replace("Constant_2 = 1", "Constant_2 = 2"))


@pytest.mark.parametrize("format", ["lp", "mps", "dat"])
def test_comments_are_safe_for_a_terminal_and_for_other_readers(tmp_path, format):
    model = read(tmp_path, "a.dat", SAMPLES["dat"])
    write_model(model, tmp_path / "b", format, ["a\x1b[2J\x9b\u202e\rb = z1", " + ".join(["z9"] * 999)])
    text = (tmp_path / "b").read_bytes().decode()
    assert all(line.isprintable() and (format != "mps" or len(line) < 880) for line in text.split("\n"))
    assert r"a\x1b[2J\x9b\u202e\rb = z1" in text
    assert text.count("z9") == 999
    assert read_model(tmp_path / "b").upper == model.upper


def test_dat(tmp_path):
    model = read(tmp_path, "a.dat", SAMPLES["dat"])
    assert rewritten(tmp_path, model, "dat") == model
    halves = replace(model, rows=(Row({0: THIRD}, 1, 1),))
    assert rewritten(tmp_path, halves, "dat").rows == (Row({0: 1}, 3, 3),)


def test_a_failed_write_leaves_the_file_alone(tmp_path):
    model = read(tmp_path, "a.dat", SAMPLES["lp"], "lp")
    with pytest.raises(UnsupportedError, match="cannot hold an objective"):
        write_model(model, tmp_path / "a.dat")
    with pytest.raises(UnsupportedError, match="Python function"):
        write_model(replace(model, objective=Objective(function=print)), tmp_path / "a.dat", "lp")
    with pytest.raises(InputError, match="can be written"):
        write_model(model, tmp_path / "a.opb")
    with pytest.raises(InputError, match="cannot be written: no such file"):
        write_model(model, tmp_path / "missing" / "a.lp")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [SAMPLES["lp"].encode()]


def test_compressed_and_standard_output(tmp_path, capsys):
    model = read(tmp_path, "a.lp", SAMPLES["lp"])
    write_model(model, tmp_path / "a.MPS.gz")
    write_model(model, "-", "mps")
    assert gzip.decompress((tmp_path / "a.MPS.gz").read_bytes()).decode() == capsys.readouterr().out
    assert read_model(tmp_path / "a.MPS.gz") == model
