"""`simrel trace`."""

from functools import partial
from typing import Any

from simrel.cli import flags
from simrel.cli.declaring import taking


@taking(
    **flags.SCENARIO,
    **flags.OUTPUT,
    horizon=flags.MEASURES["horizon"],
    **{keyword: flags.RUN[keyword] for keyword in ("engine", "seed", "max_events")},
)
def trace(file: flags.File, **given: Any) -> None:
    """List one history of a plant, event by event."""
    from simrel.api import simulating
    from simrel.api.results import Trace
    from simrel.cli.output import deliver

    deliver(partial(simulating.trace, file), [file], Trace, **given)
