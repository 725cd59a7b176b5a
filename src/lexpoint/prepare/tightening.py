"""Bounds and row sides that linear programs derive."""

import math
from dataclasses import replace
from fractions import Fraction

from lexpoint.budget import Budget
from lexpoint.linear import LinearProgram, Optimum
from lexpoint.model import Model, Point, Row, Side, Sides, Terms, crossed, dot
from lexpoint.prepare.presolving import presolve
from lexpoint.prepare.rows import shortened_upward, two_sided
from lexpoint.rational import Rational, whole

_SEPARATE_BOUNDS = 400  # With more missing bounds than this, one LP bounds them all, loosely.
_SIDES_PER_POINT = 4  # An exact point costs about as much as this many proved bounds.
# A proved range this narrow may be a flat one widened by rounding (about 10^-7), so it is measured exactly.
_NEARLY_FLAT = Fraction(1, 10**4)

Face = tuple[int, int]
"""A form's number and a sign: 1 for its upper side, -1 for its lower side."""


def tighten(model: Model, budget: Budget, *, everything: bool) -> Model | None:
    """A presolved model with the same points and tighter sides; None if there is provably no point.

    Each variable gets every bound that the relaxation implies and it lacks, and each row every side that
    the bounds cannot supply. With `everything`, all bounds and both sides of all rows are as tight as the
    relaxation allows, up to rounding, so that flat directions become equations.
    """
    if not everything and None not in model.lower and None not in model.upper:
        return model
    sides = _Sides(model, budget)
    if not (sides.tighten_all() if everything else sides.supply_missing()):
        return None
    tightened = presolve(sides.tightened(), budget)
    if tightened is None or not everything:
        return tightened
    return replace(tightened, rows=tuple(two_sided(row, tightened) for row in tightened.rows))


def _signed(terms: Terms, sign: int) -> Terms:
    return terms if sign > 0 else {column: -value for column, value in terms.items()}


class _Sides:
    """Ceilings on the faces of the variables, then of the rows. A step returns False if no point is left."""

    def __init__(self, model: Model, budget: Budget) -> None:
        self.model = model
        self.budget = budget
        self.program = LinearProgram(model.lower, model.upper, model.rows, budget)
        bounds = (Row({j: 1}, model.lower[j], model.upper[j]) for j in range(model.size))
        self.forms = [*bounds, *model.rows]
        self.ceilings: dict[Face, Side] = {}
        for number, form in enumerate(self.forms):
            budget.check()
            if not form.is_equation:
                _, lower, upper, _ = two_sided(form, model)
                self.ceilings[number, 1] = upper
                self.ceilings[number, -1] = None if lower is None else -lower

    def tightened(self) -> Model:
        forms = [Row(form.terms, *self.range_of(k), form.name) for k, form in enumerate(self.forms)]
        bounds, rows = forms[: self.model.size], forms[self.model.size :]
        lower, upper = tuple(form.lower for form in bounds), tuple(form.upper for form in bounds)
        return replace(self.model, lower=lower, upper=upper, rows=tuple(rows))

    def range_of(self, number: int) -> Sides:
        if self.forms[number].is_equation:
            return self.forms[number].lower, self.forms[number].upper
        depth = self.ceilings[number, -1]
        return None if depth is None else -depth, self.ceilings[number, 1]

    def supply_missing(self) -> bool:
        size = self.model.size
        missing = [face for face, ceiling in self.ceilings.items() if ceiling is None and face[0] < size]
        if len(missing) > _SEPARATE_BOUNDS and not self.bound_together(missing):
            return False
        if not all(self.lower_ceiling(face) for face in missing if self.ceilings[face] is None):
            return False
        bounded = self.tightened()
        for number, row in enumerate(bounded.rows, start=size):
            self.budget.check()
            _, lower, upper, _ = two_sided(row, bounded)
            for sign, side in ((-1, lower), (1, upper)):
                if side is None and not self.lower_ceiling((number, sign)):
                    return False
        return True

    def bound_together(self, faces: list[Face]) -> bool:
        """Bound the variables that have one bound by the greatest sum of their distances from it."""
        depths = {(j, sign): depth for j, sign in faces if (depth := self.ceilings[j, -sign]) is not None}
        total = self.proved_ceiling(dict(depths.keys()))
        if not isinstance(total, float):
            distance = total + sum(depths.values())
            for face, depth in depths.items():
                self.ceilings[face] = shortened_upward(distance - depth)
        return total != -math.inf

    def tighten_all(self) -> bool:
        faces = self.faces_not_touched()
        return faces is not None and all(map(self.lower_ceiling, faces))

    def faces_not_touched(self) -> list[Face] | None:
        """The faces that remain after a few vertices have shown the others to be tight. None if empty."""
        faces = list(self.ceilings)
        while True:
            known = [face for face in faces if self.ceilings[face] is not None]
            if len(known) < 2 * _SIDES_PER_POINT:
                return faces
            self.budget.lps += 1
            optimum = self.program.maximize({j: sign for j, sign in known if j < self.model.size})
            if not isinstance(optimum, Optimum):
                return None if optimum is None else faces
            before = len(faces)
            faces = [face for face in faces if not self.is_touched(face, optimum.point)]
            if before - len(faces) < _SIDES_PER_POINT:
                return faces

    def is_touched(self, face: Face, point: Point) -> bool:
        self.budget.check()
        number, sign = face
        return sign * dot(self.forms[number].terms, point) == self.ceilings[face]

    def lower_ceiling(self, face: Face) -> bool:
        number, sign = face
        terms = _signed(self.forms[number].terms, sign)
        ceiling = self.proved_ceiling(terms)
        if isinstance(ceiling, float):
            return ceiling > 0
        if all(self.model.integer[column] for column in terms):
            self.record(face, math.floor(ceiling))
        else:
            self.record(face, shortened_upward(ceiling))
            if self.is_nearly_flat(number):
                return self.measure_exactly(number)
        return not crossed(*self.range_of(number))

    def is_nearly_flat(self, number: int) -> bool:
        lower, upper = self.range_of(number)
        if lower is None or upper is None or lower == upper:
            return False
        scale = sum(max(value, -value) for value in (upper, *self.forms[number].terms.values()))
        return upper - lower <= _NEARLY_FLAT * scale

    def measure_exactly(self, number: int) -> bool:
        for sign in (1, -1):
            self.budget.lps += 1
            optimum = self.program.maximize(_signed(self.forms[number].terms, sign))
            if not isinstance(optimum, Optimum):
                return optimum is not None
            self.record((number, sign), optimum.value)
        return True

    def record(self, face: Face, ceiling: Rational) -> None:
        known = self.ceilings[face]
        self.ceilings[face] = whole(ceiling) if known is None or ceiling < known else known

    def proved_ceiling(self, terms: Terms) -> Rational | float:
        self.budget.check()
        self.budget.lps += 1
        return self.program.ceiling(terms)
