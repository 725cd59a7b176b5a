"""Running a call that cannot be interrupted, such as FLINT's, in a child process that can be."""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from typing import Any, TypeVar

from lexpoint.budget import Budget
from lexpoint.errors import LexpointError

Value = TypeVar("Value")

_POLL_SECONDS = 0.05  # Between looks at the budget: too short to be felt.
_PR_SET_PDEATHSIG = 1


def call(function: Callable[..., Value], *arguments: Any, budget: Budget) -> Value:
    """`function(*arguments)`, abandoned if the budget ends. All three and the result must pickle."""
    if not sys.executable:
        return function(*arguments)
    request = pickle.dumps((function, arguments))
    with subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        start_new_session=True,  # Ctrl-C is the parent's to handle.
    ) as child:
        try:
            with open(os.dup(child.stdin.fileno()), "wb") as pipe:  # type: ignore[union-attr]
                pipe.write(request)
            reply = _wait(child, budget)
        finally:
            child.kill()
    if not reply:
        raise LexpointError("a child process for exact algebra died; the machine may be out of memory")
    value, error = pickle.loads(reply)
    if error is not None:
        raise error
    return value


def _wait(child: "subprocess.Popen[bytes]", budget: Budget) -> bytes:
    while True:
        budget.check()
        try:
            return child.communicate(timeout=_POLL_SECONDS)[0]
        except subprocess.TimeoutExpired:
            continue


def _serve() -> None:
    if sys.platform == "linux":
        import ctypes
        import signal

        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)  # Never outlive a killed parent.
    # All of it first: imports would stall the parent.
    function, arguments = pickle.loads(sys.stdin.buffer.read())
    reply: tuple[Any, Exception | None]
    try:
        reply = function(*arguments), None
    except Exception as error:
        reply = None, error
    sys.stdout.buffer.write(pickle.dumps(reply))


if __name__ == "__main__":
    _serve()
