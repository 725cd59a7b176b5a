"""The table of commands, and the one place where errors become a line and an exit code."""

import dataclasses
import inspect
import sys
from collections.abc import Callable, Sequence
from typing import Annotated, Any

import typer

from lexpoint.cli.check import check
from lexpoint.cli.messages import Exit, say
from lexpoint.cli.models import convert, knapsack, market_split
from lexpoint.cli.questions import count, list_points, solve
from lexpoint.cli.sink import ReaderLeft
from lexpoint.cli.subset import subset
from lexpoint.cli.trace import trace
from lexpoint.errors import LexpointError
from lexpoint.version import __version__

_UsageError: Any = typer.BadParameter.__base__  # Typer's releases differ in where they keep it.
_PLAIN_HELP: dict[str, Any] = {
    "add_completion": False,
    "rich_markup_mode": None,
    "context_settings": {"help_option_names": ["-h", "--help"], "max_content_width": 110},
}


def run(arguments: Sequence[str] | None) -> int:
    try:
        command = typer.main.get_command(_application())
        words = sys.argv[1:] if arguments is None else arguments
        return command.main(words or ["--help"], prog_name="lexpoint", standalone_mode=False)
    except ReaderLeft:
        return Exit.ANSWERED
    except _UsageError as error:
        where = error.ctx.command_path if error.ctx else "lexpoint"
        say(f"error: {' '.join(error.format_message().split()).rstrip('.')} (see `{where} --help`)")
    except LexpointError as error:
        say(f"error: {error}")
    except OSError as error:
        say(f"error: {error.filename}: {error.strerror}" if error.filename else f"error: {error}")
    except MemoryError:
        say("error: out of memory")
    return Exit.BAD_INPUT


def _application() -> typer.Typer:
    generate = typer.Typer(**_PLAIN_HELP)
    generate.callback()(_generate)
    generate.command("market-split")(_with_option_groups(market_split))
    generate.command("knapsack")(_with_option_groups(knapsack))
    application = typer.Typer(**_PLAIN_HELP)
    application.callback()(_lexpoint)
    for command in (solve, list_points, count, check, trace, convert, subset):
        application.command(command.__name__.removesuffix("_points"))(_with_option_groups(command))
    application.add_typer(generate, name="generate")
    return application


def _print_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"lexpoint {__version__}")
        raise typer.Exit


def _lexpoint(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version and exit.", callback=_print_version, is_eager=True),
    ] = False,
) -> None:
    """Find, list, count and optimise over the integer points of a polytope, exactly.

    Exit codes: 0 answered, 1 check failed, 2 bad input, 3 time limit, 130 interrupted.

    \b
    Example:
      lexpoint generate market-split --rows 5 --planted | lexpoint solve -
    """


def _generate() -> None:
    """Write a seeded instance of one of the paper's families.

    \b
    Example:
      lexpoint generate market-split --rows 7 --seed 1 --output split.lp
    """


def _with_option_groups(command: Callable[..., int]) -> Callable[..., int]:
    """The command as Typer needs it: each dataclass parameter is spread into one option a field."""
    declared = inspect.signature(command).parameters
    groups = {
        name: p.annotation
        for name, p in declared.items()
        if isinstance(p.annotation, type) and dataclasses.is_dataclass(p.annotation)
    }
    parameters = [parameter for name, parameter in declared.items() if name not in groups]
    for group in groups.values():
        parameters += inspect.signature(group).parameters.values()

    def spread(**values: Any) -> int:
        for name, group in groups.items():
            values[name] = group(
                **{field.name: values.pop(field.name) for field in dataclasses.fields(group)}
            )
        return command(**values)

    signature = inspect.Signature(
        [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in parameters]
    )
    vars(spread)["__signature__"] = signature
    spread.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    spread.__doc__ = command.__doc__
    return spread
