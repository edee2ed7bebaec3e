"""`simrel check`."""

import json
from typing import Annotated

from typer import Argument, Option

from simrel.cli import console, options
from simrel.errors import ScenarioError


def check(
    file: Annotated[
        str | None, Argument(metavar="FILE", help="A scenario file, or a bundled name.")
    ] = None,
    variant: options.Variant = None,
    changes: options.Set = None,
    schema: Annotated[
        bool, Option("--schema", help="Print the JSON Schema of scenario files instead.")
    ] = False,
    quiet: Annotated[bool, Option("--quiet", "-q", help="Print only errors and warnings.")] = False,
) -> None:
    """Check a scenario and say in plain words what it models."""
    from simrel.api import checking
    from simrel.scenario.loading import load
    from simrel.scenario.schema import json_schema

    if file is None and not schema:
        raise ScenarioError("name the scenario to check, as in `simrel check two-pumps`")
    if file is not None:
        scenario = load(file, variant=variant, set=changes)
        if not (schema or quiet):
            console.show(checking.check(scenario))
        console.warn(scenario.warnings)
    if schema:
        console.show(json.dumps(json_schema(), indent=2) + "\n", is_data=True)
