"""Pictures of a polytope, the grid of its box and the method's path, like the paper's Figures 1 to 3."""

import itertools
import math
import os
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import ConvexHull

from lexpoint import extras
from lexpoint.budget import Budget
from lexpoint.convex.relaxation import Relaxation
from lexpoint.errors import InputError, UnsupportedError
from lexpoint.linear import LinearProgram, Optimum
from lexpoint.method.polytope import Polytope, Vector
from lexpoint.method.steps import Iterate
from lexpoint.model import Model, Row, Terms
from lexpoint.rational import quoted

_Points = NDArray[np.float64]

_BLUE, _GREEN, _GREY = "#3b75af", "#1b7f4b", "#a8a8a8"
_STEP_COLOURS = {4: "#e08a00", 5: "#b3322c"}
_GRID_POINTS = 2500  # A larger grid would hide the rest, and is left out.
_LABELS = 16  # Only the first iterates and the last are named, to keep a long path legible.
_ARROWS = 300  # A longer path gets no arrowheads, each of which is drawn on its own.
_LARGEST = 10**15  # Below 2^53, past which doubles cannot tell neighbouring integers apart.
_HULL_ROUNDS = 8  # A round costs an LP for each facet, and a missed vertex only flattens the drawing.


def require_drawable(model: Model, path: str | os.PathLike[str]) -> None:
    """Refuse now, before the walk, what `save` would refuse after it."""
    extras.require("matplotlib", "plot")
    from matplotlib.backend_bases import FigureCanvasBase

    if (count := sum(model.integer)) not in (2, 3):
        raise UnsupportedError(f"a plot needs 2 or 3 integer variables, and this model has {count}")
    if Path(path).suffix[1:].lower() not in FigureCanvasBase.get_supported_filetypes().keys() - {"pgf"}:
        raise InputError(
            f"cannot tell a picture format from {quoted(Path(path).name)}; use .png, .svg or .pdf"
        )


def save(model: Model, iterates: Iterable[Iterate], path: str | os.PathLike[str]) -> None:
    """Draw the path, in the format that the file's name gives. Continuous variables are projected out."""
    require_drawable(model, path)
    from matplotlib.figure import Figure

    path_points, names = list(iterates), list(itertools.compress(model.names, model.integer))
    figure = Figure(figsize=(6.4, 5.2), layout="constrained")
    axes: Any = figure.add_subplot(
        **({"projection": "3d", "computed_zorder": False} if len(names) == 3 else {})
    )
    if polytope := Polytope.of(model, Budget(), "highs"):
        corners = [*polytope.box, *(iterate.point for iterate in path_points)]
        if max(abs(value) for corner in corners for value in corner) > _LARGEST:
            raise UnsupportedError("coordinates past 10^15 cannot be drawn")
        _draw_body(axes, _vertices(polytope))
        _draw_grid(axes, polytope)
        _draw_path(axes, path_points, polytope.box.lower)
        figure.legend(loc="outside lower center", ncols=5, frameon=False, fontsize=9, columnspacing=1.2)
    else:
        axes.set_title("The polytope is empty")
    _label_axes(axes, names)
    try:
        figure.savefig(path, dpi=110)
    except OSError as error:
        raise InputError(f"{os.fspath(path)}: cannot write the picture: {error.strerror}") from None


def _directions(dimension: int) -> list[Vector]:
    """Whole vectors spread over all directions."""
    reach = 5 if dimension == 2 else 2
    return [d for d in itertools.product(range(-reach, reach + 1), repeat=dimension) if math.gcd(*d) == 1]


def _vertices(polytope: Polytope) -> _Points:
    """The vertices of P, found by pushing outwards through each facet of the hull of those known."""
    model, columns = polytope.model, polytope.columns

    def terms(direction: Sequence[int]) -> Terms:
        return {j: entry for j, entry in zip(columns, direction, strict=True) if entry}

    directions = _directions(len(columns))
    program = LinearProgram(model.lower, model.upper, model.rows, polytope.budget)
    if model.convex:
        relaxation = Relaxation(model, polytope.budget)
        for j, low, high in zip(columns, *polytope.box, strict=True):
            for target in (relaxation, program):
                target.add_row(Row({j: 1}, low, high + 1))
        for form in map(terms, directions):
            if not isinstance(ceiling := relaxation.ceiling(form), float):
                program.add_row(Row(form, None, ceiling))
    found: set[tuple[float, ...]] = set()
    for _ in range(_HULL_ROUNDS):
        optima = [program.maximize(terms(direction)) for direction in directions]
        points = {
            tuple(float(best.point[j]) for j in columns) for best in optima if isinstance(best, Optimum)
        }
        if points <= found:
            break
        found |= points
        normals = _hull(np.array(sorted(found))).equations[:, :-1]
        directions = sorted({tuple(round(entry * 1e6) for entry in normal) for normal in normals.tolist()})
    return np.array(sorted(found))


def _hull(points: _Points) -> Any:
    """Repeating and joggling the points lets a flat set have a hull too."""
    return ConvexHull(
        np.resize(points - points[0], (max(len(points), 4), points.shape[1])), qhull_options="QJ"
    )


def _draw_body(axes: Any, vertices: _Points) -> None:
    if not len(vertices):
        return
    hull, count = _hull(vertices), len(vertices)
    if vertices.shape[1] == 2:
        outline = vertices[hull.vertices % count].T
        axes.fill(*outline, facecolor=(_BLUE, 0.18), edgecolor=_BLUE, linewidth=1.2, label="$P$")
        return
    from mpl_toolkits.mplot3d.art3d import Poly3DCollection

    faces = vertices[hull.simplices % count]
    axes.add_collection3d(Poly3DCollection(faces, facecolor=(_BLUE, 0.12), linewidth=0, label="$P$"))
    for edge in _creases(hull):
        axes.plot(*vertices[edge % count].T, color=_BLUE, linewidth=0.9)


def _creases(hull: Any) -> Iterator[Any]:
    """The edges between triangles that do not lie in one plane."""
    normals = hull.equations[:, :-1]
    for face, neighbours in enumerate(hull.neighbors):
        for opposite, other in enumerate(neighbours):
            if face < other and normals[face] @ normals[other] < 1 - 1e-6:
                yield np.delete(hull.simplices[face], opposite)


def _draw_grid(axes: Any, polytope: Polytope) -> None:
    ends = list(zip(*polytope.box, strict=True))
    if math.prod(high - low + 1 for low, high in ends) > _GRID_POINTS:
        return
    grid = list(itertools.product(*(range(low, high + 1) for low, high in ends)))
    axes.plot(*zip(*grid, strict=True), ".", color=_GREY, markersize=5, label="box $D(P)$")
    if inside := [y for y in grid if polytope.solution(y) is not None]:
        axes.plot(
            *zip(*inside, strict=True), "o", color=_GREEN, markersize=6, label="points of $P$", zorder=4
        )


def _draw_path(axes: Any, iterates: Sequence[Iterate], lowest: Vector) -> None:
    for step, colour in _STEP_COLOURS.items():
        moves = [(a.point, b.point) for a, b in itertools.pairwise(iterates) if b.step == step]
        if not moves:
            continue
        gap = (math.nan,) * len(lowest)
        line = np.array([point for move in moves for point in (*move, gap)], dtype=float)
        axes.plot(*line.T, color=colour, linewidth=1.6, label=f"Step {step}", zorder=3)
        if len(iterates) <= _ARROWS:
            for tail, head in moves:
                _draw_arrow(axes, tail, head, colour)
    for q, iterate in enumerate(iterates):
        if q < _LABELS or q == len(iterates) - 1:
            axes.plot(*zip(iterate.point), "o", color="black", fillstyle="none", markersize=9, zorder=5)
            text = f"  $y^{{{q}}}$" + (" $= x^l$" if iterate.point == lowest else "")
            axes.text(*iterate.point, text, fontsize=11, verticalalignment="bottom", zorder=6)


def _draw_arrow(axes: Any, tail: Vector, head: Vector, colour: str) -> None:
    """An arrowhead of fixed size on the page, a little past the middle of the move."""
    from matplotlib.patches import FancyArrowPatch
    from mpl_toolkits.mplot3d.proj3d import proj_transform

    ends = np.array(tail, dtype=float) + np.outer([0.55, 0.6], np.subtract(head, tail))

    class Arrow(FancyArrowPatch):
        def do_3d_projection(self) -> float:
            across, up, _ = proj_transform(*ends.T, axes.M)
            self.set_positions(*zip(across, up, strict=True))
            return 0

    style: Any = {"arrowstyle": "-|>", "mutation_scale": 16, "shrinkA": 0, "shrinkB": 0, "zorder": 3}
    axes.add_artist(Arrow(*ends[:, :2], color=colour, **style))


def _label_axes(axes: Any, names: Sequence[str]) -> None:
    from matplotlib.ticker import MaxNLocator

    for letter, name in zip("xyz", names, strict=False):
        axis = getattr(axes, f"{letter}axis")
        axis.set_label_text(name, parse_math=False)
        axis.set_major_locator(MaxNLocator(8, integer=True, min_n_ticks=1))
    axes.margins(0.08)
    if len(names) == 3:
        axes.view_init(elev=20, azim=-38)
        axes.set_box_aspect((1, 1, 0.9), zoom=0.95)
