"""Progress on standard error: a live line on a terminal, and a few plain lines in a log."""

import math
import os
import sys
import threading
from typing import TYPE_CHECKING

from lexpoint.cli.answers import approximation
from lexpoint.cli.messages import say
from lexpoint.result import Progress

if TYPE_CHECKING:
    from rich.live import Live

_SILENT_SECONDS = 1.0  # A quicker answer needs no sign of life.
_FIRST_LOG_SECONDS = 2.0  # Likewise, and a log line cannot be erased.
_LONGEST_LOG_GAP = 600.0  # A longer silence looks like a hang.
_REDRAW_SECONDS = 0.1  # A person reads no faster.
_YEAR = 365.25 * 86400
_UNITS = ((_YEAR, "years"), (86400, "days"), (3600, "hours"), (60, "minutes"))


class Display:
    """Everything but errors that goes to standard error. Any thread may call it."""

    def __init__(self, quiet: bool) -> None:
        self._quiet = quiet
        self._is_terminal = (
            sys.stderr is not None and sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
        )
        self._lock = threading.RLock()
        self._live: Live | None = None
        self._announced: set[str] = set()
        self._shown_at = 0.0

    def report(self, progress: Progress) -> None:
        with self._lock:
            if self._quiet:
                return
            if progress.phase == "compiling":
                self._announce("compiling", "compiling the kernels: first run only, up to 30 s")
                self._shown_at = progress.seconds  # That time is accounted for, so no log line is due.
            elif progress.seconds >= _SILENT_SECONDS:
                if (progress.seconds_left or 0) >= 2 * _YEAR:
                    estimate = duration(progress.seconds_left or 0)
                    self._announce("years", f"as things stand, a complete search would take {estimate}")
                self._show(progress)

    def note(self, message: str) -> None:
        with self._lock:
            self.clear()
            if not self._quiet:
                say(message)

    def clear(self) -> None:
        """Erase the live line; the next report draws it again."""
        with self._lock:
            if self._live is not None:
                self._live.stop()
                self._live = None

    def _announce(self, subject: str, message: str) -> None:
        if subject not in self._announced:
            self._announced.add(subject)
            self.note(message)

    def _show(self, progress: Progress) -> None:
        """In a log the gaps double, so that a run of days does not fill it."""
        log_gap = min(max(self._shown_at, _FIRST_LOG_SECONDS), _LONGEST_LOG_GAP)
        if abs(progress.seconds - self._shown_at) >= (_REDRAW_SECONDS if self._is_terminal else log_gap):
            self._shown_at = progress.seconds
            (self._draw if self._is_terminal else say)(describe(progress))

    def _draw(self, line: str) -> None:
        from rich.console import Console
        from rich.live import Live
        from rich.text import Text

        if self._live is None:
            console = Console(stderr=True)
            self._live = Live(
                console=console,
                auto_refresh=False,
                transient=True,
                redirect_stdout=False,
                redirect_stderr=False,
            )
            self._live.start()
            console.show_cursor(True)  # A second Ctrl-C leaves no time to restore it.
        self._live.update(Text(line, no_wrap=True, overflow="ellipsis"), refresh=True)


def describe(progress: Progress) -> str:
    facts = [duration(progress.seconds)]
    if progress.fraction is not None:
        facts.append(f"{math.floor(1000 * progress.fraction) / 10}% done")
    if progress.seconds_left is not None:
        facts.append(f"about {duration(progress.seconds_left)} left")
    if progress.points:
        facts.append(f"{approximation(progress.points)} found")
    if progress.objective is not None:
        facts.append(f"best {approximation(progress.objective)}")
    if progress.bound is not None:
        facts.append(f"bound {approximation(progress.bound)}")
    return f"{progress.phase}: {', '.join(facts)}"


def duration(seconds: float) -> str:
    if seconds >= 1e9 * _YEAR:
        return "a billion years or more"
    for length, unit in _UNITS:
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{seconds:.0f} s"
