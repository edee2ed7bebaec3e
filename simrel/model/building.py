"""From a checked scenario to a `Plant`."""

import graphlib
import math
from collections import Counter
from dataclasses import replace
from typing import Any

from simrel.laws import Law
from simrel.model import shutdowns
from simrel.model.component_jobs import (
    DEFECT,
    beta_of,
    first_due,
    place_in,
    restarts_of,
    share_of_life,
)
from simrel.model.jobs import Activity, Crew, JobType, Kind, Opportunity, Store
from simrel.model.output_building import OutputBuilder
from simrel.model.plant import Block, Plant, RideThrough, Standby, Unit
from simrel.model.production import Ramp
from simrel.scenario import schema, unchecked
from simrel.scenario.checks.copies import written_out
from simrel.scenario.checks.hidden_failures import findable
from simrel.scenario.loading import Scenario, document_of
from simrel.units import SECONDS


def build_plant(scenario: Scenario) -> Plant:
    return _Builder(document_of(scenario)).plant()


class _Builder:
    def __init__(self, document: schema.Document) -> None:
        document, self.copies = written_out(document)
        self.document = document
        self.crew_index = {name: index for index, name in enumerate(document.crews)}
        self.store_index = {name: index for index, name in enumerate(_used_stores(document))}
        self.job_types: list[JobType] = []
        self.activities: list[Activity] = []
        #: By component and mode: its activity on each unit.
        self.modes: dict[str, dict[str, list[int]]] = {}
        #: By shutdown: the names in its `renews`, or None for all.
        self.renewed_at_shutdown: dict[int, frozenset[str] | None] = {}
        self.prices: list[float | None] = []
        self.findable = findable(document)
        components = document.components
        self.unit_names = {name: _unit_names(name, each) for name, each in components.items()}
        blocks = {**document.blocks, "system": document.system}
        self.groupings: dict[str, schema.GroupingKeys] = {
            **{name: each for name, each in components.items() if each.count > 1},
            **blocks,
        }
        self.members = {
            name: tuple(each for each in blocks[name].members if each not in document.buffers)
            if name in blocks
            else self.unit_names[name]
            for name in self.groupings
        }
        inner = {
            name: [member for member in members if member in self.groupings]
            for name, members in self.members.items()
        }
        self.block_order = list(graphlib.TopologicalSorter(inner).static_order())
        units = [unit for names in self.unit_names.values() for unit in names]
        self.riding = {name for name, each in blocks.items() if each.ride_through}
        names = units + [n for n in self.block_order for _ in range(1 + (n in self.riding))]
        #: Of the two nodes of a block with a ride-through, this has the outer.
        self.node = {name: index for index, name in enumerate(names)}
        self.output = OutputBuilder(document, self.node, self._in_file)

    def plant(self) -> Plant:
        document, system = self.document, self.document.system
        units = [unit for name in document.components for unit in self._units(name)]
        blocks = {name: self._blocks(name) for name in self.groupings}
        self._add_shocks()
        crews = tuple(self._crew(name, crew) for name, crew in document.crews.items())
        stores = tuple(self._store(name, document.spares[name]) for name in self.store_index)
        reported = ["system", *document.blocks, *document.components]
        per_output = system.revenue_per_output if self.output.demand else None
        prices = [*self.prices, system.revenue, system.downtime_cost, per_output]
        capital_costs = [
            each.count * each.capital_cost
            for each in document.components.values()
            if each.capital_cost is not None
        ] + self.output.capital_costs()
        capital_costs += [
            each.capital_cost for each in document.blocks.values() if each.capital_cost is not None
        ]
        has_capital = capital_costs or any(
            each.capital_cost is not None for each in document.spares.values()
        )
        years = SECONDS[document.time_unit] / SECONDS["year"]
        delays = [*stores, *(crew.callout or crew.hours for crew in crews)]
        plant = Plant(
            units=tuple(units),
            blocks=tuple(each for name in self.block_order for each in blocks[name]),
            activities=tuple(self.activities),
            job_types=tuple(self.job_types),
            crews=crews,
            reported=tuple(self.node[name] for name in reported),
            revenue=system.revenue or 0.0,
            downtime_cost=system.downtime_cost or 0.0,
            priced=any(price is not None for price in prices),
            stores=stores,
            demand=self.output.demand,
            revenue_per_output=per_output or 0.0,
            splits_downtime=any(delays) or any(job.hidden for job in self.job_types),
            capital_cost=math.fsum(capital_costs) if has_capital else None,
            copy_of={
                self.node[name]: copy.name_in_file
                for name, copy in self.copies.items()
                if name in self.node
            },
            line=self.output.line(),
            output_scale=self.output.scale,
            schedules=self.output.schedules(),
            discount=math.log1p(system.discount_rate or 0.0) * years,
            swing_spares=self._swing_spares(),
        )
        return shutdowns.with_renewals(plant, self.renewed_at_shutdown)

    def _real_node(self, name: str) -> int:
        return self.node[name] - (name in self.riding)

    def _swing_spares(self) -> frozenset[int]:
        listings = Counter(member for members in self.members.values() for member in members)
        components = self.document.components.items()
        return frozenset(
            self.node[n] for n, each in components if each.exclusive and listings[n] > 1
        )

    def _in_file(self, name: str) -> str:
        return self.copies[name].name_in_file if name in self.copies else name

    def _stream(self, name: str) -> str:
        """What keys the random streams of a unit, a component or a block."""
        if name in self.copies:
            return self.copies[name].stream
        component, mark, number = name.rpartition("#")
        return self.copies[component].stream + mark + number if component in self.copies else name

    def _crew(self, name: str, crew: schema.CrewTable) -> Crew:
        self.prices += [crew.salary, crew.cost_per_time, crew.cost_per_visit]
        return Crew(
            name,
            crew.size,
            preempts=crew.preempt != "none",
            restarts=crew.preempt == "restart",
            cost_per_time=crew.cost_per_time or 0.0,
            cost_per_visit=crew.cost_per_visit or 0.0,
            callout=crew.callout if crew.callout and crew.callout.mean else None,
            hours=crew.hours,
            salary=crew.salary or 0.0,
        )

    def _store(self, name: str, store: schema.StoreTable) -> Store:
        self.prices += [store.cost, store.holding_cost]
        cost = store.cost or 0
        price = cost if store.capital_cost is None else store.capital_cost
        return Store(name, store.stock, store.lead_time, cost, store.holding_cost or 0, price)

    def _path(self, name: str) -> tuple[str, ...]:
        section = "components" if name in self.document.components else "blocks"
        return (name,) if name == "system" else (section, self._in_file(name))

    def _job_type(
        self,
        crew: tuple[str, ...] | None = None,
        priority: float | None = None,
        cost: float | None = None,
        spare: str | None = None,
        restores: float | None = None,
        **fields: Any,
    ) -> JobType:
        self.prices.append(cost)
        job_type = JobType(
            index=len(self.job_types),
            crews=tuple(sorted(self.crew_index[each] for each in crew or ())),
            priority=math.inf if priority is None else priority,
            cost=cost or 0.0,
            store=None if spare is None else self.store_index[spare],
            restores=1.0 if restores is None else restores,
            **fields,
        )
        self.job_types.append(job_type)
        return job_type

    def _component_job(self, name: str, key: str, job: schema.JobKeys, **fields: Any) -> JobType:
        component = self.document.components[name]
        in_file = self._in_file(name)
        path = ("components", in_file, *place_in(component, fields["kind"], key))
        for setting in ("crew", "priority", "cost", "spare", "restores"):
            fields[setting] = component.setting(job, setting)
        return self._job_type(name=f"{in_file}.{key}", owner=self.node[name], path=path, **fields)

    def _job_types(self, name: str) -> dict[str, JobType]:
        component, types = self.document.components[name], {}
        for key, mode in component.all_modes.items():
            hidden = bool(component.setting(mode, "hidden"))
            repair = None if hidden and name not in self.findable else mode.repair
            life = share_of_life(mode.failure, 1 - beta_of(component, mode))
            fields: dict[str, Any] = {"life": life, "duration": repair, "hidden": hidden}
            if derates := component.derating(mode):
                fields |= {"derates": derates, "is_online": bool(component.setting(mode, "online"))}
            types[key] = self._component_job(name, key, mode, kind=Kind.MODE, **fields)
        for key, task in component.maintenance.items():
            fields = {"life": task.after, "every": task.every, "duration": task.duration}
            if chance := task.opportunity:
                fields["opportunity"] = Opportunity(chance.after, self.node[chance.during])
            types[key] = self._component_job(
                name, key, task, kind=Kind.TASK, waits_for_cover=task.wait_for_cover, **fields
            )
        for key, test in component.inspections.items():
            fields = {"life": None, "every": test.every, "duration": test.duration}
            types[key] = self._component_job(
                name, key, test, kind=Kind.INSPECTION, detects=test.detects, **fields
            )
        for key, defect in component.defects.items():
            fields = {"life": None, "warning": defect.warning, "duration": defect.duration}
            fields["waits_for_cover"] = defect.wait_for_cover
            types[key + DEFECT] = self._component_job(
                name, key + DEFECT, defect, kind=Kind.DEFECT, **fields
            )
        return types

    def _units(self, name: str) -> list[Unit]:
        component, types = self.document.components[name], self._job_types(name)
        restarts, path, units = restarts_of(component), self._path(name), []
        offsets = {key: offset for offset, key in enumerate(types)}
        self.modes[name] = {key: [] for key in component.all_modes}
        for number, unit in enumerate(self.unit_names[name]):
            start, stream = len(self.activities), self._stream(unit)
            for key, job in types.items():
                self.modes[name].get(key, []).append(len(self.activities))
                anew = tuple(start + offset for offset in restarts.get(key, ()))
                first = first_due(component, key, number) if job.every else 0.0
                has_age = job.opportunity or (job.life and not job.life.memoryless)
                own: dict[str, Any] = {"age": component.age_of(number) if has_age else 0.0}
                if key in component.defects:
                    own["defect"] = start + offsets[key + DEFECT]
                self.activities.append(
                    Activity(
                        f"{unit}.{key}", job, self.node[unit], (stream, key), anew, first, **own
                    )
                )
            capacity = self.output.capacity(component.capacity, path, self.node[unit])
            # Several units have their stress as one block, so that `beta` shocks have it too.
            own_stress = component.stress if component.count == 1 else 1.0
            stress = self.output.stress(own_stress, path, self.node[unit])
            units.append(Unit(unit, range(start, len(self.activities)), capacity, stress))
        return units

    def _blocks(self, name: str) -> list[Block]:
        """The block, and then the node around it if it has a ride-through."""
        block, table = self._block(name), self.groupings[name]
        if not isinstance(table, schema.BlockKeys) or not table.ride_through:
            return [block]
        outer = Block(
            name,
            members=(self._real_node(name),),
            needed=1,
            standby=None,
            stops_together=False,
            outage_first=False,
            in_series=True,
            ramp=block.ramp,
            ride_through=RideThrough(table.ride_through, table.recharge),
        )
        return [replace(block, ramp=None), outer]

    def _block(self, name: str) -> Block:
        table, members = self.groupings[name], self.members[name]
        own = table if isinstance(table, schema.BlockKeys) else schema.BlockKeys.model_construct()
        in_series, path, node = bool(own.series), self._path(name), self._real_node(name)
        next_buffers, buffers = self.output.next_buffers(name)
        # Without capacities there is no flow, and a system wears just while it is up.
        wears_while_up = not self.output.demand and getattr(table, "wear", "") == "output"
        return Block(
            name,
            members=tuple(self.node[member] for member in members),
            needed=len(members) if in_series else table.needed,
            standby=self._standby(name) if table.standby and not in_series else None,
            stops_together=table.stops_together or wears_while_up,
            outage_first=table.outage_first,
            in_series=in_series,
            capacity=self.output.capacity(own.capacity, path, node),
            load_sharing=() if in_series else table.load_sharing,
            stress=self.output.stress(table.stress, path, node),
            ramp=Ramp(own.ramp.time, own.ramp.share, self._stream(name)) if own.ramp else None,
            buffers=buffers,
            next_buffers=next_buffers,
            shutdowns=self._shutdowns(name, own),
        )

    def _shutdowns(self, name: str, table: schema.BlockKeys) -> range:
        start, node = len(self.activities), self._real_node(name)
        for key, stop in table.maintenance.items():
            job = self._job_type(
                *(stop.crew, stop.priority, stop.cost),
                name=f"{self._in_file(name)}.{key}",
                kind=Kind.SHUTDOWN,
                owner=node,
                path=(*self._path(name), "maintenance", key),
                life=None,
                every=stop.every,
                duration=stop.duration,
            )
            renewed = None if stop.renews == "all" else frozenset(stop.renews)
            self.renewed_at_shutdown[len(self.activities)] = renewed
            first, stream = stop.every if stop.first is None else stop.first, self._stream(name)
            self.activities.append(Activity(f"{name}.{key}", job, node, (stream, key), first=first))
        return range(start, len(self.activities))

    def _standby(self, name: str) -> Standby:
        table = self.groupings[name]
        switch, in_file, stream = table.switch, self._in_file(name), self._stream(name)
        mending = self._job_type(
            *(switch.crew, switch.priority, switch.cost),
            name=f"{in_file}.switch",
            kind=Kind.SWITCH,
            owner=self._real_node(name),
            path=(*self._path(name), "switch"),
            life=None,
            duration=switch.repair,
        )
        start = len(self.activities)
        self.activities += [
            Activity(f"{name}.switch", mending, mending.owner, (stream, "switch", member))
            for member in map(self._stream, self.members[name])
        ]
        dormancy = {"cold": 0.0, "hot": 1.0}.get(table.standby or "", table.dormancy or 0.0)
        places = range(start, len(self.activities))
        is_hot = table.standby == "hot"
        return Standby(dormancy, switch.success, switch.time, switch.back, places, is_hot)

    def _add_shocks(self) -> None:
        for name, component in self.document.components.items():
            for key, mode in component.all_modes.items():
                if beta := beta_of(component, mode):
                    struck = self.modes[name][key]
                    own = self.activities[struck[0]].type
                    life = share_of_life(mode.failure, beta)
                    self._add_shock(name, f".{key}", own.owner, own.path, life, struck)
        for name, cause in self.document.common_causes.items():
            targets = (
                unchecked.strike_target({"components": self.modes}, each) for each in cause.strikes
            )
            struck = [
                activity
                for component, key in targets
                if (modes := self.modes.get(component))
                for activity in modes[key or next(iter(modes))]
            ]
            path = ("common_causes", name)
            self._add_shock(name, "", self.node["system"], path, cause.failure, sorted(struck))

    def _add_shock(
        self, name: str, mode: str, owner: int, path: tuple[str, ...], life: Law, struck: list[int]
    ) -> None:
        """`name` is a common cause's, or a component's. `mode` then follows it, as `.MODE`."""
        about: dict[str, Any] = {
            "name": self._in_file(name) + mode,
            "owner": owner,
            "path": path,
            "is_beta": path[0] == "components",
        }
        job = self._job_type(kind=Kind.SHOCK, life=life, duration=None, **about)
        stream = (self._stream(name) + mode, "", "shock")
        self.activities.append(Activity(name + mode, job, owner, stream, strikes=(*struck,)))


def _used_stores(document: schema.Document) -> list[str]:
    """The stores that some job draws on. A variant may leave one unused."""
    used = {
        component.setting(job, "spare")
        for component in (document.components.values() if document.spares else ())
        for jobs in (component.all_modes, component.maintenance, component.defects)
        for job in jobs.values()
    }
    return [name for name in document.spares if name in used]


def _unit_names(name: str, component: schema.ComponentTable) -> tuple[str, ...]:
    if component.count == 1:
        return (name,)
    return tuple(f"{name}#{number + 1}" for number in range(component.count))
