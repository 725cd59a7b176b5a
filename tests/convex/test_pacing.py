"""Large convex models stay stoppable. Stretches are measured in processor time, which a busy machine leaves alone."""

import contextlib
import signal
import threading
import time
from fractions import Fraction

import numpy as np
import pytest
import scipy.optimize  # Its import is not to count as a stretch.
import scipy.sparse
from convex_models import draw, model_of

import lexpoint
from lexpoint import Cone, Convex, Problem, Quadratic, budget
from lexpoint.budget import Budget, Halt
from lexpoint.convex import pacing, smooth
from lexpoint.convex.forms import Affine, expand

LONGEST = 1.0


class Watch(threading.Event):
    """Records the longest stretch between two looks at it, and is set after a while."""

    def __init__(self, seconds):
        super().__init__()
        self.end, self.latest, self.longest = time.monotonic() + seconds, time.thread_time(), 0
        self.thread = threading.current_thread()

    def is_set(self):
        if threading.current_thread() is self.thread:
            now = time.thread_time()
            self.latest, self.longest = now, max(self.longest, now - self.latest)
        return time.monotonic() > self.end


def dense(rows, columns):
    return np.random.default_rng(0).integers(-9, 10, (rows, columns))


def wide(order):
    """A dense matrix with long entries."""
    return dense(order, order).astype(object) * 10**300 + dense(order, order).T


def gram(matrix):
    return matrix.T @ matrix


def squared_length(x):
    return x @ x, 2 * x


SHAPES = {
    "a dense cone": lambda: Problem(constraints=Cone(dense(300, 300), c=dense(1, 300), d=99), c=[1] * 300),
    "long numbers": lambda: Problem(constraints=Quadratic(gram(wide(25)), [1] * 25, upper=0)),
    "a large ball": lambda: Problem(constraints=Quadratic(scipy.sparse.eye(1500), upper=9), bounds=(-1, 1)),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_the_budget_is_checked_throughout(shape):
    problem = SHAPES[shape]()
    lexpoint.solve(Problem(objective=Quadratic(np.eye(2), [1, 3])))  # Imports are not the subject.
    watch = Watch(1.5)
    lexpoint.solve(problem, cancel=watch, threads=1)
    watch.is_set()
    assert watch.longest < LONGEST


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs a timer signal")
def test_a_signal_stops_the_convexity_check():
    """The matrix is singular, so only its characteristic polynomial shows that it is convex."""
    square = Quadratic(gram(wide(70)[:-1]))
    watch = Watch(1)

    def interrupt(number, frame):
        if watch.is_set():
            signal.setitimer(signal.ITIMER_REAL, 0)
            raise KeyboardInterrupt

    previous = signal.signal(signal.SIGALRM, interrupt)
    signal.setitimer(signal.ITIMER_REAL, 0.05, 0.05)
    try:
        with pytest.raises(KeyboardInterrupt):
            Problem(objective=square)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
    assert watch.longest < LONGEST


def test_a_point_is_still_checked_once_the_budget_has_ended():
    model = model_of(constraints=Cone(dense(100, 100), d=1), objective=lambda x: (x.sum(), np.ones(100)))
    token = budget.active.set(Budget(0))
    try:
        assert model.contains((0,) * 100)
        assert model.objective.value((1,) * 100) == 100
    finally:
        budget.active.reset(token)


def test_the_guide_for_large_functions_takes_short_steps():
    model = model_of(constraints=Convex(squared_length, upper=250), c=dense(1, 1200), bounds=(-3, 3))
    watch = Watch(1)
    with contextlib.suppress(Halt):
        smooth.Smooth(model, Budget(None, watch)).minimize(model, model.objective)
    assert watch.longest < LONGEST


def test_the_guide_for_large_functions_finds_the_optimum(monkeypatch):
    monkeypatch.setattr(smooth, "_LONG_STEP", 0)
    ball = Convex(squared_length, upper=9)
    model = model_of(constraints=ball, c=[1, 2, 2, 0], A_ub=[[0, 0, 0, -1]], b_ub=[-2], integrality=0)
    guess = smooth.Smooth(model, Budget()).minimize(model, model.objective)
    assert guess == pytest.approx([-(5**0.5) / 3, -(20**0.5) / 3, -(20**0.5) / 3, 2], abs=1e-4)


def test_products_in_pieces_are_exact(monkeypatch):
    monkeypatch.setattr(pacing, "_LONG", 20_000)
    random = np.random.default_rng(1)
    left, right, x = draw(random, 30, 41) * Fraction(2**70, 3), draw(random, 30, 41), draw(random, 40)
    forms = [[Affine(dict(enumerate(row[:-1])), row[-1]) for row in side] for side in (left, right)]
    total = expand(list(zip(*forms, strict=True)), Affine({}))
    assert total.value(tuple(x)) == (left @ [*x, 1]) @ (right @ [*x, 1])
