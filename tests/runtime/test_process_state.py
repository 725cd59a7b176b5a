"""Lexpoint is a guest in its caller's process: it survives Ctrl-C, and leaves the process as it found it."""

import os
import subprocess
import sys
import textwrap

import pytest

PRELUDE = """
import os, signal, threading, time
import numpy as np
import lexpoint
signal.signal(signal.SIGINT, signal.default_int_handler)

def dense(size):
    rng = np.random.default_rng(0)
    matrix = rng.integers(1, 100, (size, size))
    return dict(A_ub=matrix, b_ub=matrix.sum(axis=1) // 3, c=-rng.integers(1, 100, size), bounds=(0, 10))

def cycle(size):
    rows = np.eye(size, dtype=int) + np.roll(np.eye(size, dtype=int), 1, axis=1)
    return lexpoint.Problem(A_ub=rows, b_ub=[1] * size, c=[-1] * size, bounds=(0, None), integrality=0)
"""

posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and fork")


def output_of(script):
    """What a script prints in a process of its own, which must end cleanly."""
    command = [sys.executable, "-c", PRELUDE + textwrap.dedent(script)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300, check=False)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.split()


@posix
def test_ctrl_c_inside_highs_reaches_the_caller_and_stops_the_run():
    script = """
        import highspy
        run, statuses = highspy.Highs.run, []

        def interrupted(highs):
            highspy.Highs.run = run
            presses = [signal.SIGINT]
            highs.cbSimplexInterrupt.subscribe(lambda _: presses and os.kill(os.getpid(), presses.pop()))
            highs.cbSimplexInterrupt.subscribe(lambda _: caught.wait(60))
            try:
                return run(highs)
            finally:
                print(highs.getModelStatus().name)

        highspy.Highs.run, caught = interrupted, threading.Event()
        try:
            lexpoint.solve(lexpoint.Problem(**dense(400), integrality=0))
        except KeyboardInterrupt:
            print("caught")
            caught.set()
    """
    assert output_of(script) == ["caught", "kInterrupt"]


@posix
def test_ctrl_c_inside_clarabel_reaches_the_caller_and_stops_the_run():
    script = """
        import clarabel
        Solver, caught = clarabel.DefaultSolver, threading.Event()

        class Interrupted:
            def __init__(self, *arguments):
                clarabel.DefaultSolver, self.solver = Solver, Solver(*arguments)

            def set_termination_callback(self, callback):
                self.solver.set_termination_callback(
                    lambda info: [os.kill(os.getpid(), signal.SIGINT), caught.wait(60), callback(info)][-1]
                )

            def solve(self):
                print((solution := self.solver.solve()).status)
                return solution

        clarabel.DefaultSolver = Interrupted
        try:
            lexpoint.solve(lexpoint.Problem(**dense(4)), feasibility=True, method="paper", lp="self-dual")
        except KeyboardInterrupt:
            print("caught")
            caught.set()
    """
    assert output_of(script) == ["caught", "CallbackTerminated"]


@pytest.mark.parametrize("order", ["ours, theirs, ours, theirs", "theirs, ours, theirs"])
def test_the_user_chooses_the_threads_of_their_own_highs(order):
    script = f"""
        import highspy

        def theirs():
            highs = highspy.Highs()
            highs.setOptionValue("output_flag", False)
            highs.setOptionValue("threads", 2)
            highs.addVars(1, [0], [1])
            return highs.run() == highspy.HighsStatus.kOk

        def ours():
            return all(lexpoint.solve(cycle(size), threads=1).objective == -size / 2 for size in (31, 201))

        run = highspy.Highs.run
        highspy.Highs.run = lambda highs: [status := run(highs), status.name == "kOk" or print(status)][0]

        print(all(solve() for solve in ({order})))
    """
    assert output_of(script) == ["True"]


@posix
def test_a_forked_child_and_a_thread_that_outlives_the_main_one_can_solve():
    script = """
        import warnings
        from lexpoint import aside
        warnings.simplefilter("ignore", DeprecationWarning)

        def solve():
            print(lexpoint.solve(cycle(201), threads=1, time_limit=60).objective, flush=True)

        aside._LINGER_SECONDS = 0.5
        solve()
        if not os.fork():
            solve()
            os._exit(0)
        os.wait()
        threading.Thread(target=lambda: [threading.main_thread().join(), solve()]).start()
    """
    assert output_of(script) == ["-201/2"] * 3
