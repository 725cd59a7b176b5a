"""The exact primal simplex method. From an optimal basis it makes no pivot, and so verifies that basis."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from lexpoint.budget import Budget
from lexpoint.linear.system import Form, System
from lexpoint.model import Point
from lexpoint.rational import Rational, ratio

_STALL = 12  # Pivots without movement after which Bland's rule takes over, until the point moves again.


class Optimum(NamedTuple):
    value: Rational
    point: Point


class Ray(NamedTuple):
    """The program is feasible, and its objective grows without limit along `direction`."""

    direction: Point


class Farkas(NamedTuple):
    """Multipliers of the rows that prove the program empty."""

    multipliers: Form


class Basis(Protocol):
    """The basic variables as linear functions of the others. Denominators are positive."""

    basic: list[int]
    nonbasic: list[int]

    def follow(self, values: Sequence[Rational]) -> tuple[Sequence[Rational], int]:
        """The basic variables at these nonbasic values, as numerators over one denominator."""

    def column(self, position: int) -> tuple[Sequence[Rational], int]:
        """The same, for one nonbasic variable at 1 and the others at 0."""

    def prices(self, form: Form) -> tuple[Sequence[int], int]:
        """A form in any variables, rewritten in the nonbasic ones, as numerators over one denominator."""

    def pivot(self, leaving: int, entering: int) -> None:
        """Exchange the variables at these positions of `basic` and `nonbasic`."""


class _Block(NamedTuple):
    """What ends a move: a variable that meets its `side`, after a step in proportion to `gap / rate`."""

    gap: Rational
    rate: Rational
    variable: int
    side: Rational
    position: int | None  # In the basis; None for the entering variable itself.


class Simplex:
    """A basis and values for its nonbasic variables, which may lie anywhere. Both outlast a solve."""

    def __init__(self, system: System, basis: Basis, values: list[Rational], budget: Budget) -> None:
        self.system = system
        self.basis = basis
        self.values = values
        self.budget = budget

    def maximize(self, costs: Form, suspects: Sequence[int] = ()) -> Optimum | Ray | Farkas:
        """Bring each variable within its bounds in turn, `suspects` first, then raise the objective.

        A variable within its bounds stays there, so the goal changes only finitely often.
        """
        basis, goal, stalled = self.basis, costs, 0
        self._clip()
        while True:
            self.budget.check()
            levels, scale = basis.follow([self.values[variable] for variable in basis.nonbasic])
            misses = self._misses(levels, scale)
            if not misses:
                goal = costs
            elif goal is costs or not goal.items() <= misses.items():
                target = next((variable for variable in suspects if variable in misses), min(misses))
                goal = {target: misses[target]}
            prices, unit = basis.prices(goal)
            entering = self._entering(prices, bland=stalled > _STALL)
            if entering is None:
                return self._farkas(goal, prices, unit) if misses else self._optimum(costs, levels, scale)
            sign = 1 if prices[entering] > 0 else -1
            block = self._block(entering, sign, levels, scale, goal if misses else {})
            if block is None:
                return self._ray(entering, sign)
            stalled = 0 if block.gap else stalled + 1
            self.values[block.variable] = block.side
            if block.position is not None:
                basis.pivot(block.position, entering)

    def _clip(self) -> None:
        for variable in self.basis.nonbasic:
            low, high = self.system.lower[variable], self.system.upper[variable]
            if low is not None and self.values[variable] < low:
                self.values[variable] = low
            elif high is not None and self.values[variable] > high:
                self.values[variable] = high

    def _misses(self, levels: Sequence[Rational], scale: int) -> dict[int, int]:
        """The basic variables outside their bounds, each with the direction in which it must move."""
        lower, upper = self.system.lower, self.system.upper
        misses = {}
        for variable, level in zip(self.basis.basic, levels, strict=True):
            if (low := lower[variable]) is not None and level < low * scale:
                misses[variable] = 1
            elif (high := upper[variable]) is not None and level > high * scale:
                misses[variable] = -1
        return misses

    def _entering(self, prices: Sequence[int], bland: bool) -> int | None:
        """The position of a nonbasic variable whose move would serve the goal."""
        lower, upper, nonbasic = self.system.lower, self.system.upper, self.basis.nonbasic
        candidates = [
            (variable if bland else -abs(price), position)
            for position, (variable, price) in enumerate(zip(nonbasic, prices, strict=True))
            if price and self.values[variable] != (upper if price > 0 else lower)[variable]
        ]
        return min(candidates)[1] if candidates else None

    def _block(
        self, entering: int, sign: int, levels: Sequence[Rational], scale: int, repaired: Form
    ) -> _Block | None:
        """The ratio test, with ties to the least variable. One being repaired stops at its nearer bound."""
        lower, upper = self.system.lower, self.system.upper
        rates, unit = self.basis.column(entering)
        moving = self.basis.nonbasic[entering]
        best = None
        if (side := (upper if sign > 0 else lower)[moving]) is not None:
            best = _Block(sign * (side - self.values[moving]) * scale, unit, moving, side, None)
        for position, (variable, rate) in enumerate(zip(self.basis.basic, rates, strict=True)):
            rises = rate * sign > 0
            if not rate or (side := (upper if rises != (variable in repaired) else lower)[variable]) is None:
                continue
            self.budget.check()
            gap = side * scale - levels[position] if rises else levels[position] - side * scale
            speed = rate if rate > 0 else -rate
            if gap >= 0 and (best is None or (gap * best.rate, variable) < (best.gap * speed, best.variable)):
                best = _Block(gap, speed, variable, side, position)
        return best

    def _columns(self, point: list[Rational], levels: Sequence[Rational], scale: int) -> Point:
        """The point with its basic columns set to these levels."""
        for variable, level in zip(self.basis.basic, levels, strict=True):
            if variable < self.system.size:
                self.budget.check()
                point[variable] = ratio(level, scale) if level % scale else level // scale
        return tuple(point)

    def _optimum(self, costs: Form, levels: Sequence[Rational], scale: int) -> Optimum:
        # Summed over the one denominator, since each sum of long fractions would take a gcd.
        basic = dict(zip(self.basis.basic, levels, strict=True))
        total = sum(cost * basic.get(j, self.values[j] * scale) for j, cost in costs.items())
        return Optimum(ratio(total, scale), self._columns(self.values[: self.system.size], levels, scale))

    def _ray(self, entering: int, sign: int) -> Ray:
        rates, unit = self.basis.column(entering)
        moving = self.basis.nonbasic[entering]
        direction: list[Rational] = [sign * (column == moving) for column in range(self.system.size)]
        return Ray(self._columns(direction, [sign * rate for rate in rates], unit))

    def _farkas(self, goal: Form, prices: Sequence[int], unit: int) -> Farkas:
        """The identity `unit * goal = prices . nonbasic`, as a combination of the rows."""
        weights = dict(zip(self.basis.nonbasic, prices, strict=True))
        weights.update({variable: -unit * sign for variable, sign in goal.items()})
        size = self.system.size
        return Farkas({j - size: weight for j, weight in weights.items() if weight and j >= size})
