"""`simrel compare`."""

from functools import partial
from typing import Annotated, Any

from typer import Argument

from simrel.cli import flags
from simrel.cli.declaring import repeated, switch, taking


@taking(
    repair=repeated(
        "LAW",
        "Give every repair this shape and keep its mean: exponential, fixed, "
        "lognormal:cv=2, weibull:shape=0.7.",
    ),
    failure=repeated("LAW", "The same for every life."),
    component=repeated("NAME", "Change the laws of this component only."),
    variant=repeated("NAME", "Compare this variant; `base` is the file itself, and `all` is each."),
    exact=flags.EXACT,
    uncertainty=switch("Add the chance that each is the better, given the doubt about the inputs."),
    **flags.DOUBT,
    set=flags.SCENARIO["set"],
    all=flags.ALL,
    **flags.OUTPUT,
    **flags.MEASURES,
    **flags.RUN,
)
def compare(
    files: Annotated[
        list[str], Argument(metavar="FILE...", help="Scenario files or bundled names.")
    ],
    **given: Any,
) -> None:
    """Put repair laws, failure laws, variants or files side by side."""
    from simrel.api import studying
    from simrel.cli.output import deliver

    deliver(partial(studying.compare, files), files, **given)
