"""`simrel trace`."""

from typing import Any

from simrel.cli import flags, options


@flags.taking(
    {
        name: (flags.MEASURES | flags.EFFORT)[name]
        for name in ("horizon", "engine", "seed", "max_events")
    }
)
def trace(
    file: options.File,
    variant: options.Variant = None,
    changes: options.Set = None,
    form: options.Format = "table",
    output: options.Output = None,
    quiet: options.Quiet = False,
    **asked: Any,
) -> None:
    """List one history of a plant, event by event."""
    from simrel.api import simulating
    from simrel.api.results import Trace
    from simrel.cli.output import Destination

    Destination(form, output, [file], quiet, Trace).deliver(
        lambda: simulating.trace(file, variant=variant, set=changes, quiet=quiet, **asked)
    )
