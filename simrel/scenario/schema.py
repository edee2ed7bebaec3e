"""The tables of a scenario file, key by key. Rules that join several keys are in `checks`."""

from typing import Any

from pydantic import BaseModel, ConfigDict, Field, StrictBool, StrictStr

from simrel.laws import Fixed
from simrel.scenario import fields


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


class Labelled(Table):
    label: StrictStr = ""


class Job(Table):
    """Who does a job, how urgently and at what price."""

    crew: StrictStr | None = None
    priority: fields.Priority | None = None
    cost: fields.Price | None = None


class RenewingJob(Job):
    renews: fields.Renews | None = None


class Mode(RenewingJob):
    """One way in which a unit fails."""

    failure: fields.Failure
    repair: fields.Repair


class Task(RenewingJob):
    """Preventive maintenance, by age (`after`) or by the calendar (`every`)."""

    duration: fields.Duration
    after: fields.Age | None = None
    every: fields.Period | None = None
    first: fields.Time | None = None


class Switch(Job):
    """How a standby member is brought on duty."""

    success: fields.Share = 1.0
    time: fields.Duration = Field(default_factory=lambda: Fixed(0.0))
    back: StrictBool = False
    repair: fields.Repair = None


class Grouping(Labelled):
    """The keys that a block shares with a component of several units."""

    needed: fields.Count = 1
    standby: fields.StandbyKind | None = None
    dormancy: fields.Share | None = None
    switch: Switch = Field(default_factory=lambda: Switch.model_construct())
    stops_together: StrictBool = False
    outage_first: StrictBool = False


class Component(Grouping, RenewingJob):
    """One unit, or `count` identical ones."""

    failure: fields.Failure | None = None
    repair: fields.Repair = None
    modes: dict[str, Mode] = {}
    maintenance: dict[str, Task] = {}
    count: fields.Count = 1

    def all_modes(self) -> dict[str, Mode]:
        """`modes`, or the one mode that `failure` and `repair` make."""
        if self.failure is None:
            return self.modes
        return {"failure": Mode.model_construct(failure=self.failure, repair=self.repair)}


class Block(Grouping):
    """Components and blocks in series or in parallel."""

    series: fields.Names = ()
    parallel: fields.Names = ()

    @property
    def members(self) -> tuple[str, ...]:
        return self.series or self.parallel


class System(Block):
    """The top block."""

    revenue: fields.PricePerTime | None = None
    downtime_cost: fields.PricePerTime | None = None


class Crew(Labelled):
    """Repairers who share a queue of jobs."""

    size: fields.Count
    preempt: fields.Preempt = "none"
    cost_per_time: fields.PricePerTime | None = None
    cost_per_visit: fields.Price | None = None


class Run(Table):
    """Defaults for the flags of the same names."""

    horizon: fields.Period | None = None
    times: fields.Times = ()
    seed: fields.Seed = 1
    precision: fields.Precision = 0.01
    confidence: fields.Confidence = 0.95


class Document(Table):
    """A simrel scenario."""

    format: fields.Format = fields.FORMAT
    name: StrictStr = ""
    description: StrictStr = ""
    time_unit: fields.TimeUnit = "h"
    #: A parts list. Its rows are among the components by the time that this is checked.
    components_from: StrictStr | None = None
    system: System
    components: dict[str, Component]
    blocks: dict[str, Block] = {}
    crews: dict[str, Crew] = {}
    run: Run = Field(default_factory=lambda: Run.model_construct())
    variants: dict[str, dict[str, Any]] = {}


def json_schema() -> dict[str, Any]:
    """For editors. It knows each key, but not the rules that join several."""
    draft = "https://json-schema.org/draft/2020-12/schema"
    either = [{"required": ["system", "components"]}, {"required": ["components_from"]}]
    about = {"title": "simrel scenario", "required": [], "anyOf": either}
    return {"$schema": draft, **Document.model_json_schema(), **about}
