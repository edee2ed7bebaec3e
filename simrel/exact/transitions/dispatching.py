"""All that follows from one event in the same instant, and with what probability."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterator
from operator import attrgetter

from simrel.exact.states import unit_state
from simrel.exact.states.arrivals import Cargo
from simrel.exact.states.block_conditions import View, Views
from simrel.exact.states.timings import name_of
from simrel.exact.states.variables import Queued, Timer
from simrel.exact.transitions.events import Happenings, State
from simrel.exact.unsolvable import UnsolvableError
from simrel.model import cover, rules
from simrel.model.plant import Kind

_jobs_of = attrgetter("jobs")


def outcomes(
    views: Views, state: State, view: View, event: Callable[["Instant"], None]
) -> Iterator[tuple[float, "Instant"]]:
    """An instant is played again for each way in which its starts can turn out."""
    scripts: list[tuple[bool, ...]] = [()]
    while scripts:
        instant = Instant(views, state, view, scripts.pop())
        event(instant)
        instant.play_out()
        scripts += instant.other_scripts
        yield instant.probability, instant


class Instant(Happenings):
    """After the events, repairers are handed out."""

    def ring(self, group: int, timer: Timer) -> None:
        self.happen(group, timer.change, timer.lot, timer.slot)

    def play_out(self) -> None:
        while True:
            self.deliver_at_once()
            jobs = sorted(itertools.chain.from_iterable(map(_jobs_of, self.groups)))
            if not self._hand_out(jobs):
                return self._renumber(jobs)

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
            elif job.ready and job.node not in held and self._is_covered(job):
                waiting.append(job)
        crews = self.views.outline.crews
        for job in waiting:
            crew = job.slot.type.crew
            if crew is None or (
                crew in self.freed if crews[crew].callout else busy.get(crew, 0) < crews[crew].size
            ):
                self._start(job)
                return True
            if crew in last and rules.displaces(crews[crew], job.priority, last[crew].priority):
                self._pause(last[crew], None if crews[crew].restarts else 'preempt = "resume"')
                return True
        self._call_out(waiting, busy)
        return False

    def _is_covered(self, job: Queued) -> bool:
        if not job.slot.type.waits_for_cover or job.begun:
            return True
        view = self.view
        return cover.is_covered(
            self.views.outline, view.conditions, view.roles, self.unseen(), job.node
        )

    def _call_out(self, waiting: list[Queued], busy: dict[int | None, int]) -> None:
        for at, (cargo, index, _) in enumerate(self.views.lines):
            if cargo is Cargo.REPAIRER:
                crew = self.views.outline.crews[index]
                ready = sum(job.units for job in waiting if job.slot.type.crew == index)
                while rules.calls_out(crew, ready, busy.get(index, 0), sum(self.yard[at].stages)):
                    self.visits += (index,)
                    self.send(at)

    def _pause(self, job: Queued, keeper: str | None) -> None:
        """`keeper` is the key by which the job keeps its progress, if it does."""
        work = job.slot.work
        if keeper and work and work.is_general:
            reason = f"`{keeper}` can pause this {name_of(work.law)} job and keep its progress, "
            raise UnsolvableError(reason + "which has no exact solution here", work.path)
        self.freed.append(job.slot.type.crew)
        self.change(
            job.group, unit_state.pause if keeper else unit_state.abandon, job.lot, job.slot
        )

    def _start(self, job: Queued) -> None:
        slot, crew = job.slot, job.slot.type.crew
        assert slot.work is not None
        if crew in self.freed:
            self.freed.remove(crew)
        elif crew is not None:
            self.visits += (crew,)
        if slot.type.kind is Kind.TASK and self.groups[job.group].unseen != unit_state.NONE:
            self.freed.append(crew)
            return self.find(job.group)
        self.begin_clock(slot.work)
        act = self.happen if slot.type.kind is Kind.TASK else self.change
        act(job.group, unit_state.start, job.lot, slot)
        if not slot.work.stages:
            jobs = self.groups[job.group].jobs
            [lot] = (each.lot for each in jobs if each.running and each.slot is slot)
            self.happen(job.group, unit_state.finish, lot, slot)
        return None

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
