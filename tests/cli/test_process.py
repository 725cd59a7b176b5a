"""The command as a process of its own: pipes, signals and imports."""

import contextlib
import json
import os
import signal
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(os.name != "posix", reason="these use signals and named pipes")

HUNG = 120
"""Seconds after which a process counts as hung. A first run compiles the kernels."""

SIMPLEX = "Minimize\n x\nSubject To\n x + y + z <= {0}\nGeneral\n x y z\nEnd\n"


@pytest.fixture
def start(tmp_path):
    """Starts the command with pipes on all three streams, and kills it when the test ends."""
    (tmp_path / "small.lp").write_text(SIMPLEX.format(2))
    (tmp_path / "large.lp").write_text(SIMPLEX.format(10**6))
    with contextlib.ExitStack() as stack:

        def start(line, *python_options):
            streams = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
            words = [sys.executable, *python_options, "-m", "lexpoint", *line.split()]
            process = stack.enter_context(subprocess.Popen(words, cwd=tmp_path, text=True, **streams))
            stack.callback(process.kill)
            return process

        yield start


def test_generate_pipes_into_solve(start):
    model, _ = start("generate market-split --rows 2 --planted").communicate(timeout=HUNG)
    answer, _ = start("solve - --json").communicate(model, timeout=HUNG)
    assert json.loads(answer)["status"] == "feasible"


@pytest.mark.parametrize("line", ["--help", "solve small.lp", "list small.lp"])
def test_small_jobs_load_nothing_heavy(start, line):
    process = start(line, "-X", "importtime")
    _, log = process.communicate(timeout=HUNG)
    loaded = {entry.rpartition("|")[2].strip() for entry in log.splitlines()}
    assert (process.returncode, "typer" in loaded) == (0, True)
    assert not loaded & {"numba", "scipy", "rich", "openpyxl", "matplotlib", "dask"}


def test_a_reader_that_leaves_ends_the_listing_quietly(start):
    process = start("list large.lp --quiet")
    assert process.stdout.readline() == "x,y,z\n"
    process.stdout.close()
    assert (process.wait(HUNG), process.stderr.read()) == (0, "")


def test_a_reader_that_leaves_does_not_hide_a_failed_check(start):
    process = start("check small.lp -")
    process.stdout.close()
    assert (process.communicate("9 9 9", timeout=HUNG)[1], process.returncode) == ("", 1)


def test_a_reader_that_stalls_does_not_block_a_signal_and_gets_whole_lines(start):
    process = start("list large.lp --quiet")
    process.stdout.readline()
    process.send_signal(signal.SIGTERM)
    assert process.wait(HUNG) == 130
    assert {(line.count(","), line[-1]) for line in process.stdout} == {(2, "\n")}


@pytest.mark.parametrize("source", ["-", "pipe"])
def test_the_time_limit_ends_a_wait_for_input(start, tmp_path, source):
    os.mkfifo(tmp_path / "pipe")
    process = start(f"solve {source} --time-limit 0.3 --json")
    assert process.wait(HUNG) == 3
    assert json.load(process.stdout)["stopped"] == "time_limit"


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_a_wait_for_input(start, tmp_path, number):
    os.mkfifo(tmp_path / "pipe")
    process = start("count pipe --json")
    with (tmp_path / "pipe").open("w"):  # This returns once the command is reading.
        process.send_signal(number)
        assert process.wait(HUNG) == 130
    assert (json.load(process.stdout)["stopped"], process.stderr.read()) == ("interrupted", "")


def test_ctrl_c_in_a_search_prints_what_is_known(start):
    start("generate market-split --rows 13 --output hard.lp").wait(HUNG)
    process = start("count hard.lp --json --threads 1")
    assert process.stderr.readline().startswith("lexpoint: ")
    process.send_signal(signal.SIGINT)
    out, _ = process.communicate(timeout=HUNG)
    assert (process.returncode, json.loads(out)["stopped"]) == (130, "interrupted")


def test_a_second_ctrl_c_leaves_at_once_but_an_echo_of_the_first_does_not():
    script = """if True:
        import signal, threading
        from lexpoint.cli import signals
        with signals.cancelling(cancel := threading.Event()):
            for signals._ECHO_SECONDS in (1000, 1000, -1):
                signal.raise_signal(signal.SIGINT)
                print(cancel.is_set(), flush=True)
    """
    process = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=HUNG)
    assert (process.returncode, process.stdout, process.stderr) == (130, "True\nTrue\n", "")
