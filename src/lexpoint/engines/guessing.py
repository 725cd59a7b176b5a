"""The job of a probe: one independent try at a point after another."""

import random
from collections.abc import Callable
from typing import NamedTuple

from lexpoint.engines.cutoff import within
from lexpoint.model import Model
from lexpoint.runtime.jobs import MILLISECOND, SECOND, Executor, Job, Target, Window

PATIENCE = 8 * MILLISECOND  # Before guessing starts: two trials, so an easy model never loads HiGHS.
_LONGEST_TRY = 2 * SECOND  # Tries grow with the work so far, up to where a longer one gains nothing.


class Try(NamedTuple):
    """One attempt at a point, for about `work`. The other fields guide a lattice probe.

    `price` is the expected work of a success, if known. `missed` is the total chance of the earlier tries: the
    more it is, the further out the point must lie.
    """

    seed: int
    work: int
    block: int = 0
    price: float | None = None
    missed: float = 0.0


class Guessing(Job):
    """Tries whose chance is not known. They get a fixed share, up to a small part of the complete job's work."""

    proves = False

    def __init__(
        self, model: Model, probe_of: Callable[[Model], Target | None], chooser: random.Random, share: float
    ) -> None:
        self._model = model
        self._sought: Model | None = model
        self._probe_of, self._chooser, self._share = probe_of, chooser, share
        self._probes: list[Target | None] = []  # Made when first needed, since that may load kernels.

    def next_request(self, executor: Executor | None) -> tuple[Target, Try] | None:
        [probe] = self._probes = self._probes or [self._probe_of(self._sought) if self._sought else None]
        request = Try(self._chooser.getrandbits(64), min(self.spent // 3, _LONGEST_TRY))
        return (probe, request) if probe else None

    def narrow(self, window: Window) -> None:
        self._sought, self._probes = within(self._model, window), []

    def share(self, complete_work: float) -> float:
        return self._share if self.spent < complete_work / 10 else 0.02
