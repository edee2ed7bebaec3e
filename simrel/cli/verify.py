"""`simrel verify`."""

import typer

from simrel.cli import console, options


def verify(
    file: options.File,
    engine: options.Engine = None,
    only: options.Only = None,
    horizon: options.Horizon = None,
    times: options.Times = None,
    seed: options.Seed = None,
    precision: options.Precision = None,
    confidence: options.OverallConfidence = None,
    replications: options.Replications = None,
    max_events: options.MaxEvents = None,
    threads: options.Threads = None,
    variant: options.Variant = None,
    changes: options.Set = None,
    form: options.Format = "table",
    output: options.Output = None,
    quiet: options.Quiet = False,
) -> None:
    """Put a simulation beside the exact values. Exits with 1 if they disagree."""
    from simrel.api import solving
    from simrel.cli.output import Destination

    destination = Destination(form, output, file)
    asked = options.values(
        engine=engine,
        horizon=horizon,
        times=times,
        seed=seed,
        precision=precision,
        confidence=confidence,
        replications=replications,
        max_events=max_events,
        threads=threads,
    )
    result = solving.verify(file, only=only, variant=variant, set=changes, quiet=quiet, **asked)
    destination.deliver(result)
    if not result.agrees:
        raise typer.Exit(console.DISAGREEMENT)
