"""What to do about a result. It says where to look, and leaves any gain to the next command."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from simrel.errors import KeyPath, dotted, listed
from simrel.model.editing import with_jobs
from simrel.model.jobs import JobType, Kind
from simrel.model.measures import Estimate
from simrel.model.plant import Plant
from simrel.report.quantities import PERCENT, quantity
from simrel.report.text import causes, next_commands, notes, production
from simrel.report.text.job_shares import JobShares
from simrel.report.text_tables import Preformatted, wrapped
from simrel.results.estimates import Estimates
from simrel.scenario.values.hours import Hours
from simrel.studies.calendars import cycle_slipped
from simrel.studies.emphasis import Purpose

_MOST = 3
#: A matter that touches less of the loss than this is not worth a reader's time.
_LEAST_WEIGHT = 0.05
#: Planned work and undetected failures are always there, so they count only from this share on.
_LARGE_SHARE = 0.25
_MOSTLY = 0.5
_OTHER_INTERVALS = (0.75, 1, 1.5)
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


class _Adviser(JobShares):
    def __init__(self, result: Estimates) -> None:
        super().__init__(result)
        self.loss = "the lost output" if self.measure == "loss_share" else "the down time"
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

    def _said(self, measure: str, of: str = "system") -> str:
        return quantity(self.result, measure, of).rough_phrase(self.result[measure, of])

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
            remedy, factors = (
                "Shorten it, or try another interval.",
                [f"x{each:g}" for each in _OTHER_INTERVALS],
            )
            if self._would_slip(job):
                key, remedy, factors = ("duration", "mean"), "Shorten it.", ["x0.75", "x1"]
            yield _Lead(
                self.shares[job.name],
                f"Review the {what} {job.name}: its share of {self.loss} is "
                f"{self._said(self.measure, job.name)}. {remedy}",
                {(*job.path, *key): factors},
            )

    def _would_slip(self, job: JobType) -> bool:
        """Whether those other intervals would also move it to other hours or seasons."""

        def plant_with(every: float) -> Plant:
            return with_jobs(
                self.plant,
                lambda each: replace(each, every=every) if each.name == job.name else each,
            )

        others = (plant_with(job.every * factor) for factor in _OTHER_INTERVALS if job.every)
        return any(cycle_slipped(self.plant, other, job.name) for other in others)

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
