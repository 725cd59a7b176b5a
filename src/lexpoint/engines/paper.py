"""The paper's Steps 1 to 5, to the letter. Each iterate follows from the last, so one request runs at a time."""

from lexpoint.budget import Budget
from lexpoint.engines.base import Engine, Offer, Task
from lexpoint.errors import InputError
from lexpoint.method.descent import descend
from lexpoint.model import Point
from lexpoint.runtime.jobs import Executor, Found, Job

_STEP_WORK = 200_000  # Of an iterate or a bounding program, on a small model.


class _Descent(Job):
    def __init__(self, task: Task) -> None:
        model, order = task.model, task.order
        self._task, self._tally = task, Budget()
        if order is not None and order != model.integers[: len(order)]:
            raise InputError(
                "with the paper's method, ordered points can show only the first variables, in order"
            )
        lp = task.session.options.lp
        self._path = descend(model, self._tally, start=task.start, lp=lp, ordered=order is not None)
        self._seen: set[Point] = set()
        self._is_running = self._has_ended = False

    @property
    def is_done(self) -> bool:
        return self._has_ended and not self._is_running

    def next_request(self, executor: Executor) -> tuple["_Descent", int] | None:
        if self._is_running or self._has_ended:
            return None
        self._is_running = True
        return self, executor.slice_work

    def run(self, request: int, budget: Budget) -> Found:
        """Up to the next point. The path counts its own iterates and programs, as the paper's tables do."""
        tally, only, points = self._tally, self._task.only, []
        tally.parent, tally.nodes, tally.lps = budget, 0, 0
        for point in self._path:
            if point is not None and (key := tuple(point[j] for j in only or ())) not in self._seen:
                self._seen.update([] if only is None else [key])
                points.append(tuple(map(int, point)))
            if points or _STEP_WORK * (tally.nodes + tally.lps) >= request:
                break
        else:
            self._has_ended = True
        return Found(_STEP_WORK * (tally.nodes + tally.lps + 1), points, len(points), tally.nodes, tally.lps)

    def accept(self, request: int, outcome: Found) -> Found:
        self._is_running = False
        return outcome


ENGINE = Engine(lambda task: [Offer(lambda _: [_Descent(task)])], method="paper", is_literal=True)
