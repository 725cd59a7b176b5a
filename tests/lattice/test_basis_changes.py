"""A reduction that returns a basis of only part of the lattice is caught, before it can cost a point."""

import pytest
from flint import fmpz_mat
from polytopes import integer_model

import lexpoint
from lexpoint.budget import Budget
from lexpoint.engines.convex import ellipsoidal
from lexpoint.lattice import algebra, appendix
from lexpoint.lattice.reformulation import reformulate
from lexpoint.model import Row


class Faulty(fmpz_mat):
    def lll(self, transform=False, **options):
        reduced, mixes = super().lll(transform=True, **options)
        return (2 * reduced, 2 * mixes) if transform else 2 * reduced


@pytest.mark.parametrize("sides", [(20, 20), (20, 30)], ids=["equation", "inequality"])
def test_a_faulty_reduction_is_caught(sides, monkeypatch):
    monkeypatch.setattr(algebra, "to_flint", lambda array: Faulty(array.tolist()))
    with pytest.raises(AssertionError, match="changed the lattice"):
        reformulate(integer_model([(0, 9)] * 3, [Row({0: 3, 1: 5, 2: 7}, *sides)]), None, Budget())


def test_so_is_one_of_an_ellipsoid_or_of_the_appendix(monkeypatch):
    for module in (ellipsoidal, appendix):
        monkeypatch.setattr(module, "to_flint", lambda array: Faulty(array.tolist()))
    with pytest.raises(AssertionError, match="changed the lattice"):
        lexpoint.count(lexpoint.Problem(constraints=lexpoint.Quadratic([[5, 4], [4, 5]], upper=50)))
    with pytest.raises(AssertionError, match="changed the lattice"):
        lexpoint.lattice.reformulate([[3, 5, 7]], [29])
