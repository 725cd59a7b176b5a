"""What a search tells its checkpoint."""

from typing import Any, Protocol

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

    def get(self, name: str) -> Any:
        return None

    def note(self, name: str, value: object) -> None:
        """Enter something that is true only together with what follows."""

    def keep(self, name: str, value: object) -> None:
        """Enter something, and declare that the entries agree with each other and with the output."""

    def name_for(self, kind: str, model: Model) -> str:
        """The name of an entry that is a fact about this model."""
        return kind

    def tick(self) -> None:
        """Save, if it is time."""

    def close(self) -> None:
        """Save for the last time."""
