"""`simrel sweep`."""

from functools import partial
from typing import Any

from simrel.cli import flags
from simrel.cli.declaring import repeated, taking


@taking(
    vary=repeated(
        "KEY=VALUES", "VALUES is 1,2,5 or START:STOP:COUNT or x0.5,x1,x2. Two make a grid."
    ),
    measure=repeated(
        "MEASURE[:OF]",
        "What to show; the first decides the best (default: what the plant is for).",
    ),
    require=flags.REQUIRE,
    repair=flags.REPAIR,
    exact=flags.EXACT,
    **flags.SCENARIO,
    all=flags.ALL,
    **flags.OUTPUT,
    **flags.MEASURES,
    **flags.RUN,
)
def sweep(file: flags.File, **given: Any) -> None:
    """Vary one key or two, and find the best setting."""
    from simrel.api import studying
    from simrel.cli.output import deliver

    deliver(partial(studying.sweep, file), [file], **given)
