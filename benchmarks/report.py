"""What the benchmarks share: choosing sections, warming up and printing tables."""

import argparse
import statistics
import warnings

import lexpoint
from lexpoint import generate


def parser_for(name, description, sections):
    listed = "\n".join(f"  {key}: {function.__doc__.splitlines()[0]}" for key, function in sections.items())
    parser = argparse.ArgumentParser(
        prog=f"python -m benchmarks {name}",
        description=f"{description}\n\nsections:\n{listed}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("sections", nargs="+", choices=list(sections))
    return parser


def run_sections(sections, arguments):
    warm_up()
    for name in arguments.sections:
        print(f"\n## {name}\n")
        sections[name](arguments)


def warm_up():
    """Load every kernel, so that no figure includes that."""
    lexpoint.solve(lexpoint.Problem._of(generate.market_split(8, seed=0, planted=True)))
    lexpoint.point_array(lexpoint.Problem(A_ub=[[1] * 6], b_ub=[20], bounds=(0, None)))


def read(path):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", lexpoint.InputWarning)
        return lexpoint.read(path)


def header(*cells):
    row(*cells)
    print("|---" * len(cells) + "|")


def row(*cells):
    print(
        "| " + " | ".join(f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells) + " |",
        flush=True,
    )


def capped(seconds, answer):
    return f"> {seconds:.3g}" if answer is None else seconds


def agree(ours, theirs):
    if theirs is not None and ours != theirs:
        raise AssertionError(f"lexpoint says {ours}, and the peer {theirs}")


mean = statistics.geometric_mean
