"""`simrel verify`."""

from functools import partial
from typing import Any

import typer

from simrel.cli import console, flags
from simrel.cli.declaring import taking

_CONFIDENCE = flags.RUN["confidence"]._replace(
    help="The level of all the intervals together (default 0.999)."
)


@taking(
    **flags.SCENARIO, **flags.OUTPUT, **flags.MEASURES, **(flags.RUN | {"confidence": _CONFIDENCE})
)
def verify(file: flags.File, **given: Any) -> None:
    """Put a simulation beside the exact values. Exits with 1 if they disagree."""
    from simrel.api import solving
    from simrel.cli.output import deliver

    if not deliver(partial(solving.verify, file), [file], **given).agrees:
        raise typer.Exit(console.DISAGREEMENT)
