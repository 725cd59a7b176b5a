"""The settings that every question shares, validated once."""

import contextlib
import math
import numbers
import os
import threading
from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any, TypedDict

from lexpoint.checkpoints.journal import Output
from lexpoint.errors import InputError, UnsupportedError
from lexpoint.rational import Rational, exact, quoted
from lexpoint.result import Progress

MOST_THREADS = 4096  # More than any machine has cores, so surely a slip.


class Keywords(TypedDict, total=False):
    """The options as callers give them; `docs/python.md` describes each."""

    threads: int | None
    time_limit: float | None
    seed: int | None
    method: str
    lp: str
    cancel: threading.Event | None
    progress: Callable[[Progress], None] | None
    checkpoint: str | os.PathLike[str] | None
    scheduler: str | None
    client: Any
    part: tuple[int, int] | None
    tolerance: Any


@dataclass(frozen=True)
class Options:
    threads: int = 1
    time_limit: float | None = None
    seed: int = 0
    method: str = "auto"
    lp: str = "highs"
    cancel: threading.Event | None = None
    progress: Callable[[Progress], None] | None = None
    checkpoint: str | os.PathLike[str] | None = None
    scheduler: str | None = None
    client: Any = None
    part: tuple[int, int] | None = None
    tolerance: Rational = 0
    _bounds: str | None = None  # For tests and benchmarks: the compiled walk alone, with one bound.
    _output: tuple[str, Output] | None = None  # For the command: the form of a listing, and its file.

    def __post_init__(self) -> None:
        whole_number("threads", self.threads, 1, MOST_THREADS)
        whole_number("seed", self.seed, None)
        is_seconds = isinstance(self.time_limit, numbers.Real) and 0 <= float(self.time_limit) <= math.inf
        if self.time_limit is not None and not is_seconds:
            raise InputError(f"time_limit must be a number of seconds, at least 0, not {self.time_limit!r}")
        _choice("method", self.method, "auto", "paper")
        _choice("lp", self.lp, "highs", "self-dual")
        _choice("_bounds", self._bounds, None, "ball", "holder", "lp", "all")
        if self.progress is not None and not callable(self.progress):
            raise InputError("progress must be a function that takes a Progress")
        if self.cancel is not None and not hasattr(self.cancel, "is_set"):
            raise InputError("cancel must be a threading.Event")
        object.__setattr__(self, "tolerance", read_tolerance(self.tolerance))
        self._check_long_run()

    def _check_long_run(self) -> None:
        is_file = isinstance(self.checkpoint, str | os.PathLike) and os.fspath(self.checkpoint) not in (
            "",
            "-",
        )
        if self.checkpoint is not None and not is_file:
            raise InputError(f"checkpoint must be the name of a file, not {self.checkpoint!r}")
        if self.scheduler is not None and not (isinstance(self.scheduler, str) and self.scheduler):
            raise InputError(f"scheduler must be an address or 'local', not {self.scheduler!r}")
        if self.scheduler is not None and self.client is not None:
            raise InputError("give a scheduler or a client, not both")
        for name in ("checkpoint", "scheduler", "client"):
            if self.method == "paper" and getattr(self, name) is not None:
                raise UnsupportedError(f"the paper's method takes no {name}; divide its work with part")
        if self.part is not None:
            if not isinstance(self.part, tuple | list) or len(self.part) != 2:
                raise InputError(f"part must be a pair like (7, 32), not {self.part!r}")
            parts = whole_number("the number of parts", self.part[1], 1)
            object.__setattr__(self, "part", (whole_number("part", self.part[0], 1, parts), parts))

    @classmethod
    def of(cls, keywords: Keywords) -> "Options":
        """None means the default."""
        known = [field.name for field in fields(cls)]
        for name in keywords:
            if name not in known:
                raise TypeError(
                    f"unknown option {name!r}; the options are {', '.join(Keywords.__annotations__)}"
                )
        given: dict[str, Any] = {name: value for name, value in keywords.items() if value is not None}
        return cls(**{"threads": usable_cores(), **given})


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def read_tolerance(value: object) -> Rational:
    with contextlib.suppress(InputError):
        if not isinstance(value, bool) and (tolerance := exact(value)) >= 0:
            return tolerance
    raise InputError(f"tolerance must be a number such as 1e-6, at least 0, not {quoted(str(value))}")


def whole_number(name: str, value: object, least: int | None, most: int | None = None) -> int:
    if not isinstance(value, numbers.Integral) or isinstance(value, bool):
        raise InputError(f"{name} must be a whole number, not {value!r}")
    if least is not None and int(value) < least:
        raise InputError(f"{name} must be at least {least}, not {value}")
    if most is not None and int(value) > most:
        raise InputError(f"{name} must be at most {most}, not {value}")
    return int(value)


def _choice(name: str, value: object, *choices: str | None) -> None:
    if value not in choices:
        raise InputError(f"{name} must be {' or '.join(map(repr, choices))}, not {value!r}")
