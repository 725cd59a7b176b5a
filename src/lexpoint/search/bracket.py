"""Closing in on the minimum of one block, from both sides."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction

from lexpoint.budget import Halt
from lexpoint.linear import LinearProgram, Optimum
from lexpoint.model import Model, Objective, Point, Row
from lexpoint.prepare.blocks import is_linear
from lexpoint.rational import Rational, common_divisor, to_text, whole
from lexpoint.result import Stopped
from lexpoint.search.candidates import is_dense_system
from lexpoint.search.finding import find, find_in_block
from lexpoint.search.hunt import Hunt
from lexpoint.search.region import Region, checked
from lexpoint.search.session import Session
from lexpoint.walks.base import MILLISECOND, Try
from lexpoint.walks.dive import Dive

_LARGE = 1000
_WORTH_DIVING = 16
_DIVES = 4
_FIRST_TURN = 20 * MILLISECOND
_CLOSE = Fraction(
    1, 10**6
)  # The relative gap at which bisection stops paying, or an irrational optimum is left.


class Bracket:
    """`bound <= minimum <= value`, where `value` is the objective at `point`.

    Two hunts take turns. One looks just below the best value, and its end proves the optimum. The other looks
    just above the bound, in windows that widen while they are empty: hard equations fall fastest that way.
    """

    def __init__(self, model: Model, session: Session) -> None:
        self.model = model
        self.point: Point | None = None
        self.value: Rational | None = None
        self.bound: Rational | None = None
        self.is_unbounded = False
        self._session = session
        self._objective = model.objective or Objective()
        self._step = _step_of(model)
        self._slack: Rational = 0  # How far below the best value the proving hunt must start.
        self._width: Rational = 0  # Of the lower hunt's window.
        self._name = session.journal.name_for("bracket", model)

    def open(self) -> bool:
        """Get a first point and a first bound. False if the block is empty."""
        self._session.tick()
        if (saved := self._session.journal.get(self._name)) is not None:
            point, self.bound, self._width, self._slack = saved
            self.offer(checked(self.model, point))
            return True
        # The LP of a large model can take longer than the caller will wait for a point.
        is_large = len(self.model.free) > _LARGE
        if (is_large and not self._find_point()) or not self._relax():
            return False
        self._dive()
        return self._find_point()

    def _find_point(self) -> bool:
        search = find if self._session.options.method == "paper" else find_in_block
        if self.point is None and (point := search(self.model, self._session)) is not None:
            self.offer(point)
        return self.point is not None

    def _dive(self) -> None:
        """A good first value saves many windows, each of which has a walk to set up."""
        model, session = self.model, self._session
        if len(model.free) < _WORTH_DIVING or not is_linear(model) or is_dense_system(model):
            return
        dive, region = Dive(model), Region.whole(model, session.budget)
        for _ in range(_DIVES if session.options.method != "paper" and not self.is_unbounded else 0):
            if self.bound == self.value:
                return
            values = dive.run(Try(session.random.getrandbits(64), 0), session.budget).values
            if values is not None:
                self.offer(region.point(values))

    def _relax(self) -> bool:
        """Bound the minimum over the reals. False if that shows the block to be empty."""
        model, budget, terms = self.model, self._session.budget, self._objective.terms
        if not is_linear(model):
            from lexpoint.convex import is_unbounded, lower_bound

            bound = lower_bound(model, budget)
            self.is_unbounded = bound is None and is_unbounded(model, budget)
            self.bound = None if bound is None else self._rounded_up(bound)
            return True
        if not model.rows:
            return self._take_corner()
        program = LinearProgram(model.lower, model.upper, model.rows, budget)
        outcome = program.maximize({column: -cost for column, cost in terms.items()})
        if isinstance(outcome, Optimum):
            self.bound = self._rounded_up(self._objective.constant - outcome.value)
            if model.contains(outcome.point, budget.check) and self._session.options.method != "paper":
                self.offer(outcome.point)
        else:
            self.is_unbounded = True
        return outcome is not None

    def offer(self, point: Point) -> bool:
        value = self._objective.value(point)
        if self.value is not None and value >= self.value:
            return False
        self.point, self.value = point, value
        return True

    def close_in(self, publish: Callable[[], None]) -> None:
        """Make `bound` meet `value`, from a first point. `publish` hears of each change."""
        upper = lower = None
        leap: Rational = 0  # How far below the best value the upper hunt looks, to gain more than a step.
        turn = _FIRST_TURN
        try:
            while self.bound != self.value:
                assert self.value is not None
                self._record()
                if self.bound is not None:
                    leap = min(leap, Fraction(self.value - self.bound, 2))
                    ceiling = self._rounded_down(
                        min(self.bound + self._width, Fraction(self.bound + self.value, 2))
                    )
                    if lower is None and self._is_worth_bisecting(ceiling):
                        lower = self._window(ceiling)
                before = self.value, self.bound
                if lower is not None and self._take_turn(lower, turn // 2):
                    growth = self._step or Fraction(self.value - (before[1] or 0), 256)
                    self._width = 2 * self._width + growth
                    lower = None
                else:
                    upper = upper or self._window(
                        self._rounded_down(self.value - max(leap, self._step, self._slack))
                    )
                    if self._take_turn(upper, turn):
                        leap, upper = 2 * (before[0] - self.value), None
                    elif leap > self._step:
                        upper.close()
                        leap, upper = 0, None
                    else:
                        turn += turn // 2
                upper, lower = self._still_useful(upper), self._still_useful(lower)
                publish()
            self._record()
        finally:
            for window in filter(None, (upper, lower)):
                window.close()

    def _record(self) -> None:
        self._session.journal.keep(self._name, (self.point, self.bound, self._width, self._slack))

    def _take_turn(self, window: "_Window", work: int) -> bool:
        """Whether the window was settled: by a better point, or by raising the bound past it."""
        assert self.value is not None
        try:
            improved = any(self.offer(point) for point in window.points(work))
        except Halt as halt:
            if halt.reason != Stopped.DONE or self._slack:
                raise
            self._slack = _CLOSE * (1 + abs(Fraction(self.value)))
            improved = True
        if improved or window.exhausted:
            window.close()
        if improved or not window.exhausted:
            return improved
        self.bound = min(self.value, whole(window.ceiling + self._step))
        if self._slack and self.bound >= self.value - self._slack:
            raise Halt(Stopped.DONE)
        return True

    def _still_useful(self, window: "_Window | None") -> "_Window | None":
        assert self.value is not None
        if window is not None and window.ceiling > self.value - self._step:
            window.close()
            return None
        return window

    def _is_worth_bisecting(self, ceiling: Rational) -> bool:
        assert self.value is not None
        return self.value - ceiling > (self._step or _CLOSE * (1 + abs(Fraction(self.value))))

    def _window(self, ceiling: Rational) -> "_Window":
        """The points with an objective of at most `ceiling`. At the best value, ties may be left out."""
        if is_linear(self.model):
            constant = self._objective.constant
            floor = None if self.bound is None else self.bound - constant
            model = self.model.with_rows(Row(self._objective.terms, floor, ceiling - constant, "objective"))
        else:
            from lexpoint.convex import at_most

            model = at_most(self.model, ceiling, strict=ceiling == self.value)
        return _Window(model, ceiling, self._session, f"{self._name} below {to_text(ceiling)}")

    def _take_corner(self) -> bool:
        """With no rows, each variable goes to its cheaper bound."""
        ends = {
            column: (self.model.lower if cost > 0 else self.model.upper)[column]
            for column, cost in self._objective.terms.items()
        }
        self.is_unbounded = None in ends.values()
        if not self.is_unbounded and len(ends) == self.model.size:
            self.offer(tuple(ends[column] or 0 for column in range(self.model.size)))
        if not self.is_unbounded:
            self.bound = self._objective.value(
                tuple(ends.get(column) or 0 for column in range(self.model.size))
            )
        return True

    def _rounded_down(self, value: Rational) -> Rational:
        if not self._step:
            return whole(value)
        constant = self._objective.constant
        return whole(constant + self._step * math.floor(Fraction(value - constant) / self._step))

    def _rounded_up(self, value: Rational) -> Rational:
        below = self._rounded_down(value)
        return below if below == value else whole(below + self._step)


def _step_of(model: Model) -> Rational:
    """A number of which any two values of the objective differ by a multiple; 0 if none is known."""
    if not is_linear(model):
        from lexpoint.convex import step_of

        return step_of(model)
    terms = model.objective.terms if model.objective else {}
    return common_divisor(terms.values()) if all(model.integer[column] for column in terms) else 0


class _Window:
    """A hunt among the points below a ceiling, each with its best completion."""

    def __init__(self, model: Model, ceiling: Rational, session: Session, name: str) -> None:
        self.ceiling = ceiling
        self.exhausted = False
        self._model = model
        self._session = session
        self._name = name
        self._hunt: Hunt | None = None

    def points(self, work: int) -> Iterator[Point]:
        session = self._session
        if session.options.method == "paper":
            from lexpoint.method.walk import descend

            region = Region.whole(self._model, session.budget)
            for point in descend(self._model, session.budget, lp=session.options.lp):
                yield region.point(tuple(map(int, point)))
            self.exhausted = True
            return
        if self._hunt is None:
            if (searched := Region.of(self._model, session.budget)) is None:
                self.exhausted = True
                return
            self._hunt = Hunt(searched, session, self._name)
        yield from self._hunt.points(work)
        self.exhausted = self._hunt.exhausted

    def close(self) -> None:
        if self._hunt is not None:
            self._hunt.close()
