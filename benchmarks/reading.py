"""How long files take to read, and how quickly and cheaply those past a limit are refused.

    python -m benchmarks reading [--nonzeros 100000 1000000]

Each figure comes from a fresh process: the processor time of the reading alone, and the peak memory.
"""

import argparse
import bz2
import gzip
import lzma
import multiprocessing
import random
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from lexpoint.errors import InputError
from lexpoint.formats import read_model, write_model
from lexpoint.formats.text import MAX_BYTES
from lexpoint.model import Model, Row

ROW_LENGTH = 100


def equations(nonzeros, size):
    """Random equations over 0/1 variables, with coefficients up to 1,000."""
    generator = random.Random(0)
    rows = tuple(
        Row({j: generator.randint(1, 1000) for j in generator.sample(range(size), ROW_LENGTH)}, 5000, 5000)
        for _ in range(nonzeros // ROW_LENGTH)
    )
    return Model(tuple(f"x{j + 1}" for j in range(size)), (0,) * size, (1,) * size, (True,) * size, rows)


def write_models(folder, nonzeros):
    """One file per format: ten nonzeros to a column where it is sparse, and a full matrix where not."""
    sparse, dense = equations(nonzeros, nonzeros // 10), equations(nonzeros, ROW_LENGTH)
    paths = {name: folder / f"{nonzeros}.{name}" for name in ("lp", "mps", "opb", "dat", "latte", "ine")}
    for name, model in (("lp", sparse), ("mps", sparse), ("dat", dense)):
        write_model(model, paths[name])
    sums = (" ".join(f"{value:+} x{j + 1}" for j, value in row.terms.items()) for row in sparse.rows)
    paths["opb"].write_text("".join(f"{terms} = 5000 ;\n" for terms in sums))
    size = f"{len(dense.rows)} {ROW_LENGTH + 1}"
    matrix = "\n".join(" ".join(map(str, [row.upper, *row.terms.values()])) for row in dense.rows)
    paths["latte"].write_text(f"{size}\n{matrix}\n")
    paths["ine"].write_text(f"begin\n{size} integer\n{matrix}\nend\n")
    return list(paths.values())


def write_excesses(folder):
    """Files that each pass one limit. The compressed ones hold 4 GiB."""
    block = b" " * 2**24
    contents = {
        "bomb.lp.gz": gzip.compress(block) * 256,
        "bomb.lp.bz2": bz2.compress(block) * 256,
        "bomb.lp.xz": lzma.compress(block) * 256,
        "dimensions.dat": b"999999999999 999999999999\n",
        "digits.dat": b"1 1\n1 " + b"9" * 10**6,
        "exponent.dat": b"1 1\n1 1e999999999",
        "exponents.dat": b"100000 1\n" + b"".join(b"1 %de9999\n" % k for k in range(100_000)),
        "size.lp": b"",
    }
    for name, content in contents.items():
        (folder / name).write_bytes(content)
    with (folder / "size.lp").open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    return [folder / name for name in contents]


def measure(path):
    started = time.process_time()
    try:
        outcome = f"{sum(len(row.terms) for row in read_model(path).rows):,} nonzeros"
    except InputError:
        outcome = "refused"
    seconds = time.process_time() - started
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return f"{path.name:16} {outcome:>20} {seconds:8.3f} s {peak / 1e6:6.0f} MB"


def main(argv):
    parser = argparse.ArgumentParser(
        "python -m benchmarks reading", description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--nonzeros", type=int, nargs="*", default=[10**5, 10**6])
    sizes = parser.parse_args(argv).nonzeros
    # The files are made in children too, because a child's peak memory starts from its parent's.
    pool = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1)
    with tempfile.TemporaryDirectory() as folder, pool:
        jobs = [pool.submit(write_models, Path(folder), size) for size in sizes]
        jobs.append(pool.submit(write_excesses, Path(folder)))
        for path in [path for job in jobs for path in job.result()]:
            print(pool.submit(measure, path).result(), flush=True)
