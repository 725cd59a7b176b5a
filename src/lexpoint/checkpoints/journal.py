"""What a search tells its checkpoint."""

from typing import Any, Protocol

from lexpoint.checkpoints.entries import Entry, Value
from lexpoint.model import Model


class Output(Protocol):
    """A file of listed points, which a checkpoint keeps in step with itself."""

    @property
    def size(self) -> int: ...

    def seal(self, size: int) -> str:
        """Make the first `size` bytes durable, and return a digest by which to know them again."""

    def rewind(self, size: int, seal: str) -> None:
        """Go on after those bytes. Raises InputError, and changes nothing, if the file lacks them."""


class Journal:
    """Named entries that say how far a search has got. This one, for a plain run, forgets them.

    Values are never changed once entered, and None removes an entry. Only the state at the last `keep` is
    saved, so an interruption between any two instructions leaves a consistent one.
    """

    is_kept = False

    def __init__(self) -> None:
        self._entries: dict[str, Any] = {}

    def get(self, name: Entry[Value]) -> Value | None:
        return self._entries.get(name)

    def note(self, name: Entry[Value], value: Value | None) -> None:
        """Enter something that is true only together with what follows."""

    def keep(self, name: Entry[Value], value: Value | None) -> None:
        """Enter something, and declare that the entries agree with each other and with the output."""

    def endings(self, start: str) -> list[str]:
        """The rest of each name that starts so."""
        return [name.removeprefix(start) for name in self._entries if name.startswith(start)]

    def key_of(self, model: Model) -> str:
        """For the names of the entries that are facts about this model."""
        return ""

    def tick(self) -> None:
        """Save, if it is time."""

    def close(self) -> None:
        """Save for the last time."""
