"""`simrel solve`."""

from simrel.cli import options


def solve(
    file: options.File,
    only: options.Only = None,
    horizon: options.Horizon = None,
    times: options.Times = None,
    variant: options.Variant = None,
    changes: options.Set = None,
    form: options.Format = "table",
    output: options.Output = None,
    quiet: options.Quiet = False,
) -> None:
    """Compute exact values, for a plant with exponential or Erlang lives."""
    from simrel.api import solving
    from simrel.cli.output import Destination

    destination = Destination(form, output, file)
    asked = options.values(horizon=horizon, times=times)
    destination.deliver(solving.solve(file, only=only, variant=variant, set=changes, **asked))
