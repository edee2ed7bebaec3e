"""Spans of time for a scenario that has no horizon."""

from dataclasses import replace

from simrel.estimation.run import estimate
from simrel.estimation.settings import Settings
from simrel.estimation.workers import ProgressListener
from simrel.model.measures import MTSF
from simrel.model.plant import Plant
from simrel.units import read_time

_LONGER = ("1 month", "1 year", "5 years", "20 years")
_SHORTER = ("1 week", "1 day", "1 h", "1 min", "1 s")
_MOST_FAILURES = 2000
_LONGEST_LIFE = "50 years"


def fitting_horizon(mtsf: float | None, unit: str) -> tuple[float, str]:
    """A round span that holds some failures, and not too many to simulate. Also as text."""
    mtsf = mtsf or float("inf")
    text = next((each for each in _LONGER if read_time(each, unit) >= mtsf), _LONGER[-1])
    for shorter in _SHORTER:
        if read_time(text, unit) > _MOST_FAILURES * mtsf:
            text = shorter
    return read_time(text, unit), text


def service_life(plant: Plant, unit: str) -> float:
    """A round span for a system that seldom fails: decades, unless its units fail too often."""
    lives = (each.type.life for each in plant.activities)
    rate = sum(1 / life.typical for life in lives if life and life.typical)
    spans = [read_time(each, unit) for each in (*reversed(_LONGER), *_SHORTER)]
    return next((each for each in spans if rate * each <= _MOST_FAILURES), spans[-1])


def last_time(horizon: float | None, unit: str) -> float:
    """Where an axis of time ends at the latest."""
    return horizon or read_time(_LONGEST_LIFE, unit)


def rough_mtsf(plant: Plant, settings: Settings, listener: ProgressListener) -> float | None:
    budget = 2_000_000 if settings.engine == "numba" else 10_000
    brief = replace(settings, only=(MTSF,), replications=50, max_events=budget, rare="off")
    outcome = estimate(plant, brief, listener)
    if outcome.interrupted:
        raise KeyboardInterrupt
    return next((each.value for each in outcome.estimates), None)
