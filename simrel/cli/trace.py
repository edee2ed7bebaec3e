"""`simrel trace`."""

from simrel.cli import options


def trace(
    file: options.File,
    engine: options.Engine = None,
    horizon: options.Horizon = None,
    seed: options.Seed = None,
    max_events: options.MaxEvents = None,
    variant: options.Variant = None,
    changes: options.Set = None,
    form: options.Format = "table",
    output: options.Output = None,
    quiet: options.Quiet = False,
) -> None:
    """List one history of a plant, event by event."""
    from simrel.api import simulating
    from simrel.cli.output import Destination

    destination = Destination(form, output, file)
    asked = options.values(engine=engine, horizon=horizon, seed=seed, max_events=max_events)
    destination.deliver(simulating.trace(file, variant=variant, set=changes, quiet=quiet, **asked))
