"""How late a time limit or Ctrl-C can act on a linear model: the longest stretch between looks at the budget."""

import argparse
import contextlib
import random
import sys
import time
from fractions import Fraction
from pathlib import Path

import lexpoint
from benchmarks.report import header, row, warm_up
from lexpoint.model import Model, Objective, Row


def planted(count, size, terms=None, bits=7, box=(0, 10), whole=1.0, equations=0.0, denominators=1):
    """Random rows that a hidden point meets. `whole` and `equations` are shares of the columns and rows."""
    chooser = random.Random(0)
    point = [chooser.randint(0, box[1] or 10) for _ in range(size)]

    def number():
        value = (1 + chooser.getrandbits(bits)) * chooser.choice((1, 1, -1))
        return value if denominators == 1 else Fraction(value, chooser.randint(1, denominators))

    rows = []
    for place in range(count):
        form = {j: number() for j in sorted(chooser.sample(range(size), terms or size))}
        side = sum(value * point[j] for j, value in form.items())
        rows.append(Row(form, side, side) if place < equations * count else Row(form, None, side + 1))
    names, integer = tuple(f"x{j}" for j in range(size)), tuple(j < whole * size for j in range(size))
    costs = Objective({j: number() for j in range(size)})
    return lexpoint.Problem._of(Model(names, (box[0],) * size, (box[1],) * size, integer, tuple(rows), costs))


SHAPES = {
    "LP, 400 x 400": lambda: planted(400, 400, whole=0),
    "LP, 1000 x 1000": lambda: planted(1000, 1000, whole=0),
    "LP, 100 x 100, 2000 bits": lambda: planted(100, 100, bits=2000, whole=0),
    "LP, 40 x 40, 20,000 bits": lambda: planted(40, 40, bits=20_000, whole=0),
    "LP, 150 x 150, fractions": lambda: planted(150, 150, whole=0, denominators=10**6),
    "LP, 20,000 x 20,000, sparse": lambda: planted(20_000, 20_000, terms=5, whole=0),
    "Integer, 400 x 400": lambda: planted(400, 400),
    "Integer, 1000 x 1000": lambda: planted(1000, 1000),
    "Integer, 5000 x 60": lambda: planted(5000, 60),
    "Integer, 10 x 50,000": lambda: planted(10, 50_000, box=(0, 1), equations=0.5),
    "Integer, 100,000 x 100,000, sparse": lambda: planted(100_000, 100_000, terms=4, box=(0, 1)),
    "Integer, 100 x 100, 2000 bits": lambda: planted(100, 100, bits=2000),
    "Integer, 200 x 200, no bounds": lambda: planted(200, 200, box=(None, None), equations=0.3),
    "Integer, 300 x 300, no upper bounds": lambda: planted(300, 300, box=(0, None)),
    "Integer, 1 x 300,000": lambda: planted(1, 300_000, bits=20, box=(0, 1), equations=1),
    "Integer, 40 x 1500, no bounds": lambda: planted(40, 1500, terms=300, box=(None, None), equations=0.5),
    "Equations, 100 x 500": lambda: planted(100, 500, box=(0, 1), equations=1),
    "Equations, 300 x 320": lambda: planted(300, 320, equations=1),
    "Equations, 1 x 100, 1000 bits": lambda: planted(1, 100, bits=1000, box=(0, 1), equations=1),
    "Equations, 3 x 12, 100,000 bits": lambda: planted(3, 12, bits=100_000, box=(0, 2**50), equations=1),
    "Mixed, 300 x 300": lambda: planted(300, 300, whole=0.5, equations=0.3),
    "Mixed, 60 x 80, 500 bits": lambda: planted(60, 80, bits=500, whole=0.5, equations=0.3),
    "Mixed, 3000 x 3000, sparse": lambda: planted(3000, 3000, terms=6, whole=0.5, equations=0.3),
}
QUESTIONS = {
    "solve": lexpoint.solve,
    "count": lexpoint.count,
    "ordered": lambda problem, **options: list(lexpoint.points(problem, ordered=True, limit=9, **options)),
    "paper": lambda problem, **options: lexpoint.count(problem, method="paper", **options),
    "self-dual": lambda problem, **options: lexpoint.count(
        problem, method="paper", lp="self-dual", **options
    ),
}


class Watch:
    """A `cancel` that is never set. It times the thread's own work, which other programs do not lengthen."""

    def __init__(self):
        self.last, self.place, self.stretches = time.thread_time(), "the start", {}

    def is_set(self):
        frame = sys._getframe(1)
        while Path(frame.f_code.co_filename).stem in ("budget", "session"):
            frame = frame.f_back
        self.note(f"{Path(frame.f_code.co_filename).stem}.{frame.f_code.co_name}")
        return False

    def note(self, place):
        between, now = f"{self.place} to {place}", time.thread_time()
        self.stretches[between] = max(self.stretches.get(between, 0), now - self.last)
        self.last, self.place = now, place


def main(argv):
    parser = argparse.ArgumentParser(prog="python -m benchmarks stopping", description=__doc__)
    parser.add_argument("--match", default="", help="only the shapes whose names hold this")
    parser.add_argument("--questions", nargs="+", choices=list(QUESTIONS), default=["solve", "count"])
    parser.add_argument("--time-limit", type=float, default=10)
    arguments = parser.parse_args(argv)
    warm_up()
    header("Model", "Question", "Longest stretch, s", "From where to where")
    for name in filter(lambda name: arguments.match in name, SHAPES):
        problem = SHAPES[name]()
        for question in arguments.questions:
            watch = Watch()
            with contextlib.suppress(lexpoint.UnsupportedError):
                QUESTIONS[question](problem, threads=1, cancel=watch, time_limit=arguments.time_limit)
            watch.note("the end")
            between = max(watch.stretches, key=watch.stretches.get)
            row(name, question, watch.stretches[between], between)
