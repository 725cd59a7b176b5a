"""Seeded random polytopes that are small enough for brute force, and awkward in many ways."""

import random
from dataclasses import replace

from lexpoint.budget import Budget
from lexpoint.engines.lattice.geometry import Bounds
from lexpoint.engines.walking.slices import Interval, Request
from lexpoint.frame import Frame
from lexpoint.model import Model, Objective, Row

BOUNDS = {
    "ball": Bounds(False, 0),
    "holder": Bounds(True, 0),
    "lp": Bounds(False, 99),
    "all": Bounds(True, 99),
}


def random_model(seed, most_variables=5, scales=(1, 3, 10, 1000, 10**6, 10**12)):
    """Rows pass through or beside a planted point, so that flat, empty and one-point polytopes are common."""
    chooser = random.Random(seed)
    size = chooser.randint(0, most_variables)
    width = chooser.choice([1, 2, 3, 5] if size > 3 else [1, 3, 6, 12])
    shift = chooser.choice([0, 0, 0, 10**3, 10**12])
    lower = [chooser.randint(-width, 1) + shift for _ in range(size)]
    upper = [low + chooser.choice([0, width, width, width, width, width]) for low in lower]
    planted = [chooser.randint(low, high) for low, high in zip(lower, upper, strict=True)]
    rows = []
    for _ in range(chooser.randint(0, 5)):
        scale = chooser.choice(scales)
        terms = {j: value for j in range(size) if (value := chooser.randint(-scale, scale))}
        value = sum(coefficient * planted[j] for j, coefficient in terms.items())
        below, above = (
            chooser.choice([-1, 0, 0, 1, scale, scale * width, 2 * scale * width]) for _ in range(2)
        )
        sides = chooser.choice(
            [(value, value), (None, value + above), (None, value + above), (value - below, None)]
            + [(value - abs(below), value + abs(above))] * 2
        )
        rows.append(Row(terms, *sides))
    if rows and chooser.random() < 0.15:
        terms, low, high, _ = chooser.choice(rows)
        doubled = (None if side is None else 2 * side for side in (low, high))
        rows.append(Row({j: 2 * value for j, value in terms.items()}, *doubled))
    return Model(tuple(f"x{j}" for j in range(size)), tuple(lower), tuple(upper), (True,) * size, tuple(rows))


def with_random_objective(model, seed):
    chooser = random.Random(seed)
    scale = chooser.choice([1, 5, 10**9])
    terms = {j: value for j in range(model.size) if (value := chooser.randint(-scale, scale))}
    return replace(model, objective=Objective(terms, chooser.randint(-3, 3), chooser.random() < 0.5))


def skewed(model, seed, strength=4):
    """The same points in other integer coordinates, with the bounds as rows; and the way to those coordinates."""
    chooser = random.Random(seed)
    rows = [*model.rows, *(Row({j: 1}, model.lower[j], model.upper[j]) for j in range(model.size))]
    steps = [
        (*chooser.sample(range(model.size), 2), chooser.randint(-strength, strength))
        for _ in range(2 * model.size if model.size > 1 else 0)
    ]
    for target, source, factor in steps:  # x[target] = y[target] + factor * y[source]
        for index, row in enumerate(rows):
            terms = {**row.terms, source: row.terms.get(source, 0) + factor * row.terms.get(target, 0)}
            rows[index] = row._replace(terms={j: value for j, value in terms.items() if value})

    def moved(point):
        values = list(point)
        for target, source, factor in steps:
            values[target] -= factor * values[source]
        return tuple(values)

    free = (None,) * model.size
    return replace(model, lower=free, upper=free, rows=tuple(rows)), moved


def planted_system(seed, rows, columns, largest, top=1):
    """Equations over 0..top with a known solution."""
    chooser = random.Random(seed)
    planted = tuple(chooser.randint(0, top) for _ in range(columns))
    equations = []
    for _ in range(rows):
        terms = {j: chooser.randint(1, largest) for j in range(columns)}
        value = sum(terms[j] * planted[j] for j in range(columns))
        equations.append(Row(terms, value, value))
    names = tuple(f"x{j}" for j in range(columns))
    return Model(names, (0,) * columns, (top,) * columns, (True,) * columns, tuple(equations)), planted


def meet_in_the_middle(model):
    """All points of a system of equations over 0/1 variables."""

    def sums(columns):
        found = [((0,) * len(model.rows), ())]
        for j in columns:
            column = [row.terms.get(j, 0) for row in model.rows]
            found = [
                (
                    tuple(total + bit * entry for total, entry in zip(totals, column, strict=True)),
                    (*bits, bit),
                )
                for totals, bits in found
                for bit in (0, 1)
            ]
        return found

    tails = {}
    for totals, bits in sums(range(model.size // 2, model.size)):
        tails.setdefault(totals, []).append(bits)
    return sorted(
        (
            head + tail
            for totals, head in sums(range(model.size // 2))
            for tail in tails.get(tuple(row.lower - t for row, t in zip(model.rows, totals, strict=True)), [])
        ),
        reverse=True,
    )


def integer_model(bounds, rows=()):
    lower, upper = zip(*bounds, strict=True)
    return Model(tuple(f"x{j}" for j in range(len(lower))), lower, upper, (True,) * len(lower), tuple(rows))


def frame_at(origin):
    """The variables themselves, measured from this point."""
    return Frame(tuple(origin), tuple({j: 1} for j in range(len(origin))), len(origin))


def points_of(walk):
    """All that a walk returns, in descending order."""
    found, rest = [], Interval()
    while rest is not None:
        piece = walk.run(Request(rest, 10**9, 1000), Budget())
        for (*prefix, high), length in zip(
            piece.runs.starts.tolist(), piece.runs.lengths.tolist(), strict=True
        ):
            found += [walk.frame.point([*prefix, high - step]) for step in range(length)]
        rest = piece.rest
    return sorted(found, reverse=True)
