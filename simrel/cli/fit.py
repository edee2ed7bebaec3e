"""`simrel fit`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from simrel.cli import options
from simrel.cli.options import many, text


def fit(
    table: Annotated[str, Argument(metavar="TABLE", help="A CSV, TSV, XLSX, XLS or ODS file.")],
    column: Annotated[
        list[str] | None,
        many(
            "ROLE=HEADER",
            "Which column has that role, as in start=Date+Time; no header leaves the role out.",
        ),
    ] = None,
    where: Annotated[
        list[str] | None, many("HEADER=VALUE", "Use only these rows. * and != are allowed.")
    ] = None,
    ignore: Annotated[list[str] | None, many("HEADER", "This column makes no difference.")] = None,
    fill_down: Annotated[
        list[str] | None, many("HEADER", "A blank in this column means the same as above.")
    ] = None,
    preventive: Annotated[
        list[str] | None, many("VALUE", "This kind of work, or cause, is planned. * is allowed.")
    ] = None,
    corrective: Annotated[
        list[str] | None, many("VALUE", "This kind of work, or cause, is a failure. * is allowed.")
    ] = None,
    failed: Annotated[list[str] | None, many("VALUE", "This status means that it failed.")] = None,
    censored: Annotated[
        list[str] | None, many("VALUE", "This status, or mode, means that it had not failed.")
    ] = None,
    left_censored: Annotated[
        list[str] | None, many("VALUE", "This status means that it had failed before its time.")
    ] = None,
    by: Annotated[
        str | None, text("HEADER", "Make a variant for each value of this column.")
    ] = None,
    pool: Annotated[bool, Option("--pool", help="Treat all assets as of one kind.")] = False,
    quantity: Annotated[
        str | None,
        text(
            "failure|repair",
            "What plain times are; `failure` also takes start to end as a life.",
            "--as",
        ),
    ] = None,
    time_unit: Annotated[
        str | None, text("UNIT", "The unit of the laws, and of numbers that have none.")
    ] = None,
    sheet: Annotated[str | None, text("NAME", "The sheet of a workbook.")] = None,
    encoding: Annotated[
        str | None, text("NAME", "The encoding of a text file: cp1250, cp1251, cp932.")
    ] = None,
    decimal: Annotated[
        str | None, text("point|comma", "The decimal mark, if the file does not show it.")
    ] = None,
    dates: Annotated[
        str | None, text("day-first|month-first|year-first", "The order in dates.")
    ] = None,
    timezone: Annotated[
        str | None, text("ZONE", "Allow for its clock changes: Europe/Berlin.")
    ] = None,
    renews: Annotated[
        str | None, text("mode|all", "What a repair makes new (default: its own mode).")
    ] = None,
    law: Annotated[str | None, text("NAME", "Choose this law wherever it can be fitted.")] = None,
    confidence: options.Confidence = None,
    form: options.Format = "table",
    output: Annotated[
        list[Path] | None,
        text(
            "PATH",
            "Write the scenario (.toml), a report (.html), a table or a plot. May be repeated.",
            "--output",
            "-o",
        ),
    ] = None,
    force: Annotated[
        bool, Option("--force", help="Replace the scenario file if it exists.")
    ] = False,
    quiet: options.Quiet = False,
) -> None:
    """Fit laws to a plant's records, and write a scenario."""
    from simrel.api import fitting
    from simrel.cli.output import Destination
    from simrel.report.files import saving

    destination = Destination(form, output, [table], quiet, fitting.Fit)
    for path in output or ():
        if path.suffix.lower() == ".toml" and not force:
            saving.check_absent(path)
    destination.deliver(
        lambda: fitting.fit(
            table,
            column=column,
            where=where,
            ignore=ignore,
            fill_down=fill_down,
            preventive=preventive,
            corrective=corrective,
            failed=failed,
            censored=censored,
            left_censored=left_censored,
            by=by,
            pool=pool,
            as_=quantity,
            time_unit=time_unit,
            sheet=sheet,
            encoding=encoding,
            decimal=decimal,
            dates=dates,
            timezone=timezone,
            renews=renews,
            law=law,
            **options.values(confidence=confidence),
        ),
        force=True,
    )
