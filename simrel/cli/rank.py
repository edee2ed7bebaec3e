"""`simrel rank`."""

from typing import Annotated, Any

from typer import Option

from simrel.cli import flags, options


@flags.taking(flags.EFFORT)
def rank(
    file: options.File,
    top: Annotated[
        int | None,
        Option(
            metavar="N",
            help="Rank the N components with most down time (default 20; 10 in a large plant).",
        ),
    ] = None,
    exact: options.Exact = False,
    variant: options.Variant = None,
    changes: options.Set = None,
    form: options.Format = "table",
    output: options.Output = None,
    quiet: options.Quiet = False,
    **asked: Any,
) -> None:
    """Say what to improve first."""
    from simrel.api import studying
    from simrel.cli.output import Destination

    Destination(form, output, [file], quiet).deliver(
        lambda: studying.rank(
            file, top=top, variant=variant, set=changes, exact=exact, quiet=quiet, **asked
        )
    )
