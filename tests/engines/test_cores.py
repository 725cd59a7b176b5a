"""Cores of wide subset sums."""

from random import Random

import pytest

from lexpoint.budget import Budget
from lexpoint.engines.cores import core_model
from lexpoint.model import Model, Row
from lexpoint.prepare.presolving import presolve


def subset_sum(rng, items, chosen, least, tolerance=0, counted=False):
    subset, amounts = rng.sample(range(items), chosen), [rng.randint(least, 10**5) or 1 for _ in range(items)]
    total = sum(amounts[j] for j in subset)
    rows = [Row(dict(enumerate(amounts)), total - tolerance, total + tolerance)]
    rows += [Row(dict.fromkeys(range(items), 1), chosen, chosen)] * counted
    return Model(tuple(map(str, range(items))), (0,) * items, (1,) * items, (True,) * items, tuple(rows))


def has_point(model, core):
    """Whether the core's bounds leave a point of the model, by sets of reachable sums for each count."""
    amounts, lower, upper, _ = model.rows[0]
    offset = 10**5 * len(core.free)
    fixed = [j for j in amounts if core.lower[j] == 1]
    sums = [1 << offset]
    for amount in (amounts[j] for j in core.free):
        added = [bits << amount if amount > 0 else bits >> -amount for bits in sums]
        sums = [without | with_it for without, with_it in zip([*sums, 0], [0, *added], strict=True)]
    shift = offset - sum(amounts[j] for j in fixed)
    return any(
        bits >> (total + shift) & 1
        for count, bits in enumerate(sums, start=len(fixed))
        if all(row.lower == count for row in model.rows[1:])
        for total in range(lower, upper + 1)
    )


@pytest.mark.parametrize(
    "shape",
    [
        (300, 150, 1),
        (300, 6, 1),
        (300, 290, 1),
        (1000, 40, -(10**5)),
        (300, 30, 1, 5),
        (300, 100, 1, 0, True),
    ],
)
def test_small_cores_differ_and_mostly_hold_a_point(shape):
    rng = Random(1)
    model = subset_sum(rng, *shape)
    presolved = presolve(model, Budget())
    cores = [core_model(presolved, 26, rng, Budget()) for _ in range(5)]
    assert all(len(core.free) <= 26 for core in cores)
    assert len({core.free for core in cores}) == 5
    assert sum(has_point(model, core) for core in cores) >= 4


def test_a_core_is_repeatable_and_a_small_model_is_its_own():
    model = subset_sum(Random(2), 100, 50, 1)
    assert core_model(model, 30, Random(3), Budget()) == core_model(model, 30, Random(3), Budget())
    assert core_model(model, 100, Random(3), Budget()) is model


def test_wide_numbers_and_ranges_are_taken_but_unbounded_variables_are_not():
    rng = Random(4)
    weights = {j: rng.getrandbits(2000) for j in range(80)}
    row = Row(weights, 3 * sum(weights.values()), 3 * sum(weights.values()))
    model = Model(tuple(map(str, weights)), (-2,) * 80, (9,) * 80, (True,) * 80, (row,))
    core = core_model(model, 20, rng, Budget())
    assert len(core.free) == 20
    assert all(-2 <= low <= high <= 9 for low, high in zip(core.lower, core.upper, strict=True))
    assert core_model(model.with_bounds({0: (0, None)}), 20, rng, Budget()) is None
