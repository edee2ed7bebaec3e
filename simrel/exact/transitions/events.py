"""What one event does to a state: to units, to standby blocks and to the yard."""

from typing import NamedTuple

from simrel.errors import dotted
from simrel.exact.states import unit_state
from simrel.exact.states.arrivals import Cargo, Traffic, Yard
from simrel.exact.states.block_conditions import StandbyStep, Summary, View, Views
from simrel.exact.states.timings import Clock, name_of
from simrel.exact.states.unit_state import Change, Slot
from simrel.exact.states.variables import GroupState
from simrel.exact.unsolvable import UnsolvableError
from simrel.model import rules
from simrel.model.plant import Duty

State = tuple[tuple[GroupState, ...], Yard]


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
    #: For each part asked for: its store, whether it was in stock, and whether one was ordered.
    requests: tuple[tuple[int, bool, bool], ...]
    #: Whether a time of a general law began.
    regenerates: bool


class Happenings:
    """A state that is being changed. `script` says how its first starts turn out."""

    def __init__(self, views: Views, state: State, view: View, script: tuple[bool, ...]) -> None:
        self.views, self.view = views, view
        self.groups, self.yard = list(state[0]), list(state[1])
        self.probability = 1.0
        self.other_scripts: list[tuple[bool, ...]] = []
        self.visits: tuple[int, ...] = ()
        #: The crew of each repairer who has left a job, or has arrived.
        self.freed: list[int | None] = []
        self._script, self._starts = script, 0
        self._steps: tuple[Step, ...] = ()
        self._finished: tuple[int, ...] = ()
        self._requests: tuple[tuple[int, bool, bool], ...] = ()
        self._tried: list[int] = []
        self._regenerates = False

    @property
    def state(self) -> State:
        return tuple(self.groups), tuple(self.yard)

    @property
    def story(self) -> tuple[object, ...]:
        """The fields of a `Story`, which is quicker to make only for those that are new."""
        return self._steps, self._finished, self.visits, self._requests, self._regenerates

    def unseen(self) -> dict[int, int]:
        """By node of the outline: the group of each unit that has failed unseen."""
        hiding = (self.groups[group] for group in self.views.hiding)
        return {
            each.group.node: each.group.index for each in hiding if each.unseen != unit_state.NONE
        }

    def change(self, group: int, change: Change, lot: int, slot: Slot) -> None:
        self.groups[group] = self.groups[group].after(change, lot, slot)

    def happen(self, group: int, change: Change, lot: int, slot: Slot) -> None:
        """Change a unit or a seat, and let the blocks settle."""
        if change is unit_state.finish:
            self._finish(group, lot, slot)
        elif change is unit_state.fall_due and not slot.type.hidden:
            self._raise(group, change, lot, slot)
        else:
            self.change(group, change, lot, slot)
        self._settle([group], slot.type.index)

    def find(self, group: int) -> None:
        unit = self.groups[group]
        self._raise(group, unit_state.find, 0, unit.group.slots[unit.unseen])

    def send(self, line: int) -> None:
        self.begin_clock(self.views.lines[line].clock)
        self.yard[line] = self.yard[line].with_more(0, 1)

    def move(self, line: int, stage: int) -> None:
        """One of the things on their way ends that stage."""
        cargo, subject, clock = self.views.lines[line]
        self.yard[line] = self.yard[line].with_more(stage, -1)
        if stage + 1 < clock.stages:
            self.yard[line] = self.yard[line].with_more(stage + 1, 1)
        elif cargo is Cargo.PART:
            self._take_in(line)
        elif cargo is Cargo.REPAIRER:
            self.freed.append(subject)
        else:
            self.send(line)
            self._strike(subject)

    def deliver_at_once(self) -> None:
        for at, line in enumerate(self.views.lines):
            while not line.clock.stages and self.yard[at].stages[0]:
                self.move(at, 0)

    def begin_clock(self, clock: Clock) -> None:
        if not clock.is_general:
            return
        self._regenerates = True
        running = [timer.clock for group in self.groups for timer in group.timers]
        lines = zip(self.views.lines, self.yard, strict=True)
        running += [line.clock for line, traffic in lines if traffic.stages[0]]
        for each in running:
            if each.is_general:
                other = "another" if each is clock else f"`{dotted(each.path)}`"
                raise UnsolvableError(
                    f"this {name_of(clock.law)} time can run together with {other}, and an exact "
                    "solution allows only one at a time that is not exponential or Erlang",
                    clock.path,
                )

    def _raise(self, group: int, change: Change, lot: int, slot: Slot) -> None:
        """Make a change that raises the slot's job, which may have to wait for its part."""
        if (store := slot.type.store) is not None and slot.work:
            line = self.views.store_lines[store]
            _, on_shelf, surplus = self.yard[line]
            self._requests += ((store, on_shelf > 0, not surplus),)
            if not surplus:
                self.send(line)
            stages = self.yard[line].stages
            self.yard[line] = Traffic(stages, max(0, on_shelf - 1), max(0, surplus - 1))
            change = change if on_shelf else unit_state.lacking(change)
        self.change(group, change, lot, slot)

    def _finish(self, group: int, lot: int, slot: Slot) -> None:
        self._finished += (slot.type.index,)
        self.freed.append(slot.type.crew)
        before = self.groups[group]
        self.change(group, unit_state.finish, lot, slot)
        for job in before.lots[lot][0].jobs if self.views.store_lines else ():
            store = before.group.slots[job.slot].type.store
            if store is not None and job.slot != slot.index and job.slot in slot.restarts:
                line = self.views.store_lines[store]
                self.yard[line] = self.yard[line]._replace(surplus=self.yard[line].surplus + 1)
                if not job.short:
                    self._take_in(line)

    def _take_in(self, line: int) -> None:
        store = self.views.lines[line].subject
        jobs = (job for group in self.groups for job in group.jobs)
        if first := min((j for j in jobs if j.short and j.slot.type.store == store), default=None):
            self.change(first.group, unit_state.supply, first.lot, first.slot)
        else:
            self.yard[line] = self.yard[line]._replace(on_shelf=self.yard[line].on_shelf + 1)

    def _strike(self, shock: int) -> None:
        targets, cause = self.views.shocks[shock]
        for group, slot in targets:
            while (lot := self.groups[group].first_up) is not None:
                act = self.change if slot.type.hidden else self._raise
                act(group, unit_state.fall_due, lot, slot)
        self._settle([group for group, _ in targets], cause)

    def _settle(self, changed: list[int], cause: int) -> None:
        for group in changed:
            self._settle_pool(group)
        while isinstance(view := self.views.of(self.groups), StandbyStep):
            self._tried += view.tried
            for seat, role in view.reseating:
                self._reseat(seat, None if role is None else unit_state.taking(role), 0)
            if view.new_duty:
                group, duty = view.new_duty
                self.groups[group] = self.groups[group].with_duty(duty)
                self._settle_pool(group)
        old, self.view = self.view, view
        failures = view.failed & ~old.failed
        if failures or view.summary != old.summary:
            self._steps += (Step(cause, failures, old.summary, view.summary),)
        if self.views.hiding:
            self._find_tried()

    def _settle_pool(self, group: int) -> None:
        while step := self.groups[group].reseating:
            self._reseat(group, *step)

    def _find_tried(self) -> None:
        outline, unseen = self.views.outline, self.unseen()
        tried, self._tried = self._tried, []
        for node, roles in self.view.roles.items() if unseen else ():
            block, duty = outline.block(node), self.view.duties.get(node, Duty.RUNNING)
            if node not in self.views.pools and rules.has_open_place(block, roles, duty):
                tried += block.members
        for unit in rules.units_behind(outline, self.view.conditions, tried) if unseen else ():
            if unit in unseen:
                self.find(unseen[unit])

    def _reseat(self, group: int, change: Change | None, lot: int) -> None:
        owner = self.groups[group].group
        switch = owner.slots[-1]
        if change is None:
            standby = self.views.outline.block(owner.node).standby
            assert standby is not None
            if not self._starts_well(standby.success):
                change = unit_state.fail_to_start
            else:
                self.begin_clock(switch.due)
                change = (
                    unit_state.be_called
                    if switch.due.stages
                    else unit_state.taking(switch.switched)
                )
        self.change(group, change, lot, switch)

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
