"""Running slices and probes on a Dask cluster."""

import asyncio
import collections
import contextlib
import logging
import pickle
import pkgutil
import threading
import time
import uuid
import weakref
from collections.abc import Iterator
from concurrent.futures import CancelledError, Future
from typing import TYPE_CHECKING, Any

from lexpoint.budget import Budget, Halt
from lexpoint.errors import InputError, LexpointError, UnsupportedError
from lexpoint.extras import require
from lexpoint.options import Options
from lexpoint.version import __version__
from lexpoint.walks.base import SECOND

if TYPE_CHECKING:
    from lexpoint.search.executors import Target

_CONNECT_SECONDS = 5
_CENSUS_SECONDS = 0.5
_SLICES_PER_SECOND = 64
_VERSION = "lexpoint:__version__"


def slice_work(workers: int) -> int:
    """Half a second, or longer where the scheduler could not keep up with that."""
    return max(SECOND // 2, SECOND * workers // _SLICES_PER_SECOND)


class Cluster:
    """An `Executor`. All that it leaves on the cluster hangs on futures, so it goes when the client does."""

    def __init__(self, options: Options, budget: Budget) -> None:
        self._distributed = require("distributed", "dask")
        self._parcels: weakref.WeakKeyDictionary[Target, Any] = weakref.WeakKeyDictionary()
        self._running: set[Future[Any]] = set()
        self._checks: dict[str, Any] = {}
        self._admitted: set[str] = set()
        self._seats: collections.Counter[str] = collections.Counter()
        self._free: collections.deque[str] = collections.deque()
        self._threads = 0
        self._counted = 0.0
        with contextlib.ExitStack() as stack:
            self._client = options.client or self._connect(options, stack)
            if not isinstance(self._client, self._distributed.Client) or self._client.asynchronous:
                raise InputError("client must be a dask.distributed.Client, and not an asynchronous one")
            stack.callback(self._release)
            self._take_census()
            while self._checks and time.monotonic() < self._counted + _CONNECT_SECONDS:
                budget.check()
                time.sleep(0.02)
                self._admit_checked()
            self._take_census()
            self._stack = stack.pop_all()

    @property
    def workers(self) -> int:
        """With none yet, one request waits on the scheduler for the first."""
        if time.monotonic() >= self._counted + _CENSUS_SECONDS:
            self._take_census()
        return max(self._threads, 1)

    @property
    def capacity(self) -> int:
        """A request waits behind each running one, which hides the network's delay."""
        return 2 * self.workers

    @property
    def slice_work(self) -> int:
        return slice_work(self.workers)

    def submit(self, target: "Target", request: Any, budget: Budget) -> "Future[Any]":
        """The budget stays here: cancelling the future is what stops the worker."""
        with _connected():
            if target not in self._parcels:
                self._parcels[target] = self._submit(_Parcel, _packed(target), __version__)
            # Left to itself, the scheduler would favour the workers that hold the parcel already.
            seat = self._take_seat()
            place = {"workers": [seat], "allow_other_workers": True} if seat else {}
            task = self._submit(_run, self._parcels[target], pickle.dumps(request), **place)
        future = asyncio.run_coroutine_threadsafe(self._outcome(task, seat), self._client.loop.asyncio_loop)
        self._running.add(future)
        future.add_done_callback(self._running.discard)
        return future

    def close(self) -> None:
        self._stack.close()

    def _connect(self, options: Options, stack: contextlib.ExitStack) -> Any:
        address = options.scheduler
        if address == "local":
            address = stack.enter_context(
                self._distributed.LocalCluster(
                    n_workers=options.threads,
                    threads_per_worker=1,
                    host="127.0.0.1",
                    dashboard_address="127.0.0.1:0",
                    scheduler_kwargs={"dashboard": False},
                    memory_limit=0,
                    silence_logs=logging.CRITICAL + 1,  # Closing with slices under way is logged as critical.
                )
            )
        try:
            client = self._distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            cause = str(error).partition("\n")[0] or "no answer"
            raise InputError(f"cannot reach a Dask scheduler at {options.scheduler}: {cause}") from None
        stack.callback(client.close)
        return client

    def _submit(self, function: Any, *arguments: Any, **options: Any) -> Any:
        key = f"lexpoint_{function.__name__.strip('_').lower()}-{uuid.uuid4().hex}"
        return self._client.submit(function, *arguments, key=key, **options)

    def _take_census(self) -> None:
        """Give each worker two seats for a thread, once it has shown that it runs this release."""
        with _connected():
            threads = self._client.nthreads()
            self._admitted &= threads.keys()
            self._checks = {
                address: self._checks.get(address)
                or self._submit(pkgutil.resolve_name, _VERSION, workers=[address], priority=1)
                for address in threads.keys() - self._admitted
            }
            self._admit_checked()
        for address in self._admitted - self._seats.keys():
            self._seats[address] = 2 * threads[address]
            self._free.extend([address] * threads[address])
            self._free.extendleft([address] * threads[address])
        self._seats = collections.Counter({address: self._seats[address] for address in self._admitted})
        self._threads, self._counted = self._seats.total() // 2, time.monotonic()

    def _admit_checked(self) -> None:
        for address, check in list(self._checks.items()):
            if check.status in ("finished", "error"):
                try:
                    version = check.result(timeout=_CONNECT_SECONDS)
                except (ImportError, AttributeError):
                    version = None
                except (TimeoutError, self._distributed.KilledWorker):
                    continue
                _require_same(version, __version__, f"the Dask worker at {address}")
                self._admitted.add(address)
                del self._checks[address]

    def _take_seat(self) -> str | None:
        while self._free:
            if (address := self._free.popleft()) in self._seats:
                return address
        return None

    async def _outcome(self, task: Any, seat: str | None) -> Any:
        """On the client's own thread."""
        try:
            # The client fetches several results in one shared call, which a cancelled wait would cancel for all.
            [reply] = await asyncio.shield(asyncio.gather(task, return_exceptions=True))
            with _connected():
                if isinstance(reply, BaseException):
                    raise reply
                return pickle.loads(reply)
        except self._distributed.KilledWorker:
            raise LexpointError("several Dask workers in turn died on one slice; see their logs") from None
        finally:
            task.release()
            if seat is not None:
                self._free.append(seat)

    def _release(self) -> None:
        for future in self._running.copy():
            future.cancel()
        for task in [*self._parcels.values(), *self._checks.values()]:
            task.release()


@contextlib.contextmanager
def _connected() -> Iterator[None]:
    from distributed.client import ClosedClientError

    try:
        yield
    except (OSError, CancelledError, ClosedClientError):
        raise LexpointError("the connection to the Dask scheduler was lost") from None


def _packed(target: "Target") -> bytes:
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

    def opened(self) -> "Target":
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
