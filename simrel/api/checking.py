"""Saying what a scenario models, and drawing it."""

import os
from collections.abc import Sequence
from pathlib import Path

from simrel.model.building import build_plant
from simrel.report import text_tables
from simrel.report.files import saving
from simrel.report.files.kinds import FileKind
from simrel.report.text.scenario import description
from simrel.report.text.summary import scenario_title
from simrel.scenario.loading import Scenario, Source, load
from simrel.scenario.overrides import Changes


def check(
    scenario: Source,
    *,
    variant: str | None = None,
    set: Changes | None = None,
    output: str | os.PathLike[str] | None = None,
) -> str:
    """What the scenario models, in plain words. Bad input raises `ScenarioError`.

    `output` names an `.svg` file, to which the block diagram is written.
    """
    loaded = load(scenario, variant=variant, set=set)
    if output is not None:
        save_diagram(loaded, [Path(output)])
    return text_tables.as_text(description.describe(loaded))


def save_diagram(scenario: Scenario, paths: Sequence[Path]) -> None:
    """No file is written unless every path will do."""
    for path in paths:
        saving.check_result_path(path, [scenario.source], [FileKind.SVG])
    # This loads matplotlib, for its fonts.
    from simrel.report.diagram.sheets import Diagram

    content = Diagram(scenario, build_plant(scenario)).file(scenario_title(scenario))
    for path in paths:
        saving.write_whole(path, content)
