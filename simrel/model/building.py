"""From a checked scenario to a `Plant`."""

import graphlib
import math
from typing import Any

from simrel.model.plant import Activity, Block, Crew, JobType, Kind, Plant, Standby, Unit
from simrel.scenario import schema
from simrel.scenario.loading import Scenario, document_of


def build_plant(scenario: Scenario) -> Plant:
    return _Builder(document_of(scenario)).plant()


class _Builder:
    def __init__(self, document: schema.Document) -> None:
        self.document = document
        self.crew_index = {name: index for index, name in enumerate(document.crews)}
        self.job_types: list[JobType] = []
        self.activities: list[Activity] = []
        self.prices: list[float | None] = []
        components = document.components
        self.unit_names = {name: _unit_names(name, each) for name, each in components.items()}
        blocks = {**document.blocks, "system": document.system}
        self.groupings: dict[str, schema.Grouping] = {
            **{name: each for name, each in components.items() if each.count > 1},
            **blocks,
        }
        self.members = {
            name: blocks[name].members if name in blocks else self.unit_names[name]
            for name in self.groupings
        }
        inner = {
            name: [member for member in members if member in self.groupings]
            for name, members in self.members.items()
        }
        self.block_order = list(graphlib.TopologicalSorter(inner).static_order())
        units = [unit for names in self.unit_names.values() for unit in names]
        self.node = {name: index for index, name in enumerate(units + self.block_order)}

    def plant(self) -> Plant:
        document, system = self.document, self.document.system
        units = [unit for name in document.components for unit in self._units(name)]
        blocks = {name: self._block(name) for name in self.groupings}
        crews = tuple(self._crew(name, crew) for name, crew in document.crews.items())
        reported = ["system", *document.blocks, *document.components]
        prices = [*self.prices, system.revenue, system.downtime_cost]
        return Plant(
            units=tuple(units),
            blocks=tuple(blocks[name] for name in self.block_order),
            activities=tuple(self.activities),
            job_types=tuple(self.job_types),
            crews=crews,
            reported=tuple(self.node[name] for name in reported),
            revenue=system.revenue or 0.0,
            downtime_cost=system.downtime_cost or 0.0,
            priced=any(price is not None for price in prices),
        )

    def _crew(self, name: str, crew: schema.Crew) -> Crew:
        self.prices += [crew.cost_per_time, crew.cost_per_visit]
        return Crew(
            name,
            crew.size,
            preempts=crew.preempt != "none",
            restarts=crew.preempt == "restart",
            cost_per_time=crew.cost_per_time or 0.0,
            cost_per_visit=crew.cost_per_visit or 0.0,
        )

    def _job_type(
        self, owner: str, name: str, job: schema.Job, default: schema.Job, **laws: Any
    ) -> JobType:
        crew, priority, cost = (_own(job, default, key) for key in ("crew", "priority", "cost"))
        self.prices.append(cost)
        job_type = JobType(
            index=len(self.job_types),
            name=f"{owner}.{name}",
            owner=self.node[owner],
            path=self._path(owner, name, laws["kind"]),
            crew=self.crew_index.get(crew),
            priority=math.inf if priority is None else priority,
            cost=cost or 0.0,
            **laws,
        )
        self.job_types.append(job_type)
        return job_type

    def _path(self, owner: str, name: str, kind: Kind) -> tuple[str, ...]:
        if (component := self.document.components.get(owner)) is None:
            return (owner, name) if owner == "system" else ("blocks", owner, name)
        if kind is Kind.MODE:
            return ("components", owner, *(("modes", name) if component.modes else ()))
        return ("components", owner, *(("maintenance",) if kind is Kind.TASK else ()), name)

    def _units(self, name: str) -> list[Unit]:
        component = self.document.components[name]
        types = {}
        for key, mode in component.all_modes().items():
            types[key] = self._job_type(
                name, key, mode, component, kind=Kind.MODE, life=mode.failure, duration=mode.repair
            )
        for key, task in component.maintenance.items():
            first = (task.every or 0.0) if task.first is None else task.first
            timing = {"life": task.after, "every": task.every, "first": first}
            types[key] = self._job_type(
                name, key, task, component, kind=Kind.TASK, duration=task.duration, **timing
            )
        restarts = _restarts(component)
        units = []
        for unit in self.unit_names[name]:
            start = len(self.activities)
            for (key, job_type), offsets in zip(types.items(), restarts, strict=True):
                anew = tuple(start + offset for offset in offsets)
                activity = Activity(f"{unit}.{key}", job_type, self.node[unit], (unit, key), anew)
                self.activities.append(activity)
            units.append(Unit(unit, range(start, len(self.activities))))
        return units

    def _block(self, name: str) -> Block:
        table, members = self.groupings[name], self.members[name]
        in_series = isinstance(table, schema.Block) and bool(table.series)
        return Block(
            name,
            members=tuple(self.node[member] for member in members),
            needed=len(members) if in_series else table.needed,
            standby=self._standby(name) if table.standby and not in_series else None,
            stops_together=table.stops_together,
            outage_first=table.outage_first,
        )

    def _standby(self, name: str) -> Standby:
        table = self.groupings[name]
        switch = table.switch
        mending = self._job_type(
            name, "switch", switch, switch, kind=Kind.SWITCH, life=None, duration=switch.repair
        )
        start = len(self.activities)
        self.activities += [
            Activity(mending.name, mending, self.node[name], (name, "switch", member))
            for member in self.members[name]
        ]
        dormancy = {"cold": 0.0, "hot": 1.0}.get(table.standby or "", table.dormancy or 0.0)
        places = range(start, len(self.activities))
        return Standby(dormancy, switch.success, switch.time, switch.back, places)


def _unit_names(name: str, component: schema.Component) -> tuple[str, ...]:
    if component.count == 1:
        return (name,)
    return tuple(f"{name}#{number + 1}" for number in range(component.count))


def _own(job: schema.Job, default: schema.Job, key: str) -> Any:
    """A job's own value for `key`, or else its component's."""
    value = getattr(job, key)
    return getattr(default, key) if value is None else value


def _restarts(component: schema.Component) -> list[list[int]]:
    """For each mode and task, the positions of those whose age its job starts anew."""
    modes = component.all_modes()
    jobs: dict[str, schema.RenewingJob] = {**modes, **component.maintenance}
    renewed = {}
    for name, job in jobs.items():
        renews = _own(job, component, "renews")
        if renews == "all" or (renews is None and name not in modes):
            renews = modes
        renewed[name] = {*(renews or ()), *({name} & modes.keys())}

    def restarts(job: str, other: str) -> bool:
        if other in modes:
            return other in renewed[job]
        covered = bool(renewed[other]) and renewed[other] <= renewed[job]
        return component.maintenance[other].after is not None and (other == job or covered)

    return [[at for at, other in enumerate(jobs) if restarts(job, other)] for job in jobs]
