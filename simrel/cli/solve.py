"""`simrel solve`."""

from typing import Any

from simrel.cli import flags
from simrel.cli.declaring import taking


@taking(**flags.SCENARIO, all=flags.ALL, **flags.OUTPUT, **flags.MEASURES)
def solve(file: flags.File, **given: Any) -> None:
    """Compute exact values, for exponential or Erlang lives, or for independent units."""
    from simrel.api import solving
    from simrel.cli.output import deliver

    deliver(lambda quiet, **keywords: solving.solve(file, **keywords), [file], **given)
