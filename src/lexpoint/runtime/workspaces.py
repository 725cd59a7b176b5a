"""The arrays that a kernel works in: one set for each thread that runs it at once."""

import contextlib
from collections.abc import Callable, Iterator
from typing import Any, Generic, TypeVar

Workspace = TypeVar("Workspace")


class Workspaces(Generic[Workspace]):
    def __init__(self) -> None:
        self._idle: list[Workspace] = []

    def __reduce__(self) -> tuple[Any, ...]:
        return Workspaces, ()

    @contextlib.contextmanager
    def borrowed(self, new: Callable[[], Workspace]) -> Iterator[Workspace]:
        """One that an exception leaves may be in any state, so it is not used again."""
        try:
            workspace = self._idle.pop()
        except IndexError:
            workspace = new()
        yield workspace
        self._idle.append(workspace)
