"""`simrel sweep`."""

from typing import Annotated, Any

from simrel.cli import flags, options


@flags.taking(flags.MEASURES | flags.EFFORT)
def sweep(
    file: options.File,
    vary: Annotated[
        list[str] | None,
        options.many(
            "KEY=VALUES", "VALUES is 1,2,5 or START:STOP:COUNT or x0.5,x1,x2. Two make a grid."
        ),
    ] = None,
    measure: Annotated[
        list[str] | None,
        options.many(
            "MEASURE[:OF]",
            "What to show; the first decides the best (default profit, output or availability).",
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
    """Vary one key or two, and find the best setting."""
    from simrel.api import studying
    from simrel.cli.output import Destination

    Destination(form, output, [file], quiet).deliver(
        lambda: studying.sweep(
            file,
            vary,
            measure=measure,
            variant=variant,
            set=changes,
            exact=exact,
            quiet=quiet,
            **asked,
        )
    )
