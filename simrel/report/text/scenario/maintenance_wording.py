"""Ride-throughs, shutdowns, swing spares, opportunities, defects and ages in plain words."""

from collections.abc import Iterator

from simrel.errors import listed
from simrel.model.jobs import JobType
from simrel.model.plant import Plant
from simrel.report.text.scenario.wording import Wording
from simrel.report.text.summary import percent
from simrel.scenario import schema


class MaintenanceWording:
    def __init__(self, plant: Plant, words: Wording) -> None:
        self.plant, self.words = plant, words

    def block(self, table: schema.BlockKeys, node: int) -> Iterator[str]:
        """`node` is the one that is reported."""
        if reserve := self.plant.block(node).ride_through:
            yield (
                f"It rides through the first {self.words.time(reserve.time)} of an outage on a "
                "reserve, and counts as up meanwhile."
            )
            slowly = f"takes {self.words.time(reserve.recharge)} to refill from nothing"
            refills = slowly if reserve.recharge else "is full again at once"
            yield f"When it is really up, the reserve {refills}."
        indexes = self.plant.real_block(node).shutdowns
        for (name, stop), index in zip(table.maintenance.items(), indexes, strict=True):
            activity = self.plant.activities[index]
            yield f"{name} (shutdown)"
            yield f"  {self.words.calendar(stop.every, [activity.first])}"
            if stop.stagger:
                yield "  That is for the first copy. The others follow in turn, evenly spaced."
            yield f"  {self.words.job(activity.type, 'Work')}"
            yield "  The whole of it is in maintenance meanwhile, and nothing under it ages."
            if stop.renews:
                which = "every unit under it" if stop.renews == "all" else listed(stop.renews)
                yield f"  At the end it renews {which}, whether failed or not."
            else:
                yield "  It renews nothing."

    def component(self, table: schema.ComponentTable, copies: list[int]) -> Iterator[str]:
        plant, node = self.plant, copies[0]
        blocks = list(plant.by_name_in_file(plant.holders[node]))
        if node in plant.swing_spares:
            yield (
                f"It is a swing spare, on duty in only one of {listed(blocks)} at a time. "
                "The first to call has it."
            )
        elif table.exclusive is False and len(blocks) > 1:
            yield f"It can serve {listed(blocks)} at the same time."
        if not any(ages := table.ages):
            return
        units = [unit for each in copies for unit in plant.beneath(each) if unit < len(plant.units)]
        if len(set(ages)) == 1:
            text = self.words.time(ages[0]) + " each" * (len(units) > 1)
        else:
            text = listed([self.words.time(each) for each in ages], most=20)
            text += ", in each copy" * (len(ages) < len(units))
        matters = any(plant.activities[a].age for u in units for a in plant.units[u].activities)
        but = " That makes no difference, as its failure rates are constant." * (not matters)
        yield f"Age today: {text}.{but}"

    def opportunity(self, job: JobType) -> Iterator[str]:
        if chance := job.opportunity:
            due = "Also due" if job.life or job.every else "Due"
            aged = f", from an age of {self.words.time(chance.after)}"
            during = self.plant.name_in_file(chance.during)
            yield f"{due} when {during} goes down for another reason{aged * bool(chance.after)}."

    def defect(self, job: JobType) -> Iterator[str]:
        if job.warning:
            yield f"It can be seen in the last part of each life: {self.words.law(job.warning)}."
            yield "Once an inspection finds it, the unit runs on until the work begins, or fails."

    def finds(self, component: schema.ComponentTable, inspection: JobType) -> str:
        sought = ["hidden failures"]
        if component.defects:
            hides = any(component.setting(each, "hidden") for each in component.all_modes.values())
            sought = [*sought * hides, "the defects that can be seen"]
        return f"It finds {percent(inspection.detects)} of {' and of '.join(sought)}"
