"""What to do about a result. It says where to look, and leaves any gain to the next command."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from scipy.special import bdtrc

from simrel.errors import KeyPath, dotted, listed
from simrel.model import fleets
from simrel.model.building import build_plant
from simrel.model.component_jobs import beta_of
from simrel.model.jobs import JobType, Kind
from simrel.model.measures import Estimate
from simrel.report.quantities import PERCENT, quantity
from simrel.report.text import causes, next_commands, notes, production
from simrel.report.text_tables import Preformatted, wrapped
from simrel.results.estimates import Estimates
from simrel.scenario.loading import document_of
from simrel.scenario.values.hours import Hours
from simrel.studies import emphasis
from simrel.studies.emphasis import Purpose

_MOST = 3
#: A matter that touches less of the loss than this is not worth a reader's time.
_LEAST_WEIGHT = 0.05
#: Planned work and undetected failures are always there, so they count only from this share on.
_LARGE_SHARE = 0.25
_MOSTLY = 0.5
#: A buffer counts if it holds the line up for this share of the time.
_OFTEN = 0.01


class Advice(NamedTuple):
    text: str
    #: Ready to be typed. Empty if none helps.
    command: str = ""


class _Lead(NamedTuple):
    """A piece of advice before its command is checked, which takes a while in a large plant."""

    #: Roughly the share of the loss that it touches. It only decides the order.
    weight: float
    text: str
    #: What to sweep, if anything.
    axes: dict[KeyPath, Sequence[object]] | None = None
    command: str = ""


def of(result: Estimates) -> list[Advice]:
    """The weightiest first. Rows whose intervals may miss the truth support none."""
    adviser = _Adviser(result)
    doubt = list(adviser.on_doubt())
    leads = sorted(adviser.leads(), key=lambda each: -each.weight)
    chosen = [each for each in leads if each.weight >= _LEAST_WEIGHT][: _MOST - len(doubt)]
    return [*map(adviser.with_command, chosen), *doubt]


def paragraph(pieces: Sequence[Advice]) -> list[str]:
    """For a page. A command stays on one line, so that it can be copied."""
    lines = []
    for number, each in enumerate(pieces, 1):
        lines.append(wrapped(each.text, f"  {number}. "))
        lines += [f"     {each.command}"] * bool(each.command)
    return [Preformatted("\n".join(["What to do", *lines]))] if lines else []


class _Adviser:
    def __init__(self, result: Estimates) -> None:
        self.result, self.scenario = result, result.scenario
        self.document, self.plant = document_of(self.scenario), build_plant(self.scenario)
        self.purpose = emphasis.purpose(result)
        by_output = emphasis.goes_by_lost_output(result) and self.purpose is not Purpose.FLEET
        self.measure = "loss_share" if by_output else "downtime_share"
        self.loss = "the lost output" if by_output else "the down time"
        self.jobs = {job.name: job for job in self.plant.job_types if not job.is_beta}
        #: By job: the share of the loss that it has at least.
        self.shares = {name: self._least(self.measure, name) for name in self.jobs}
        if self.purpose is Purpose.FLEET:
            self.shares = self._shares_in_fleets()
        #: The next command looks as far ahead as this result did.
        self.flags: dict[str, float] = {}
        if result.horizon and result.horizon != self.document.run.horizon:
            self.flags["horizon"] = result.horizon

    def leads(self) -> Iterator[_Lead]:
        yield from self._on_capacity()
        yield from self._on_undetected_failures()
        if self.purpose is not Purpose.FLEET:
            yield from self._on_planned_work()
            yield from self._on_common_causes()
        for found in (self._on_stores(), self._on_crews(), self._on_buffers()):
            yield from sorted(found, key=lambda each: -each.weight)[:1]
        yield from self._on_equipment()

    def with_command(self, lead: _Lead) -> Advice:
        if lead.axes is None:
            return Advice(lead.text, lead.command)
        return Advice(lead.text, next_commands.sweep(self.scenario, lead.axes, **self.flags))

    def on_doubt(self) -> Iterator[Advice]:
        if laws := notes.laws_in_doubt(self.result):
            command = next_commands.command(self.scenario, "uncertainty", **self.flags)
            yield Advice(f"Check how sure this is: {laws} used as written.", command)

    def _least(self, measure: str, of: str = "system") -> float:
        row = self.result.get((measure, of))
        return 0.0 if row is None or notes.may_miss(row) else row.low or 0.0

    def _said(self, measure: str, of: str = "system") -> str:
        return quantity(self.result, measure, of).rough_phrase(self.result[measure, of])

    def _waits(self, job: JobType) -> tuple[float, float]:
        """For a part, and for repairers. A unit runs on while planned work waits."""
        if job.kind.is_planned:
            return 0, 0
        part = 0 if job.store is None else self._least("wait", self.plant.stores[job.store].name)
        crews = (self._least("wait", self.plant.crews[each].name) for each in job.crews)
        return part, min(max(crews, default=0), self._longest_queue)

    @cached_property
    def _longest_queue(self) -> float:
        """The most that a repair can wait for repairers on average, given the units' down time.

        A crew's own mean wait also counts planned jobs, which may wait long for their units.
        """
        plant = self.plant
        units = Counter(plant.name_in_file(plant.components[at]) for at in plant.component_of_unit)
        down = sum(n * (1 - self._least("unit_availability", name)) for name, n in units.items())
        served = 0.0
        for name, job in self.jobs.items():
            rate = self._least("job_rate", name)
            if job.duration and (job.fails_unit or job.takes_unit):
                down -= rate * job.duration.mean
            if job.fails_unit and job.store is not None:
                down -= rate * self._least("wait", self.plant.stores[job.store].name)
            served += rate * bool(job.fails_unit and job.crews)
        return max(0.0, down) / served if served else math.inf

    def _length(self, job: JobType) -> float:
        return (job.duration.mean if job.duration else 0) + sum(self._waits(job))

    def _shares_in_fleets(self) -> dict[str, float]:
        """A fleet's system is seldom down, so these are of its units' own down time."""
        plant = self.plant
        nodes = {at for each in fleets.fleets(plant) for at in plant.beneath(each.members[0])}
        owners = {plant.name_in_file(at) for at in nodes} | {
            *emphasis.leading_fleets(self.scenario)
        }
        down = {
            name: self._least("job_rate", name) * self._length(job)
            for name, job in self.jobs.items()
            if (job.fails_unit or job.takes_unit) and plant.name_in_file(job.owner) in owners
        }
        total = sum(down.values())
        return {name: each / total for name, each in down.items() if each}

    def _share_of_waiting(self, jobs: list[JobType], which: int) -> float:
        return sum(
            self.shares.get(job.name, 0) * wait / self._length(job)
            for job in jobs
            if (wait := self._waits(job)[which])
        )

    def _on_capacity(self) -> Iterator[_Lead]:
        if (share := self._least("loss_share")) >= _LARGE_SHARE:
            yield _Lead(
                share,
                f"Add capacity, or lower the demand: {self._said('loss_share')} of the lost "
                "output is lost with nothing down, so no repair wins it back.",
            )

    def _on_undetected_failures(self) -> Iterator[_Lead]:
        undetected = self._least("undetected")
        if not undetected or undetected < _LARGE_SHARE * (self.result["unavailability"].high or 1):
            return
        hidden: dict[str, float] = {}
        for name, job in self.jobs.items():
            owner = self.plant.name_in_file(job.owner)
            if job.hidden and job.kind is Kind.MODE and self.document.components[owner].inspections:
                hidden[owner] = hidden.get(owner, 0) + self.shares.get(name, 0)
        if hidden:
            name = max(hidden, key=hidden.__getitem__)
            tests = self.document.components[name].inspections
            test = max(tests, key=lambda each: tests[each].detects)
            yield _Lead(
                hidden[name],
                f"Try testing {name} more often. Undetected failures keep the system down for "
                f"{self._said('undetected')}.",
                {("components", name, "inspections", test, "every"): ["x0.25", "x0.5", "x1"]},
            )

    def _on_planned_work(self) -> Iterator[_Lead]:
        planned = [job for job in self.jobs.values() if job.kind in {Kind.SHUTDOWN, Kind.TASK}]
        job = max(planned, key=lambda each: self.shares[each.name], default=None)
        if job and self.shares[job.name] >= _LARGE_SHARE:
            key = ("every",) if job.every else ("after", "mean")
            what = "shutdown" if job.kind is Kind.SHUTDOWN else "task"
            remedy, factors = "Shorten it, or try another interval.", ["x0.75", "x1", "x1.5"]
            if self._keeps_step(job):
                key, remedy, factors = ("duration", "mean"), "Shorten it.", ["x0.75", "x1"]
            yield _Lead(
                self.shares[job.name],
                f"Review the {what} {job.name}: its share of {self.loss} is "
                f"{self._said(self.measure, job.name)}. {remedy}",
                {(*job.path, *key): factors},
            )

    def _keeps_step(self, job: JobType) -> bool:
        """Whether another interval would also move it to other hours or seasons."""
        if not job.every:
            return False
        weeks = [hours.week for at in job.crews if (hours := self.plant.crews[at].hours)]
        ratios = (max(week, job.every) / min(week, job.every) for week in weeks)
        return bool(self.plant.schedules) or any(math.isclose(e, round(e)) for e in ratios)

    def _beta(self, mode: JobType) -> float:
        name = self.plant.name_in_file(mode.owner)
        table = self.document.components[name]
        return beta_of(table, table.all_modes[mode.name.removeprefix(f"{name}.")])

    def _common_part(self, job: JobType) -> float:
        """Roughly how much of a cause's share comes from shocks that fail several units at once.

        A mode's row does not tell its `beta` from units that are down together by chance.
        """
        if job.kind is not Kind.MODE:
            return float(job.kind is Kind.SHOCK)
        name = self.plant.name_in_file(job.owner)
        table, up = self.document.components[name], self.result.get(("unit_availability", name))
        beta = self._beta(job)
        # Output may be lost from the first unit on.
        counts_each = self.measure == "loss_share" and table.capacity is not None
        if not (beta and up and up.value) or counts_each:
            return beta
        too_many = table.count - table.needed + 1
        down = max(1 - up.value, self._length(job) / job.life.mean if job.life else 0)
        common = beta * down / too_many
        by_chance = bdtrc(too_many - 1, table.count, min(1, (1 - beta) * down))
        return float(common / (common + by_chance)) if common else 0.0

    def _on_common_causes(self) -> Iterator[_Lead]:
        large = [job for name, job in self.jobs.items() if self.shares[name] >= _LARGE_SHARE]
        common = [job for job in large if self._common_part(job) > _MOSTLY]
        if not (job := max(common, key=lambda each: self.shares[each.name], default=None)):
            return
        weight = self.shares[job.name]
        share = f"{self._said(self.measure, job.name)} of {self.loss}"
        if job.kind is Kind.SHOCK:
            text = f"Guard against the common cause {job.name}, which has {share}."
            yield _Lead(weight, text, {(*job.path, "failure", "mean"): ["x1", "x2", "x4"]})
            return
        name, beta = self.plant.name_in_file(job.owner), self._beta(job)
        yield _Lead(
            weight,
            f"Reduce the common cause (beta) of {name}, by separate or unlike units. {job.name} "
            f"has {share}, mostly when all fail at once, so one more would gain little.",
            {(*job.path, "beta"): [f"{beta * each:.6g}" for each in (0.25, 0.5, 1)]},
        )

    def _on_stores(self) -> Iterator[_Lead]:
        for at, store in enumerate(self.plant.stores):
            jobs = [job for job in self.jobs.values() if job.store == at]
            if weight := self._share_of_waiting(jobs, 0):
                name = store.name
                text = f"Try keeping a stock of {name}. Each part is now ordered when it is needed"
                if store.stock:
                    text = f"Try a larger stock of {name}. It has the part at hand for "
                    text += f"{self._said('fill_rate', name)} of the jobs"
                yield _Lead(
                    weight,
                    f"{text}, and the mean wait for one is {self._said('wait', name)}.",
                    {("spares", name, "stock"): _steps(store.stock, 4)},
                )

    def _on_crews(self) -> Iterator[_Lead]:
        """Crews that work together are varied together, since either may be what is lacking."""
        teams: dict[tuple[int, ...], list[JobType]] = {}
        for job in self.jobs.values():
            teams.setdefault(job.crews, []).append(job)
        for team, jobs in teams.items():
            if not (weight := self._share_of_waiting(jobs, 1)):
                continue
            crews = [self.plant.crews[each] for each in team]
            crews.sort(key=lambda each: -self._least("wait", each.name))
            first, wait = crews[0], self._least("wait", crews[0].name)
            waiting = f"The mean wait of a job is {self._said('wait', first.name)}"
            # A crew that is seldom busy has no queue to speak of.
            has_queue = self._least("busy", first.name) >= _LARGE_SHARE
            if first.hours and not has_queue and not self._covers_the_plant(first.hours):
                change = f"{dotted(('crews', first.name, 'hours'))}=24/7"
                yield _Lead(
                    weight,
                    f"Try longer hours for {first.name}. {waiting}, with the time between its "
                    "shifts. Work around the clock shows the most that this could gain.",
                    command=next_commands.command(self.scenario, "run", set=change, **self.flags),
                )
            elif first.callout and 2 * first.callout.mean > wait:
                yield _Lead(
                    weight,
                    f"Try a quicker call-out of {first.name}. {waiting}, with the call-out.",
                    {("crews", first.name, "callout", "mean"): ["x0.5", "x1"]},
                )
            elif has_queue or not first.hours:
                # Without a queue, the wait of a crew on the plant's own shifts is for the next one.
                names = f"the crew{'s' * bool(crews[1:])} {listed([e.name for e in crews[:2]])}"
                more = "one more" if _steps(first.size, 2)[1] == first.size + 1 else "a few more"
                axes: dict[KeyPath, Sequence[object]] = {
                    ("crews", each.name, "size"): _steps(each.size, 2 if crews[1:] else 3)
                    for each in crews[:2]
                }
                if wait > self._longest_queue:
                    waiting = f"Repairs queue, with {first.name} busy for "
                    waiting += f"{self._said('busy', first.name)} of the time"
                yield _Lead(weight, f"Try {more} in {names}. {waiting}.", axes)

    def _covers_the_plant(self, hours: Hours) -> bool:
        """Whether there is work in each of the system's operating hours."""
        if not (own := self.document.system.hours):
            return False
        edges = (0.0, *own.edges, *hours.edges)
        return all(hours.is_open_from(each) for each in edges if own.is_open_from(each))

    def _on_buffers(self) -> Iterator[_Lead]:
        """Those beside the slowest member, or else the one from which a demand is met."""
        line, sizes = self.document.system.series, production.buffer_sizes(self.result)
        lost = 1 - self._least("production_availability")
        found = []
        if self.document.system.demand is not None:
            found = [(name, name, "empty") for name in line[-1:]]
        elif (slowest := production.slowest_member(self.result)) in line:
            at = line.index(slowest)
            found = [(name, slowest, "starved") for name in line[max(0, at - 1) : at]]
            found += [(name, slowest, "blocked") for name in line[at + 1 : at + 2]]
        for name, of, state in found:
            if sizes.get(name) and lost > 0 and (share := self._least(state, of)) >= _OFTEN:
                who = "It" if of == name else f"The slowest member of the line, {of},"
                yield _Lead(
                    # Much of the time for which a last buffer is empty, the demand is still met.
                    min(share / lost, _LARGE_SHARE / 2 if of == name else 1),
                    f"Try enlarging the buffer {name}. {who} is {state} for "
                    f"{self._said(state, of)} of the time.",
                    {("buffers", name, "size"): ["x1", "x2", "x4"]},
                )

    def _on_equipment(self) -> Iterator[_Lead]:
        rank = next_commands.command(self.scenario, "rank")
        what_gains = "what a longer life or a quicker repair would gain"
        if not any(self.shares.get(name) for name, job in self.jobs.items() if job.life):
            return
        leaders = [] if self.purpose is Purpose.FLEET else self._leading_causes()
        if len(leaders) != 1:
            names = listed([each.of for each in leaders])
            tie = f" The shares of {names} in {self.loss} are too close to tell apart."
            yield _Lead(_LEAST_WEIGHT, f"See {what_gains}.{tie * bool(leaders)}", command=rank)
            return
        [leader] = leaders
        name, table = leader.of, self.document.components.get(leader.of)
        has_others = any(self._least(self.measure, each) for each in self._beside_equipment())
        among = ", of all the equipment," * has_others
        why = f"has{among} the largest share of {self.loss}, {PERCENT.rough_phrase(leader)}"
        own = (job for job in self.jobs.values() if self.plant.name_in_file(job.owner) == name)
        common = sum(self.shares[job.name] * self._common_part(job) for job in own)
        if common > _MOSTLY * (leader.low or 0):
            yield _Lead(_LEAST_WEIGHT, f"See {what_gains}.", command=rank)
            return
        if self.purpose is Purpose.NINES and table and 1 < table.count > table.needed:
            axes: dict[KeyPath, Sequence[object]] = {
                ("components", name, "count"): [table.count, table.count + 1]
            }
            yield _Lead(leader.low or 0, f"Try one more unit of {name}. It {why}.", axes)
            yield _Lead(_LEAST_WEIGHT, f"See {what_gains}.", command=rank)
        else:
            yield _Lead(_LARGE_SHARE, f"Look at {name}: it {why}. See {what_gains}.", command=rank)

    def _beside_equipment(self) -> list[str]:
        """The causes that no better unit removes: shutdowns, shocks and too little capacity."""
        kinds = {Kind.SHUTDOWN, Kind.SHOCK}
        return [*(name for name, job in self.jobs.items() if job.kind in kinds), "system"]

    def _leading_causes(self) -> list[Estimate]:
        """The largest, with any that may be as large. None if they are many, or it is alone."""
        others = {causes.shown_name(self.result, each) for each in self._beside_equipment()}
        for grouped in (causes.by_component, causes.shares):
            found = [each for each in grouped(self.result, self.measure) if each.of not in others]
            if len(found) > 1:
                leaders = causes.leaders(found)
                return leaders if len(leaders) <= _MOST else []
        return []


def _steps(start: int, count: int) -> list[int]:
    return [start + at * max(1, round(start / 5)) for at in range(count)]
