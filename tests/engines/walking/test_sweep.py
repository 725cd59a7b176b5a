import contextlib

import pytest
from long_runs import hurry, knapsack, problem_of, solutions

import lexpoint
from lexpoint import generate
from lexpoint.engines.walking import sweep


@pytest.mark.parametrize("shown", [28, 14])
def test_many_workers_divide_the_tree_without_loss(shown, monkeypatch):
    accept, widths = sweep.Sweep.accept, []

    def watched(self, request, outcome):
        widths.append(len(self.pending) + len(self.running))
        return accept(self, request, outcome)

    monkeypatch.setattr(sweep.Sweep, "accept", watched)
    hurry(monkeypatch.setattr, 20_000)
    data = knapsack(28, 3, largest=12)
    found = lexpoint.points(problem_of(*data), only=range(shown), threads=16, _bounds="holder")
    assert sorted(found) == sorted({point[:shown] for point in solutions(*data)})
    assert max(widths) >= 16


def test_a_hopeless_count_is_said_to_take_years():
    reports = []

    def watch(progress):
        if progress.phase == "searching":
            reports.append(progress)
        if len(reports) == 3:
            raise KeyboardInterrupt

    with contextlib.suppress(KeyboardInterrupt):
        lexpoint.count(
            lexpoint.Problem._of(generate.market_split(13)), threads=2, time_limit=8, progress=watch
        )
    assert reports[-1].fraction < 0.001
    assert reports[-1].seconds_left > 10**8
