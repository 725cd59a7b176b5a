"""The model of the round trips: an independent part for each feature, with a known optimum."""

from math import inf
from typing import NamedTuple


class Part(NamedTuple):
    """`columns` are (name, lower, upper, type, cost), with CPLEX's letters for types; the rest use names."""

    optimum: float
    columns: tuple = ()
    rows: tuple = ()  # (terms, lower, upper)
    indicators: tuple = ()  # (binary, value, terms, upper)
    sets: tuple = ()  # (order, weights)
    discs: tuple = ()  # (x, y, upper), for x² + xy + y² <= upper
    squares: tuple = ()  # (x, y), for a cost of -(x² + xy + y²)
    constant: int = 0


FEATURES = {
    "bounds": Part(
        9 + 4 - 2 + 6 + 2.5 + 1 + 3,
        [
            *(("up", 0, inf, "I", 1), ("free", -inf, inf, "I", -1), ("neg", -inf, -2, "I", 1)),
            *(("low", -inf, 3, "C", -1), ("fix", 2.5, 2.5, "C", 1), ("flag", 0, 1, "B", 1)),
            *(("span", -3, 5, "I", -1), ("idle", 0, 3, "I", 0)),
        ],
        [({"up": 2}, -inf, 19), ({"free": 2}, -9, inf), ({"low": 0.5}, -3, inf), ({"up": 1}, -inf, 1e30)],
    ),
    "names": Part(
        3 * 6,
        [(name, 0, 9, "I", 1) for name in ("Bin", "gen", "End", "e", "E1", "S1")],
        [({name: 2}, -inf, 7) for name in ("Bin", "gen", "End", "e", "E1", "S1")],
    ),
    "ranges": Part(
        5 - 2, [("ra", 0, 9, "I", 1), ("rb", 0, 9, "I", -1)], [({"ra": 1}, 2, 5), ({"rb": 1}, 2, 5)]
    ),
    "constant": Part(7, constant=7),
    "semi": Part(
        0 - 2.5 + 6,
        [("sa", 2, 6, "S", 1), ("sb", 2.5, inf, "S", -1), ("sc", 2, 6, "S", 1)],
        [({"sa": 1}, -inf, 1), ({"sb": 1}, 1, inf)],
    ),
    "semi-integer": Part(
        4, [("na", 2, 6, "N", 1), ("nb", 2, 6, "N", 1)], [({"na": 1}, -inf, 1), ({"nb": 2}, -inf, 9)]
    ),
    "indicators": Part(
        13 + 2,
        [("on", 0, 1, "B", 10), ("ia", 0, 9, "I", 1), ("off", 0, 1, "B", -10), ("ib", 0, 9, "C", 1)],
        indicators=[("on", 1, {"ia": 1}, 3), ("off", 0, {"ib": 2}, 4)],
    ),
    "sos": Part(
        9 + 4 + 2,
        [
            *(("ta", 0, 1, "C", 9), ("tb", 0, 1, "C", 5), ("tc", 0, 1, "I", 4)),
            *(("td", 0, 2, "I", 1), ("te", 0, 1, "I", 1)),
        ],
        sets=[(2, {"ta": 1, "tb": 3, "tc": 2}), (1, {"td": 2, "te": 1})],
    ),
    "quadratic row": Part(4, [("qa", -9, 9, "I", 1), ("qb", -9, 9, "I", 1)], discs=[("qa", "qb", 13)]),
    "quadratic cost": Part(12, [("pa", -9, 9, "I", 6), ("pb", -9, 9, "I", 6)], squares=[("pa", "pb")]),
}


def assembled(lacking, sign):
    """The features but those named, to be maximised if the sign is 1, and minimised if it is -1."""
    parts = [part for name, part in FEATURES.items() if name not in lacking]
    lists = {key: [item for part in parts for item in getattr(part, key)] for key in Part._fields[1:-1]}
    lists["columns"] = [(*column[:4], sign * column[4]) for column in lists["columns"]]
    optimum, constant = sum(part.optimum for part in parts), sum(part.constant for part in parts)
    return Part(sign * optimum, **lists, constant=sign * constant)


def finite(value):
    return None if abs(value) >= 1e30 else value


def total(terms, x):
    return sum(factor * x[name] for name, factor in terms.items())


def square(a, b, x):
    return x[a] * x[a] + x[a] * x[b] + x[b] * x[b]


def cost(part, sign, x):
    linear = sum(column[4] * x[column[0]] for column in part.columns)
    return linear + part.constant - sum(sign * square(a, b, x) for a, b in part.squares)


def inequalities(part, x):
    for terms, lower, upper in part.rows:
        yield from [total(terms, x) >= lower] if lower > -inf else []
        yield from [total(terms, x) <= upper] if upper < inf else []
    yield from (square(a, b, x) <= upper for a, b, upper in part.discs)
