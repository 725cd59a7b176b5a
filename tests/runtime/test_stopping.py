"""Each pass over a linear model looks at the budget for every row, since one row of wide numbers can take long.

`python -m benchmarks stopping` measures the time between looks.
"""

import random
from dataclasses import replace

import pytest
from flint import fmpq

from lexpoint import isolated
from lexpoint.budget import Budget
from lexpoint.lattice.cube import slabs_of
from lexpoint.linear import LinearProgram, elimination
from lexpoint.linear.factors import Factors
from lexpoint.linear.simplex import Simplex
from lexpoint.linear.system import System
from lexpoint.linear.tableau import Tableau
from lexpoint.model import Model, Row
from lexpoint.prepare import tightening
from lexpoint.prepare.blocks import split
from lexpoint.prepare.columns import merge_columns
from lexpoint.prepare.unbounded import recession

SIZE = 12
CHOOSER = random.Random(0)
FORMS = [{j: CHOOSER.randint(1, 99) for j in range(SIZE)} for _ in range(SIZE)]
ROWS = tuple(Row(form, None, 1000) for form in FORMS)
MODEL = Model(tuple(map(str, range(SIZE))), (0,) * SIZE, (9,) * SIZE, (True,) * SIZE, ROWS)
ONES = dict.fromkeys(range(SIZE), 1)


class Looks(Budget):
    count = 0

    def check(self):
        self.count += 1

    def during(self, function, *arguments):
        before = self.count
        function(*arguments)
        return self.count - before


@pytest.fixture
def looks():
    return Looks()


def test_building_and_combining_rows(looks):
    assert looks.during(LinearProgram, MODEL.lower, MODEL.upper, ROWS, looks) >= SIZE
    system = System(MODEL.lower, MODEL.upper, ROWS, looks)
    assert looks.during(system.residual, ONES, {}) >= SIZE
    assert looks.during(list, system.activities(range(SIZE), [1] * SIZE)) >= SIZE


def test_factoring_and_solving(looks):
    system = System(MODEL.lower, MODEL.upper, ROWS)
    assert looks.during(Factors, system, range(SIZE), looks) >= 2 * SIZE  # Copied, then indexed.
    dense = Factors(system, range(SIZE), looks).square
    assert looks.during(dense.solve, ONES) >= 2 * SIZE  # A common denominator, then the numerators.
    chain = elimination.Elimination({i: {i: 2, (i + 1) % SIZE: 1} for i in ONES}, list(ONES), looks)
    for solve in (chain.solve, chain.solve_transposed):
        assert looks.during(solve, ONES) >= 4 * SIZE  # Before those, forwards and backwards.


def test_the_ratio_test_and_the_final_point(looks):
    system = System(MODEL.lower, MODEL.upper, ROWS)
    slack = Simplex(system, Tableau(system, Budget()), [0] * 2 * SIZE, looks)
    assert looks.during(slack._block, 0, 1, [0] * SIZE, 1, {}) >= SIZE
    tight = Simplex(system, Factors(system, range(SIZE), Budget()), [0] * 2 * SIZE, looks)
    assert looks.during(tight._optimum, ONES, [1] * SIZE, 3) >= SIZE


def test_a_pivot_on_wide_numbers_looks_at_every_entry(looks):
    rows = [Row({j: value << 30_000 for j, value in form.items()}, None, 1) for form in FORMS[:3]]
    assert looks.during(Tableau(System(MODEL.lower, MODEL.upper, rows), looks).pivot, 0, 0) >= 2 * SIZE


def test_a_small_system_of_wide_numbers_goes_to_a_child_process(monkeypatch):
    monkeypatch.setattr(isolated, "call", lambda *_, budget: [fmpq(7)] * SIZE)
    rows = {i: {j: value << 100_000 for j, value in form.items()} for i, form in enumerate(FORMS)}
    assert elimination.Elimination(rows, list(ONES), Budget()).solve(ONES) == (dict.fromkeys(ONES, 7), 1)


def test_slabs(looks):
    assert looks.during(slabs_of, MODEL, looks) >= 2 * SIZE  # The bounds, and the rows.
    mixed = replace(MODEL, integer=(False, *MODEL.integer[1:])).with_rows(Row(ONES, 5, 5))
    assert looks.during(slabs_of, mixed, looks) >= 3 * SIZE  # And a substitution into each row.


def test_preparing(looks):
    assert looks.during(merge_columns, MODEL, looks) >= 2 * SIZE  # The rows, and the columns.
    idle = replace(MODEL, names=(*MODEL.names, "y"), lower=(0,) * 13, upper=(9,) * 13, integer=(True,) * 13)
    assert looks.during(split, idle, looks) >= SIZE
    falling = replace(MODEL, lower=(None,) * SIZE)
    assert looks.during(recession, falling, looks) >= 3 * SIZE  # For a direction, and twice to part the rows.


def test_tightening(looks):
    assert looks.during(tightening._Sides, MODEL, looks) >= 3 * SIZE  # The program, the bounds and the rows.
    sides = tightening._Sides(MODEL, Budget())
    sides.budget = looks
    assert looks.during(sides.supply_missing) >= SIZE
    assert looks.during(sides.faces_not_touched) >= 4 * SIZE
