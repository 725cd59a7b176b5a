"""Users' lists, NumPy arrays and SciPy sparse matrices as exact numbers.

Lists never pass through a numeric array, which would round a huge integer that stands beside a float. Each
function takes the argument's `label`, to name the place of a bad entry.
"""

import math
from collections.abc import Iterable, Mapping, Set
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lexpoint.errors import InputError
from lexpoint.model import Products, Side, summed
from lexpoint.rational import Rational, exact, ratio


class Matrix(NamedTuple):
    """Sparse rows. `columns` is None for an empty list, which fits any width."""

    rows: list[dict[int, Rational]]
    columns: int | None


def number(value: object, label: str, *place: int) -> Rational:
    if type(value) is int:
        return value
    try:
        return exact(value[()] if isinstance(value, np.ndarray) and value.ndim == 0 else value)
    except InputError as error:
        raise type(error)(f"{label}{list(place) if place else ''}: {error}") from None


def side(value: object, missing: float, label: str, *place: int) -> Side:
    """A bound. None and `missing`, the infinity on its own side, mean that there is none."""
    if value is None or _infinity(value) == missing:
        return None
    return number(value, label, *place)


def _infinity(value: object) -> float:
    """The value if it is infinite, else 0."""
    if isinstance(value, float | np.floating | np.ndarray | Decimal | str):
        text = str(value).strip().lower()
        if text.lstrip("+-") in ("inf", "infinity"):
            return -math.inf if text.startswith("-") else math.inf
    return 0


def is_sparse(value: object) -> bool:
    return hasattr(value, "tocoo")


def is_scalar(value: Any) -> bool:
    return isinstance(value, str | bytes) or not isinstance(value, Iterable) or getattr(value, "ndim", 1) == 0


def items(value: Any, label: str) -> list[Any]:
    """The members of an ordered collection. NumPy floats keep their own precision."""
    if is_scalar(value) or isinstance(value, Mapping | Set):
        raise InputError(f"{label} must be a list or an array, not {type(value).__name__}")
    if not hasattr(value, "__array__"):
        return list(value)
    array = np.asarray(value)
    return array.tolist() if array.dtype.kind in "iub" else list(array)


def entries(value: Any, label: str) -> list[Any]:
    """The entries of a vector, which may be given as one row, one column or one number."""
    if is_sparse(value):
        value = value.toarray()
    found = [value] if is_scalar(value) else items(value, label)
    if not found or is_scalar(found[0]):
        return found
    rows = [items(row, f"{label}[{i}]") for i, row in enumerate(found)]
    if len(rows) > 1 and any(len(row) != 1 for row in rows):
        raise InputError(f"{label} must be a vector, not a matrix")
    return [entry for row in rows for entry in row]


def vector(value: object, label: str) -> list[Rational]:
    return [number(entry, label, i) for i, entry in enumerate(entries(value, label))]


def matrix(value: Any, label: str) -> Matrix:
    if is_sparse(value) or (isinstance(value, np.ndarray) and value.dtype.kind in "iubf" and value.size):
        return _from_array(value, label)
    rows = [items(row, f"row {i} of {label}") for i, row in enumerate(items(value, label))]
    for i, row in enumerate(rows):
        if len(row) != len(rows[0]):
            raise InputError(f"row {i} of {label} has {len(row)} entries, but row 0 has {len(rows[0])}")
    return Matrix(
        [
            {j: found for j, entry in enumerate(row) if (found := number(entry, label, i, j))}
            for i, row in enumerate(rows)
        ],
        len(rows[0]) if rows else None,
    )


def _from_array(value: Any, label: str) -> Matrix:
    if value.ndim != 2:
        raise InputError(f"{label} must have two dimensions, but its shape is {value.shape}")
    if is_sparse(value):
        listed = value.tocoo()
        order = np.lexsort((listed.col, listed.row))
        rows, columns, data = listed.row[order], listed.col[order], listed.data[order]
    else:
        dense = np.asarray(value)
        rows, columns = np.nonzero(dense)
        data = dense[rows, columns]
    if data.dtype.kind in "fc" and (bad := np.flatnonzero(~np.isfinite(data) | np.iscomplexobj(data))).size:
        number(data[bad[0]], label, int(rows[bad[0]]), int(columns[bad[0]]))
    starts = np.searchsorted(rows, np.arange(value.shape[0] + 1)).tolist()
    keys, values = columns.tolist(), _exact_list(data)
    pieces = map(slice, starts, starts[1:])
    return Matrix([_summed(keys[piece], values[piece]) for piece in pieces], value.shape[1])


def _exact_list(data: NDArray[Any]) -> list[Rational]:
    if data.dtype.kind in "iu":
        return data.tolist()
    distinct, places = np.unique(data, return_inverse=True)
    return np.array([exact(value) for value in distinct], dtype=object)[places].tolist()


def _summed(keys: list[Any], values: list[Rational]) -> dict[Any, Rational]:
    """`summed`, but quick where no key is repeated and no value is 0."""
    sums = dict(zip(keys, values, strict=True))
    return sums if len(sums) == len(keys) and all(values) else summed(zip(keys, values, strict=True))


def products_of(square: Matrix, label: str, divisor: int = 1) -> Products:
    """The form `x'Qx / divisor` of a square matrix, which need not be symmetric."""
    if len(square.rows) != (square.columns or 0):
        raise InputError(f"{label} must be square, but it is {len(square.rows)} by {square.columns}")
    keys = [(min(i, j), max(i, j)) for i, row in enumerate(square.rows) for j in row]
    return _summed(keys, [ratio(value, divisor) for row in square.rows for value in row.values()])
