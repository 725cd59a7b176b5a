"""Pictures of the path."""

import sys

import numpy as np
import pytest

from lexpoint.budget import Budget
from lexpoint.errors import InputError, UnsupportedError
from lexpoint.method import plot, trace
from lexpoint.method.polytope import Polytope
from lexpoint.nonlinear import Quadratic
from lexpoint.problem import Problem

image = pytest.importorskip("matplotlib.image")

TRIANGLE = Problem(A_ub=[[-17, 2], [6, 5], [-3, -3]], b_ub=[-8, 4, 7])
SHAPES = {
    "triangle": TRIANGLE,
    "solid": Problem(A_ub=[[-1, 0, 2], [0, -2, 1], [-1, 0, -2], [1, 1, 0]], b_ub=[0, 1, 1, 0]),
    "flat": Problem(A_eq=[[3, 5, 7]], b_eq=[29], bounds=(0, None)),
    "segment": Problem(A_eq=[[3, 5]], b_eq=[29], bounds=(0, None), names=["$a", "b$^$"]),
    "point": Problem(bounds=[(1, 1)] * 3),
    "mixed": Problem(A_eq=[[2, 3, 1]], b_eq=[11], bounds=(0, 4), integrality=[1, 1, 0]),
    "disc": Problem(constraints=[Quadratic([[2, 1], [1, 3]], upper=30)]),
}


@pytest.mark.parametrize("name", SHAPES)
def test_the_point_found_is_drawn_in_green(tmp_path, name):
    plot.save(SHAPES[name]._model, trace(SHAPES[name]), tmp_path / "path.png")
    pixels = np.rint(image.imread(tmp_path / "path.png")[:-50, :, :3] * 255)  # Without the legend.
    assert (pixels == (0x1B, 0x7F, 0x4B)).all(axis=2).any()


def test_every_vertex_is_found_however_blunt():
    vertices = [(0, 0), (1000, 1), (2000, 3), (3000, 6), (3000, 9)]
    edges = list(zip(vertices, [*vertices[1:], vertices[0]], strict=True))
    rows = [[d - b, a - c] for (a, b), (c, d) in edges]
    sides = [row[0] * a + row[1] * b for row, (a, b) in zip(rows, vertices, strict=True)]
    polytope = Polytope.of(Problem(A_ub=rows, b_ub=sides)._model, Budget(), "highs")
    assert set(vertices) <= set(map(tuple, plot._vertices(polytope).tolist()))


def test_an_empty_polytope_says_so(tmp_path):
    plot.save(Problem(A_ub=[[1, 1]], b_ub=[-1], bounds=(0, 1))._model, [], tmp_path / "path.svg")
    assert "empty" in (tmp_path / "path.svg").read_text()


def test_refusals(tmp_path, monkeypatch):
    with pytest.raises(UnsupportedError, match="has 4"):
        plot.save(Problem(bounds=[(0, 1)] * 4)._model, [], tmp_path / "path.png")
    with pytest.raises(InputError, match="picture format"):
        plot.save(TRIANGLE._model, [], tmp_path / "path.txt")
    with pytest.raises(InputError, match="cannot write"):
        plot.save(TRIANGLE._model, [], tmp_path / "absent" / "path.png")
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(UnsupportedError, match=r"pip install .*\[plot\]"):
        plot.save(TRIANGLE._model, [], tmp_path / "path.png")
