"""The command line. Commands import what they need when they run, so that `--help` is quick."""

import os
import sys
from collections.abc import Callable
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from simrel.cli import (
    check,
    compare,
    example,
    fit,
    optimise,
    rank,
    run,
    solve,
    sweep,
    trace,
    uncertainty,
    verify,
)
from simrel.cli.console import guarded, tolerant_streams
from simrel.cli.wildcards import expanded
from simrel.version import __version__


class _Commands(TyperGroup):
    def main(self, *arguments: Any, **keywords: Any) -> Any:
        # Around typer too, which prints the help and its own errors.
        with tolerant_streams():
            return super().main(*arguments, **keywords)


app = typer.Typer(
    cls=_Commands,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
_COMMANDS: list[Callable[..., None]] = [
    run.run,
    compare.compare,
    sweep.sweep,
    optimise.optimise,
    rank.rank,
    uncertainty.uncertainty,
    solve.solve,
    verify.verify,
    fit.fit,
    check.check,
    trace.trace,
    example.example,
]
for command in _COMMANDS:
    app.command()(guarded(command))
app.command("optimize", hidden=True)(guarded(optimise.optimise))


@app.callback(invoke_without_command=True)
def _top(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Show the version.")] = False,
) -> None:
    """Availability, MTSF, crew load and profit of a repairable plant, with confidence intervals.

    To begin, try: simrel run two-pumps
    """
    if version or context.invoked_subcommand is None:
        print(f"simrel {__version__}" if version else context.get_help())
        raise typer.Exit


def main() -> None:
    words = sys.argv[1:]
    app(expanded(words) if os.name == "nt" else words, prog_name="simrel")
