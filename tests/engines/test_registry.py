"""An engine from outside the package gets all that the others get, for one line in the registry."""

import itertools
import math
import threading
from types import SimpleNamespace

import numpy as np
import pytest
from long_runs import After

import lexpoint
from lexpoint.engines import registry
from lexpoint.engines.base import Engine, Offer, Rank
from lexpoint.runtime.jobs import Found, Job

CELLS = 40  # In one request.
LOG = []  # Of each request that ran: its thread and its first cell.


class Box:
    """A model's box, with its cells numbered."""

    def __init__(self, model):
        self.model = model
        self.shape = [high - low + 1 for low, high in zip(model.lower, model.upper, strict=True)]

    def run(self, first, budget):
        budget.check()
        LOG.append((threading.get_ident(), first))
        cells = np.unravel_index(range(first, min(first + CELLS, math.prod(self.shape))), self.shape)
        return list(
            filter(self.model.contains, map(tuple, (np.transpose(cells) + self.model.lower).tolist()))
        )


class BruteForce(Job):
    def __init__(self, task, state=(0, ())):
        self.box, self.work = Box(task.model), math.prod(Box(task.model).shape)
        self.next, self.waiting, self.running = state[0], list(state[1]), set()

    @property
    def is_done(self):
        return self.next >= self.work and not self.waiting and not self.running

    def next_request(self, executor):
        if not self.waiting and self.next < self.work:
            self.waiting, self.next = [self.next], self.next + CELLS
        if not self.waiting:
            return None
        self.running.add(first := self.waiting.pop())
        return self.box, first

    def accept(self, first, points):
        self.running.remove(first)
        return Found(CELLS, points, len(points), nodes=CELLS)

    def save(self, unread):
        return self.next, [*self.waiting, *self.running]


def engine_of(job):
    return Engine(lambda task: [Offer(lambda _: [job(task)], rank=Rank.EARLY)], job)


ROW, COSTS = [3, 5, 7, 11, 13], [4, -3, 2, -5, 1]
PROBLEM = lexpoint.Problem(A_eq=[ROW], b_eq=[80], bounds=(0, 4), c=COSTS)
POINTS = [point for point in itertools.product(range(5), repeat=5) if np.dot(point, ROW) == 80]
LEAST = min(np.dot(POINTS, COSTS))


@pytest.fixture(autouse=True)
def _registered(monkeypatch):
    monkeypatch.setitem(registry.ENGINES, "brute force", engine_of(BruteForce))
    LOG.clear()


@pytest.fixture
def _alone(monkeypatch):
    for name in registry.ENGINES.keys() - {"brute force"}:
        monkeypatch.delitem(registry.ENGINES, name)


def test_it_is_chosen_beside_the_others_for_its_estimate():
    assert lexpoint.count(PROBLEM, threads=1).count == len(POINTS)
    assert [first for _, first in LOG] == list(range(0, 5**5, CELLS))


@pytest.mark.usefixtures("_alone")
@pytest.mark.parametrize("threads", [1, 3])
def test_it_answers_every_question(threads):
    assert lexpoint.count(PROBLEM, threads=threads).count == len(POINTS)
    assert len({thread for thread, _ in LOG} - {threading.get_ident()}) in (
        [0] if threads == 1 else [1, 2, 3]
    )
    assert sorted(lexpoint.points(PROBLEM, threads=threads)) == POINTS
    assert list(lexpoint.points(PROBLEM, threads=threads, ordered=True)) == POINTS[::-1]
    assert lexpoint.solve(PROBLEM, threads=threads, feasibility=True).point in POINTS
    best = lexpoint.solve(PROBLEM, threads=threads)
    assert (best.status, best.objective, best.bound) == ("optimal", LEAST, LEAST)
    empty = lexpoint.Problem(A_eq=[ROW, [1, -1, 1, 0, -1]], b_eq=[80, 8], bounds=(0, 4))
    assert not [point for point in POINTS if np.dot(point, [1, -1, 1, 0, -1]) == 8]
    assert lexpoint.solve(empty, threads=threads).status == "infeasible"


@pytest.mark.usefixtures("_alone")
def test_it_reports_progress_and_stops_at_the_time_limit(monkeypatch):
    monkeypatch.setattr("lexpoint.runtime.session._REPORT_SECONDS", 0)
    reports, endless = [], lexpoint.Problem(A_ub=[range(1, 16)], b_ub=[500], bounds=(0, 9))
    result = lexpoint.count(endless, threads=2, time_limit=1, progress=reports.append)
    assert (result.status, result.stopped) == ("feasible", "time_limit")
    assert (reports[-1].phase, reports[-1].points) == (
        "searching",
        pytest.approx(result.count, abs=2 * CELLS),
    )
    assert 0 < reports[-1].fraction < 1e-6


@pytest.mark.usefixtures("_alone")
def test_it_resumes_without_running_a_request_twice(tmp_path):
    def count(**options):
        return lexpoint.count(PROBLEM, checkpoint=tmp_path / "count.json", threads=1, **options)

    def points(**options):
        return list(lexpoint.points(PROBLEM, checkpoint=tmp_path / "list.json", threads=1, **options))

    def solve(**options):
        odd = lexpoint.Problem(A_eq=[[31, 37, 41, 43, 47]], b_eq=[100], bounds=(0, 3))
        return lexpoint.solve(odd, checkpoint=tmp_path / "solve.json", threads=1, **options)

    def in_two_stages(question, requests):
        """Only the request that was cut short runs again, and the trial of a rival."""
        LOG.clear()
        first = question(cancel=SimpleNamespace(is_set=lambda: len(LOG) >= requests))
        stopped_at = len(LOG)
        second = question()
        assert 0 < stopped_at < len(LOG) <= len({cell for _, cell in LOG}) + 2
        return first, second

    stopped, resumed = in_two_stages(count, 50)
    assert 0 < stopped.count < resumed.count == len(POINTS)
    assert sorted(itertools.chain(*in_two_stages(points, 50))) == POINTS
    assert [result.status for result in in_two_stages(solve, 7)] == ["unknown", "infeasible"]


def test_a_checkpoint_that_needs_a_missing_engine_is_refused(tmp_path):
    for looks in itertools.count(20, 10):
        if lexpoint.count(PROBLEM, checkpoint=tmp_path / "run.json", cancel=After(looks)).count:
            break
    del registry.ENGINES["brute force"]
    with pytest.raises(lexpoint.InputError, match='engine "brute force"'):
        lexpoint.count(PROBLEM, checkpoint=tmp_path / "run.json")


@pytest.mark.usefixtures("_alone")
def test_a_running_job_hears_of_each_better_point(monkeypatch):
    heard = {}

    class Listening(BruteForce):
        def narrow(self, window):
            heard.setdefault(self, []).append((window.ceiling, self.next))

    monkeypatch.setitem(registry.ENGINES, "brute force", engine_of(Listening))
    monkeypatch.setattr("lexpoint.search.optimum.Minimisation._next_window", lambda _: None)
    assert lexpoint.solve(PROBLEM, threads=1).objective == LEAST
    [news] = heard.values()
    ceilings, places = zip(*news, strict=True)
    assert (len(news) > 1, ceilings[-1]) == (True, LEAST - 1)
    assert (list(ceilings), list(places)) == (sorted(set(ceilings), reverse=True), sorted(set(places)))


@pytest.mark.usefixtures("_alone")
def test_a_bound_that_a_job_proves_ends_the_search(monkeypatch):
    class Knowing(BruteForce):
        bound = int(LEAST)

    monkeypatch.setattr("lexpoint.search.optimum.Minimisation._next_window", lambda _: None)
    plain = lexpoint.solve(PROBLEM, threads=1)
    monkeypatch.setitem(registry.ENGINES, "brute force", engine_of(Knowing))
    knowing = lexpoint.solve(PROBLEM, threads=1)
    assert (knowing.status, knowing.objective) == ("optimal", LEAST)
    assert knowing.stats.nodes < plain.stats.nodes
