"""Saying what a scenario models."""

from simrel.report import text_tables
from simrel.report.text import description
from simrel.scenario.loading import Source, load
from simrel.scenario.overrides import Changes


def check(scenario: Source, *, variant: str | None = None, set: Changes | None = None) -> str:
    """What the scenario models, in plain words. Bad input raises `ScenarioError`."""
    return text_tables.as_text(description.describe(load(scenario, variant=variant, set=set)))
