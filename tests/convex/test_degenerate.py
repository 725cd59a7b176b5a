"""Cones and quadratics that have no interior, or that touch: at a point, or only at infinity."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from convex_models import draw, model_of

import lexpoint
from lexpoint import Cone, Problem, Quadratic
from lexpoint.budget import Budget
from lexpoint.convex.completion import complete
from lexpoint.convex.objective import at_most
from lexpoint.convex.substitution import projected

FREE = (None, None)
FAR = 10**9  # Beyond every root of the small random forms.


def cone(entries, limit):
    """A form is its coefficients, then its constant."""
    entries = np.array(entries, dtype=object)
    return Cone(entries[:, :-1], entries[:, -1], limit[:-1], limit[-1])


def squares(entries, limit):
    """The sum of the entries' squares is at most the limit."""
    entries = np.array(entries, dtype=object)
    A, b = entries[:, :-1], entries[:, -1]
    return Quadratic(A.T @ A, 2 * b @ A - limit[:-1], b @ b - limit[-1], upper=0)


def mixed(constraints, bounds, rows=(), **arguments):
    """Only the first variable is an integer. Each row is a form that is at most 0."""
    return Problem(
        constraints=constraints,
        bounds=bounds,
        integrality=[1] + [0] * (len(bounds) - 1),
        A_ub=[row[:-1] for row in rows],
        b_ub=[-row[-1] for row in rows],
        **arguments,
    )


def listed(problem, **options):
    return sorted(point[0] for point in lexpoint.points(problem, **options))


# Over x, s and t.
HYPERBOLA = cone([[2, 0, 0, 0], [0, 1, -1, 0]], [0, 1, 1, 0])  # x^2 <= s t
DISCS = [squares([[0, 1, 0, -side], [0, 0, 1, 0], [1, 0, 0, 0]], [0, 0, 0, 1]) for side in (1, -1)]
PLANE = [(-2, 2), FREE, FREE]

COUNTS = {
    "|(x, t)| <= t": (mixed(cone([[1, 0, 0], [0, 1, 0]], [0, 1, 0]), [(-2, 2), (0, None)]), [0]),
    "|(1, t)| <= t + 1 - x": (mixed(cone([[0, 0, 1], [0, 1, 0]], [-1, 1, 1]), [(0, 1), (0, None)]), [0]),
    "a right side of 0": (
        mixed(cone([[1, 1009, 0, 0], [0, 1, -997, 1]], [0, 0, 0, 0]), [(-2, 2), (0, None), FREE]),
        [-2, -1, 0],
    ),
    "squares that add up to 0": (
        mixed(squares([[1, 1009, 0, 0], [0, 1, -997, 1]], [0, 0, 0, 0]), [(-2, 2), (0, None), FREE]),
        [-2, -1, 0],
    ),
    "an asymptote that a bound holds shut": (mixed(HYPERBOLA, [(-2, 2), (None, 0), FREE]), [0]),
    "an integer that only an asymptote bounds": (
        mixed(cone([[0, 0, 1], [-1, 1, 0]], [-1, -1, 2]), [(-1, None), FREE]),
        [-1, 0],
    ),
    "discs that touch": (mixed(DISCS, PLANE), [0]),
    "a row that touches a disc far from any simple point": (
        mixed(
            squares([[0, 1009, 0, -1], [0, 0, 997, -1], [1, 0, 0, 0]], [0, 0, 0, 25]),
            PLANE,
            [[0, -3 * 1009, -4 * 997, 32]],
        ),
        [0],
    ),
}


@pytest.mark.parametrize("method", ["auto", "paper"])
@pytest.mark.parametrize("name", COUNTS)
def test_counts(name, method):
    problem, values = COUNTS[name]
    assert lexpoint.count(problem, method=method).count == len(values)
    assert listed(problem, method=method) == values


OPTIMA = {
    "a cylinder, along a line of long denominators": (
        mixed(
            squares([[0, 1009, 0, 7, -1], [0, 0, 997, 5, 1]], [0, 0, 0, 0, 25]),
            [*PLANE, FREE],
            c=[1, 3 * 1009, 4 * 997, 41],
        ),
        -28,
    ),
    "discs that touch": (mixed(DISCS, PLANE, c=[0, 1, 1]), 0),
    "a row along a cone's side": (
        mixed(cone([[0, 1, 0, 0], [0, 0, 1, 0]], [1, 0, 0, 3]), PLANE, [[1, -1, 0, 3]], c=[1, 0, 1]),
        -2,
    ),
    "an objective that is level along a cone's side": (
        mixed(cone([[0, 1, 0, 0, 0], [0, 0, 1, 0, 0]], [1, 0, 0, 1, 0]), [*PLANE, FREE], c=[0, -3, -4, 5]),
        -10,
    ),
}


@pytest.mark.parametrize("name", OPTIMA)
def test_optima(name):
    problem, value = OPTIMA[name]
    result = lexpoint.solve(problem)
    assert (result.status, result.objective) == ("optimal", value)


@pytest.mark.parametrize(
    "problem",
    [
        mixed(squares([[1, 0, 0]], [0, 1, 0]), [FREE, FREE], c=[-1, 0]),
        mixed(cone([[0, 3, 0, 0], [1, 4, 0, 0]], [0, 0, 1, 0]), PLANE, c=[0, -6, 1]),
        mixed(HYPERBOLA, [FREE, FREE, FREE], c=[-1, 0, 0]),
        mixed(HYPERBOLA, [FREE, (0, 1), FREE], c=[-1, 0, 0]),
    ],
    ids=["along a parabola", "near a cone's side", "inside a cone", "along a cone's section"],
)
def test_unbounded_objectives(problem):
    assert lexpoint.solve(problem, time_limit=20).status == "unbounded"


def test_a_shut_asymptote_is_no_way_out():
    result = lexpoint.solve(mixed(HYPERBOLA, [(-2, 2), (None, 0), FREE], c=[-1, 0, 0]))
    assert (result.status, result.objective) == ("optimal", 0)
    # Here the variable that would leave is continuous, so the search needs no bound on it.
    rotated = cone([[0, 2, 0, 0, 0], [0, 0, 1, -1, 0]], [0, 0, 1, 1, 0])
    result = lexpoint.solve(mixed(rotated, [(0, 1), FREE, (None, 0), FREE], c=[0, -1, 0, 0]))
    assert (result.status, result.objective) == ("optimal", 0)


def test_an_infimum_that_no_point_attains_is_only_bounded():
    result = lexpoint.solve(mixed(HYPERBOLA, [(1, 2), FREE, FREE], c=[0, 1, 0]), time_limit=20)
    assert (result.status, result.stopped) == ("feasible", "done")
    assert -1e-5 < result.bound <= 0 < result.objective < 1e-5


def test_a_paraboloid_that_is_written_as_a_cone_is_projected_out():
    """x^2 <= t holds for every x, so the walk needs no linear programs."""
    model = model_of(constraints=cone([[2, 0, 0], [0, 1, -1]], [0, 1, 1]), integrality=[1, 0])
    assert not projected(model, Budget()).is_mixed


def test_a_tiny_gain_counts_if_it_is_the_last():
    model = model_of(objective=Quadratic([[1]], [-2]), integrality=0)
    assert complete(at_most(model, Fraction(1, 10**30) - 1, strict=True), (0,), Budget()) == (1,)


def test_hyperbolas_in_skewed_coordinates():
    """a^2 <= s t with s <= b has a point if b > 0, however small, or if a = b = 0."""
    for seed in range(12):
        random = np.random.default_rng(seed)
        s, t = draw(random, 2, 4, size=30)
        a, b = (np.array([slope, 0, 0, shift]) for slope, shift in draw(random, 2, 2, size=1))
        problem = mixed(cone([2 * a, s - t], s + t), PLANE, [s - b * Fraction(1, 10 ** (3 * (seed % 6)))])
        sides = {x: (a[0] * x + a[3], b[0] * x + b[3]) for x in range(-2, 3)}
        assert s[1] * t[2] != s[2] * t[1]
        assert listed(problem) == [x for x, pair in sides.items() if pair[1] > 0 or pair == (0, 0)], seed


def degenerate_part(random):
    """A kind of constraint, its entries and its limit, over x and t."""
    entries = draw(random, random.integers(1, 4), 3, size=2) * random.integers(2, size=3)
    entries = entries[random.integers(len(entries), size=random.integers(1, 4))]
    other = draw(random, 3, size=2) * random.integers(2, size=3)
    limits = [
        0 * other,
        other,
        entries[0],
        entries[0] + other * [1, 0, 1],
        entries[0] * Fraction(1, 2),
        (3 * entries[0] + 4 * entries[-1]) * Fraction(1, 5),
    ]
    return [cone, cone, squares][random.integers(3)], entries, limits[random.integers(len(limits))]


def roots(polynomial):
    """Those of a polynomial of degree at most 2. An irrational one is given by a neighbour on each side."""
    c = Fraction(polynomial(0))
    a, b = (polynomial(1) + polynomial(-1) - 2 * c) / 2, (polynomial(1) - polynomial(-1)) / Fraction(2)
    if a == 0 or (square := b * b - 4 * a * c) < 0:
        return [-c / b] if b and not a else []
    scale = square.denominator * 10**30
    root = math.isqrt(int(square * scale**2))
    return [(Fraction(sign * near, scale) - b) / (2 * a) for sign in (1, -1) for near in (root, root + 1)]


def feasible_ends(parts, x, sides):
    """The values of t that are feasible, of all those at which an interval of them can end."""
    polynomials = []
    for kind, entries, limit in parts:
        power = 2 if kind is cone else 1
        polynomials += [
            lambda t, f=limit: -f @ (x, t, 1),
            lambda t, e=entries, f=limit, p=power: sum((e @ (x, t, 1)) ** 2) - (f @ (x, t, 1)) ** p,
        ]
    low, high = (sign * FAR if side is None else side for sign, side in zip((-1, 1), sides, strict=True))
    ends = [low, high, *itertools.chain(*map(roots, polynomials))]
    return [t for t in ends if low <= t <= high and all(polynomial(t) <= 0 for polynomial in polynomials)]


def test_random_degenerate_models_agree_with_brute_force():
    statuses = set()
    for seed in range(80):
        random = np.random.default_rng(seed)
        parts = [degenerate_part(random) for _ in range(random.integers(1, 3))]
        sides, c = [FREE, (0, None), (None, 1), (-2, 2)][seed % 4], draw(random, 2)
        problem = mixed([kind(*forms) for kind, *forms in parts], [(-2, 2), sides], c=c)
        ends = [(x, t) for x in range(-2, 3) for t in feasible_ends(parts, x, sides)]
        values = sorted({x for x, _ in ends})
        assert (lexpoint.count(problem).count, listed(problem)) == (len(values), values), seed
        best, result = min((c @ end for end in ends), default=None), lexpoint.solve(problem)
        statuses.add(result.status)
        if best is None or best < -FAR / 2:
            assert result.status == ("infeasible" if best is None else "unbounded"), seed
        elif best.denominator < FAR:
            assert (result.status, result.objective) == ("optimal", best), seed
        else:
            assert result.status == "feasible", seed
            assert best - 1e-4 < result.bound < best < result.objective + 1e-9 < best + 1e-4, seed
    assert statuses == {"infeasible", "unbounded", "optimal", "feasible"}
