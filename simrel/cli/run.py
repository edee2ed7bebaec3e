"""`simrel run`."""

from simrel.cli import options


def run(
    file: options.File,
    engine: options.Engine = None,
    only: options.Only = None,
    horizon: options.Horizon = None,
    times: options.Times = None,
    seed: options.Seed = None,
    precision: options.Precision = None,
    confidence: options.Confidence = None,
    replications: options.Replications = None,
    max_events: options.MaxEvents = None,
    threads: options.Threads = None,
    variant: options.Variant = None,
    changes: options.Set = None,
    form: options.Format = "table",
    output: options.Output = None,
    quiet: options.Quiet = False,
) -> None:
    """Simulate a plant and estimate its measures."""
    from simrel.api.results import Interrupted
    from simrel.api.simulating import simulate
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
    try:
        result = simulate(file, only=only, variant=variant, set=changes, quiet=quiet, **asked)
    except Interrupted as interruption:
        destination.deliver_unfinished(interruption.result)
        raise
    destination.deliver(result)
