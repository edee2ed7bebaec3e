"""Saying what a scenario models."""

from simrel.report import description, layout
from simrel.scenario.loading import Source, load
from simrel.scenario.overrides import Changes


def check(scenario: Source, *, variant: str | None = None, set: Changes | None = None) -> str:
    """What the scenario models, in plain words. Bad input raises `ScenarioError`."""
    return layout.as_text(description.describe(load(scenario, variant=variant, set=set)))
