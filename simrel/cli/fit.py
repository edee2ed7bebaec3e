"""`simrel fit`."""

from typing import Annotated, Any

from typer import Argument

from simrel.cli import flags
from simrel.cli.declaring import repeated, switch, taking, text


@taking(
    column=repeated(
        "ROLE=HEADER",
        "Which column has that role, as in start=Date+Time; no header leaves the role out.",
    ),
    where=repeated("HEADER=VALUE", "Use only these rows. * and != are allowed."),
    ignore=repeated("HEADER", "This column makes no difference."),
    fill_down=repeated("HEADER", "A blank in this column means the same as above."),
    preventive=repeated("VALUE", "This kind of work, or cause, is planned. * is allowed."),
    corrective=repeated("VALUE", "This kind of work, or cause, is a failure. * is allowed."),
    failed=repeated("VALUE", "This status means that it failed."),
    censored=repeated("VALUE", "This status, or mode, means that it had not failed."),
    left_censored=repeated("VALUE", "This status means that it had failed before its time."),
    by=text("HEADER", "Make a variant for each value of this column."),
    pool=switch("Treat all assets as of one kind."),
    as_=text(
        "failure|repair",
        "What plain times are; `failure` also takes start to end as a life.",
        "--as",
    ),
    time_unit=text("UNIT", "The unit of the laws, and of numbers that have none."),
    sheet=text("NAME", "The sheet of a workbook."),
    encoding=text("NAME", "The encoding of a text file: cp1250, cp1251, cp932."),
    decimal=text("point|comma", "The decimal mark, if the file does not show it."),
    dates=text("day-first|month-first|year-first", "The order in dates."),
    timezone=text("ZONE", "Allow for its clock changes: Europe/Berlin."),
    renews=text("mode|all", "What a repair makes new (default: its own mode)."),
    law=text("NAME", "Choose this law wherever it can be fitted."),
    confidence=flags.RUN["confidence"],
    format=flags.OUTPUT["format"],
    output=flags.OUTPUT["output"]._replace(
        help="Write the scenario (.toml), a report (.html), a table or a plot. May be repeated."
    ),
    force=flags.FORCE._replace(help="Replace the scenario file if it exists."),
    quiet=flags.OUTPUT["quiet"],
)
def fit(
    table: Annotated[str, Argument(metavar="TABLE", help="A CSV, TSV, XLSX, XLS or ODS file.")],
    **given: Any,
) -> None:
    """Fit laws to a plant's records, and write a scenario."""
    from simrel.api import fitting
    from simrel.cli.output import deliver

    deliver(lambda quiet, **keywords: fitting.fit(table, **keywords), [table], fitting.Fit, **given)
