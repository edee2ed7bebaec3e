"""`simrel run`."""

from typing import Any

from simrel.cli import flags, options


@flags.taking(flags.MEASURES | flags.EFFORT)
def run(
    file: options.File,
    variant: options.Variant = None,
    changes: options.Set = None,
    form: options.Format = "table",
    output: options.Output = None,
    quiet: options.Quiet = False,
    **asked: Any,
) -> None:
    """Simulate a plant and estimate its measures."""
    from simrel.api import simulating
    from simrel.cli.output import Destination

    Destination(form, output, [file], quiet).deliver(
        lambda: simulating.simulate(file, variant=variant, set=changes, quiet=quiet, **asked)
    )
