"""Exact values as JSON, and back. The tags and the order of each record's fields are the file's format."""

import hashlib
import json
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from lexpoint.convex.constraints import ConeRow, QuadraticRow, Sublevel
from lexpoint.convex.forms import Affine
from lexpoint.errors import UnsupportedError
from lexpoint.frame import Frame
from lexpoint.logic.kinds import Indicator, ProductRow, Semi, Sos
from lexpoint.model import Model, Objective, Row
from lexpoint.rational import ratio

_LARGEST_PLAIN = 2**53  # Other readers of JSON would round a larger integer.
_RECORDS: dict[str, tuple[type, str]] = {
    "model": (Model, "names lower upper integer rows objective convex"),
    "row": (Row, "terms lower upper name"),
    "objective": (Objective, "terms constant maximize products function"),
    "sublevel": (Sublevel, "expression name strict is_cutoff"),
    "quadratic": (QuadraticRow, "terms products upper name"),
    "cone": (ConeRow, "entries limit name"),
    "affine": (Affine, "terms constant"),
    "frame": (Frame, "origin basis distinct"),
    "indicator": (Indicator, "column value row"),
    "sos": (Sos, "order columns name"),
    "semi": (Semi, "column lower upper name"),
    "product row": (ProductRow, "row monomials"),
}
_TAGS = {kind: tag for tag, (kind, _) in _RECORDS.items()}


def encode(value: Any) -> Any:
    if value is None or isinstance(value, bool | str):
        return value
    if isinstance(value, int | Fraction | np.integer):
        top, bottom = int(value.numerator), int(value.denominator)
        return top if bottom == 1 and abs(top) <= _LARGEST_PLAIN else {"ratio": [hex(top), hex(bottom)]}
    if tag := _TAGS.get(type(value)):
        return {tag: [encode(getattr(value, field)) for field in _RECORDS[tag][1].split()]}
    if isinstance(value, Mapping):
        return {"map": [[encode(key), encode(value[key])] for key in sorted(value)]}
    if isinstance(value, tuple | list | np.ndarray):
        return list(map(encode, value.tolist() if isinstance(value, np.ndarray) else value))
    raise UnsupportedError(
        "checkpoint: a problem with a Python function cannot have one, since a change to the function "
        "would go unnoticed; use a Quadratic or a Cone, or divide the work with part"
    )


def decode(data: Any) -> Any:
    """Every sequence comes back as a tuple."""
    if isinstance(data, list):
        return tuple(map(decode, data))
    if not isinstance(data, dict):
        return data
    [(tag, items)] = data.items()
    if tag == "ratio":
        return ratio(*(int(item, 16) for item in items))
    if tag == "map":
        return dict(decode(items))
    kind, fields = _RECORDS[tag]
    return kind(**dict(zip(fields.split(), decode(items), strict=True)))


def canonical(data: Any) -> str:
    return json.dumps(data, sort_keys=True, separators=(",", ":"))


def fingerprint(model: Model) -> str:
    """Searches see no logic, so a `model` record leaves it out. Here it counts, if there is any."""
    monomials = model.objective.monomials if model.objective else {}
    return digest(encode((model, model.logic, monomials) if model.has_logic else model))


def digest(data: Any) -> str:
    """Of encoded data."""
    return hashlib.sha256(canonical(data).encode()).hexdigest()
