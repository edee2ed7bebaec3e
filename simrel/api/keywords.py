"""The keywords that the functions share, and the command line that they stand for."""

import contextlib
import datetime
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypedDict

import numpy as np

from simrel.errors import suggestion
from simrel.estimation.cluster.connecting import connected
from simrel.estimation.settings import Settings, read_settings
from simrel.report.progress import ProgressDisplay
from simrel.scenario import unchecked
from simrel.scenario.loading import Scenario, origin_of
from simrel.scenario.overrides import write_value
from simrel.shells import CommandLine

#: A number in the scenario's unit of time, text such as "90 min", or a duration.
Time = float | str | datetime.timedelta | np.timedelta64


class Measures(TypedDict, total=False):
    """Which measures are wanted."""

    only: str | Iterable[str] | None
    horizon: Time | None
    times: str | Iterable[Time] | None


class Effort(TypedDict, total=False):
    """How they are simulated."""

    engine: str | None
    seed: int | None
    precision: float | None
    confidence: float | None
    replications: int | None
    max_events: float | None
    threads: int | None
    #: `"local"`, a Dask scheduler's address, or a `distributed.Client`.
    cluster: Any


class Simulation(Measures, Effort, total=False):
    pass


def settings_from(scenario: Scenario, asked: Mapping[str, Any], known: type) -> Settings:
    for keyword in asked.keys() - known.__annotations__.keys():
        raise TypeError(
            f"`{keyword}` is no keyword here; {suggestion(keyword, known.__annotations__)}"
        )
    return read_settings(scenario, **asked)


@contextlib.contextmanager
def running(
    settings: Settings, quiet: bool, exact: bool
) -> Iterator[tuple[Settings, ProgressDisplay]]:
    """The settings with their cluster connected, and the display of the progress."""
    settings = replace(settings, cluster=None) if exact else settings
    with ProgressDisplay(quiet) as display, connected(settings, display) as ready:
        yield ready, display


def as_list(value: str | Iterable[str] | None) -> list[str]:
    return [value] if isinstance(value, str) else list(value or ())


def command_line(
    name: str,
    scenarios: Sequence[Scenario],
    settings: Settings,
    asked: Iterable[str],
    **flags: Any,
) -> str:
    """`asked` names the settings that were given. A flag whose value is a list is repeated."""
    origins, first = [origin_of(each) for each in scenarios], scenarios[0]
    given = {key: getattr(settings, key) for key in asked if key not in {"threads", "cluster"}}
    if times := given.get("times"):
        given["times"] = ",".join(f"{time!r}".removesuffix(".0") for time in times)
    flags["variant"] = flags.get("variant") or (None if first.variant == "base" else first.variant)
    flags["set"] = [*origins[0].settings, *flags.get("set", ())]
    files = (each.file or "scenario.json" for each in origins)
    return CommandLine(["simrel", name, *files, *flag_words(flags | given)])


def flag_words(flags: Mapping[str, Any]) -> Iterator[str]:
    for key, value in unchecked.plain_copy(flags).items():
        flag = "--" + key.replace("_", "-")
        if isinstance(value, bool):
            yield from [flag] * value
        else:
            for each in value if isinstance(value, list) else [value]:
                yield from (flag, each if isinstance(each, str) else write_value(each))


def named(asked: Mapping[str, Any]) -> list[str]:
    return [key for key, value in asked.items() if value is not None]
