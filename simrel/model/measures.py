"""The rows of a result, whichever method fills them."""

from dataclasses import dataclass

LONG_RUN, MTSF, MISSION = "long-run", "mtsf", "mission"
PARTS = (LONG_RUN, MTSF, MISSION)

#: The percentiles of the down time over the horizon, by measure.
PERCENTILES = {"downtime_p50": 0.5, "downtime_p90": 0.9, "downtime_p99": 0.99}
_OF_MISSION = {"mean_availability", "uptime", "failures", "point_availability", "reliability"}


def part_of(measure: str) -> str:
    if measure in _OF_MISSION or measure in PERCENTILES:
        return MISSION
    return MTSF if measure == "mtsf" else LONG_RUN


@dataclass(frozen=True, slots=True)
class Estimate:
    """One measure of one thing, with its interval. What is unknown or unbounded is None."""

    measure: str
    #: `system`, a block, a component, a crew, or `component.mode`.
    of: str
    #: For measures that are taken at a time.
    time: float | None
    value: float | None
    low: float | None
    high: float | None
    note: str | None = None
