"""`simrel verify`."""

from typing import Any

import typer

from simrel.cli import console, flags, options


@flags.taking(flags.MEASURES | flags.EFFORT | {"confidence": options.OverallConfidence})
def verify(
    file: options.File,
    variant: options.Variant = None,
    changes: options.Set = None,
    form: options.Format = "table",
    output: options.Output = None,
    quiet: options.Quiet = False,
    **asked: Any,
) -> None:
    """Put a simulation beside the exact values. Exits with 1 if they disagree."""
    from simrel.api import solving
    from simrel.cli.output import Destination

    result = Destination(form, output, [file], quiet).deliver(
        lambda: solving.verify(file, variant=variant, set=changes, quiet=quiet, **asked)
    )
    if not result.agrees:
        raise typer.Exit(console.DISAGREEMENT)
