"""Floating point at its worst loses no point. Each test fails if a margin of the compiled walk is taken out."""

import itertools
import random

import numpy as np
import pytest
from oracle import brute_force
from polytopes import BOUNDS, frame_at, integer_model, meet_in_the_middle, planted_system, points_of

from lexpoint.budget import Budget
from lexpoint.engines.lattice import compiled, geometry
from lexpoint.engines.lattice.reduced_walk import lattice_walk
from lexpoint.engines.walking.exact_walk import verified
from lexpoint.frame import Frame
from lexpoint.lattice.cube import Slabs
from lexpoint.lattice.reformulation import reformulate
from lexpoint.model import Row

QR = np.linalg.qr


def box(seed, copies=(0, 0, 1, 2, 4)):
    """Its corners make every bound an equality. Repeated slabs give directions that no float holds exactly."""
    chooser = random.Random(seed)
    widths = [chooser.choice([1, 1, 1, 2, 3, 5]) for _ in range(chooser.randint(3, 4))]
    rows = [Row({j: 1}, 0, width) for j, width in enumerate(widths) for _ in range(chooser.choice(copies))]
    return integer_model([(0, width) for width in widths], rows)


def skewed_frame(size, seed, distance):
    """With an odd seed the basis is triangular, so the coordinates still fix the variables one at a time."""
    chooser, basis = random.Random(seed), np.eye(size, dtype=int)
    for _ in range(seed % 5):
        pair = chooser.sample(range(size), 2)
        target, source = sorted(pair) if seed % 2 else pair
        basis[target] += chooser.randint(-3, 3) * basis[source]
    origin = tuple(round(distance * chooser.uniform(-1, 1)) for _ in range(size))
    return Frame(
        origin, tuple({j: entry for j, entry in enumerate(row) if entry} for row in basis.tolist()), size
    )


def last_compiled(walk_at, strength):
    """The walk just before a growing `strength` makes the error too great to compile it."""
    walks = (walk_at(strength * 1.5**step) for step in range(40))
    *_, last = itertools.takewhile(lambda walk: isinstance(walk, compiled.CompiledWalk), walks)
    return last


def shifted(directions, triangle, size):
    """The cube is drawn off centre."""
    return directions, triangle + np.outer(size * directions[:-1].sum(axis=0), np.eye(len(triangle))[-1])


def enlarged(directions, triangle, size):
    return directions, triangle * (1 + size)


def not_orthonormal(directions, triangle, size):
    """The product is right, and the heights are too long."""
    return directions / (1 + size), triangle * (1 + size)


@pytest.mark.parametrize("noise", [1e-3, 0.1, 1, np.nan])
@pytest.mark.parametrize("scale", [1, 1e-25, 1e25])
def test_a_corrupted_root_tableau_loses_no_point(noise, scale, monkeypatch):
    """Its certificates are not orthogonal to the free directions, and their squares may underflow."""
    generator, root_simplex = np.random.default_rng(0), compiled.root_simplex

    def corrupted(spanning, depths):
        simplex = root_simplex(spanning, depths)
        for array in (simplex.tableau, simplex.dense):
            array[0] += noise * generator.normal(size=array[0].shape) * (array[0] != 0)
        simplex.dense[0] *= scale
        return simplex

    monkeypatch.setattr(compiled, "root_simplex", corrupted)
    for seed in range(6):
        model, _ = planted_system(seed, 1, 12, 20)
        walk = lattice_walk(model, reformulate(model, None, Budget()), BOUNDS["lp"], Budget())
        assert points_of(walk) == meet_in_the_middle(model), seed


@pytest.fixture(params=[*BOUNDS, "tight holder"])
def bounds(request, monkeypatch):
    """The anchor a leaves the Hölder bound a spare `a - a^2`, which hides small errors unless a is 1."""
    if request.param == "tight holder":
        monkeypatch.setattr(geometry, "_ANCHOR", 1.0)
    return BOUNDS[request.param.split()[-1]]


def test_single_precision_loses_no_corner(bounds):
    for seed in range(40):
        model = box(seed)
        walk = lattice_walk(model, skewed_frame(model.size, seed, 3), bounds, Budget())
        assert points_of(walk) == brute_force(model), seed


def test_a_far_and_skewed_frame_loses_no_corner(bounds):
    def walk_at(distance):
        return lattice_walk(model, skewed_frame(model.size, seed, distance), bounds, Budget())

    errors = []
    for seed in range(20):
        model = box(seed)
        walk = last_compiled(walk_at, 1e6)
        assert points_of(verified(walk)) == brute_force(model), seed
        errors.append(walk.picture.error)
    assert 0.5e-4 < min(errors) <= max(errors) < 1e-4


@pytest.mark.parametrize("spoil", [shifted, enlarged, not_orthonormal])
def test_a_poor_factorisation_loses_no_corner(spoil, bounds, monkeypatch):
    """Rounding alone stays far below its bound. These errors come close to theirs."""

    def walk_at(size):
        monkeypatch.setattr(np.linalg, "qr", lambda matrix: spoil(*QR(matrix), size))
        return lattice_walk(model, frame_at(model.lower), bounds, Budget())

    for seed in range(8):
        model = box(seed, copies=(0, 0, 1))
        walk = last_compiled(walk_at, 1e-6)
        assert points_of(walk) == brute_force(model), seed
        assert 0.5e-4 < walk.picture.error < 1e-4


def test_errors_in_many_slabs_add_up_past_the_anchors_spare(monkeypatch):
    monkeypatch.setattr(np.linalg, "qr", lambda matrix: shifted(*QR(matrix), 4e-5))
    model = box(0, copies=[400])
    walk = lattice_walk(model, frame_at(model.lower), BOUNDS["holder"], Budget())
    assert isinstance(walk, compiled.CompiledWalk)
    assert points_of(walk) == brute_force(model)


def test_a_wrong_factorisation_cannot_shrink_the_box_to_hide_its_residual(monkeypatch):
    def wrong(matrix):
        directions, triangle = QR(matrix)
        triangle[:, :-1] *= 1000
        return directions, triangle

    monkeypatch.setattr(np.linalg, "qr", wrong)
    model = box(0)
    assert points_of(lattice_walk(model, frame_at(model.lower), BOUNDS["ball"], Budget())) == brute_force(
        model
    )


def test_a_diagonal_matrix_is_rounded_though_it_shows_no_residual():
    """Its factors and its inverse often multiply back exactly, so only the terms for rounding are left."""
    for low, width in itertools.product([0, -7, 1000, 10**6 + 1, 10**8], range(1, 50)):
        model = integer_model([(low, low + width), (0, 1)])
        walk = lattice_walk(model, frame_at((0, 0)), BOUNDS["holder"], Budget())
        assert points_of(walk) == brute_force(model), (low, width)


def test_the_box_covers_the_rounding_of_its_centre():
    """Far slabs on opposite sides cancel in the centre. No point is left to lose, so the bound itself is checked."""
    chooser = random.Random(0)
    for _ in range(20):
        far, middle = chooser.randrange(10**17, 10**18), chooser.randrange(1000)
        lower = np.array([middle - 3 + far, middle - 3 - far])
        slabs = Slabs(np.ones((1, 2), int), np.zeros((0, 2), int), lower, lower + 6)
        matrix = geometry._unit_cube(slabs.integer_part, slabs)
        [high], [low] = geometry._box(matrix, *QR(matrix), rounding=22 * 2.0**-53)
        assert low <= middle - 3 < middle + 3 <= high
