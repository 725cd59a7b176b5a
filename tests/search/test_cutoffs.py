"""A better cutoff reaches the trees that are running, and loses no point."""

import itertools
import random
from dataclasses import replace

import numpy as np
import pytest
from long_runs import hurry, knapsack, problem_of, solutions
from oracle import brute_force
from polytopes import random_model, with_random_objective

import lexpoint
from lexpoint.engines import registry
from lexpoint.engines.base import Goal, Task
from lexpoint.engines.walking.sweep import Sweep
from lexpoint.options import Options
from lexpoint.runtime.coordinator import Coordinator
from lexpoint.runtime.jobs import Window
from lexpoint.runtime.session import Session
from lexpoint.search.optimum import Minimisation
from lexpoint.search.portfolio import region_of

DATA = knapsack(20, 2, largest=12)
COSTS = [random.Random(column).randint(-9, 9) for column in range(20)]


@pytest.mark.parametrize("engine", ["lattice", "sparse", "exact", "convex"])
def test_a_sweep_goes_on_below_a_cutoff_from_where_it_was(engine):
    matrix, sides = knapsack(12, 1, largest=5)
    rows = {"A_ub": [matrix[0], [-value for value in matrix[0]]], "b_ub": [sides[0], 1 - sides[0]]}
    ball = [lexpoint.Quadratic(np.eye(12), upper=12)] * (engine == "convex")
    model = lexpoint.Problem(**rows, bounds=(0, 1), c=COSTS[:12], constraints=ball)._model
    truth, session = brute_force(replace(model, convex=())), Session(Options())
    task = Task(session, region_of(model, session).model, Goal.OPTIMUM)
    sweep = next(job for offer in registry.ENGINES[engine].offers(task) for job in offer.build(task))
    coordinator, before, after = Coordinator(session), [], []
    while len(before) < len(truth) // 3:
        before += coordinator.run_here(sweep, 1000).points
    ceiling = int(np.median(np.dot(truth, COSTS[:12])))
    sweep.narrow(Window(-1000, ceiling, False))
    while not sweep.is_done:
        after += coordinator.run_here(sweep, 1000).points
    assert after
    assert sorted(after) == sorted(x for x in set(truth) - set(before) if np.dot(x, COSTS[:12]) <= ceiling)


@pytest.fixture
def _one_race(monkeypatch):
    """With no windows and no first guesses, the covering race does all the work."""
    hurry(monkeypatch.setattr, 20_000)
    monkeypatch.setattr(Minimisation, "_next_window", lambda _: None)
    monkeypatch.setattr(Minimisation, "_guess", lambda _: None)


@pytest.mark.usefixtures("_one_race")
@pytest.mark.parametrize("threads", [1, 4])
def test_one_tree_outlives_several_better_points(threads, monkeypatch):
    narrow, ceilings = Sweep.narrow, {}

    def watched(self, window):
        ceilings.setdefault(self, set()).add(window.ceiling)
        narrow(self, window)

    monkeypatch.setattr(Sweep, "narrow", watched)
    monkeypatch.setattr("lexpoint.search.optimum._FIRST_TURN", 10**10)
    result = lexpoint.solve(problem_of(*DATA, c=COSTS), threads=threads)
    assert (result.status, result.objective) == ("optimal", min(np.dot(solutions(*DATA), COSTS)))
    assert max(map(len, ceilings.values())) >= 2


@pytest.mark.usefixtures("_one_race")
@pytest.mark.parametrize("options", [{"threads": 1}, {"threads": 3, "_bounds": "all"}])
def test_narrowed_trees_agree_with_brute_force(options):
    for seed in range(1000, 1150):
        model = with_random_objective(random_model(seed), seed)
        values = [model.objective.value(point) for point in brute_force(model)]
        best = (max if model.objective.maximize else min)(values, default=None)
        assert lexpoint.solve(lexpoint.Problem._of(model), **options).objective == best, seed


def test_a_long_line_comes_a_point_at_a_time_since_each_may_cut_off_the_others():
    model, session = lexpoint.Problem(bounds=[(0, 10**12)], c=[1])._model, Session(Options())
    [offer] = registry.ENGINES["exact"].offers(task := Task(session, model, Goal.OPTIMUM))
    [sweep], coordinator = offer.build(task), Coordinator(session)
    slices = [list(itertools.islice(coordinator.run_here(sweep, 1000).points, 9)) for _ in range(3)]
    assert slices == [[(0,)], [(1,)], [(2,)]]


@pytest.mark.usefixtures("_one_race")
def test_passing_a_point_of_a_curved_model_does_not_prove_its_completion_best():
    """The least t with |(a x - b, c x - d, 1)| <= t is the root of a whole number."""
    for seed in range(12):
        a, b, c, d = (random.Random(4 * seed + k).randint(1, 9) for k in range(4))
        cone = lexpoint.Cone([[a, 0], [c, 0], [0, 0]], [-b, -d, 1], [0, 1])
        problem = lexpoint.Problem(
            constraints=cone, bounds=[(-1, 3), (0, None)], integrality=[1, 0], c=[0, 1]
        )
        square = min((a * x - b) ** 2 + (c * x - d) ** 2 + 1 for x in range(-1, 4))
        result = lexpoint.solve(problem, threads=1)
        assert square - 0.01 < result.bound**2 <= square <= result.objective**2 < square + 0.01, seed


@pytest.mark.usefixtures("_one_race")
def test_irrational_points_on_the_way_do_not_cost_the_proof_of_a_rational_optimum():
    for centre in range(-3, 4):
        cone = lexpoint.Cone([[1, 0], [0, 0]], [-centre, 1], [0, 1])
        problem = lexpoint.Problem(
            constraints=cone, bounds=[(-4, 4), (0, None)], integrality=[1, 0], c=[0, 1]
        )
        result = lexpoint.solve(problem, threads=1)
        assert (result.status, result.point) == ("optimal", (centre, 1))
