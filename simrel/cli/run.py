"""`simrel run`."""

from functools import partial
from typing import Any

from simrel.cli import flags
from simrel.cli.declaring import taking


@taking(**flags.SCENARIO, all=flags.ALL, **flags.OUTPUT, **flags.MEASURES, **flags.RUN)
def run(file: flags.File, **given: Any) -> None:
    """Simulate a plant and estimate its measures."""
    from simrel.api import simulating
    from simrel.cli.output import deliver

    deliver(partial(simulating.simulate, file), [file], **given)
