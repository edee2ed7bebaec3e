"""What a result adds to the diagram: down times, and the shares by which boxes are shaded."""

from collections import defaultdict

from simrel.model.jobs import Kind
from simrel.model.plant import Plant
from simrel.report.quantities import PERCENT, quantity
from simrel.report.text.headlines import is_hardly_seen
from simrel.results.estimates import Estimates
from simrel.studies.emphasis import is_about_output, leading_fleets


class Figures:
    """Names are those of the file, and a share is that of all the copies together."""

    def __init__(self, plant: Plant, result: Estimates) -> None:
        self._result = result
        self._fleets = leading_fleets(result.scenario)
        self._copied = set(plant.copy_of.values())
        has_losses = any(each.measure == "loss_share" and each.value for each in result)
        by_output = has_losses and is_about_output(result.scenario)
        measure = "loss_share" if by_output else "downtime_share"
        causes = {job.name: self._value(measure, job.name) for job in plant.job_types}
        #: By component, or by block for its shutdowns.
        self.shares: dict[str, float] = defaultdict(float)
        #: Of shutdowns and common causes, by name.
        self.shares_without_a_box: dict[str, float] = {}
        #: What they are shares of. Empty if the boxes are not shaded.
        self.whole = ""
        #: The same, in as few words as a box has room for.
        self.briefly = "lost output" if by_output else "outage time"
        # The outages of a whole fleet are few, and say little of what keeps its units down.
        if by_output or (any(causes.values()) and not self._fleets):
            self._share_by_cause(plant, causes)
            self.whole = (
                "the lost output that is put down to a component"
                if by_output
                else "the system's down time in outages that a component began"
            )
        else:
            self._share_by_own_down_time(plant)
        if len(self.shares) == 1 and not self.shares_without_a_box:
            # The only component has all of it, which says nothing.
            self.whole = ""

    def _value(self, measure: str, name: str) -> float:
        row = self._result.get((measure, name))
        return (row.value or 0) if row else 0

    def _share_by_cause(self, plant: Plant, causes: dict[str, float]) -> None:
        components = set(plant.components)
        for job in {job.name: job for job in plant.job_types if not job.is_beta}.values():
            if job.kind in {Kind.SHUTDOWN, Kind.SHOCK}:
                self.shares_without_a_box[job.name] = causes[job.name]
            if job.kind is Kind.SHUTDOWN or job.owner in components:
                self.shares[plant.name_in_file(job.owner)] += causes[job.name]

    def _share_by_own_down_time(self, plant: Plant) -> None:
        down = {
            name: len(copies) * self._value("unavailability", name)
            for name, copies in plant.by_name_in_file(plant.components).items()
        }
        if total := sum(down.values()):
            self.shares.update({name: each / total for name, each in down.items()})
            self.whole = "all the components' own down time"
            self.briefly = "parts' down time"

    def down_time(self, name: str) -> list[str]:
        row = self._result.get(("unavailability", name))
        if name in self._fleets and (share := self._result.get(("unit_availability", name))):
            value, interval = PERCENT.written(share)
            return [f"{value or interval}% of them up"]
        # That a whole fleet is never down is no news.
        if not row or (self._fleets and not row.value):
            return []
        each = " each" * (name in self._copied)
        if is_hardly_seen(self._result, name):
            return ["seldom down"]
        shown_in = quantity(self._result, "unavailability", name)
        value, interval = shown_in.written(row)
        unit = shown_in.unit.removeprefix("operating ").replace(" per ", "/")
        return [f"down {value or interval} {unit}{each}"]

    def empty_and_full(self, buffer: str) -> list[str]:
        rows = ((each, self._result.get((each, buffer))) for each in ("empty", "full"))
        written = ((measure, PERCENT.written(row)) for measure, row in rows if row)
        return [f"{measure} {value or interval}%" for measure, (value, interval) in written]


def share_in_words(share: float, whole: str) -> str:
    return f"{share:.{0 if share >= 0.0995 else 1}%} of {whole}"
