import numpy as np

from lexpoint.kernels.digits import MAX_WIDTH, write_lines


def test_integers_of_every_length_are_written_as_python_writes_them():
    edges = [sign * (10**power + step) for power in range(19) for step in (-1, 0, 1) for sign in (1, -1)]
    points = np.array([*edges, 2**63 - 1, -(2**63)], np.int64).reshape(-1, 2)
    joints, starts = np.frombuffer(b"<, >\n", np.uint8), np.array([0, 1, 3, 5])
    text = np.empty(len(points) * (len(joints) + 2 * MAX_WIDTH), np.uint8)
    length = write_lines(points, joints, starts, text)
    assert text[:length].tobytes().decode() == "".join(f"<{a}, {b}>\n" for a, b in points.tolist())
