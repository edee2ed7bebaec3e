"""`simrel rank`."""

from functools import partial
from typing import Any

from simrel.cli import flags
from simrel.cli.declaring import Flag, taking


@taking(
    top=Flag(
        int | None,
        "N",
        "Rank the N components with most down time (default 20; 10 in a large plant).",
    ),
    repair=flags.REPAIR,
    exact=flags.EXACT,
    **flags.SCENARIO,
    all=flags.ALL,
    **flags.OUTPUT,
    **flags.RUN,
)
def rank(file: flags.File, **given: Any) -> None:
    """Say what to improve first."""
    from simrel.api import studying
    from simrel.cli.output import deliver

    deliver(partial(studying.rank, file), [file], **given)
