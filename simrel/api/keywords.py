"""The keywords that the functions share, and the settings that they make."""

import contextlib
import datetime
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, TypedDict

import numpy as np

from simrel.errors import ScenarioError, suggestion
from simrel.estimation.cluster.connecting import connected
from simrel.estimation.settings import Settings, read_settings
from simrel.model.measures import MISSION
from simrel.report.progress import ProgressDisplay
from simrel.scenario.loading import Scenario

#: A number in the scenario's unit of time, text such as "90 min", or a duration.
Time = float | str | datetime.timedelta | np.timedelta64


class MeasureKeywords(TypedDict, total=False):
    """Which measures are wanted."""

    only: str | Iterable[str] | None
    horizon: Time | None
    period: Time | None
    times: str | Iterable[Time] | None


class RunKeywords(TypedDict, total=False):
    """How a simulation is run."""

    engine: str | None
    seed: int | None
    precision: float | None
    confidence: float | None
    replications: int | None
    max_events: float | None
    #: Whether to force failures: `"auto"`, `"on"` (or True) or `"off"` (or False).
    rare: str | bool | None
    threads: int | None
    #: `"local"`, a Dask scheduler's address, or a `distributed.Client`.
    cluster: Any


class SimulationKeywords(MeasureKeywords, RunKeywords, total=False):
    pass


def settings_from(scenario: Scenario, asked: Mapping[str, Any], known: type) -> Settings:
    for keyword in asked.keys() - known.__annotations__.keys():
        raise TypeError(
            f"`{keyword}` is no keyword here; {suggestion(keyword, known.__annotations__)}"
        )
    settings = read_settings(scenario, **asked)
    if asked.get("period") is not None and MISSION not in settings.parts:
        remedy = "add --only mission" if settings.horizon else "add --horizon"
        raise ScenarioError(f"--period divides the mission, and there is none; {remedy}")
    return settings


@contextlib.contextmanager
def running(
    settings: Settings, quiet: bool, exact: bool
) -> Iterator[tuple[Settings, ProgressDisplay]]:
    """The settings with their cluster connected, and the display of the progress."""
    settings = replace(settings, cluster=None) if exact else settings
    with ProgressDisplay(quiet) as display, connected(settings) as ready:
        yield ready, display


def as_list(value: str | Iterable[str] | None) -> list[str]:
    return [value] if isinstance(value, str) else list(value or ())
