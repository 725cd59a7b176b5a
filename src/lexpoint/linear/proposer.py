"""What the floating-point solvers share: a scaled copy of the system, and the way back to exact numbers."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from enum import Enum

from lexpoint.budget import Budget
from lexpoint.linear.system import Form, System
from lexpoint.model import Side
from lexpoint.rational import Rational, ratio

_FRACTION_BITS = 52  # Of a multiplier, when it is rounded to a whole number.
_SPAN_BITS = 20  # A scaled coefficient is at most 2^20, and is resolved down to 2^-20.
_LARGEST = 1e18  # Below the 1e20 that HiGHS takes for infinity.
_SMALLEST = 1e-6  # A thousand times the solvers' tolerance.


class Claim(Enum):
    """What a solver believes. Nothing rests on it."""

    OPTIMAL = 1
    EMPTY = 2
    OTHER = 3


def _shift(form: Form) -> int:
    """The power of two that centres the form's coefficients on 1."""
    bits = [coefficient.bit_length() for coefficient in form.values()] or [1]
    return max((min(bits) + max(bits)) // 2 - 1, max(bits) - _SPAN_BITS)


def _scaled(form: Form, shift: int) -> list[float]:
    return [coefficient / (1 << shift) for coefficient in form.values()]


class Proposer(ABC):
    """A solver's view of a system, with each row divided by a power of two."""

    def __init__(self, system: System, budget: Budget) -> None:
        self.system = system
        self.budget = budget
        self.margins: dict[int, float] = {}
        self.shifts: list[int] = []
        self.lower = [0.0] * system.size
        self.upper = [0.0] * system.size
        self.stale = set(range(system.size))  # Variables whose bounds have changed since the last run.
        self.is_faithful = True  # Whether doubles and their tolerances have resolved all the data so far.
        self.cost_shift = 0

    def propose(self, costs: Form) -> Claim:
        """Maximise, after catching up with the system's bounds and rows."""
        self.budget.check()
        if rows := [self._take_row(form) for form in self.system.rows[len(self.shifts) :]]:
            self._add_rows(rows)
        if variables := sorted(self.stale):
            for variable in variables:
                self.lower[variable], self.upper[variable] = self._sides(variable)
            self.stale.clear()
            self._change_bounds(variables)
        self.cost_shift = _shift(costs)
        return self._run(dict(zip(costs, _scaled(costs, self.cost_shift), strict=True)))

    def set_margin(self, row: int, margin: float) -> None:
        """Draw a scaled row's sides in, so that a rounded solution still meets the true row."""
        if self.margins.get(row, 0.0) != margin:
            self.margins[row] = margin
            self.stale.add(self.system.size + row)

    def multipliers(self) -> tuple[Form, int]:
        """The last run's multipliers of the true rows, as numerators over one denominator."""
        system, top = self.system, max(self.shifts, default=0)
        unit = 2.0**_FRACTION_BITS
        numerators = {
            row: round(dual * unit) << (top - self.shifts[row] + self.cost_shift)
            for row, dual in enumerate(self._duals())
            if 0 < abs(dual) < _LARGEST
            and (system.upper if dual > 0 else system.lower)[system.size + row] is not None
        }
        return numerators, 1 << (top + _FRACTION_BITS)

    def proved_bound(self, costs: Form) -> Rational | None:
        """The upper bound that the last run's multipliers prove; None if they prove none."""
        multipliers, unit = self.multipliers()
        bound = self.system.dual_bound(multipliers, {j: cost * unit for j, cost in costs.items()})
        return None if bound is None else ratio(bound, unit)

    def is_nearly(self, bound: Rational, costs: Form) -> bool:
        """Whether a bound agrees with the value of the last run's point."""
        point = self.point()
        value = sum(cost * point[j] for j, cost in zip(costs, _scaled(costs, self.cost_shift), strict=True))
        gap = abs(_to_float(bound, self.cost_shift) - value)
        return self.is_faithful and gap <= 1e-9 * (1 + abs(value))

    def heaviest(self, multipliers: Form) -> list[int]:
        """The variables by falling weight in a combination of the rows.

        A Farkas ray from a simplex method weighs one basic variable only: the one that proves emptiness.
        """
        weights = [abs(weight) for weight in self.system.residual(multipliers, {})]
        weights += [abs(multipliers.get(row, 0)) << shift for row, shift in enumerate(self.shifts)]
        return sorted(range(len(weights)), key=weights.__getitem__, reverse=True)

    def nearest_sides(self) -> list[Rational]:
        """For each variable, the exact bound nearest to its value in the last run; 0 if it has none."""
        values = [*self.point(), *self._activities()]
        sides = zip(values, self.lower, self.upper, self.system.lower, self.system.upper, strict=True)
        return [
            (exact_high if value - low > high - value else exact_low) or 0
            for value, low, high, exact_low, exact_high in sides
        ]

    def _take_row(self, form: Form) -> tuple[list[int], list[float]]:
        self.budget.check()
        self.shifts.append(_shift(form))
        low, high = self._sides(len(self.lower))
        self.lower.append(low)
        self.upper.append(high)
        coefficients = _scaled(form, self.shifts[-1])
        if min(map(abs, coefficients), default=1) < _SMALLEST:
            self.is_faithful = False
        return list(form), coefficients

    def _sides(self, variable: int) -> tuple[float, float]:
        row = variable - self.system.size
        shift, margin = self.shifts[row] if row >= 0 else 0, self.margins.get(row, 0.0)
        low, high = self.system.lower[variable], self.system.upper[variable]
        return self._side(low, shift, -math.inf) + margin, self._side(high, shift, math.inf) - margin

    def _side(self, side: Side, shift: int, missing: float) -> float:
        if side is None:
            return missing
        value = _to_float(side, shift)
        if side and not _SMALLEST < abs(value) < _LARGEST:
            self.is_faithful = False
        return value

    @abstractmethod
    def point(self) -> Sequence[float]:
        """The columns' values in the last run."""

    @abstractmethod
    def basic(self) -> Sequence[int]:
        """A guess at the variables of an optimal basis, one for each row; none if there is no guess."""

    @abstractmethod
    def _activities(self) -> Sequence[float]:
        """The scaled rows' values in the last run."""

    @abstractmethod
    def _duals(self) -> Sequence[float]:
        """Multipliers of the scaled rows, positive on an upper side: optimal ones, or a Farkas ray."""

    @abstractmethod
    def _add_rows(self, rows: list[tuple[list[int], list[float]]]) -> None:
        """Append these rows, each given by its columns and its scaled coefficients."""

    @abstractmethod
    def _change_bounds(self, variables: list[int]) -> None:
        """Take over these variables' bounds from `lower` and `upper`."""

    @abstractmethod
    def _run(self, costs: dict[int, float]) -> Claim: ...


def _to_float(value: Rational, shift: int) -> float:
    try:
        return max(-_LARGEST, min(_LARGEST, value.numerator / (value.denominator << shift)))
    except OverflowError:
        return _LARGEST if value > 0 else -_LARGEST
