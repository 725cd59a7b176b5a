"""The compiled walk against brute force, with each bound on its own, and without presolve to help it."""

import os
import pickle
import random
import subprocess
import sys
from pathlib import Path

import pytest
from oracle import brute_force
from polytopes import BOUNDS, frame_at, meet_in_the_middle, planted_system, random_model

import lexpoint
from lexpoint.budget import Budget
from lexpoint.engines.lattice.compiled import CompiledWalk
from lexpoint.engines.lattice.geometry import Bounds
from lexpoint.engines.lattice.reduced_walk import lattice_walk
from lexpoint.engines.walking.exact_walk import ExactWalk, verified
from lexpoint.engines.walking.slices import Interval, Request, split
from lexpoint.frame import Lines
from lexpoint.lattice.reformulation import reformulate
from lexpoint.model import Model, Row


def walked(walk, chooser=None):
    """Every point. With a chooser, in tiny slices whose intervals are split at random."""
    found, pending = [], [Interval()]
    while pending:
        work, room = (chooser.choice([1, 50, 500]), chooser.randint(1, 3)) if chooser else (10**9, 1000)
        outcome = walk.run(Request(pending.pop(), work, room), Budget())
        points = list(Lines(walk.frame, outcome.runs))
        assert len(points) == outcome.points
        found += points
        if outcome.rest is not None:
            parts = (
                chooser
                and chooser.random() < 0.5
                and split(outcome.rest, outcome.floors, walk.frame.distinct)
            )
            pending += parts or [outcome.rest]
    return sorted(found, reverse=True)


def unfixed(model):
    """The model with each fixed variable given room, and held by an equation instead."""
    fixed = [j for j in range(model.size) if j not in model.free]
    widened = model.with_bounds({j: (model.lower[j], model.lower[j] + 1) for j in fixed})
    return widened.with_rows(*(Row({j: 1}, model.lower[j], model.lower[j]) for j in fixed))


@pytest.mark.parametrize("bound", BOUNDS)
def test_each_bound_agrees_with_brute_force(bound):
    compiled = 0
    for seed in range(1500):
        model = unfixed(random_model(seed))
        frame = reformulate(model, None, Budget())
        walk = frame and lattice_walk(model, frame, BOUNDS[bound], Budget())
        compiled += isinstance(walk, CompiledWalk)
        chooser = random.Random(seed) if seed % 3 == 0 else None
        assert (walked(verified(walk), chooser) if walk else []) == brute_force(model), seed
    assert compiled > 500


@pytest.mark.parametrize("bound", BOUNDS)
def test_an_unreduced_frame_loses_no_point(bound):
    """Equations are then slabs of width 0, and the error bounds meet badly conditioned matrices."""
    compiled = 0
    for seed in range(2000, 2500):
        model = unfixed(random_model(seed))
        walk = lattice_walk(model, frame_at(model.lower), BOUNDS[bound], Budget())
        compiled += isinstance(walk, CompiledWalk)
        assert walked(verified(walk)) == brute_force(model), seed
    assert compiled > 150


def test_the_exact_walk_agrees_with_brute_force():
    for seed in range(3000, 3300):
        model = unfixed(random_model(seed, most_variables=4))
        frame = reformulate(model, None, Budget())
        found = walked(ExactWalk(model, frame), random.Random(seed)) if frame else []
        assert found == brute_force(model), seed


@pytest.mark.parametrize("bound", ["holder", "all"])
def test_a_projection_gives_each_value_once(bound):
    for seed in range(4000, 4500):
        model, chooser = unfixed(random_model(seed)), random.Random(seed)
        only = sorted(chooser.sample(range(model.size), chooser.randint(0, model.size)))
        frame = reformulate(model, frozenset(only), Budget())
        found = (
            walked(verified(lattice_walk(model, frame, BOUNDS[bound], Budget())), chooser) if frame else []
        )
        expected = {tuple(point[j] for j in only) for point in brute_force(model)}
        assert sorted(tuple(point[j] for j in only) for point in found) == sorted(expected), seed


@pytest.mark.parametrize("threads", [1, 4])
@pytest.mark.parametrize("bound", BOUNDS)
def test_threads_give_each_point_once(bound, threads, monkeypatch):
    """Every point is a vertex of the cube, which is where a cut-off that is slightly too keen shows."""
    monkeypatch.setattr("lexpoint.runtime.jobs.Job.trial", 1)
    monkeypatch.setattr("lexpoint.engines.walking.sweep._FIRST_SLICE", 100)
    for seed in range(12):
        model, planted = planted_system(seed, 1 + seed % 3, 16 + seed // 2, [5000, 60, 9][seed % 3])
        found = sorted(
            lexpoint.points(lexpoint.Problem._of(model), threads=threads, _bounds=bound), reverse=True
        )
        assert planted in found
        assert found == meet_in_the_middle(model), seed
    for seed in range(5000, 5250):
        model = random_model(seed)
        found = sorted(
            lexpoint.points(lexpoint.Problem._of(model), threads=threads, _bounds=bound), reverse=True
        )
        assert found == brute_force(model), seed


@pytest.mark.parametrize("bound", BOUNDS)
@pytest.mark.parametrize("side", [10**3, 3 * 10**5])
def test_a_long_face_keeps_its_points(bound, side):
    """A thin triangular prism, each of whose faces holds points from end to end."""
    rows = (Row({0: 1, 1: 1}, None, side), Row({0: 1, 1: 1, 2: -1}, side - 1, None))
    model = Model(("x", "y", "z"), (0, 0, 0), (side, side, 1), (True,) * 3, rows)
    assert lexpoint.count(lexpoint.Problem._of(model), _bounds=bound).count == side + 2 * (side + 1)


@pytest.mark.parametrize("lp_depth", [1, 2, 5, 9])
def test_batches_take_over_from_the_lp_at_any_depth(lp_depth):
    for seed in range(8):
        model, _ = planted_system(seed, 2, 18, 12)
        walk = lattice_walk(model, reformulate(model, None, Budget()), Bounds(True, lp_depth), Budget())
        assert walked(walk, random.Random(seed)) == meet_in_the_middle(model), seed


def test_stronger_bounds_visit_fewer_nodes():
    model, _ = planted_system(1, 4, 32, 99)
    frame = reformulate(model, None, Budget())
    walks = [lattice_walk(model, frame, BOUNDS[name], Budget()) for name in ("ball", "holder", "all")]
    ball, holder, both = (walk.run(Request(Interval(), 10**10, 0), Budget()) for walk in walks)
    assert ball.points == holder.points == both.points == len(meet_in_the_middle(model))
    assert ball.nodes > holder.nodes > both.nodes


def test_a_walk_survives_pickling():
    model, _ = planted_system(2, 2, 14, 30)
    walk = lattice_walk(model, reformulate(model, None, Budget()), BOUNDS["all"], Budget())
    assert walked(pickle.loads(pickle.dumps(walk))) == meet_in_the_middle(model)


def test_the_kernels_run_without_avx2(tmp_path):
    """On x86 they then fuse no multiply-add, and so round differently."""
    code = """
import lexpoint
from polytopes import BOUNDS, meet_in_the_middle, planted_system
from engines.lattice.test_margins import test_single_precision_loses_no_corner

for bounds in BOUNDS.values():
    test_single_precision_loses_no_corner(bounds)
model, _ = planted_system(1, 2, 24, 40)
for bound in ("holder", "all"):
    found = lexpoint.points(lexpoint.Problem._of(model), _bounds=bound)
    assert sorted(found, reverse=True) == meet_in_the_middle(model)
model, planted = planted_system(2, 8, 66, 500)
assert lexpoint.solve(lexpoint.Problem._of(model)).point == planted
"""
    environment = {**os.environ, "NUMBA_CPU_NAME": "generic", "NUMBA_CACHE_DIR": str(tmp_path)}
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=Path(__file__).parents[2], env=environment, check=False
    )
    assert done.returncode == 0
