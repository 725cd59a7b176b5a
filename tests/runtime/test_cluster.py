import contextlib
import multiprocessing
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import Future

import numpy as np
import pytest
from long_runs import hurry, knapsack, problem_of, solutions

import lexpoint
from lexpoint.budget import Budget
from lexpoint.options import Options
from lexpoint.runtime import cluster, session

distributed = pytest.importorskip("distributed")

DATA = knapsack(28, 3, largest=12)
TRUTH = solutions(*DATA)
WORKER = """
import asyncio, sys, distributed, lexpoint
lexpoint.__version__ += sys.argv[2]
async def serve():
    place = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "dashboard": False}
    async with distributed.Worker(sys.argv[1], nthreads=1, **place) as worker:
        await worker.finished()
asyncio.run(serve())
"""


class Farm:
    """A scheduler on loopback, and worker processes that can be killed."""

    def __init__(self, client):
        self.client = client
        self.processes = []

    def join(self, version_suffix=""):
        command = [sys.executable, "-c", WORKER, self.client.scheduler.address, version_suffix]
        self.processes.append(subprocess.Popen(command, stderr=subprocess.DEVNULL))
        self.client.wait_for_workers(len(self.processes), timeout=60)

    def kill(self, place):
        (process := self.processes.pop(place)).kill()
        process.wait()
        until(lambda: len(self.client.nthreads()) == len(self.processes))

    def tasks(self):
        return self.client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks))

    def slices_by_worker(self):
        def finished(dask_worker):
            return sum(
                entry[0].startswith("lexpoint_run") and "put-in-memory" in entry
                for entry in dask_worker.state.log
            )

        return self.client.run(finished)


def until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.fixture(scope="module")
def farm():
    place = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "scheduler_kwargs": {"dashboard": False},
    }
    with distributed.LocalCluster(n_workers=0, **place) as scheduler, distributed.Client(scheduler) as client:
        farm = Farm(client)
        try:
            farm.join()
            yield farm
        finally:
            while farm.processes:
                farm.kill(0)


@pytest.fixture(autouse=True)
def _many_slices(monkeypatch):
    monkeypatch.setattr(cluster.Cluster, "slice_work", 100_000)
    monkeypatch.setattr(cluster, "_CENSUS_SECONDS", 0.05)
    monkeypatch.setattr(session, "_REPORT_SECONDS", 0)
    hurry(monkeypatch.setattr, 100_000)


def check(question, **options):
    if question == "count":
        assert lexpoint.count(problem_of(*DATA), **options).count == len(TRUTH)
    else:
        assert sorted(lexpoint.points(problem_of(*DATA), **options), reverse=True) == TRUTH


@pytest.mark.parametrize("question", ["count", "list"])
def test_a_worker_joins_and_the_one_that_had_the_problem_is_killed(farm, question):
    events = [(len(TRUTH) // 3, lambda: farm.kill(0)), (1, farm.join)]

    def disturb(progress):
        if events and progress.points >= events[-1][0]:
            events.pop()[1]()

    check(question, client=farm.client, progress=disturb)
    assert events == []
    until(lambda: farm.tasks() == 0)


def test_a_late_worker_gets_a_share(farm):
    def join(progress):
        if progress.points and len(farm.processes) == 1:
            farm.join()
            check("count", client=farm.client)  # So that it has loaded the kernels.
            before.update(farm.slices_by_worker())

    check("count", scheduler=farm.client.scheduler.address, progress=join, **(before := {}))
    assert [after > before[worker] for worker, after in farm.slices_by_worker().items()] == [True, True]
    farm.kill(1)


@pytest.mark.parametrize("question", ["count", "list"])
def test_a_slice_delivered_twice_counts_once(farm, question, monkeypatch):
    add = Future.add_done_callback
    monkeypatch.setattr(Future, "add_done_callback", lambda self, call: [add(self, call), add(self, call)])
    check(question, client=farm.client)


def test_solving_and_optimising(farm):
    costs = [column * column % 7 for column in range(28)]
    best = lexpoint.solve(problem_of(*DATA, c=costs), client=farm.client)
    assert (best.status, best.objective) == ("optimal", (np.array(TRUTH) @ costs).min())
    data = knapsack(32, 5, largest=99)
    assert solutions(*data) == []
    assert lexpoint.solve(problem_of(*data), client=farm.client).status == "infeasible"


def test_a_target_is_rebuilt_once_and_an_abandoned_request_stops(farm):
    class Target:
        calls = 0

        def run(self, is_endless, budget):
            self.calls += 1
            while is_endless:
                os.environ["ENDLESS"] = "begun"
                budget.check()
                time.sleep(0.01)
            return self.calls

    with contextlib.closing(cluster.Cluster(Options(client=farm.client), Budget())) as executor:
        endless = executor.submit(target := Target(), True, Budget())
        until(lambda: any(farm.client.run(os.getenv, "ENDLESS").values()))
        endless.cancel()
        assert executor.submit(target, False, Budget()).result(30) == 2


def test_a_worker_of_another_version_is_named(farm):
    farm.join(".other")
    try:
        with pytest.raises(
            lexpoint.InputError, match=r"worker at tcp://127\.0\.0\.1.* has lexpoint .*\.other"
        ):
            check("count", client=farm.client)
    finally:
        farm.kill(-1)


def test_an_unreachable_scheduler_is_named(monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 1)
    with socket.socket() as unserved:
        unserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unserved.getsockname()[1]}"
        with pytest.raises(lexpoint.InputError, match=f"cannot reach a Dask scheduler at {address}"):
            check("count", scheduler=address)


def test_the_local_cluster_listens_on_loopback_alone_and_leaves_no_trace(monkeypatch):
    psutil, hosts = pytest.importorskip("psutil"), []
    for name in ("PYTHONHASHSEED", "OMP_NUM_THREADS"):
        monkeypatch.delenv(name, raising=False)
    multiprocessing.set_start_method(None, force=True)
    environment = dict(os.environ)

    def look(progress):
        if progress.points and not hosts:
            for process in [psutil.Process(), *psutil.Process().children(recursive=True)]:
                hosts.extend(link.laddr.ip for link in process.net_connections() if link.status == "LISTEN")

    check("count", scheduler="local", threads=1, progress=look)
    assert set(hosts) == {"127.0.0.1"}
    assert dict(os.environ) == environment
    assert multiprocessing.get_start_method(allow_none=True) is None
    assert multiprocessing.active_children() == []


def test_a_busy_local_worker_is_not_waited_for(monkeypatch, tmp_path):
    class Stubborn:
        def run(self, mark, budget):
            mark.touch()
            time.sleep(600)

    close = distributed.Nanny.close
    monkeypatch.setattr(distributed.Nanny, "close", lambda self, **keywords: close(self, timeout=600))
    executor = cluster.Cluster(Options(scheduler="local"), budget := Budget())
    executor.submit(Stubborn(), mark := tmp_path / "begun", budget)
    until(mark.exists)
    executor.close()
    assert multiprocessing.active_children() == []


SCHEDULER = """
import asyncio, distributed
async def serve():
    place = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "dashboard": False}
    async with distributed.Scheduler(port=0, **place) as scheduler:
        print(scheduler.address, flush=True)
        await scheduler.finished()
asyncio.run(serve())
"""


@pytest.fixture
def scheduler():
    """A process with no workers, and its address."""
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
    with subprocess.Popen([sys.executable, "-c", SCHEDULER], **streams) as process:
        try:
            yield process, process.stdout.readline().strip()
        finally:
            process.kill()


@pytest.mark.skipif(os.name != "posix", reason="needs SIGSTOP")
@pytest.mark.parametrize("way", ["scheduler", "client"])
def test_a_paused_scheduler_holds_up_no_stop(scheduler, monkeypatch, way):
    """Dask's own timeouts are put out of reach, so that only the stop can end a wait."""
    process, address = scheduler
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 600)
    submit, close = cluster.Cluster.submit, distributed.Client.close

    def count(is_paused_at_once):
        cancel, resumed, results = threading.Event(), threading.Event(), []

        def stuck(client):
            if client.status == "running":  # The garbage collector closes others again, on any thread.
                resumed.wait()
            close(client)

        def pause():
            process.send_signal(signal.SIGSTOP)
            threading.Timer(0.3, cancel.set).start()

        def run():
            results.append(lexpoint.count(problem_of(*DATA), cancel=cancel, **where))

        with monkeypatch.context() as patch:
            patch.setattr(cluster.Cluster, "submit", lambda *given: [submit(*given), pause()][0])
            patch.setattr(distributed.Client, "close", stuck)
            if is_paused_at_once:
                pause()
            (thread := threading.Thread(target=run, daemon=True)).start()
            thread.join(60)
            process.send_signal(signal.SIGCONT)
            resumed.set()
        return [result.stopped for result in results]

    with distributed.Client(address, set_as_default=False) as client:
        where = {way: client if way == "client" else address}
        assert count(is_paused_at_once=True) == count(is_paused_at_once=False) == ["interrupted"]
        until(lambda: "lexpoint-cluster" not in [thread.name for thread in threading.enumerate()])


def test_a_scheduler_that_dies_is_an_error(scheduler, monkeypatch):
    process, address = scheduler
    submit = cluster.Cluster.submit
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 2)
    monkeypatch.setattr(cluster.Cluster, "submit", lambda *given: [submit(*given), process.kill()][0])
    with pytest.raises(lexpoint.LexpointError, match="connection to the Dask scheduler was lost"):
        check("count", scheduler=address, time_limit=120)


def test_a_closed_client_is_an_error(farm):
    with distributed.Client(farm.client.scheduler.address, set_as_default=False) as client:
        pass
    with pytest.raises(lexpoint.LexpointError, match="connection to the Dask scheduler was lost"):
        check("count", client=client)
