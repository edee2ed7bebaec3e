"""`simrel example`."""

import sys
import tomllib
from pathlib import Path
from typing import Annotated

from typer import Argument

from simrel.cli import console, flags
from simrel.cli.declaring import taking
from simrel.errors import ScenarioError
from simrel.scenario import bundled
from simrel.shells import CommandLine


@taking(
    output=flags.OUTPUT["output"]._replace(annotation=Path | None, help="Write it to this file."),
    force=flags.FORCE,
)
def example(
    name: Annotated[
        str | None, Argument(metavar="[NAME]", help="The scenario to write out.")
    ] = None,
    *,
    output: Path | None,
    force: bool,
) -> None:
    """List the bundled scenarios, or write one out to edit."""
    if name is None:
        if output:
            raise ScenarioError(f"name the scenario, as in `simrel example two-pumps -o {output}`")
        _list()
    elif output is None:
        console.show(bundled.example(name).read_text(encoding="utf-8"), is_data=True)
        if sys.stdout.isatty():
            console.tell(f"To get it as a file: simrel example {name} -o plant.toml")
    else:
        _write(bundled.example(name), output, force)


def _list() -> None:
    from simrel.report import text_tables

    rows = [
        (name, tomllib.loads(path.read_text(encoding="utf-8"))["name"])
        for name, path in bundled.examples().items()
    ]
    hint = (
        "Run one with `simrel run NAME`. Get it to edit with `simrel example NAME -o plant.toml`."
    )
    console.show(
        text_tables.as_text([text_tables.TextTable([("NAME", "Plant"), *rows], "<<"), hint])
    )


def _write(source: Path, output: Path, force: bool) -> None:
    from simrel.report.files import saving
    from simrel.report.files.kinds import FileKind, kind_of

    if kind_of(output) is not FileKind.SCENARIO:
        raise ScenarioError("a scenario is TOML; give a name that ends in .toml", str(output))
    saving.check_replaceable(output, force)
    saving.write_whole(output, source.read_bytes())
    console.tell(f"Wrote {output}. Edit it, then: {CommandLine(['simrel', 'run', str(output)])}")
