"""`simrel optimise`."""

from functools import partial
from typing import Any

from simrel.cli import flags
from simrel.cli.declaring import Flag, repeated, taking


def _aim(verb: str, what: str) -> Flag:
    # A list, so that a second aim is refused instead of replacing the first.
    names = f"--{verb}ise", f"--{verb}ize"
    return Flag(list[str] | None, "MEASURE[:OF]", f"The aim: as {what} of this as can be.", names)


@taking(
    vary=repeated("KEY=VALUES", "VALUES is 1,2,5 or START:STOP:COUNT or x0.5,x1,x2."),
    minimise=_aim("minim", "little"),
    maximise=_aim("maxim", "much"),
    require=flags.REQUIRE,
    repair=flags.REPAIR,
    exact=flags.EXACT,
    **flags.SCENARIO,
    all=flags.ALL,
    **flags.OUTPUT,
    **flags.MEASURES,
    **flags.RUN,
)
def optimise(file: flags.File, **given: Any) -> None:
    """Find the best setting of any keys that meets your targets."""
    from simrel.api import optimising
    from simrel.cli.output import deliver

    deliver(partial(optimising.optimise, file), [file], **given)
