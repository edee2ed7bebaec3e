"""`simrel solve`."""

from typing import Any

from simrel.cli import flags, options


@flags.taking(flags.MEASURES)
def solve(
    file: options.File,
    variant: options.Variant = None,
    changes: options.Set = None,
    form: options.Format = "table",
    output: options.Output = None,
    quiet: options.Quiet = False,
    **asked: Any,
) -> None:
    """Compute exact values, for a plant with exponential or Erlang lives."""
    from simrel.api import solving
    from simrel.cli.output import Destination

    Destination(form, output, [file], quiet).deliver(
        lambda: solving.solve(file, variant=variant, set=changes, **asked)
    )
