"""Every engine. Checkpoints know each by its name here, so a name may never change."""

from lexpoint.engines import convex, cores, dive, exact, lattice, paper, sparse
from lexpoint.engines.base import Engine
from lexpoint.options import Options

ENGINES: dict[str, Engine] = {
    "lattice": lattice.ENGINE,
    "sparse": sparse.ENGINE,
    "exact": exact.ENGINE,
    "convex": convex.ENGINE,
    "core": cores.ENGINE,
    "dive": dive.ENGINE,
    "paper": paper.ENGINE,
}


def engines_for(options: Options) -> dict[str, Engine]:
    return {name: engine for name, engine in ENGINES.items() if engine.method == options.method}


def is_literal(options: Options) -> bool:
    """Whether the model must reach the engines as it is: not presolved, and not divided."""
    return any(engine.is_literal for engine in engines_for(options).values())
