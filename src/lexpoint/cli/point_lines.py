"""Writing a listing, in bulk and in constant memory."""

import itertools
import json
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

from lexpoint.cli.messages import printable
from lexpoint.cli.sink import Sink
from lexpoint.formats.solutions import csv_texts, to_json
from lexpoint.rational import to_text

if TYPE_CHECKING:
    from numpy.typing import NDArray

_NUMBERS_AT_ONCE = 250_000  # A few megabytes of text, written too soon to delay a stop.
_WORTH_A_KERNEL = 1_000_000
"""Python formats this many numbers in about the time that it takes to load the kernel."""


def write_listing(batches: Iterable["NDArray[Any]"], names: Sequence[str], kind: str, sink: Sink) -> None:
    """Write each batch as it comes, as csv or json lines. An error before the first leaves the sink alone."""
    if kind == "csv" and sink.path is None:  # Even a pipe may end on a terminal.
        names = [printable(name) for name in names]
    lines = _Lines(names, kind)
    header = b"" if sink.size else lines.header
    for batch in batches:
        for text in lines.of(batch):
            sink.write(header + text)
            header = b""
    sink.write(header)


class _Lines:
    """A line is the point's numbers between fixed joints, such as `{"x": `, `, "y": ` and `}`."""

    def __init__(self, names: Sequence[str], kind: str) -> None:
        if kind == "json":
            self.header = b""
            keys = [f"{json.dumps(name)}: " for name in names]
            self._joints = ["{" + "".join(keys[:1]), *(", " + key for key in keys[1:]), "}\n"]
        else:
            self.header = f"{csv_texts(names)}\n".encode(errors="backslashreplace")
            self._joints = ["", *("," for _ in names[1:]), "\n"]
        if not names:
            self._joints = ["".join(self._joints)]
        self._template = "%s".join(joint.replace("%", "%%") for joint in self._joints)
        self._exact_text = to_json if kind == "json" else to_text
        self._numbers_seen = 0

    def of(self, batch: "NDArray[Any]") -> Iterator[bytes]:
        self._numbers_seen += batch.size
        is_narrow = batch.dtype == "int64"
        render = self._compiled if is_narrow and self._numbers_seen > _WORTH_A_KERNEL else self._interpreted
        step = _NUMBERS_AT_ONCE // len(self._joints) + 1
        for start in range(0, len(batch), step):
            yield render(batch[start : start + step])

    def _interpreted(self, points: "NDArray[Any]") -> bytes:
        numbers = points.ravel().tolist()
        texts = map(self._exact_text, numbers) if points.dtype == object else numbers
        return (self._template * len(points) % tuple(texts)).encode()

    def _compiled(self, points: "NDArray[Any]") -> bytes:
        import numpy as np

        from lexpoint.kernels.digits import MAX_WIDTH, write_lines

        joints = np.frombuffer("".join(self._joints).encode("ascii"), np.uint8)
        starts = np.array([0, *itertools.accumulate(map(len, self._joints))], np.int64)
        text = np.empty(len(points) * len(joints) + points.size * MAX_WIDTH, np.uint8)
        return text[: write_lines(np.ascontiguousarray(points), joints, starts, text)].tobytes()
