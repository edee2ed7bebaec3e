"""Saying so where a few branches carry most of a total, or the pilot run had too few."""

from collections.abc import Iterable, Iterator

from simrel.engines.forcing import Target, Tuning
from simrel.estimation.rows import with_note
from simrel.estimation.unseen.largest_branches import LargestBranches
from simrel.model.measures import PHASES, Estimate

WARNING = (
    "A few forced histories carry much of the total, so the true values may lie outside the "
    "system's intervals. A longer run mends that."
)
TENTATIVE = (
    "The budget was too small to learn how this plant's outages come about, so the true values may "
    "lie outside the system's intervals. A higher --max-events mends that."
)
_TENTATIVE_NOTE = (
    "some outages may have been missed, so the true value may lie outside the interval"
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


def warnings(is_dominated: bool, tuning: Tuning) -> list[str]:
    return [WARNING] if is_dominated else [TENTATIVE] * tuning.is_tentative


def noted(
    rows: Iterable[Estimate], branches: LargestBranches, tuning: Tuning
) -> Iterator[Estimate]:
    notes = {
        e: _TENTATIVE_NOTE for each in _RESTING_ON.values() for e in each if tuning.is_tentative
    }
    doubtful = {each for each in Target if branches.dominate(each)}
    # The way to an outage that a few branches found may also bring most of the failures.
    doubtful |= {Target.FAILURES} if Target.DOWNTIME in doubtful else set()
    notes |= {measure: _NOTE for each in doubtful for measure in _RESTING_ON[each]}
    for row in rows:
        is_weighted = row.of == "system" or row.measure.endswith("_share")
        is_doubtful = is_weighted and row.measure in notes and row.low != row.high
        yield with_note(row, notes[row.measure]) if is_doubtful else row
