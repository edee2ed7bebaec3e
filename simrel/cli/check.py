"""`simrel check`."""

import json
from pathlib import Path
from typing import Annotated, Any

from typer import Argument

from simrel.cli import console, flags
from simrel.cli.declaring import switch, taking
from simrel.errors import ScenarioError


@taking(
    **flags.SCENARIO,
    schema=switch("Print the JSON Schema of scenario files instead."),
    output=flags.OUTPUT["output"]._replace(help="Also draw the block diagram, to an .svg file."),
    quiet=flags.OUTPUT["quiet"]._replace(help="Print only errors and warnings."),
)
def check(
    file: Annotated[
        str | None, Argument(metavar="FILE", help="A scenario file, or a bundled name.")
    ] = None,
    *,
    schema: bool,
    output: list[Path] | None,
    quiet: bool,
    **changes: Any,
) -> None:
    """Check a scenario and say in plain words what it models."""
    from simrel.api import checking
    from simrel.scenario.json_schema import json_schema
    from simrel.scenario.loading import load

    if file is None and (output or not schema):
        raise ScenarioError("name the scenario to check, as in `simrel check two-pumps`")
    if file is not None:
        scenario = load(file, **changes)
        if output:
            with console.warning_of_drawings():
                checking.save_diagram(scenario, output)
        if not (schema or quiet):
            console.show(checking.check(scenario))
        console.warn(scenario.warnings)
    if schema:
        console.show(json.dumps(json_schema(), indent=2) + "\n", is_data=True)
