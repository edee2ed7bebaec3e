"""Saying so where a few branches carry most of a total."""

from collections.abc import Iterable, Iterator

from simrel.engines.forcing import Target
from simrel.estimation.rows import with_note
from simrel.estimation.unseen.largest_branches import LargestBranches
from simrel.model.measures import PHASES, Estimate

WARNING = (
    "A few forced histories carry much of the total, so the true values may lie outside the "
    "system's intervals. A longer run mends that."
)
_NOTE = "few forced histories carry it, so the true value may lie outside the interval"
#: The measures that rest on each of the system's weighted tallies.
_RESTING_ON = {
    Target.DOWNTIME: {
        *("availability", "unavailability", "in_maintenance", "mdt", "downtime_share", *PHASES),
        *("mean_availability", "uptime", "downtime", "point_availability", "period_availability"),
    },
    Target.FAILURES: {
        *("failure_frequency", "mtbf", "mut", "mdt", "maintainability", "failure_share", "mtsf"),
        *("failures", "reliability", "unreliability"),
    },
    Target.LOST_OUTPUT: {
        *("throughput", "production_availability", "lost_output", "loss_share"),
        *("shortfall_probability", "shortfall_frequency", "output", "period_output"),
        *("mean_production_availability", "period_production_availability"),
    },
}


def noted(rows: Iterable[Estimate], branches: LargestBranches) -> Iterator[Estimate]:
    doubtful = {e for target in Target if branches.dominate(target) for e in _RESTING_ON[target]}
    for row in rows:
        is_weighted = row.of == "system" or row.measure.endswith("_share")
        is_doubtful = is_weighted and row.measure in doubtful and row.low != row.high
        yield with_note(row, _NOTE) if is_doubtful else row
