"""The tables of a scenario file, key by key. Rules that join several keys are in `checks/`.

The docstrings of these classes are published, as the descriptions in the JSON Schema.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, StrictBool, StrictStr

from simrel.errors import KeyPath
from simrel.laws import Fixed, Law
from simrel.scenario.values import field_types, fields

_INHERITED_BY_TASKS = {"crew", "priority", "cost", "renews"}


def published(class_name: str) -> str:
    """The JSON Schema calls `CrewTable` just `Crew`."""
    return class_name.removesuffix("Table")


class BaseTable(BaseModel):
    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        defer_build=True,
        model_title_generator=lambda table: published(table.__name__),
    )


class LabelKey(BaseTable):
    label: StrictStr = ""


class JobKeys(BaseTable):
    """Who does a job, how urgently and at what price."""

    crew: field_types.Crews | None = None
    priority: field_types.Priority | None = None
    cost: field_types.Price | None = None


class RenewingJobKeys(JobKeys):
    renews: field_types.Renews | None = None
    restores: field_types.Share | None = None
    spare: StrictStr | None = None


class DefectTable(JobKeys):
    """The last part of each life can be seen by an inspection, which raises a planned job."""

    warning: field_types.Duration
    duration: field_types.Duration
    spare: field_types.SpareOrFalse = None
    wait_for_cover: StrictBool = False


class RepairKeys(RenewingJobKeys):
    """The keys that a mode may take from its component."""

    hidden: StrictBool | None = None
    beta: field_types.Beta | None = None
    derates: field_types.Derating | None = None
    online: StrictBool | None = None
    defect: DefectTable | None = None


class ModeTable(RepairKeys):
    """One way in which a unit fails."""

    failure: field_types.Failure
    repair: field_types.Repair


class OpportunityTable(BaseTable):
    """A task falls due when a block goes down, if its unit has aged enough."""

    after: field_types.Time
    during: StrictStr


class TaskTable(RenewingJobKeys):
    """Preventive maintenance, by age (`after`), by the calendar (`every`) or at opportunities."""

    duration: field_types.Duration
    after: field_types.Age | None = None
    every: field_types.Period | None = None
    first: field_types.Time | None = None
    stagger: StrictBool = False
    wait_for_cover: StrictBool = False
    opportunity: OpportunityTable | None = None


class ShutdownTable(JobKeys):
    """A stop of a whole block by the calendar, which leaves the units beneath it new."""

    every: field_types.Period
    first: field_types.Time | None = None
    duration: field_types.Duration
    renews: field_types.Renews = "all"
    stagger: StrictBool | None = None


def staggered(every: float, first: float | None, number: int, count: int) -> float:
    """The first due time of that one among several which take turns, evenly spaced."""
    return every * (number + 1) / count if first is None else first + every * number / count


class InspectionTable(JobKeys):
    """A proof test or a check, which finds hidden failures and defects, and renews nothing."""

    every: field_types.Period
    first: field_types.Time | None = None
    duration: field_types.Duration = Field(default_factory=lambda: Fixed(0.0))
    detects: field_types.Share = 1.0
    stagger: StrictBool = False


class SwitchTable(JobKeys):
    """How a standby member is brought on duty."""

    success: field_types.Share = 1.0
    time: field_types.Duration = Field(default_factory=lambda: Fixed(0.0))
    back: StrictBool = False
    repair: field_types.Repair = None


class GroupingKeys(LabelKey):
    """The keys that a block shares with a component of several units."""

    needed: field_types.Count = 1
    standby: field_types.StandbyKind | None = None
    dormancy: field_types.Share | None = None
    switch: SwitchTable = Field(default_factory=lambda: SwitchTable.model_construct())
    stops_together: StrictBool = False
    outage_first: StrictBool = False
    load_sharing: field_types.Speeds = ()
    stress: field_types.Stress = 1.0


class ComponentTable(GroupingKeys, RepairKeys):
    """One unit, or `count` identical ones."""

    failure: field_types.Failure | None = None
    repair: field_types.Repair = None
    modes: dict[str, ModeTable] = {}
    maintenance: dict[str, TaskTable] = {}
    inspections: dict[str, InspectionTable] = {}
    count: field_types.Count = 1
    capacity: field_types.Output | None = None
    capital_cost: field_types.Price | None = None
    age: field_types.Ages = 0.0
    exclusive: StrictBool | None = None

    @cached_property
    def all_modes(self) -> dict[str, ModeTable]:
        """`modes`, or the one mode that `failure` and `repair` make."""
        if self.failure is None:
            return self.modes
        return {"failure": ModeTable.model_construct(failure=self.failure, repair=self.repair)}

    @cached_property
    def defects(self) -> dict[str, DefectTable]:
        """By mode, for the modes that have one."""
        tables = {name: self.setting(mode, "defect") for name, mode in self.all_modes.items()}
        return {name: table for name, table in tables.items() if table}

    @property
    def job_count(self) -> int:
        """How many modes, tasks, inspections and defects each unit has."""
        return len([*self.all_modes, *self.maintenance, *self.inspections, *self.defects])

    @property
    def ages(self) -> tuple[float, ...]:
        """The ages that are written: one for all units, or one for each."""
        return self.age if isinstance(self.age, tuple) else (self.age,)

    def age_of(self, unit: int) -> float:
        return self.age[unit] if isinstance(self.age, tuple) else self.age

    def setting(self, job: JobKeys, key: str) -> Any:
        """A job's own value for `key`, or else the component's if that job inherits it."""
        inherits = isinstance(job, ModeTable) or (
            isinstance(job, TaskTable | DefectTable) and key in _INHERITED_BY_TASKS
        )
        value = getattr(job, key, None)
        return getattr(self, key) if value is None and inherits else value

    def derating(self, mode: ModeTable) -> float:
        """The share of the capacity that a mode takes while its unit runs on, or else 0."""
        share: float = self.setting(mode, "derates") or 0.0
        return share if share < 1 else 0.0

    def renewals(self) -> dict[str, tuple[set[str], float]]:
        """For each mode and task: the modes that its job renews, and the share of age removed."""
        modes, renewals = self.all_modes, {}
        for name, job in (*modes.items(), *self.maintenance.items()):
            renews, restores = self.setting(job, "renews"), self.setting(job, "restores")
            if isinstance(job, ModeTable) and self.derating(job) and self.setting(job, "online"):
                # No other part of a unit can be renewed while it runs.
                renews = ()
            if renews == "all" or (renews is None and name not in modes):
                renews = modes
            renewed = {*(renews or ()), *({name} & modes.keys())}
            renewals[name] = renewed, 1.0 if restores is None else restores
        return renewals


class RampTable(BaseTable):
    """After each outage a block gives only a share of its capacity, for a time."""

    time: field_types.Duration
    share: field_types.RampShare


class BlockKeys(GroupingKeys):
    """The keys that a block shares with the system."""

    series: field_types.Names = ()
    parallel: field_types.Names = ()
    capacity: field_types.Output | None = None
    ramp: RampTable | None = None
    ride_through: field_types.Time | None = None
    recharge: field_types.Time = 0.0
    maintenance: dict[str, ShutdownTable] = {}

    @property
    def members(self) -> tuple[str, ...]:
        return self.series or self.parallel


class BlockTable(BlockKeys):
    """Components and blocks in series or in parallel."""

    copies: field_types.Count = 1
    capital_cost: field_types.Price | None = None


class SystemTable(BlockKeys):
    """The top block."""

    revenue: field_types.PricePerTime | None = None
    downtime_cost: field_types.PricePerTime | None = None
    demand: field_types.Demand | None = None
    revenue_per_output: field_types.Price | None = None
    wear: field_types.Wear = "time"
    hours: field_types.Hours = None
    discount_rate: field_types.DiscountRate | None = None


class BufferTable(LabelKey):
    """A tank, silo or accumulation table between two stages of a line."""

    size: field_types.BufferSize
    start: field_types.Share = 1.0
    capital_cost: field_types.Price | None = None
    capital_cost_per_size: field_types.Price | None = None


class CrewTable(LabelKey):
    """Repairers who share a queue of jobs."""

    size: field_types.Count
    preempt: field_types.Preempt = "none"
    salary: field_types.PricePerTime | None = None
    cost_per_time: field_types.PricePerTime | None = None
    cost_per_visit: field_types.Price | None = None
    callout: field_types.Duration | None = None
    hours: field_types.Hours = None


class StoreTable(LabelKey):
    """Spare parts of one kind. Each part that is asked for is reordered at once."""

    stock: field_types.Stock
    lead_time: field_types.Duration
    cost: field_types.Price | None = None
    holding_cost: field_types.PricePerTime | None = None
    capital_cost: field_types.Price | None = None


class CommonCauseTable(LabelKey):
    """Shocks that fail several units at once."""

    failure: field_types.Failure
    strikes: field_types.Names


class RunTable(BaseTable):
    """Defaults for the flags of the same names."""

    horizon: field_types.Period | None = None
    period: field_types.Period | None = None
    times: field_types.Times = ()
    seed: field_types.Seed = 1
    precision: field_types.Precision = 0.01
    confidence: field_types.Confidence = 0.95


class PartsListTable(BaseTable):
    """How to read the table that `components_from` names."""

    #: The header of a column, by the key that it fills.
    columns: dict[str, Any] = {}
    sheet: StrictStr | None = None
    encoding: StrictStr | None = None
    decimal: Literal["point", "comma"] | None = None


class Document(BaseTable):
    """A simrel scenario."""

    format: field_types.Format = fields.FORMAT
    name: StrictStr = ""
    description: StrictStr = ""
    time_unit: field_types.TimeUnit = "h"
    currency: StrictStr = ""
    output_unit: StrictStr = ""
    #: A parts list. Its rows are among the components by the time that this is checked.
    components_from: StrictStr | None = None
    parts_list: PartsListTable = Field(default_factory=lambda: PartsListTable.model_construct())
    system: SystemTable
    components: dict[str, ComponentTable]
    blocks: dict[str, BlockTable] = {}
    buffers: dict[str, BufferTable] = {}
    crews: dict[str, CrewTable] = {}
    spares: dict[str, StoreTable] = {}
    common_causes: dict[str, CommonCauseTable] = {}
    run: RunTable = Field(default_factory=lambda: RunTable.model_construct())
    variants: dict[str, dict[str, Any]] = {}

    @property
    def all_blocks(self) -> dict[str, BlockKeys]:
        return {**self.blocks, "system": self.system}

    def path_of(self, name: str) -> KeyPath:
        """Where the table of the system, or of one of its members, stands."""
        sections = ("blocks", "components", "buffers")
        return next(((each, name) for each in sections if name in getattr(self, each)), (name,))

    def copies_of(self, name: str) -> int:
        """For how many members that name stands, where it is listed."""
        return self.blocks[name].copies if name in self.blocks else 1

    def member_count(self, block: BlockKeys) -> int:
        return sum(map(self.copies_of, block.members))


def _entries(table: BaseTable, path: KeyPath = ()) -> Iterator[tuple[KeyPath, object]]:
    """Every value and table that is written in a table or beneath it."""
    for key in sorted(table.model_fields_set - {"variants", "columns"}):
        value = getattr(table, key)
        if isinstance(value, dict):
            for name, inner in value.items():
                yield (*path, key, name), inner
                yield from _entries(inner, (*path, key, name))
        else:
            yield (*path, key), value
            if isinstance(value, BaseTable):
                yield from _entries(value, (*path, key))


def laws_in(table: BaseTable) -> Iterator[tuple[KeyPath, Law]]:
    return ((path, each) for path, each in _entries(table) if isinstance(each, Law))


def jobs_in(table: BaseTable) -> Iterator[tuple[KeyPath, JobKeys]]:
    """Every table that may name a crew."""
    return ((path, each) for path, each in _entries(table) if isinstance(each, JobKeys))


def opportunities_in(document: Document) -> Iterator[tuple[str, KeyPath, str]]:
    """For each opportunity: its component, the path of its `during`, and that name."""
    for name, component in document.components.items():
        for key, task in component.maintenance.items():
            if task.opportunity:
                path = ("components", name, "maintenance", key, "opportunity", "during")
                yield name, path, task.opportunity.during
