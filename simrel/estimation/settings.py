"""What a run is asked for: the scenario's `[run]` table, with flags or keywords over it."""

import math
import os
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from simrel.engines.choosing import ENGINES
from simrel.errors import Problem, ScenarioError, shown
from simrel.model.measures import MISSION, PARTS
from simrel.scenario import schema, unchecked
from simrel.scenario.checks.schema_errors import validate
from simrel.scenario.loading import Scenario, document_of
from simrel.scenario.overrides import read_value
from simrel.scenario.values.fields import read_choice, read_whole
from simrel.units import DECIMAL_COMMA

#: Whether failures are forced: where that is quicker, wherever it can help, or never.
RARE_CHOICES = ("auto", "on", "off")
_MOST_THREADS = 1024
MOST_PERIODS = 1000
#: What is left of the horizon after the last whole period is rounding, below this share of it.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Settings:
    """What is to be estimated, how precisely, and with what resources."""

    horizon: float | None
    times: tuple[float, ...]
    seed: int
    precision: float
    confidence: float
    period: float | None = None
    engine: str = ENGINES[0]
    only: tuple[str, ...] = PARTS
    replications: int | None = None
    max_events: int | None = None
    threads: int | None = None
    rare: str = "auto"
    #: `local`, an address or a Dask client. A run needs a client, which `connected` gives.
    cluster: Any = None
    #: Whether the run is to be compared with another one, on common random numbers.
    paired: bool = False
    #: If above 0, the run is a rough one of about so many events, whose noise a study averages
    #: out over many plants. Only its values count: it has too few replications for intervals.
    rough_events: float = 0

    @property
    def parts(self) -> tuple[str, ...]:
        """Which of the long run, the MTSF and the mission are estimated."""
        return tuple(part for part in self.only if part != MISSION or self.horizon)

    @property
    def mission_times(self) -> tuple[float, ...]:
        """When A(t) and R(t) are taken."""
        return self.times or ((self.horizon,) if self.horizon else ())

    @property
    def period_count(self) -> float:
        """How many periods the horizon holds. A last, shorter one counts as its share."""
        return self.horizon / self.period * (1 - _ROUNDING) if self.horizon and self.period else 0

    @property
    def period_ends(self) -> tuple[float, ...]:
        """When the mission's periods end. The last ends at the horizon, and may be shorter."""
        if not (self.horizon and self.period) or self.period_count > MOST_PERIODS:
            return ()
        whole = range(1, math.ceil(self.period_count))
        return (*(number * self.period for number in whole), self.horizon)

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(self._mission_warnings()) if MISSION in self.only else ()

    def _mission_warnings(self) -> Iterator[str]:
        if self.times and not self.horizon:
            yield "There are times but no horizon, so A(t) and R(t) are left out. Add --horizon."
        if self.period and not self.horizon:
            yield (
                "There is a period but no horizon, so the results by period are left out. "
                "Add --horizon."
            )
        if self.period and self.horizon and self.period > self.horizon * (1 + _ROUNDING):
            yield (
                "The period is longer than the horizon, so the only period ends at the horizon. "
                "Give a shorter --period, or a longer --horizon."
            )

    @property
    def thread_count(self) -> int:
        if self.threads:
            return self.threads
        if hasattr(os, "sched_getaffinity"):
            return len(os.sched_getaffinity(0))
        return os.cpu_count() or 1


def _read_parts(value: Any) -> tuple[str, ...]:
    words = value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    chosen = {read_choice(str(word).replace("_", "-"), PARTS) for word in words}
    return tuple(part for part in PARTS if part in chosen) or PARTS


def _read_rare(value: Any) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    return read_choice(value, RARE_CHOICES)


def _listed_times(times: Any) -> list[Any]:
    times = unchecked.plain_copy(times)
    if not isinstance(times, str):
        return list(times) if isinstance(times, Iterable) else [times]
    if re.search(r"\d,0\d", times):
        raise ScenarioError(f"--times: {shown(times)} {DECIMAL_COMMA}; commas part the times")
    return [read_value(each) for each in times.split(",")]


_READERS: dict[str, Callable[[Any], Any]] = {
    "engine": lambda value: read_choice(value, ENGINES),
    "only": _read_parts,
    "rare": _read_rare,
    "replications": lambda value: read_whole(value, 1, 10**12),
    "max_events": lambda value: read_whole(value, 1, 10**18),
    "cluster": lambda value: value.strip() if isinstance(value, str) else value,
    "threads": lambda value: read_whole(value, 1, _MOST_THREADS),
}


def read_settings(scenario: Scenario, **asked: Any) -> Settings:
    """Check what is asked. A value of None leaves the scenario's own, or the default."""
    if (times := asked.get("times")) is not None:
        asked["times"] = _listed_times(times)
    asked = unchecked.plain_copy(asked)
    values = dict(document_of(scenario).run)
    problems: list[Problem] = []
    for key, value in asked.items():
        try:
            if key in _READERS:
                values[key] = _READERS[key](value)
            else:
                values[key] = getattr(
                    validate(schema.RunTable, {key: value}, scenario.time_unit), key
                )
        except ScenarioError as error:
            flag = "--" + key.replace("_", "-")
            problems += [Problem((), f"{flag}: {found.message}") for found in error.problems]
    if problems:
        raise ScenarioError(problems)
    settings = Settings(**values)
    if settings.rare == "on" and settings.engine != "numba":
        raise ScenarioError(
            "--rare on: only the compiled engine forces failures; "
            f"leave out --engine {settings.engine}, or --rare on"
        )
    if MISSION in settings.only and settings.only != PARTS and not settings.horizon:
        message = "a mission needs a horizon; add --horizon, or `horizon` under `[run]`"
        raise ScenarioError(message, scenario.source)
    if MISSION in settings.only and settings.period_count > MOST_PERIODS:
        raise ScenarioError(_too_many_periods(settings, scenario.time_unit), scenario.source)
    return settings


def _too_many_periods(settings: Settings, unit: str) -> str:
    assert settings.horizon is not None
    shortest = settings.horizon / MOST_PERIODS
    step = 10 ** (math.floor(math.log10(shortest)) - 2)
    return (
        f"the horizon holds more than {MOST_PERIODS:,} periods; give a `period` of at least "
        f"{math.ceil(shortest / step * (1 - _ROUNDING / 2)) * step:g} {unit}, or a shorter horizon"
    )
