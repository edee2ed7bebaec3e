"""The rows of a result, whichever method fills them."""

from dataclasses import dataclass

from simrel.model.plant import Phase

LONG_RUN, MTSF, MISSION = "long-run", "mtsf", "mission"
PARTS = (LONG_RUN, MTSF, MISSION)

#: The percentiles of the down time over the horizon, by measure.
PERCENTILES = {"downtime_p50": 0.5, "downtime_p90": 0.9, "downtime_p99": 0.99}
#: The percentiles of output and of the net present value, by the end of the measure's name.
SPREAD = {"_p10": 0.1, "_p50": 0.5, "_p90": 0.9}

#: The shares of time that add up to the unavailability, by measure, in the order of an outage.
PHASES = {phase.name.lower(): phase for phase in reversed(Phase) if phase}

#: What each measure is called in plain words, by part.
_WORDS = {
    LONG_RUN: {
        "availability": "Availability",
        "unavailability": "Down time",
        "in_maintenance": "Time in maintenance",
        "undetected": "Down, undetected",
        "waiting_for_part": "Down, waiting for a part",
        "waiting_for_repairer": "Down, waiting for a repairer",
        "in_work": "Down, being worked on",
        "degraded": "Running with some unit down",
        "failure_frequency": "Failures",
        "mtbf": "Mean time between failures (MTBF)",
        "mut": "Mean up time per failure",
        "mdt": "Mean down time per failure",
        "maintainability": "Restored within t",
        "job_rate": "Jobs",
        "busy": "Busy",
        "failure_share": "Share of failures",
        "downtime_share": "Share of down time",
        "visits": "Visits",
        "wait": "Mean wait of a job",
        "fill_rate": "Parts found in stock",
        "throughput": "Throughput",
        "production_availability": "Production availability",
        "shortfall_probability": "Time below the demand",
        "lost_output": "Lost output",
        "shortfall_frequency": "Spells below the demand",
        "loss_share": "Share of lost output",
        "level": "Mean level",
        "empty": "Empty",
        "full": "Full",
        "starved": "Starved",
        "blocked": "Blocked",
        "cost": "Cost",
        "profit": "Profit",
        "capital": "Capital",
        "unit_availability": "Share of units up",
    },
    MTSF: {"mtsf": "Mean time to system failure (MTSF)"},
    MISSION: {
        "mean_availability": "Mean availability",
        "uptime": "Up time",
        "downtime": "Down time, mean",
        "failures": "System failures",
        "downtime_p50": "Down time, median",
        "downtime_p90": "Down time, exceeded 1 time in 10",
        "downtime_p99": "Down time, exceeded 1 time in 100",
        "point_availability": "Up at t",
        "reliability": "No failure by t",
        "unreliability": "Some failure by t",
        "output": "Output",
        "mean_production_availability": "Mean production availability",
        "output_p10": "Output, 1 history in 10 gives less",
        "output_p50": "Output, median",
        "output_p90": "Output, 1 history in 10 gives more",
        "npv": "Net present value (NPV)",
        "npv_p10": "NPV, 1 history in 10 gives less",
        "npv_p50": "NPV, median",
        "npv_p90": "NPV, 1 history in 10 gives more",
        "mean_unit_availability": "Mean share of units up",
        "period_unit_availability": "Share of units up in the period to t",
        "period_availability": "Availability in the period to t",
        "period_output": "Output in the period to t",
        "period_output_p10": "Output in the period to t, 1 history in 10 gives less",
        "period_output_p50": "Output in the period to t, median",
        "period_output_p90": "Output in the period to t, 1 history in 10 gives more",
        "period_production_availability": "Production availability in the period to t",
        "period_cost": "Cost in the period to t",
        "period_profit": "Profit in the period to t",
    },
}
MEASURES = {measure: words for part in _WORDS.values() for measure, words in part.items()}
HIGHER_IS_BETTER = {
    *("availability", "mtbf", "mut", "maintainability", "profit", "mtsf"),
    *("fill_rate", "throughput", "production_availability", "unit_availability"),
    *("mean_availability", "uptime", "point_availability", "reliability"),
    *("output", "mean_production_availability", "output_p10", "output_p50", "output_p90"),
    *("npv", "npv_p10", "npv_p50", "npv_p90"),
    *("period_availability", "period_output", "period_production_availability", "period_profit"),
    *("mean_unit_availability", "period_unit_availability"),
    *("period_output_p10", "period_output_p50", "period_output_p90"),
}

#: A measure, then what it is of, then its time.
Key = str | tuple[str, str] | tuple[str, str, float]


def part_of(measure: str) -> str:
    return next(part for part, measures in _WORDS.items() if measure in measures)


@dataclass(frozen=True, slots=True)
class Estimate:
    """One measure of one thing, with its interval. What is unknown or unbounded is None."""

    measure: str
    #: `system`, a block, a component, a crew, a store, a common cause, or `component.mode`.
    of: str
    #: For measures that are taken at a time.
    time: float | None
    value: float | None
    low: float | None
    high: float | None
    note: str | None = None

    @property
    def key(self) -> Key:
        """What finds this row in a result."""
        return (self.measure, self.of) if self.time is None else (self.measure, self.of, self.time)
