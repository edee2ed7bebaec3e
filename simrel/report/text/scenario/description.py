"""A scenario in plain words, so that its author can see whether it says what was meant."""

from collections.abc import Iterable, Iterator

from simrel.errors import listed
from simrel.model import structure
from simrel.model.building import build_plant
from simrel.model.jobs import Activity, Crew, JobType, Kind
from simrel.model.measures import PARTS
from simrel.model.plant import Block, Plant, Standby
from simrel.report.digits import plain
from simrel.report.text.scenario.maintenance_wording import MaintenanceWording
from simrel.report.text.scenario.production_wording import ProductionWording
from simrel.report.text.scenario.wording import Wording, counted
from simrel.report.text.summary import percent
from simrel.report.text_tables import Page
from simrel.report.times import plural
from simrel.scenario import schema
from simrel.scenario.loading import Scenario, document_of, period_of_outputs, units_of_times
from simrel.scenario.uncertain_inputs import doubts_in_words

_UNIT_NAMES = {"s": "seconds", "min": "minutes", "h": "hours"}


def describe(scenario: Scenario) -> Page:
    return list(_Description(scenario).paragraphs())


def _titled(name: str, table: schema.LabelKey) -> str:
    return f"  {name} ({table.label})" if table.label else f"  {name}"


class _Description:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.unit = scenario, scenario.time_unit
        self.document = document_of(scenario)
        self.plant: Plant = build_plant(scenario)
        self.words = Wording(
            self.plant, self.unit, self.document.currency, units_of_times(scenario)
        )
        self.production = ProductionWording(
            self.document, self.plant, self.words, period_of_outputs(scenario)
        )
        self.maintenance = MaintenanceWording(self.plant, self.words)
        self.copies = self.plant.by_name_in_file(self.plant.reported)
        self.node = {name: copies[0] for name, copies in self.copies.items()}

    def paragraphs(self) -> Iterator[str]:
        scenario, document, plant, words = self.scenario, self.document, self.plant, self.words
        variant = "" if scenario.variant == "base" else f" (variant {scenario.variant})"
        unit = _UNIT_NAMES.get(self.unit, plural(self.unit))
        size = f"{counted(len(plant.units), 'unit')}, with times in {unit}"
        opening = [scenario.name + variant, scenario.description, f"It is valid: {size}."]
        yield "\n".join(filter(None, opening))
        blocks = {"system": document.system, **document.blocks}
        sections: dict[str, Iterable[str]] = {
            "Structure": (line for each in blocks.items() for line in self._block(*each)),
            "The line": self.production.stages(),
            "Buffers": (
                f"{_titled(name, table)}: {' '.join(self.production.buffer(name))}"
                for name, table in document.buffers.items()
            ),
            "Components": (line for name in document.components for line in self._component(name)),
            "Common causes": self._common_causes(),
            "Crews": map(self._crew, plant.crews),
            "Spares": (
                f"{_titled(each.name, document.spares[each.name])}: {' '.join(words.store(each))}"
                for each in plant.stores
            ),
            "Laws in doubt, for `simrel uncertainty`": (
                f"  {name}: {words}." for name, words in doubts_in_words(scenario)
            ),
        }
        for title, lines in sections.items():
            if text := "\n".join(lines):
                yield f"{title}\n{text}"
        if remarks := list(self._remarks()):
            yield "\n".join(remarks)

    def _crew(self, crew: Crew) -> str:
        table, sentences = self.document.crews[crew.name], list(self.words.crew(crew))
        if "hours" in table.model_fields_set and not crew.hours:
            sentences.insert(1, "It works at all hours, which is 168 h a week.")
        return f"{_titled(crew.name, table)}: {' '.join(sentences)}"

    def _block(self, name: str, table: schema.BlockKeys) -> Iterator[str]:
        block = self.plant.real_block(self.node[name])
        members = [
            f"{count:,} copies of {member}"
            if (count := self.document.copies_of(member)) > 1
            else member
            for member in table.members
        ]
        if block.needed < len(block.members):
            needs = f"{block.needed:,} of {listed(members, most=50)}"
        else:
            needs = ("all of " if len(block.members) > 1 else "") + listed(members, most=50)
        if block.buffers:
            yield f"{_titled(name, table)} flows through {listed(members, most=50)}, in that order."
        else:
            yield f"{_titled(name, table)} needs {needs}."
        yield from self._copies(name)
        yield from (f"    {line}" for line in self._grouping(block))
        yield from (f"    {line}" for line in self.production.block(table))
        if isinstance(table, schema.BlockTable) and table.capital_cost is not None:
            price = self.words.money(table.capital_cost) + " each" * (len(self.copies[name]) > 1)
            yield f"    Capital cost: {price}, besides any that its members have."
        yield from (f"    {line}" for line in self.maintenance.block(table, self.node[name]))

    def _copies(self, name: str) -> Iterator[str]:
        if len(copies := self.copies[name]) > 1:
            first, last = (self.plant.nodes[copies[at]].name for at in (0, -1))
            yield f"    The plant has {len(copies):,} of these, from {first} to {last}."

    def _grouping(self, block: Block) -> Iterator[str]:
        if block.standby and block.needed < len(block.members):
            yield from self._standby(block.standby)
        elif block.needed < len(block.members):
            yield "All of them run."
        if speeds := [plain(speed) for speed in block.load_sharing]:
            downs = [*map(str, range(len(speeds) - 1)), f"{len(speeds) - 1} or more"]
            yield (
                f"With {listed(downs)} down, those that carry the load age at "
                f"{listed(speeds)} times the usual speed."
            )
        if block.stops_together:
            yield "While it is down, nothing under it ages."
        if block.outage_first:
            yield "While it is failed, only the jobs behind that outage go on."

    def _standby(self, standby: Standby) -> Iterator[str]:
        kinds = {0.0: "cold standby and do not age", 1.0: "hot standby and age as if on duty"}
        warm = f"warm standby and age at {percent(standby.dormancy)} of the speed on duty"
        yield f"The others wait in {kinds.get(standby.dormancy, warm)}."
        if standby.delay.mean:
            yield f"Switching time: {self.words.law(standby.delay)}."
        if standby.success < 1:
            mending = self.plant.activities[standby.activities.start].type
            job = self.words.job(mending, "Mending a failed start")
            yield f"A start succeeds with probability {plain(standby.success, 12)}. {job}"
        if standby.back:
            yield "A member that comes back takes the duty from one listed after it."

    def _component(self, name: str) -> Iterator[str]:
        component, node = self.document.components[name], self.node[name]
        heading, units = _titled(name, component), [node]
        if component.count > 1:
            block = self.plant.block(node)
            yield f"{heading}: {component.count:,} identical units, {block.needed:,} needed."
            yield from (f"    {line}" for line in self._grouping(block))
            units = list(block.members)
        else:
            yield heading
        yield from self._copies(name)
        if component.capacity is not None:
            each = " each" * (component.count > 1)
            yield f"    Capacity: {self.production.rate(component.capacity, each)}."
        yield from (f"    {line}" for line in self.production.stress(component.stress))
        if component.capital_cost is not None:
            each = " each" * (component.count * len(self.copies[name]) > 1)
            yield f"    Capital cost: {self.words.money(component.capital_cost)}{each}."
        copies = self.copies[name]
        yield from (f"    {line}" for line in self.maintenance.component(component, copies))
        by_unit = [self.plant.units[unit].activities for unit in units]
        named = len(by_unit[0]) > 1
        for indexes in zip(*by_unit, strict=True):
            activities = [self.plant.activities[index] for index in indexes]
            if named:
                kind = activities[0].type.kind
                what = "P-F interval and job" if kind is Kind.DEFECT else kind.name.lower()
                yield f"    {activities[0].stream[-1]} ({what})"
            lines = self._activity(component, activities, named)
            yield from (f"    {'  ' * named}{line}" for line in lines)

    def _activity(
        self, component: schema.ComponentTable, activities: list[Activity], named: bool
    ) -> Iterator[str]:
        """It is given for each unit."""
        words, job, modes = self.words, activities[0].type, component.all_modes
        if job.kind is Kind.MODE:
            yield from self._mode(component, modes[activities[0].stream[-1]], job)
        elif job.life:
            yield f"Due at age: {words.law(job.life)}."
        elif job.every:
            yield words.calendar(job.every, [each.first for each in activities])
        yield from self.maintenance.opportunity(job)
        yield from self.maintenance.defect(job)
        if job.waits_for_cover:
            yield "It waits while the rest of the plant cannot cover for the unit."
        doing = words.job(job, "Repair" if job.kind is Kind.MODE else "Work")
        if job.kind is Kind.INSPECTION:
            cost = f", and costs {words.money(job.cost)}" * bool(job.cost)
            yield f"It takes no time and no crew{cost}." if job.is_instant_inspection else doing
            yield f"{self.maintenance.finds(component, job)}, and renews nothing."
        elif job.duration and (job.restores < 1 or (named and not self._is_plain(activities[0]))):
            yield f"{doing} {words.renewal(activities[0], len(modes))}"
        else:
            yield doing

    def _is_plain(self, activity: Activity) -> bool:
        """Whether it is a repair that renews just its own mode, which goes without saying."""
        renewed = [self.plant.activities[index].type.kind for index in activity.restarts]
        return activity.type.kind is Kind.MODE and renewed.count(Kind.MODE) == 1

    def _mode(
        self, component: schema.ComponentTable, mode: schema.ModeTable, job: JobType
    ) -> Iterator[str]:
        yield f"Life: {self.words.law(mode.failure)}."
        if component.count > 1 and (beta := component.setting(mode, "beta")):
            where = " of one copy" * (job.owner in self.plant.copy_of)
            yield f"{percent(beta)} of that failure rate strikes all units{where} at once."
        if job.derates:
            yield self.production.derating(job)
        if job.hidden:
            yield "The failure stays hidden until an inspection, a task or a call to duty finds it."
        if job.hidden and job.ends_at_shutdown:
            yield "A shutdown mends it even unseen."

    def _common_causes(self) -> Iterator[str]:
        for shock in self.plant.activities:
            if shock.type.kind is Kind.SHOCK and not shock.type.is_beta and shock.type.life:
                struck = [self.plant.activities[mode].type for mode in shock.strikes]
                modes = {job.name: None for job in struck}
                where = ", in all copies" * any(job.owner in self.plant.copy_of for job in struck)
                heading = _titled(shock.name, self.document.common_causes[shock.name])
                yield f"{heading} fails {listed(list(modes), most=50) or 'nothing'} at once{where}."
                yield f"    Time between shocks: {self.words.law(shock.type.life)}."

    def _remarks(self) -> Iterator[str]:
        plant, run, money = self.plant, self.document.run, self.words.money
        yield from self.production.remarks()
        if plant.revenue_per_output:
            each = self.production.per_amount
            yield f"Output up to the demand earns {money(plant.revenue_per_output)} {each}."
        if plant.revenue:
            yield f"Up time earns {self.words.pay(plant.revenue)}."
        if plant.downtime_cost:
            yield f"Down time costs {self.words.pay(plant.downtime_cost)}."
        if plant.capital is not None:
            stock = ", with the stores' first stock" * (plant.capital != plant.capital_cost)
            yield f"The capital is {self.words.total(plant.capital)}{stock}."
        if rate := self.document.system.discount_rate:
            yield f"In the net present value, money is discounted by {percent(rate)} a year."
        if not plant.starts_new:
            yield "The MTSF and the mission count from today, with the units at their ages."
        if run.horizon:
            periods = f", in periods of {self.words.time(run.period)}" if run.period else ""
            yield f"The mission lasts {self.words.time(run.horizon)}{periods}."
        elif run.period:
            yield f"A mission is cut into periods of {self.words.time(run.period)}."
        if self.scenario.variants:
            yield f"Variants: {listed(self.scenario.variants)}."
        yield from structure.absence_warnings(structure.absences(plant, PARTS))
