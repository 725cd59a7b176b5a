"""The integer coordinates in which a walk moves."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Frame:
    """`x = origin + sum(z[k] * basis[k])`, one to one from integer `z` to values of the integer variables.

    Continuous columns are 0 throughout. A walk fixes `z[0]` first. Two points count as the same if their
    first `distinct` coordinates agree, which is how a projection is listed or counted.
    """

    origin: tuple[int, ...]
    basis: tuple[Mapping[int, int], ...]
    distinct: int

    @property
    def dimension(self) -> int:
        return len(self.basis)

    def point(self, coordinates: Sequence[int]) -> tuple[int, ...]:
        values = list(self.origin)
        for coordinate, vector in zip(coordinates, self.basis, strict=True):
            if coordinate:
                for column, entry in vector.items():
                    values[column] += coordinate * entry
        return tuple(values)
