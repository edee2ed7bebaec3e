"""The line, its buffers, profiles, hours, deratings and ramps in plain words."""

import itertools
import math
import re
from collections.abc import Iterator

from simrel.errors import listed, printable
from simrel.model.jobs import JobType
from simrel.model.plant import Plant
from simrel.report.digits import plain
from simrel.report.text.scenario.wording import Wording
from simrel.report.text.summary import percent
from simrel.scenario import schema
from simrel.scenario.checks import capacities
from simrel.scenario.values.profiles import Profile, peak_of

_MOST_STEPS = 4
_MOST_STAGES = 50


class ProductionWording:
    def __init__(
        self, document: schema.Document, plant: Plant, words: Wording, period: str
    ) -> None:
        """`period` is that in which the author gave the outputs."""
        self.period = period
        self.document, self.plant, self.words = document, plant, words
        self.unit, self.output_unit = words.unit, printable(document.output_unit).strip()

    @property
    def per_amount(self) -> str:
        """What follows a price. The singular of a plural cannot be guessed safely."""
        if re.match(r"[a-z]{2,}[^su\W]s\b|pcs\b|lbs\b", self.output_unit, re.IGNORECASE):
            return f"for each of the {self.output_unit}"
        return f"per {self.output_unit}" if self.output_unit else "a unit"

    def rate(self, amount: float | Profile, each: str = "") -> str:
        """An output per unit time."""
        period = self.unit
        if not isinstance(amount, Profile):
            amount, period = self.words.per_period(amount, self.period)
        return self._varying(amount, f"{self.output_unit} per {period}{each}".strip())

    def _varying(self, amount: float | Profile, unit: str) -> str:
        if not isinstance(amount, Profile):
            return f"{plain(amount, 10)} {unit}"
        least, steps = plain(min(amount.values)), len(amount.values)
        text = (
            f"{least} to {plain(amount.peak)} {unit}, with a mean of {plain(amount.mean)}, by a "
            f"profile that repeats every {self.words.time(amount.period)}"
        )
        if steps > _MOST_STEPS:
            shortest = self.words.time(amount.lengths.min())
            return f"{text}, in {steps:,} steps of {shortest} or longer"
        pairs = zip(amount.values, amount.lengths, strict=True)
        return f"{text}: " + ", then ".join(
            f"{plain(value)} for {self.words.time(length)}" for value, length in pairs
        )

    def stress(self, stress: float | Profile) -> Iterator[str]:
        if stress != 1:
            yield f"Under stress it ages at {self._varying(stress, 'times the usual speed')}."

    def block(self, table: schema.BlockKeys) -> Iterator[str]:
        if table.capacity is not None:
            yield f"It puts out at most {self.rate(table.capacity)}."
        yield from self.stress(table.stress)
        if ramp := table.ramp:
            yield (
                f"After each outage it ramps up, and gives only {percent(ramp.share)} of its "
                f"capacity for a time: {self.words.law(ramp.time)}."
            )

    def derating(self, job: JobType) -> str:
        if job.duration is None:
            until = "until another job renews this mode"
        elif job.is_online:
            until = "also during the repair"
        else:
            until = "until the repair begins, which stops it as maintenance does"
        loses = f"loses {percent(job.derates)} of its capacity"
        return f"It only derates: the unit {loses} and runs on, {until}."

    def stages(self) -> Iterator[str]:
        plant = self.plant
        if not (plant.line and plant.buffers):
            return
        full = capacities.full_capacities(self.document)
        tables = {"system": self.document.system, **self.document.blocks}
        by_stage = itertools.groupby(plant.line.stations, lambda station: station.stage)
        stages = [list(stations) for _, stations in by_stage]
        for number, stations in enumerate(stages[:_MOST_STAGES], 1):
            if (buffer := stations[0].buffer) is not None:
                yield f"    Then the buffer {plant.buffers[buffer].name}."
            members = {}
            for node, is_outlet in ((s.node, s.is_outlet) for s in stations if s.node is not None):
                name, in_file = plant.nodes[node].name, plant.name_in_file(node)
                if not is_outlet:
                    members[name] = full[in_file]
                elif (capacity := tables[in_file].capacity) is not None:
                    members[f"the outlet of {name}"] = peak_of(capacity)
            if members:
                least = min(members.values())
                limit = f"up to {self.rate(least)}" if least < math.inf else "with no limit"
                yield f"  Stage {number}: {listed(list(members), most=50)}, {limit}."
            elif buffer is not None and stations[0].node is None:
                yield "  The demand draws on that buffer."
        if len(stages) - 1 > _MOST_STAGES:
            yield f"  It has {len(stages) - 1:,} stages in all."

    def buffer(self, name: str) -> Iterator[str]:
        table, money = self.document.buffers[name], self.words.money
        copies = [each for each in self.plant.buffers if each.name_in_file == name]
        if not copies:
            return
        size = copies[0].size
        amount = f"{plain(size)} {self.output_unit}".strip()
        lasts = float(f"{size / (self.plant.demand or math.inf):.4g}")
        lasts = table.size.amount if table.size.is_time else lasts
        if size:
            start = {0.0: "empty", 1.0: "full"}.get(table.start, f"{percent(table.start)} full")
            yield f"It holds {amount}, which is {self.words.time(lasts)} at the mean demand."
            yield f"It starts {start}."
        else:
            yield "It holds nothing."
        if len(copies) > 1:
            yield f"The plant has {len(copies):,} of these."
        cost = (table.capital_cost or 0) + (table.capital_cost_per_size or 0) * size
        if table.capital_cost_per_size is not None:
            price = f"{money(table.capital_cost_per_size)} {self.per_amount}"
            yield f"Capital cost: {self.words.total(cost)}, at {price}."
        elif table.capital_cost is not None:
            yield f"Capital cost: {money(cost)}."

    def remarks(self) -> Iterator[str]:
        system, demand = self.document.system, self.plant.demand
        if hours := system.hours:
            yield (
                f"The plant runs {hours.text}, which is {plain(168 * hours.share)} h a week. "
                "In between nothing ages, flows or is demanded, and jobs go on."
            )
        if demand:
            full = capacities.full_capacity(self.document)
            can = f"can put out {self.rate(full)}" if full < math.inf else "has no limit"
            yield f"The demand is {self.rate(system.demand or demand)}. The new plant {can}."
            if hours and isinstance(system.demand, Profile):
                mean = self.rate(float(f"{demand:.6g}"))
                yield f"Within the operating hours the mean demand is {mean}."
            if self.plant.buffers and system.demand is None:
                yield "No `demand` is given, so the slowest stage's capacity stands in for it."
        if system.wear == "output":
            yield (
                "Wear goes by output: a stage ages at its flow over its capacity, and not at all "
                "while it stands."
            )
        elif self.plant.buffers:
            yield "Wear goes by time: starved and blocked members age as usual."
