"""The paper's appendix, against FLINT and brute force."""

import itertools
import math
import random
import re
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from flint import fmpz_mat
from oracle import brute_force
from paper import descend

from lexpoint.budget import Budget
from lexpoint.errors import InputError, UnsupportedError
from lexpoint.generate import knapsack, market_split
from lexpoint.lattice import extended_gcd, gram_schmidt, lll, precondition, reformulate
from lexpoint.lattice.appendix import reduced_model
from lexpoint.model import Model, Objective, Row
from lexpoint.problem import Problem


def matrix(rng, height, width, largest):
    return [[rng.randint(-largest, largest) for _ in range(width)] for _ in range(height)]


def exactly(rows):
    return np.array(rows, dtype=object)


def is_reduced(basis, delta=Fraction(3, 4)):
    """Definition 1 of the paper, from FLINT's determinants of the Gram matrix."""
    gram = (exactly(basis) @ exactly(basis).T).tolist() if len(basis) else []

    def minor(size, last):
        return int(fmpz_mat([gram[i][:size] for i in [*range(size - 1), last]]).det()) if size else 1

    d = [minor(size, size - 1) for size in range(len(basis) + 1)]
    return all(2 * abs(minor(i + 1, k)) <= d[i + 1] for k in range(len(basis)) for i in range(k)) and all(
        d[k - 1] * d[k + 1] + minor(k, k) ** 2 >= delta * d[k] ** 2 for k in range(1, len(basis))
    )


def test_gram_schmidt_factors_the_vectors():
    rng = random.Random(1)
    for _ in range(60):
        vectors = matrix(rng, rng.randint(1, 5), rng.randint(1, 5), 3)
        orthogonal, mu = map(exactly, gram_schmidt(vectors))
        assert (mu @ orthogonal).tolist() == vectors
        assert not np.triu(orthogonal @ orthogonal.T, 1).any()
        assert (np.triu(mu) == np.eye(len(mu))).all()
        assert sum(row.any() for row in orthogonal != 0) == fmpz_mat(vectors).rank()


@pytest.mark.parametrize("delta", [Fraction(3, 4), Fraction(99, 100)])
def test_lll_gives_a_reduced_basis_of_the_same_lattice(delta):
    rng = random.Random(2)
    for _ in range(60):
        size = rng.randint(1, 8)
        basis = matrix(rng, size, size + rng.randint(0, 2), rng.choice([5, 10**4, 10**30]))
        if fmpz_mat(basis).rank() == size:
            reduced = lll(basis, delta)
            assert is_reduced(reduced, delta)
            assert fmpz_mat(reduced).hnf() == fmpz_mat(basis).hnf()


def test_lll_on_edge_cases():
    assert lll([]) == []
    assert is_reduced(lll([[1000, 0], [505, 2000]]))  # FLINT alone accepts mu = 0.505.
    assert lll(np.array([[0.5, 0], [1.5, 1]])) == [[Fraction(1, 2), 0], [0, 1]]


def test_extended_gcd():
    rng = random.Random(3)
    for _ in range(200):
        (numbers,) = matrix(rng, 1, rng.randint(1, 7), rng.choice([0, 2, 1000, 10**25]))
        gcd, multipliers, transform = extended_gcd(numbers)
        assert gcd == math.gcd(*numbers)
        assert (exactly(numbers) @ exactly(transform)).tolist() == [gcd] + [0] * (len(numbers) - 1)
        assert multipliers == [row[0] for row in transform]
        assert abs(fmpz_mat(transform).det()) == 1
        # The finalisation exchanges the first and last columns of a reduced basis.
        _, *kernel = exactly(transform).T.tolist()
        assert is_reduced([*kernel[-1:], *kernel[:-1]])


def test_extended_gcd_has_small_multipliers():
    numbers = [random.Random(seed).randint(10**8, 10**9) for seed in range(20)]
    assert max(map(abs, extended_gcd(numbers).multipliers)) <= 3


def check_reformulation(C, d, **weights):
    """The Hermite form of `(C' | I)` gives the kernel lattice, and that of C' the sides that can be met."""
    found, size, count = reformulate(C, d, **weights), len(C[0]), len(C)
    columns = exactly(C).T.tolist()
    solvable = fmpz_mat([*columns, d]).hnf() == fmpz_mat([*columns, [0] * count]).hnf()
    assert (found is not None) == solvable
    if solvable:
        assert (exactly(C) @ exactly(found.origin)).tolist() == d
        hermite = fmpz_mat(
            [[*column, *(int(i == j) for j in range(size))] for i, column in enumerate(columns)]
        )
        kernel = [row[count:] for row in hermite.hnf().tolist() if not any(row[:count])]
        assert fmpz_mat(found.basis).hnf().tolist() == kernel
        assert is_reduced(found.basis)
    return solvable


@pytest.mark.parametrize("weights", [{}, {"n1": 1, "n2": 1}])
def test_reformulation_gives_all_integer_solutions(weights):
    rng, outcomes = random.Random(4), set()
    for _ in range(150):
        C = matrix(rng, rng.randint(1, 3), rng.randint(1, 5), rng.choice([1, 6, 10**12]))
        C += C[:1] * rng.randint(0, 1)
        d = (exactly(C) @ exactly(matrix(rng, 1, len(C[0]), 10**6)[0])).tolist()
        d[0] += rng.choice([0, 0, 1])
        outcomes.add(check_reformulation(C, d, **weights))
    assert outcomes == {False, True}


def test_reformulation_where_the_block_form_does_not_appear():
    assert check_reformulation([[1000003, 2000029]], [3000032])
    assert check_reformulation([[1, 1, 1], [1, -1, 3]], [3, 3])


def test_preconditioning():
    rng = random.Random(5)
    for _ in range(80):
        height, n, p = rng.randint(1, 6), rng.randint(1, 4), rng.randint(0, 2)
        A, G = matrix(rng, height, n, 50), matrix(rng, height, p, 2)
        result = precondition(A, G if p else None)
        new_A, new_G, transform = map(exactly, result)
        assert (np.hstack([exactly(A), exactly(G)]) @ transform == np.hstack([new_A, new_G])).all()
        assert abs(fmpz_mat(transform[:n, :n].tolist()).det()) == 1
        assert not transform[:n, n:].any()
        assert (np.tril(transform[n:, n:]) == np.eye(p)).all()
        assert not (new_A.T @ new_G).any()
        assert not np.triu(new_G.T @ new_G, 1).any()
        scale = math.lcm(*(entry.denominator for entry in new_A.flat))
        assert is_reduced([[int(entry * scale) for entry in column] for column in new_A.T if any(column)])


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (lll, ([[1, 2], [2, 4]],), "dependent"),
        (lll, ([[1, 2], [2]],), "basis"),
        (lll, ([[1]], 1), "delta"),
        (reformulate, ([[1, 2]], [1, 2]), "1 rows"),
        (reformulate, ([[1, 2]], [1], 0), "positive"),
        (precondition, ([[1], [2]], [[1]]), "2 rows"),
        (extended_gcd, ([],), "empty"),
        (extended_gcd, ([2, 0.5],), r"numbers\[1\] must be an integer"),
    ],
)
def test_bad_arguments(function, arguments, message):
    with pytest.raises(InputError, match=message):
        function(*arguments)


def mapped_back(model):
    """The reduced model's points in the user's variables, by the comment lines alone, with their values."""
    reduced, (_, *lines) = reduced_model(model, Budget())
    assert len(set(reduced.names)) == reduced.size > 0
    for point in descend(reduced, Budget(), ordered=True):
        values = dict(zip(reduced.names, point, strict=True))
        formulas = (re.sub(r"(\d) ([a-z])", r"\1*\2", line.split(" = ")[1]) for line in lines)
        yield tuple(eval(formula, values) for formula in formulas), reduced.objective.value(point)


def test_a_reduced_model_has_the_same_points_and_values():
    rng = random.Random(6)
    for _ in range(120):
        size = rng.randint(1, 4)
        rows = []
        for row in matrix(rng, rng.randint(0, 3), size, 4):
            side = rng.randint(-2, 4)
            rows.append(Row({j: c for j, c in enumerate(row) if c}, rng.choice([None, side]), side))
        upper = tuple(rng.choice([-1, 2, 2, 2]) for _ in range(size))
        objective = Objective({j: j + 1 for j in range(size)}, 7)
        model = Model(
            ("z1", "b", "c", "d")[:size], (-1,) * size, upper, (True,) * size, tuple(rows), objective
        )
        if truth := [(point, objective.value(point)) for point in brute_force(model)]:
            assert sorted(mapped_back(model), reverse=True) == truth
        else:
            assert not list(descend(reduced_model(model, Budget())[0], Budget()))


def test_a_reduced_market_split_has_no_equation_and_small_entries():
    model = replace(market_split(3, planted=True), objective=Objective())
    reduced, _ = reduced_model(model, Budget())
    assert reduced.size == 17
    assert not any(row.is_equation for row in reduced.rows)
    assert max(abs(c) for row in reduced.rows for c in row.terms.values()) < 9


def test_a_thin_mixed_model_is_preconditioned():
    rows = [[1000, 1001, 1], [-1000, -1001, -1], [999, 1000, 0], [-999, -1000, 0]]
    problem = Problem(A_ub=rows, b_ub=[1] * 4, bounds=[(None, None)] * 2 + [(0, 0.5)], integrality=[1, 1, 0])
    model = replace(problem._model, objective=Objective())
    points = [point for point, _ in mapped_back(model)]
    assert all(map(model.contains, points))
    grid = itertools.product((-1, 0, 1), repeat=2)
    assert {point[:2] for point in points} == {(1000 * a - 1001 * b, 1000 * b - 999 * a) for a, b in grid}


def test_a_model_too_large_to_be_dense_is_refused():
    with pytest.raises(UnsupportedError, match="5,000 variables"):
        reduced_model(knapsack(5000), Budget())
