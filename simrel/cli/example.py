"""`simrel example`."""

import sys
import tomllib
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from simrel.cli import console
from simrel.errors import ScenarioError
from simrel.scenario import bundled
from simrel.shells import CommandLine


def example(
    name: Annotated[
        str | None, Argument(metavar="[NAME]", help="The scenario to write out.")
    ] = None,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="PATH", help="Write it to this file.")
    ] = None,
    force: Annotated[bool, Option("--force", help="Replace the file if it exists.")] = False,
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

    if output.suffix.lower() != ".toml":
        raise ScenarioError("a scenario is TOML; give a name that ends in .toml", str(output))
    if not force:
        saving.check_absent(output)
    saving.write_whole(output, source.read_bytes())
    console.tell(f"Wrote {output}. Edit it, then: {CommandLine(['simrel', 'run', str(output)])}")
