"""`simrel uncertainty`."""

from functools import partial
from typing import Any

from simrel.cli import flags
from simrel.cli.declaring import repeated, switch, taking, value

_PRECISION = value("SHARE", "How well to fix the ends of the leading range (default 0.02).")


@taking(
    require=repeated("TARGET", 'Give the chance of meeting it, as in "availability>=0.99".'),
    **flags.DOUBT,
    exact=switch("Solve each drawn plant exactly, or else refuse (default: where that is quick)."),
    **flags.SCENARIO,
    all=flags.ALL,
    **flags.OUTPUT,
    **flags.MEASURES,
    **flags.RUN | {"precision": _PRECISION},
)
def uncertainty(file: flags.File, **given: Any) -> None:
    """Show how far doubt about the inputs moves the answer."""
    from simrel.api import doubting
    from simrel.cli.output import deliver

    deliver(partial(doubting.uncertainty, file), [file], **given)
