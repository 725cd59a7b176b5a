"""The minimum of one block, closed in on from both sides."""

from collections.abc import Callable
from fractions import Fraction

from lexpoint.budget import Halt
from lexpoint.checkpoints.entries import INCUMBENT, RACE_BELOW
from lexpoint.convex.completion import complete
from lexpoint.convex.objective import lower_bound, step_of
from lexpoint.convex.open_models import is_unbounded
from lexpoint.engines.base import Goal, Task
from lexpoint.engines.cutoff import within
from lexpoint.linear import LinearProgram, Optimum
from lexpoint.model import Model, Point, Side
from lexpoint.postsolve.region import Region, checked
from lexpoint.rational import Rational, common_divisor, parse, to_text
from lexpoint.result import Stopped
from lexpoint.runtime.coordinator import Coordinator
from lexpoint.runtime.jobs import MILLISECOND, Window
from lexpoint.runtime.session import Session
from lexpoint.search.first_point import Race, point_of_block
from lexpoint.search.portfolio import Portfolio, region_of

_LARGE = 1000  # With more variables, the LP can take longer than the caller will wait for a point.
_FIRST_TRIES = 4  # Of each probe for a first incumbent. They are random, and the best of a few is far better.
_FIRST_TURN = 20 * MILLISECOND  # A few times the work of setting a race up.
_INVESTED = 100 * MILLISECOND  # Less work is not worth the sampling that would show whether to keep it.
_CLOSE = Fraction(1, 10**6)  # The relative gap below which bisection no longer pays.


class Minimisation:
    """Two races take turns, each below a ceiling on the objective.

    One covers all that is better than the incumbent, so its end proves the optimum. The other looks just above the
    bound, in windows that widen while they are empty: hard equations fall fastest that way.
    """

    def __init__(self, model: Model, session: Session) -> None:
        self.coordinator = Coordinator(session, model.objective, _step_of(model))
        self.is_unbounded = False
        self._model, self._session = model, session
        self._journal, self._key = session.journal, session.journal.key_of(model)
        self._races: dict[Rational, Race] = {}  # By the ceiling with which each began.
        self._width: Rational = 0  # Of the next window.

    def open(self) -> bool:
        """Get a first point and a first bound. False if the block is empty."""
        coordinator = self.coordinator
        self._session.tick()
        if saved := self._journal.get(INCUMBENT.of(self._key)):
            coordinator.offer(checked(self._model, saved[0] or ()))
            _, coordinator.bound, self._width, coordinator.slack = saved
            return True
        if (len(self._model.free) > _LARGE and not self._find_point()) or not self._relax():
            return False
        if not self.is_unbounded and coordinator.bound != coordinator.value:
            self._guess()
        return self._find_point()

    def close_in(self, publish: Callable[[], None]) -> None:
        """Make the bound meet the incumbent. `publish` hears of each change."""
        coordinator, turn, is_improving = self.coordinator, _FIRST_TURN, False
        for saved in self._journal.endings(RACE_BELOW.of(self._key, "")):
            self._race(parse(saved))
        while (value := coordinator.value or 0) != (bound := coordinator.bound):
            self._keep()
            if coordinator.slack and bound is not None and bound >= value - coordinator.slack:
                raise Halt(Stopped.DONE)
            if (ceiling := self._next_window()) is not None and self._take_turn(ceiling, turn // 2, publish):
                self._width = 2 * self._width + (coordinator.step or Fraction(value - (bound or 0), 256))
                continue
            # A race goes on below each better point. But it was set up for a wider window, so once the points
            # stop coming, it gets a rival that is set up for this one.
            ceiling = max([coordinator.cutoff, *self._races])
            if ceiling in self._races and self._races[ceiling].aim != coordinator.cutoff and not is_improving:
                ceiling = coordinator.cutoff
            is_improving = self._take_turn(ceiling, turn, publish)
            turn += 0 if is_improving else turn // 2
        self._drop(*self._races)
        self._keep()

    def _next_window(self) -> Side:
        """The ceiling of the race above the bound; None if the gap is too small to be worth one."""
        coordinator = self.coordinator
        value, bound = coordinator.value or 0, coordinator.bound
        if self._races and min(self._races) < coordinator.cutoff:
            return min(self._races)
        if bound is None:
            return None
        ceiling = coordinator.window(min(bound + self._width, Fraction(bound + value, 2))).ceiling
        return ceiling if value - ceiling > (coordinator.step or _near(value)) else None

    def _race(self, ceiling: Rational) -> Race | None:
        """The one that began with this ceiling, or a new one. None if presolve shows that no point is so low."""
        coordinator = self.coordinator
        if ceiling not in self._races:
            window = Window(coordinator.bound, ceiling, ceiling == coordinator.value)
            model = within(self._model, window)
            if model is None or (region := region_of(model, self._session)) is None:
                coordinator.prove(ceiling + coordinator.step)
                return None
            goal = Goal.POINT if ceiling < coordinator.cutoff else Goal.OPTIMUM
            task = Task(self._session, region.model, goal, window=window)
            self._races[ceiling] = Race(task, coordinator, region, RACE_BELOW.of(self._key, to_text(ceiling)))
        return self._races[ceiling]

    def _take_turn(self, ceiling: Rational, work: int, publish: Callable[[], None]) -> bool:
        """Whether the race gave a better point, or came to its end."""
        coordinator, value = self.coordinator, self.coordinator.value or 0
        try:
            race = self._race(ceiling)
            for point in race.points(work) if race else ():
                self._settle(point, publish)
                if coordinator.bound == coordinator.value:
                    return True
            is_settled = race is None or race.is_exhausted
            self._prune(ceiling if is_settled else None)
        except Halt as halt:
            self._give_slack(halt)
            self._drop(*self._races)
            return True
        publish()
        return is_settled or coordinator.value != value

    def _settle(self, point: Point | None, publish: Callable[[], None]) -> None:
        """Offer the best point with these integer values, to which the job that met them will not come back.

        On a curved model, a completion is known to be the best only once there is proved to be none below it.
        """
        model, coordinator = self._model, self.coordinator
        while point is not None:
            if coordinator.offer(checked(model, point)):
                self._keep()
                publish()
            is_best = model.is_linear or not model.is_mixed or coordinator.bound == coordinator.value
            below = None if is_best else within(model, coordinator.window(coordinator.cutoff))
            try:
                point = complete(below, point, self._session.budget) if below else None
            except Halt as halt:
                self._give_slack(halt)

    def _give_slack(self, halt: Halt) -> None:
        """Beside an irrational point nothing can be proved, so settle for a bound that is close."""
        if halt.reason != Stopped.DONE or self.coordinator.slack:
            raise halt
        self.coordinator.slack = _near(self.coordinator.value or 0)

    def _prune(self, settled: Side) -> None:
        """Drop the races up to one that has ended. Of those that cover the cutoff, keep the nearest to its end."""
        self._drop(*(ceiling for ceiling in self._races if settled is not None and ceiling <= settled))
        covering = sorted(ceiling for ceiling in self._races if ceiling >= self.coordinator.cutoff)
        rivals = covering[:1] + [old for old in covering[1:] if self._races[old].walked() > _INVESTED]
        if len(rivals) > 1:
            rivals.sort(key=lambda ceiling: self._races[ceiling].work_left())
            self._races[rivals[0]].aim = self._races[covering[0]].aim
        self._drop(*set(covering).difference(rivals[:1]))

    def _drop(self, *ceilings: Rational) -> None:
        for ceiling in ceilings:
            self._journal.note(self._races.pop(ceiling).entry, None)

    def _keep(self) -> None:
        coordinator = self.coordinator
        state = coordinator.incumbent, coordinator.bound, self._width, coordinator.slack
        self._journal.keep(INCUMBENT.of(self._key), state)

    def _find_point(self) -> bool:
        point = self.coordinator.incumbent or point_of_block(self._model, self._session)
        if point is not None:
            self.coordinator.offer(point)
        return point is not None

    def _guess(self) -> None:
        """A few tries of the probes that an engine offers at no cost."""
        coordinator, region = self.coordinator, Region.whole(self._model, self._session.budget)
        task = Task(self._session, self._model, Goal.OPTIMUM)
        offers = (offer for offer in Portfolio(task, coordinator).offers if not (offer.proves or offer.cost))
        for probe in [probe for offer in offers for probe in offer.build(task)] * _FIRST_TRIES:
            if coordinator.bound != coordinator.value:
                for values in coordinator.run_here(probe, 0).points:
                    coordinator.offer(region.point(values))

    def _relax(self) -> bool:
        """Bound the minimum over the reals. False if that shows the block to be empty."""
        model, coordinator, budget = self._model, self.coordinator, self._session.budget
        objective, point = coordinator.objective, None
        if not model.is_linear:
            bound = lower_bound(model, budget)
            self.is_unbounded = bound is None and is_unbounded(model, budget)
        else:
            outcome = LinearProgram(model.lower, model.upper, model.rows, budget).maximize(model.gains)
            if outcome is None:
                return False
            point = outcome.point if isinstance(outcome, Optimum) else None
            bound, self.is_unbounded = None if point is None else objective.value(point), point is None
        if bound is not None:
            coordinator.prove(bound)
        if point is not None and model.contains(point, budget.check):
            coordinator.offer(point)
        return True


def _near(value: Rational) -> Rational:
    return _CLOSE * (1 + abs(Fraction(value)))


def _step_of(model: Model) -> Rational:
    if not model.is_linear:
        return step_of(model)
    terms = model.objective.terms if model.objective else {}
    return common_divisor(terms.values()) if all(model.integer[column] for column in terms) else 0
