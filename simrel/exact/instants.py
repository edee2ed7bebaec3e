"""All that follows from one event in the same instant, and with what probability."""

import itertools
from collections import defaultdict
from collections.abc import Iterator
from operator import attrgetter
from typing import NamedTuple

from simrel.errors import dotted
from simrel.exact import lots
from simrel.exact.clocks import Clock, name_of
from simrel.exact.groups import GroupState, Queued, Timer
from simrel.exact.lots import Change, Slot
from simrel.exact.obstacles import UnsolvableError
from simrel.exact.views import Summary, View, Views
from simrel.model import rules
from simrel.model.plant import Kind

State = tuple[GroupState, ...]

face_of, _jobs_of = attrgetter("face"), attrgetter("jobs")


class Step(NamedTuple):
    """A change that the tallies care about."""

    #: The job type whose event it was.
    cause: int
    #: A bit for each reported node that has just failed.
    failures: int
    before: Summary
    after: Summary


class Story(NamedTuple):
    steps: tuple[Step, ...]
    #: The job types that finished, and the crews that made a visit.
    finished: tuple[int, ...]
    visits: tuple[int, ...]
    #: Whether a time of a general law began.
    regenerates: bool


def outcomes(
    views: Views, state: State, view: View, group: int, timer: Timer
) -> Iterator[tuple[float, "Instant"]]:
    """An instant is played again for each way in which its starts can turn out."""
    scripts: list[tuple[bool, ...]] = [()]
    while scripts:
        instant = Instant(views, state, view, scripts.pop())
        instant.play(group, timer)
        scripts += instant.other_scripts
        yield instant.probability, instant


class Instant:
    def __init__(self, views: Views, state: State, view: View, script: tuple[bool, ...]) -> None:
        self.groups, self.view = list(state), view
        self.probability = 1.0
        self.other_scripts: list[tuple[bool, ...]] = []
        self._views, self._script, self._starts = views, script, 0
        self._steps: tuple[Step, ...] = ()
        self._finished: tuple[int, ...] = ()
        self._visits: tuple[int, ...] = ()
        self._freed: list[int | None] = []
        self._regenerates = False

    @property
    def story(self) -> tuple[object, ...]:
        """The fields of a `Story`, which is quicker to make only for those that are new."""
        return self._steps, self._finished, self._visits, self._regenerates

    def play(self, group: int, timer: Timer) -> None:
        self._happen(group, timer.change, timer.lot, timer.slot)
        while True:
            jobs = sorted(itertools.chain.from_iterable(map(_jobs_of, self.groups)))
            if not self._hand_out(jobs):
                return self._renumber(jobs)

    def _change(self, group: int, change: Change, lot: int, slot: Slot) -> None:
        self.groups[group] = self.groups[group].after(change, lot, slot)

    def _happen(self, group: int, change: Change, lot: int, slot: Slot) -> None:
        """Change a unit or a seat, and let the blocks settle."""
        if change is lots.finish:
            self._finished += (slot.type.index,)
            self._freed.append(slot.type.crew)
        self._change(group, change, lot, slot)
        while step := self.groups[group].reseating:
            self._reseat(group, *step)
        while isinstance(view := self._views.of(tuple(map(face_of, self.groups))), list):
            for seat, seat_change in view:
                self._reseat(seat, seat_change, 0)
        old, self.view = self.view, view
        failures = view.failed & ~old.failed
        if failures or view.summary != old.summary:
            self._steps += (Step(slot.type.index, failures, old.summary, view.summary),)

    def _reseat(self, group: int, change: Change | None, lot: int) -> None:
        owner = self.groups[group].group
        switch = owner.slots[-1]
        if change is None:
            standby = self._views.outline.block(owner.node).standby
            assert standby is not None
            if not self._starts_well(standby.success):
                change = lots.fail_to_start
            else:
                self._begin_clock(switch.due)
                change = lots.be_called if switch.due.stages else lots.take_duty
        self._change(group, change, lot, switch)

    def _starts_well(self, success: float) -> bool:
        if success in {0, 1}:
            return success == 1
        if self._starts == len(self._script):
            self.other_scripts.append((*self._script, False))
            self._script += (True,)
        started = self._script[self._starts]
        self._starts += 1
        self.probability *= success if started else 1 - success
        return started

    def _hand_out(self, jobs: list[Queued]) -> bool:
        """Pause or start one job. Returns False if there is nothing left to do."""
        held = self.view.held
        busy: dict[int | None, int] = {}
        last: dict[int | None, Queued] = {}
        waiting = []
        for job in jobs:
            if job.running:
                if job.node in held:
                    self._pause(job, "outage_first")
                    return True
                crew = job.slot.type.crew
                busy[crew], last[crew] = busy.get(crew, 0) + job.units, job
            elif job.ready and job.node not in held:
                waiting.append(job)
        crews = self._views.outline.crews
        for job in waiting:
            crew = job.slot.type.crew
            if crew is None or busy.get(crew, 0) < crews[crew].size:
                self._start(job)
                return True
            if rules.displaces(crews[crew], job.priority, last[crew].priority):
                self._pause(last[crew], None if crews[crew].restarts else 'preempt = "resume"')
                return True
        return False

    def _pause(self, job: Queued, keeper: str | None) -> None:
        """`keeper` is the key by which the job keeps its progress, if it does."""
        work = job.slot.work
        if keeper and work and work.is_general:
            reason = f"`{keeper}` can pause this {name_of(work.law)} job and keep its progress, "
            raise UnsolvableError(reason + "which has no exact solution here", work.path)
        self._freed.append(job.slot.type.crew)
        self._change(job.group, lots.pause if keeper else lots.abandon, job.lot, job.slot)

    def _start(self, job: Queued) -> None:
        slot, crew = job.slot, job.slot.type.crew
        assert slot.work is not None
        if crew in self._freed:
            self._freed.remove(crew)
        elif crew is not None:
            self._visits += (crew,)
        self._begin_clock(slot.work)
        act = self._happen if slot.type.kind is Kind.TASK else self._change
        act(job.group, lots.start, job.lot, slot)
        if not slot.work.stages:
            jobs = self.groups[job.group].jobs
            [lot] = (each.lot for each in jobs if each.running and each.slot is slot)
            self._happen(job.group, lots.finish, lot, slot)

    def _begin_clock(self, clock: Clock) -> None:
        if not clock.is_general:
            return
        self._regenerates = True
        for timer in (timer for group in self.groups for timer in group.timers):
            if timer.clock.is_general:
                other = "another" if timer.clock is clock else f"`{dotted(timer.clock.path)}`"
                raise UnsolvableError(
                    f"this {name_of(clock.law)} time can run together with {other}, and an exact "
                    "solution allows only one at a time that is not exponential or Erlang",
                    clock.path,
                )

    def _renumber(self, jobs: list[Queued]) -> None:
        """Give tickets from 0 up, so that states with the same order are the same."""
        changed: dict[int, list[tuple[int, int, int]]] = defaultdict(list)
        ticket, before = 0, None
        for job in jobs:
            if not job.ordered:
                continue
            if before is None or before.priority != job.priority or before.lane != job.lane:
                ticket = 0
            elif not (
                job.likeness and job.likeness == before.likeness and job.group == before.group
            ):
                ticket += 1
            if ticket != job.ticket:
                changed[job.group].append((job.lot, job.slot_index, ticket))
            before = job
        for group, tickets in changed.items():
            self.groups[group] = self.groups[group].reticketed(tuple(tickets))
