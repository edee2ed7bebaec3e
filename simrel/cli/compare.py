"""`simrel compare`."""

from typing import Annotated, Any

from typer import Argument

from simrel.cli import flags, options


@flags.taking(flags.MEASURES | flags.EFFORT)
def compare(
    files: Annotated[
        list[str], Argument(metavar="FILE...", help="Scenario files or bundled names.")
    ],
    repair: Annotated[
        list[str] | None,
        options.many(
            "LAW",
            "Give every repair this shape and keep its mean: exponential, fixed, "
            "lognormal:cv=2, weibull:shape=0.7.",
        ),
    ] = None,
    failure: Annotated[list[str] | None, options.many("LAW", "The same for every life.")] = None,
    component: Annotated[
        list[str] | None, options.many("NAME", "Change the laws of this component only.")
    ] = None,
    variant: Annotated[
        list[str] | None, options.many("NAME", "Compare this variant; `base` is the file itself.")
    ] = None,
    exact: options.Exact = False,
    changes: options.Set = None,
    form: options.Format = "table",
    output: options.Output = None,
    quiet: options.Quiet = False,
    **asked: Any,
) -> None:
    """Put repair laws, failure laws, variants or files side by side."""
    from simrel.api import studying
    from simrel.cli.output import Destination

    Destination(form, output, files, quiet).deliver(
        lambda: studying.compare(
            files,
            repair=repair,
            failure=failure,
            component=component,
            variant=variant,
            set=changes,
            exact=exact,
            quiet=quiet,
            **asked,
        )
    )
