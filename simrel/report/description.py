"""A scenario in plain words, so that its author can see whether it says what was meant."""

import math
from collections.abc import Iterator

from simrel import laws
from simrel.errors import listed
from simrel.model import structure
from simrel.model.building import build_plant
from simrel.model.measures import PARTS
from simrel.model.plant import Block, Crew, JobType, Kind, Plant, Standby
from simrel.report.digits import plain, plural, span
from simrel.report.layout import Page
from simrel.report.summary import percent
from simrel.scenario.loading import Scenario, document_of


def describe(scenario: Scenario) -> Page:
    return list(_Description(scenario).paragraphs())


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


class _Description:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.unit = scenario, scenario.time_unit
        self.document = document_of(scenario)
        self.plant: Plant = build_plant(scenario)
        self.node = {part.name: node for node, part in enumerate(self.plant.nodes)}

    def paragraphs(self) -> Iterator[str]:
        scenario, document, plant = self.scenario, self.document, self.plant
        variant = "" if scenario.variant == "base" else f" (variant {scenario.variant})"
        size = f"{_counted(len(plant.units), 'unit')}, with times in {plural(self.unit)}"
        opening = [scenario.name + variant, scenario.description, f"It is valid: {size}."]
        yield "\n".join(filter(None, opening))
        blocks = {"system": document.system, **document.blocks}
        lines = [line for name, each in blocks.items() for line in self._block(name, each.label)]
        yield "\n".join(["Structure", *lines])
        lines = [line for name in document.components for line in self._component(name)]
        yield "\n".join(["Components", *lines])
        if plant.crews:
            yield "\n".join(["Crews", *map(self._crew, plant.crews)])
        if remarks := list(self._remarks()):
            yield "\n".join(remarks)

    def _law(self, law: laws.Law) -> str:
        if law.sd == 0:
            return f"exactly {span(law.mean, self.unit)}"
        name = {"weibull": "Weibull", "erlang": "Erlang"}.get(law.name, law.name)
        if isinstance(law, laws.Weibull | laws.Gamma):
            name += f" of shape {plain(law.shape, 4)}"
        if law.shift:
            name += f" shifted by {span(law.shift, self.unit)}"
        mean = span(law.mean, self.unit) if math.isfinite(law.mean) else "infinite"
        return f"{name}, mean {mean}, cv {plain(law.cv, 3) if law.cv < math.inf else 'infinite'}"

    def _block(self, name: str, label: str) -> Iterator[str]:
        block = self.plant.block(self.node[name])
        members = [self.plant.nodes[member].name for member in block.members]
        if block.needed < len(members):
            needs = f"{block.needed:,} of {listed(members, most=50)}"
        else:
            needs = ("all of " if len(members) > 1 else "") + listed(members, most=50)
        yield f"  {name}{f' ({label})' if label else ''} needs {needs}."
        yield from (f"    {line}" for line in self._grouping(block))

    def _grouping(self, block: Block) -> Iterator[str]:
        if block.standby and block.needed < len(block.members):
            yield from self._standby(block.standby)
        elif block.needed < len(block.members):
            yield "All of them run."
        if block.stops_together:
            yield "While it is down, nothing under it ages."
        if block.outage_first:
            yield "While it is failed, only the jobs behind that outage go on."

    def _standby(self, standby: Standby) -> Iterator[str]:
        kinds = {0.0: "cold standby and do not age", 1.0: "hot standby and age as if on duty"}
        warm = f"warm standby and age at {percent(standby.dormancy)} of the speed on duty"
        yield f"The others wait in {kinds.get(standby.dormancy, warm)}."
        if standby.delay.mean:
            yield f"Switching time: {self._law(standby.delay)}."
        if standby.success < 1:
            mending = self.plant.activities[standby.activities.start].type
            job = self._job(mending, "Mending a failed start")
            yield f"A start succeeds with probability {plain(standby.success, 12)}. {job}"
        if standby.back:
            yield "A member that comes back takes the duty from one listed after it."

    def _component(self, name: str) -> Iterator[str]:
        component, node = self.document.components[name], self.node[name]
        heading = f"  {name}{f' ({component.label})' if component.label else ''}"
        if component.count > 1:
            block = self.plant.block(node)
            yield f"{heading}: {component.count:,} identical units, {block.needed:,} needed."
            yield from (f"    {line}" for line in self._grouping(block))
            node = block.members[0]
        else:
            yield heading
        activities = [self.plant.activities[index] for index in self.plant.units[node].activities]
        for activity in activities:
            job = activity.type
            named = len(activities) > 1
            doing = self._job(job, "Repair" if job.kind is Kind.MODE else "Work")
            if named and job.duration:
                restarted = [self.plant.activities[index] for index in activity.restarts]
                modes = [each.stream[-1] for each in restarted if each.type.kind is Kind.MODE]
                every = 1 < len(modes) == len(component.modes)
                doing += f" It renews {'every mode' if every else listed(modes) or 'no mode'}."
            if named:
                yield f"    {activity.stream[-1]} ({job.kind.name.lower()})"
            yield from (f"    {'  ' * named}{line}" for line in (self._due(job), doing))

    def _due(self, job: JobType) -> str:
        if job.life:
            return f"{'Life' if job.kind is Kind.MODE else 'Due at age'}: {self._law(job.life)}."
        assert job.every is not None
        return f"Due every {span(job.every, self.unit)}, first at {span(job.first, self.unit)}."

    def _job(self, job: JobType, what: str) -> str:
        if job.duration is None:
            return f"{what}: never."
        details = [self._law(job.duration)]
        if job.crew is None:
            details.append("starts at once")
        else:
            priority = "" if math.isinf(job.priority) else f" at priority {plain(job.priority)}"
            details.append(f"by {self.plant.crews[job.crew].name}{priority}")
        if job.cost:
            details.append(f"costs {plain(job.cost, 12)}")
        return f"{what}: {'; '.join(details)}."

    def _crew(self, crew: Crew) -> str:
        label = self.document.crews[crew.name].label
        text = f"  {crew.name}{f' ({label})' if label else ''}: {_counted(crew.size, 'repairer')}."
        if crew.preempts:
            later = "starts over" if crew.restarts else "resumes"
            text += f" A job of better priority displaces a running one, which {later} later."
        if crew.cost_per_time:
            text += f" A busy repairer costs {plain(crew.cost_per_time, 12)} per {self.unit}."
        if crew.cost_per_visit:
            text += f" A visit costs {plain(crew.cost_per_visit, 12)}."
        return text

    def _remarks(self) -> Iterator[str]:
        plant, run = self.plant, self.document.run
        if plant.revenue:
            yield f"Up time earns {plain(plant.revenue, 12)} per {self.unit}."
        if plant.downtime_cost:
            yield f"Down time costs {plain(plant.downtime_cost, 12)} per {self.unit}."
        if run.horizon:
            yield f"The mission lasts {span(run.horizon, self.unit)}."
        if self.scenario.variants:
            yield f"Variants: {listed(self.scenario.variants)}."
        yield from structure.absence_warnings(structure.absences(plant, PARTS))
