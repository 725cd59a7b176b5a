"""Running slices and probes on a Dask cluster."""

import asyncio
import atexit
import collections
import contextlib
import logging
import multiprocessing
import os
import pickle
import pkgutil
import signal
import threading
import time
import uuid
import weakref
from collections.abc import Coroutine, Iterator
from concurrent.futures import CancelledError, Future, wait
from typing import Any

from lexpoint.budget import Budget, Halt
from lexpoint.errors import InputError, LexpointError, UnsupportedError
from lexpoint.extras import require
from lexpoint.options import Options
from lexpoint.runtime.jobs import SECOND, Target
from lexpoint.version import __version__

_CONNECT_SECONDS = 5  # A live scheduler answers far sooner, and a wrong address should not take long to show.
_CLOSE_SECONDS = 0.3  # A scheduler that answers needs a third of this.
_POLL_SECONDS = 0.02  # Short beside the time that connecting takes.
_CENSUS_SECONDS = 0.5  # One slice, so a new worker waits no longer than a busy one.
_SLICES_PER_SECOND = 64  # Under a third of what the long-runs benchmark shows a scheduler to handle.
_VERSION = "lexpoint:__version__"


def slice_work(workers: int) -> int:
    """Half a second, or longer where the scheduler could not keep up with that."""
    return max(SECOND // 2, SECOND * workers // _SLICES_PER_SECOND)


class Cluster:
    """An `Executor`. All that it leaves on the cluster hangs on futures, so it goes when the client does.

    The scheduler may fall silent at any time, so the caller's thread never waits for it without a limit.
    """

    def __init__(self, options: Options, budget: Budget) -> None:
        self._parcels: weakref.WeakKeyDictionary[Target, Any] = weakref.WeakKeyDictionary()
        self._running: set[Future[Any]] = set()
        self._census: Future[dict[str, int]] | None = None
        self._census_due = 0.0
        self._threads: dict[str, int] | None = None
        self._checks: dict[str, Future[str]] = {}
        self._seats: collections.Counter[str] = collections.Counter()
        self._free: collections.deque[str] = collections.deque()
        self._connection: _Connection | None = None
        try:
            if options.client is None:
                self._connection = _Connection(options)
                self._client = self._connection.client(budget)
            else:
                self._client = _usable(options.client)
            patience = time.monotonic() + _CONNECT_SECONDS
            while not self._take_census() and time.monotonic() < patience:
                budget.check()
                time.sleep(_POLL_SECONDS)
        except BaseException:
            self.close()
            raise

    @property
    def workers(self) -> int:
        """With none yet, one request waits on the scheduler for the first."""
        self._take_census()
        return max(self._seats.total() // 2, 1)

    @property
    def capacity(self) -> int:
        """A request waits behind each running one, which hides the network's delay."""
        return 2 * self.workers

    @property
    def slice_work(self) -> int:
        return slice_work(self.workers)

    def submit(self, target: Target, request: Any, budget: Budget) -> "Future[Any]":
        """The budget stays here: cancelling the future is what stops the worker."""
        with self._connected():
            if target not in self._parcels:
                self._parcels[target] = self._submit(_Parcel, _packed(target), __version__)
            # Left to itself, the scheduler would favour the workers that hold the parcel already.
            seat = self._take_seat()
            place = {"workers": [seat], "allow_other_workers": True} if seat else {}
            task = self._submit(_run, self._parcels[target], pickle.dumps(request), **place)
            return self._start(self._outcome(task, seat))

    def close(self) -> None:
        for future in self._running.copy():
            future.cancel()
        with contextlib.suppress(RuntimeError):  # The client is closed already.
            for task in self._parcels.values():
                task.release()
        if self._connection is not None:
            self._connection.close()

    def _submit(self, function: Any, *arguments: Any, **options: Any) -> Any:
        key = f"lexpoint_{function.__name__.strip('_').lower()}-{uuid.uuid4().hex}"
        return self._client.submit(function, *arguments, key=key, **options)

    def _start(self, work: Coroutine[Any, Any, Any]) -> "Future[Any]":
        """Run on the client's own thread."""
        future = asyncio.run_coroutine_threadsafe(work, self._client.loop.asyncio_loop)
        self._running.add(future)
        future.add_done_callback(self._running.discard)
        return future

    def _take_census(self) -> bool:
        """Act on the answers that have come, and ask again when due. True if every known worker is seated."""
        with self._connected():
            if self._census is not None and self._census.done():
                self._threads, self._census = self._census.result(), None
                self._census_due = time.monotonic() + _CENSUS_SECONDS
                self._check_versions(self._threads)
            if self._census is None and time.monotonic() >= self._census_due:
                self._census = self._start(self._client.nthreads(asynchronous=True))
            if self._threads is None:
                return False
            for address in [address for address, check in self._checks.items() if check.done()]:
                self._admit(address, self._threads[address])
        return not self._checks

    def _check_versions(self, threads: dict[str, int]) -> None:
        """Forget the workers that have left, and ask the new ones for their release."""
        for address in self._seats.keys() - threads.keys():
            del self._seats[address]
        for address in self._checks.keys() - threads.keys():
            self._checks.pop(address).cancel()
        for address in threads.keys() - self._seats.keys() - self._checks.keys():
            task = self._submit(pkgutil.resolve_name, _VERSION, workers=[address], priority=1)
            self._checks[address] = self._start(self._fetched(task))

    def _admit(self, address: str, threads: int) -> None:
        """Give a worker two seats for each thread, if it has shown that it runs this release."""
        try:
            version: str | None = self._checks.pop(address).result()
        except (ImportError, AttributeError):
            version = None
        except require("distributed", "dask").KilledWorker:
            return
        _require_same(version, __version__, f"the Dask worker at {address}")
        self._seats[address] = 2 * threads
        self._free.extend([address] * threads)
        self._free.extendleft([address] * threads)

    def _take_seat(self) -> str | None:
        while self._free:
            if (address := self._free.popleft()) in self._seats:
                return address
        return None

    async def _outcome(self, task: Any, seat: str | None) -> Any:
        try:
            return pickle.loads(await self._fetched(task))
        except require("distributed", "dask").KilledWorker:
            raise LexpointError("several Dask workers in turn died on one slice; see their logs") from None
        finally:
            if seat is not None:
                self._free.append(seat)

    async def _fetched(self, task: Any) -> Any:
        try:
            # The client fetches several results in one shared call, which a cancelled wait would cancel for all.
            [reply] = await asyncio.shield(asyncio.gather(task, return_exceptions=True))
            with self._connected():
                if isinstance(reply, BaseException):
                    raise reply
                return reply
        finally:
            task.release()

    @contextlib.contextmanager
    def _connected(self) -> Iterator[None]:
        """A client that has closed fails in many ways, which differ among Dask's releases."""
        try:
            yield
        except Exception as error:
            if self._client.status == "running" and not isinstance(error, OSError | CancelledError):
                raise
            raise LexpointError("the connection to the Dask scheduler was lost") from None


class _Connection(threading.Thread):
    """Opens a client, holds it and closes it. Each step may block, and the process can exit without them."""

    def __init__(self, options: Options) -> None:
        super().__init__(name="lexpoint-cluster", daemon=True)
        self._options = options
        self._client: Future[Any] = Future()
        self._is_unwanted = threading.Event()
        self.start()

    def client(self, budget: Budget) -> Any:
        while not wait([self._client], _POLL_SECONDS).done:
            budget.check()
        return self._client.result()

    def close(self) -> None:
        """What has not closed in a moment goes on closing. A local scheduler always answers, so it is awaited."""
        is_prompt = self._options.scheduler == "local" and self._client.done()
        self._end(_CONNECT_SECONDS if is_prompt else _CLOSE_SECONDS)

    def _end(self, patience: float) -> None:
        self._is_unwanted.set()
        self.join(patience)

    def run(self) -> None:
        try:
            with contextlib.ExitStack() as stack:
                self._client.set_result(self._connect(stack))
                self._is_unwanted.wait()
        except BaseException as error:
            if not self._client.done():  # A failure to close takes nothing from the answer.
                self._client.set_exception(error)

    def _connect(self, stack: contextlib.ExitStack) -> Any:
        distributed, name = require("distributed", "dask"), self._options.scheduler
        address: Any = name
        if name == "local":
            # Dask closes it too at exit, and fails if we are closing it meanwhile. The later handler runs first.
            atexit.register(end := lambda: self._end(_CONNECT_SECONDS))
            stack.callback(atexit.unregister, end)
            address = stack.enter_context(_local(self._options.threads))
            stack.callback(_end_workers, address)
        try:
            client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            cause = str(error).partition("\n")[0] or "no answer"
            raise InputError(f"cannot reach a Dask scheduler at {name}: {cause}") from None
        stack.callback(client.close)
        return client


def _usable(client: Any) -> Any:
    if not isinstance(client, require("distributed", "dask").Client) or client.asynchronous:
        raise InputError("client must be a dask.distributed.Client, and not an asynchronous one")
    return client


def _local(workers: int) -> Any:
    """Worker processes on loopback. Dask sets up their start in our own process, which is undone afterwards."""
    presets = require("dask", "dask").config.get("distributed.nanny.pre-spawn-environ")
    variables = {
        name: os.environ.get(name)
        for name in (*presets, "PYTHONHASHSEED", "DASK_PARENT", "__DASK_PARENT_PID")
    }
    start_method = multiprocessing.get_start_method(allow_none=True)
    try:
        return require("distributed", "dask").LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            memory_limit=0,
            silence_logs=logging.CRITICAL + 1,  # Closing with slices under way is logged as critical.
        )
    finally:
        multiprocessing.set_start_method(start_method, force=True)
        for name, value in variables.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value


def _end_workers(local: Any) -> None:
    """They hold nothing worth keeping, and Dask would wait four seconds for a busy one."""
    for nanny in local.workers.values():
        if pid := nanny.pid:
            nanny.close_gracefully()  # So that it starts no other.
            with contextlib.suppress(OSError):
                os.kill(pid, signal.SIGTERM)


def _packed(target: Target) -> bytes:
    """Cloudpickle comes with Dask, and can send a function that was defined in a script."""
    try:
        return require("cloudpickle", "dask").dumps(target)
    except (pickle.PicklingError, TypeError) as error:
        raise UnsupportedError(f"the problem cannot be sent to a cluster: {error}") from None


def _require_same(theirs: str | None, ours: str, worker: str) -> None:
    if theirs != ours:
        found = "no lexpoint" if theirs is None else f"lexpoint {theirs}"
        raise InputError(f"{worker} has {found}, and this is lexpoint {ours}; install the same everywhere")


class _Parcel:
    """A target that travels as bytes, and is rebuilt once on each worker that uses it."""

    def __init__(self, packed: bytes, version: str) -> None:
        self._packed, self._version = packed, version
        self._lock = threading.Lock()
        self._target: Target | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return _Parcel, (self._packed, self._version)

    def opened(self) -> Target:
        with self._lock:
            if self._target is None:
                _require_same(pkgutil.resolve_name(_VERSION), self._version, "a Dask worker")
                self._target = pickle.loads(self._packed)
            return self._target


class _Unwanted(threading.Event):
    """Set once nobody waits for the task of this thread: it was abandoned, or its coordinator died."""

    def __init__(self) -> None:
        from distributed import get_worker

        super().__init__()
        worker = get_worker()
        self._task = worker.state.tasks[worker.get_current_task()]

    def is_set(self) -> bool:
        return self._task.state == "cancelled"


def _run(parcel: _Parcel, request: bytes) -> bytes:
    """Requests and outcomes go as bytes, because Dask would look inside their tuples for tasks."""
    try:
        outcome = parcel.opened().run(pickle.loads(request), Budget(None, _Unwanted()))
    except Halt as halt:  # As an exception it would end the worker.
        outcome = halt
    return pickle.dumps(outcome)
