"""Probes and BKZ."""

import random
from dataclasses import replace

import numpy as np
import pytest
from oracle import has_no_binary_solution, satisfies
from polytopes import planted_system

import lexpoint
from lexpoint.budget import Budget
from lexpoint.engines.cores import CoreProbe
from lexpoint.engines.dive import Dive
from lexpoint.engines.guessing import Guessing
from lexpoint.engines.lattice.geometry import Bounds
from lexpoint.engines.lattice.probe_job import Probing
from lexpoint.engines.lattice.reduced_walk import lattice_walk
from lexpoint.lattice.algebra import is_unimodular
from lexpoint.lattice.bkz import Reducer
from lexpoint.lattice.reformulation import reformulate


def walk_of(model):
    return lattice_walk(model, reformulate(model, None, Budget()), Bounds(), Budget())


def probed(probing, tries):
    for _ in range(tries):
        probe, request = probing.next_request(None)
        probing.spent += probing.accept(request, outcome := probe.run(request, Budget())).work
        for values in outcome.points:
            return values
    return None


@pytest.mark.parametrize(
    ("rows", "columns", "largest", "top"), [(7, 60, 300, 1), (1, 50, 2**55, 1), (6, 32, 999, 3)]
)
def test_a_probe_alone_finds_a_planted_point(rows, columns, largest, top):
    for seed in range(3):
        model, _ = planted_system(seed, rows, columns, largest, top)
        assert satisfies(model, probed(Probing(walk_of(model), random.Random(seed), Budget()), 300))


def test_a_core_of_a_wide_system_is_probed():
    model, _ = planted_system(5, 2, 400, 10**5)
    assert satisfies(model, probed(Guessing(model, CoreProbe, random.Random(1), 1), 30))


def test_a_dive_finds_a_point_of_a_packing_problem():
    model, _ = planted_system(7, 10, 80, 50, top=9)
    slack = tuple(row._replace(lower=row.lower - 400) for row in model.rows)
    model = replace(model, rows=slack)
    assert satisfies(model, probed(Guessing(model, Dive, random.Random(1), 1), 30))


def test_one_thread_and_a_seed_repeat_a_run():
    problem = lexpoint.Problem._of(planted_system(3, 8, 70, 60)[0])
    first, second = (lexpoint.solve(problem, threads=1, seed=5) for _ in range(2))
    assert first.status == "feasible"
    assert (first.point, first.stats.nodes) == (second.point, second.stats.nodes)


def test_probing_leaves_solve_complete():
    model, _ = planted_system(4, 6, 50, 300)
    shifted = model.rows[0]._replace(lower=model.rows[0].lower + 1, upper=model.rows[0].upper + 1)
    rows = (shifted, *model.rows[1:])
    assert has_no_binary_solution([list(row.terms.values()) for row in rows], [row.lower for row in rows])
    assert lexpoint.solve(lexpoint.Problem._of(replace(model, rows=rows))).status == "infeasible"


def test_bkz_keeps_the_lattice_and_flattens_its_profile():
    lattice = walk_of(planted_system(6, 6, 56, 99)[0]).picture.lattice
    reducer = Reducer(lattice)
    before = reducer.lengths
    reducer.shuffle(np.random.default_rng(0))
    for block in (10, 20, 20, 30, 30, 30, 30):
        reducer.tour(block, Budget())
    assert is_unimodular(reducer.transform[:-1].astype(np.int64))
    lengths = np.abs(np.diag(np.linalg.qr((reducer.transform[:-1] @ lattice[:-1]).T, mode="r")))
    assert lengths == pytest.approx(reducer.lengths)
    assert np.log(lengths[25:]).sum() > np.log(before[25:]).sum() + 1
