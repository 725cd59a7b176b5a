import io
from fractions import Fraction

from lexpoint.cli.progress import Display, describe
from lexpoint.result import Progress


def logged(capsys, reports, quiet=False):
    display = Display(quiet)
    for report in reports:
        display.report(report)
    return capsys.readouterr().err.splitlines()


def test_a_line_holds_what_is_known():
    progress = Progress("searching", 200, 0.99999, 7300, 12345, Fraction(1, 3), -(10**400))
    assert describe(progress) == (
        "searching: 3 minutes, 99.9% done, about 2 hours left, 12,345 found, "
        "best 0.333333333333, bound -1.00000000000e+400"
    )


def test_short_and_quiet_runs_are_silent(capsys):
    assert logged(capsys, [Progress("searching", 0.9, seconds_left=1e12)]) == []
    assert logged(capsys, [Progress("compiling", 0), Progress("searching", 9)], quiet=True) == []


def test_a_log_of_an_hour_is_short(capsys):
    assert 5 < len(logged(capsys, [Progress("searching", second) for second in range(3600)])) < 20


def test_compiling_and_an_estimate_of_years_are_each_said_once(capsys):
    reports = [Progress("compiling", 0), Progress("searching", 1.5, seconds_left=1e10)]
    compiling, years = logged(capsys, reports * 3)
    assert "first run only" in compiling
    assert "317 years" in years


def test_a_terminal_gets_one_line_that_is_erased(monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr("sys.stderr", terminal := Terminal())
    display = Display(quiet=False)
    for second in (2, 3):
        display.report(Progress("[red]searching", second))
    assert terminal.getvalue().endswith("\x1b[2K[red]searching: 3 s")
    display.clear()
    assert terminal.getvalue().endswith("\x1b[2K")
