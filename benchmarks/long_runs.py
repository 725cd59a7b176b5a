"""Long runs: a cluster beside threads, the cost of checkpoints, the estimate of time left, and scaling."""

import bisect
import contextlib
import heapq
import itertools
import logging
import math
import statistics
import tempfile
import time
from pathlib import Path
from types import SimpleNamespace

import lexpoint
from benchmarks.report import agree, header, parser_for, row, run_sections
from lexpoint import generate
from lexpoint.checkpoints.file import Checkpoint
from lexpoint.engines.base import Goal, Task
from lexpoint.engines.walking.slices import Interval, Request, Slice
from lexpoint.engines.walking.sweep import Sweep
from lexpoint.options import Options
from lexpoint.postsolve.region import Region
from lexpoint.runtime.cluster import slice_work
from lexpoint.runtime.coordinator import Coordinator
from lexpoint.runtime.jobs import SECOND
from lexpoint.runtime.session import Session
from lexpoint.search.all_points import AllPoints

HOUR = 3600
RECORDED_SLICES = 100_000
LATENCY = 0.02


def market(rows, seed=0):
    return lexpoint.Problem._of(generate.market_split(rows, seed=seed))


@contextlib.contextmanager
def two_workers(threads=1):
    from distributed import Client, LocalCluster

    place = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": logging.CRITICAL + 1}
    with LocalCluster(n_workers=2, threads_per_worker=threads, **place) as cluster, Client(cluster) as client:
        lexpoint.count(market(7), client=client, time_limit=4)
        yield client


def cluster(arguments):
    """A whole count on two threads and on two one-thread workers, in turn: medians of three."""
    problem = market(arguments.rows)
    with two_workers() as client:
        runs = [
            lexpoint.count(problem, threads=2, client=where) for _ in range(3) for where in (None, client)
        ]
    agree(1, len({result.count for result in runs}))
    threads, workers = (
        statistics.median(result.stats.seconds for result in runs[first::2]) for first in (0, 1)
    )
    header("Threads, s", "Workers, s", "Speed of the workers")
    row(threads, workers, f"{threads / workers:.0%}")


def checkpoints(arguments):
    """The share of an 8-row count's time that goes into saving, timed directly: it is below a run's noise."""
    save, seconds = Checkpoint._save, []

    def timed(self):
        began = time.perf_counter()
        save(self)
        seconds.append(time.perf_counter() - began)

    Checkpoint._save = timed
    try:
        with tempfile.TemporaryDirectory() as folder:
            runs = [
                lexpoint.count(market(8), threads=1, time_limit=4, checkpoint=path).stats
                for number in range(5)
                for path in (None, Path(folder, f"{number}.json"))
            ]
    finally:
        Checkpoint._save = save
    plain, saved = (statistics.median(stats.nodes for stats in runs[first::2]) for first in (0, 1))
    header("Saves", "Share of the time", "Nodes against a plain run, medians of five in turn")
    row(
        len(seconds),
        f"{sum(seconds) / sum(stats.seconds for stats in runs[1::2]):.2%}",
        f"{saved / plain:.1%}",
    )


def estimates(arguments):
    """The time left as estimated after a tenth of a count, against the truth."""
    header("Seed", "Run s", "Estimated s left", "True s left", "Ratio")
    for seed in range(3):
        reports = []
        total = lexpoint.count(market(arguments.rows, seed), threads=1, progress=reports.append).stats.seconds
        report = next(each for each in reports if each.seconds >= total / 10 and each.seconds_left)
        left = total - report.seconds
        row(seed, total, report.seconds_left, left, report.seconds_left / left)


def scaling(arguments):
    """The coordinator's measured slices a second, and a simulation of many workers from recorded slices."""
    recording = Recording(arguments.rows)
    with two_workers(threads=16) as client:  # Enough slices under way to hide the delay of each.
        rates = {"Threads": slice_rate(recording, threads=2), "Dask": slice_rate(recording, client=client)}
    header(*(f"Slices a second, {name}" for name in rates))
    row(*map(round, rates.values()))
    print(f"\nA simulation: {len(recording.keys):,} recorded slices, scaled to an hour on 256 workers.\n")
    header("Workers", "Simulated s", "Efficiency")
    for workers in (16, 256, 4096):
        seconds = replay(recording, workers, rates["Dask"])
        row(workers, round(seconds), f"{256 * HOUR / workers / seconds:.1%}")


class Recording:
    """A real sweep in small slices, which cannot be divided further, as a walk that replays their costs."""

    def __init__(self, rows):
        session = Session(Options())
        self.task = Task(session, Region.of(market(rows)._model, session.budget).model, Goal.COUNT)
        sweep, _ = AllPoints(self.task).choose()
        self.walk, self.profile = sweep.walk, sweep.profile
        self.model, self.frame, self.exact = self.walk.model, self.walk.frame, True
        slices, rest, floors = [], Interval(), ()
        while rest is not None:
            done = self.walk.run(Request(rest, int(self.profile.work / RECORDED_SLICES), 0), session.budget)
            slices.append(((*rest.top, math.inf), floors, done.work))
            rest, floors = done.rest, done.floors
        self.keys, self.floors, works = zip(*reversed(slices), strict=True)
        scale = 256 * HOUR * SECOND / sum(works)
        self.works = [round(work * scale) for work in works]

    def run(self, request):
        top, bottom = request.interval
        place, last = (
            bisect.bisect_right(self.keys, (*top, math.inf)) - 1,
            bisect.bisect_left(self.keys, bottom),
        )
        work = 0
        while place >= last and work < request.work:
            work, place = work + self.works[place], place - 1
        if place < last:
            return Slice(None, 0, None, (), 0, 0, work)
        return Slice(None, 0, Interval(self.keys[place][:-1], bottom), self.floors[place], 0, 0, work)


def slice_rate(recording, **options):
    """With slices of next to no work, so that all the time goes into handling them."""

    class Brief(Sweep):
        def next_request(self, executor):
            task = super().next_request(executor)
            return task and (task[0], task[1]._replace(work=1))

    (sweep := Brief(recording.task, recording.walk)).expect(recording.profile)
    with contextlib.closing(Session(Options(**options))) as session:
        times = [
            time.perf_counter()
            for _ in itertools.islice(Coordinator(session).outcomes(lambda: [sweep]), 1500)
        ]
    return (len(times) - 501) / (times[-1] - times[500])


def replay(recording, workers, rate):
    """Seconds for the real `Sweep` to deal out the recording. Outcomes queue for one coordinator."""
    executor = SimpleNamespace(workers=workers, capacity=2 * workers, slice_work=slice_work(workers))
    sweep, now, order = Sweep(recording.task, recording), 0.0, itertools.count()
    sweep.expect(recording.profile)
    free_at, running = [0.0] * workers, []
    while not sweep.is_done:
        while len(running) < executor.capacity and (task := sweep.next_request(executor)):
            outcome = recording.run(task[1])
            end = max(free_at[0], now + LATENCY) + outcome.work / SECOND
            heapq.heapreplace(free_at, end)
            heapq.heappush(running, (end, next(order), task[1], outcome))
        end, _, request, outcome = heapq.heappop(running)
        now = max(now, end) + 1 / rate
        sweep.accept(request, outcome)
    return now


SECTIONS = {"cluster": cluster, "checkpoints": checkpoints, "estimates": estimates, "scaling": scaling}


def main(argv):
    parser = parser_for("long_runs", __doc__, SECTIONS)
    parser.add_argument("--rows", type=int, default=8, help="of the counts that run to their end")
    run_sections(SECTIONS, parser.parse_args(argv))
