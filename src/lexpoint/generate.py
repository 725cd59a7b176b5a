"""Seeded instances of the paper's two families, Examples 3 and 4.

The numbers come from SHAKE-256 rather than `random`, so a seed gives the same instance on every Python.
"""

import hashlib
import itertools
from collections.abc import Iterator, Sequence

from lexpoint.errors import InputError, UnsupportedError
from lexpoint.model import Model, Row, terms_of
from lexpoint.rational import to_text

MAX_COEFFICIENTS = 1_000_000  # Seconds of work, and far more than can be solved.

_LIGHTEST, _HEAVIEST = 100, 10_000  # The paper's.


def market_split(
    rows: int, columns: int | None = None, largest: int = 99, seed: int = 0, *, planted: bool = False
) -> Model:
    """`Cx = d` in 0/1 variables, with `C` uniform on `0..largest` and `d` half of each row's sum, floored.

    There are `10 * (rows - 1)` columns by default. With `planted`, `C` is the same and `d` is the sum of a
    random half of the columns, so that the instance has a point.
    """
    _require_positive("rows", rows)
    _require_positive("largest", largest)
    if columns is None:
        columns = 10 * max(rows - 1, 1)
    _require_positive("columns", columns)
    if rows * columns > MAX_COEFFICIENTS:
        raise UnsupportedError(f"rows times columns is past the limit of {MAX_COEFFICIENTS:,}")
    entries = _uniform(0, largest, "market split", seed)
    matrix = [list(itertools.islice(entries, columns)) for _ in range(rows)]
    if not planted:
        return _binary_equations(matrix, [sum(row) // 2 for row in matrix])
    half = _distinct(_uniform(0, columns - 1, "planted", seed), (columns + 1) // 2)
    return _binary_equations(matrix, [sum(row[column] for column in half) for row in matrix])


def knapsack(size: int, seed: int = 0) -> Model:
    """`p . x = d` in 0/1 variables, with `d` and the distinct weights `p` uniform on `100..10000`."""
    _require_positive("size", size)
    if size > (available := _HEAVIEST - _LIGHTEST + 1):
        raise InputError(f"size must be at most {available:,}: the weights are distinct, from 100 to 10,000")
    numbers = _uniform(_LIGHTEST, _HEAVIEST, "knapsack", seed)
    target = next(numbers)
    return _binary_equations([_distinct(numbers, size)], [target])


def _require_positive(name: str, value: int) -> None:
    if value < 1:
        raise InputError(f"{name} must be at least 1, not {value}")


def _uniform(low: int, high: int, purpose: str, seed: int) -> Iterator[int]:
    """Endless integers from `low` to `high`. Eight spare bytes keep the bias of the remainder below 2^-64."""
    choices = high - low + 1
    width = choices.bit_length() // 8 + 9
    prefix = f"{purpose} {to_text(seed)}"
    for position in itertools.count():
        digest = hashlib.shake_256(f"{prefix} {position}".encode()).digest(width)
        yield low + int.from_bytes(digest, "big") % choices


def _distinct(numbers: Iterator[int], count: int) -> list[int]:
    """The first `count` different numbers, in the order met."""
    seen: dict[int, None] = {}
    while len(seen) < count:
        seen[next(numbers)] = None
    return list(seen)


def _binary_equations(matrix: Sequence[Sequence[int]], targets: Sequence[int]) -> Model:
    size = len(matrix[0])
    rows = tuple(
        Row(terms_of(row), target, target, f"r{number}")
        for number, (row, target) in enumerate(zip(matrix, targets, strict=True), start=1)
    )
    names = tuple(f"x{number}" for number in range(1, size + 1))
    return Model(names, (0,) * size, (1,) * size, (True,) * size, rows)
