"""The commands that write a model: generate and convert."""

import contextlib
import io
from collections.abc import Sequence
from typing import Annotated

from typer import Argument, Option

from lexpoint import generate
from lexpoint.cli.flags import Shared
from lexpoint.cli.invocation import Session, running
from lexpoint.cli.messages import Exit
from lexpoint.cli.signals import interruptible
from lexpoint.cli.sink import Sink
from lexpoint.errors import InputError, UnsupportedError
from lexpoint.formats import write_model
from lexpoint.formats.portable import logic_name
from lexpoint.formats.solutions import to_json
from lexpoint.model import Model


def market_split(
    *,
    rows: Annotated[int, Option(metavar="N", help="The number of equations.")] = 5,
    columns: Annotated[
        int | None, Option(metavar="N", help="The number of 0/1 variables; by default 10 (rows - 1).")
    ] = None,
    largest: Annotated[int, Option(metavar="N", help="The largest coefficient.")] = 99,
    planted: Annotated[bool, Option("--planted", help="Choose right sides that some point meets.")] = False,
    shared: Shared,
) -> int:
    """0/1 equations that ask for half of each row's sum.

    It writes LP unless --format or the extension of --output says otherwise.

    \b
    Example:
      lexpoint generate market-split --rows 7 --seed 1 | lexpoint solve -
    """
    with running(shared) as session:
        sink = session.open(shared.output)
        with interruptible(session.budget):
            model = generate.market_split(rows, columns, largest, shared.seed, planted=planted)
        title = f"Market split, {rows} x {model.size}, coefficients to {largest}, seed {shared.seed}"
        return _write(session, model, sink, shared.format, [title + ", planted" * planted])


def knapsack(
    *, size: Annotated[int, Option(metavar="N", help="The number of 0/1 variables.")] = 1000, shared: Shared
) -> int:
    """One 0/1 equation with distinct weights from 100 to 10,000.

    It writes LP unless --format or the extension of --output says otherwise.

    \b
    Example:
      lexpoint generate knapsack --size 1000 --seed 1 --output knapsack.mps
    """
    with running(shared) as session:
        sink = session.open(shared.output)
        title = f"Knapsack, {size} variables, seed {shared.seed}"
        return _write(session, generate.knapsack(size, shared.seed), sink, shared.format, [title])


def convert(
    source: Annotated[str, Argument(metavar="IN", help="The model; - is standard input.")],
    target: Annotated[
        str | None, Argument(metavar="[OUT]", help="An .lp, .mps or .dat file; - is standard output.")
    ] = None,
    *,
    to: Annotated[
        str | None, Option(metavar="NAME", help="The format to write, where OUT does not tell.")
    ] = None,
    reduce: Annotated[
        bool, Option("--reduce", help="Write the lattice reformulation and the map back.")
    ] = False,
    shared: Shared,
) -> int:
    """Write a model in another format, or reformulated.

    \b
    Example:
      lexpoint convert split.dat reduced.mps --reduce
    """
    if (target is None) == (shared.output is None):
        raise InputError("name the file to write once, as OUT or with --output; - is standard output")
    with running(shared) as session:
        sink = session.open(shared.output or target, source)
        model = session.read_model(source)
        comments: list[str] = []
        if reduce and model.has_logic:
            raise UnsupportedError(f"--reduce cannot reformulate a model with {logic_name(model)}")
        if reduce:
            from lexpoint.lattice.appendix import reduced_model

            model, comments = reduced_model(model, session.budget)
        return _write(session, model, sink, to, comments)


def _write(session: Session, model: Model, sink: Sink, format: str | None, comments: Sequence[str]) -> int:
    if sink.path is None and session.shared.json:
        raise InputError("a model cannot be written as JSON; with --json, write the model to a file")
    with interruptible(session.budget), contextlib.redirect_stdout(io.StringIO()) as printed:
        write_model(model, sink.path or "-", format or (None if sink.path else "lp"), comments)
    if session.shared.json:
        session.print([to_json({"variables": model.size, "rows": len(model.rows) + len(model.convex)})])
    elif sink.path is None:
        sink.write(printed.getvalue())
    return Exit.ANSWERED
