"""The pieces of which a state is made. Each state of a piece exists once, and remembers its moves.

A group is a single unit, a *pool* of identical units that need not be told apart, or one member's
*seat* in any other standby block.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from simrel.exact.states import unit_state
from simrel.exact.states.timings import Clock
from simrel.exact.states.unit_state import Change, Lot, Open, Slot
from simrel.model import rules
from simrel.model.plant import Block, Condition, Duty, Kind
from simrel.model.rules import Role

#: The plain rules see a pool as a block of these four units, one for each way to be treated.
STAND_INS = (
    (Condition.FULL, Role.ON_DUTY),
    (Condition.FULL, Role.WAITING),
    (Condition.FULL, Role.STUCK),
    (Condition.FAILED, Role.OUT),
)
_FIRST_STORE = -2


@dataclass(eq=False)
class Group:
    index: int
    slots: list[Slot]
    #: In the outline: the unit, the pool's block, or the seat's block.
    node: int
    pool: Block | None = None
    #: In the outline: the first of a pool's stand-ins.
    stand_ins: int = 0
    is_seat: bool = False
    #: A seat's place in its block.
    position: int = 0
    _states: dict[object, "GroupState"] = field(default_factory=dict)

    def state(self, counts: Mapping[Lot, int], duty: Duty) -> "GroupState":
        key = tuple(sorted(item for item in counts.items() if item[1])), duty
        if key not in self._states:
            self._states[key] = GroupState(self, *key)
        return self._states[key]

    def node_of(self, lot: Lot, slot: Slot) -> int:
        """The node of the outline whose speed and holds apply."""
        if self.pool is None or slot.type.kind is Kind.SWITCH:
            return self.node
        if not lot.condition.up:
            return self.stand_ins + 3
        return self.stand_ins + {Role.ON_DUTY: 0, Role.STUCK: 2}.get(lot.role, 1)


class Queued(NamedTuple):
    """The like jobs of a lot. They sort in the order in which they are served."""

    lane: int
    priority: float
    ticket: float
    group: int
    lot: int
    slot_index: int
    slot: Slot
    units: int
    running: bool
    begun: bool
    short: bool
    #: Whether it may start, if it is not held and has cover.
    ready: bool
    node: int
    ordered: bool
    #: The lot without its ticket, if it may share one with its like.
    likeness: Lot | None


class Timer(NamedTuple):
    """A clock that is running for a lot, and what happens when its present stage ends."""

    lot: int
    slot: Slot
    change: Change
    clock: Clock
    #: The units for which it runs, times any speed that the pool's load gives them.
    weight: float
    #: The node whose speed of ageing applies, if any does.
    ages_with: int | None


class GroupState:
    def __init__(self, group: Group, counted: tuple[tuple[Lot, int], ...], duty: Duty) -> None:
        self.group, self.lots = group, counted
        #: That of a standby block is kept by its pool, or by its first seat.
        self.duty = duty
        #: What the blocks above it see: a seat's role, or else a condition.
        self.face: int = self._face()
        self.has_started = group.pool is not None and self.working >= group.pool.needed
        #: All that a view depends on, as one number.
        self.view_key = (self.face * len(Duty) + duty) * 2 + self.has_started
        self.jobs = tuple(self._jobs())
        #: Only single units have hidden modes.
        self.unseen = counted[0][0].unseen
        #: The next step that a standby pool takes to fill its places, and for which lot.
        self.reseating = self._reseating() if group.pool and group.pool.standby else None
        self._moves: dict[object, GroupState] = {}

    def after(self, change: Change, lot: int, slot: Slot) -> "GroupState":
        """With one unit of that lot changed."""
        if (known := self._moves.get((change, lot, slot))) is None:
            old, counts = self.lots[lot][0], Counter(dict(self.lots))
            counts[old] -= 1
            counts[change(old, slot)] += 1
            known = self._moves[change, lot, slot] = self.group.state(counts, self.duty)
        return known

    def with_duty(self, duty: Duty) -> "GroupState":
        """An idle pool that runs without a call has come back, and so needs no switch."""
        state = self.group.state(dict(self.lots), duty)
        if self.group.pool and (self.duty, duty) == (Duty.IDLE, Duty.RUNNING):
            while not state.has_started and (at := state._first_as(Role.WAITING)) is not None:
                state = state.after(unit_state.take_duty, at, self.group.slots[-1])
        return state

    def reticketed(self, tickets: tuple[tuple[int, int, int], ...]) -> "GroupState":
        """With new tickets, each given with its lot and slot."""
        if (known := self._moves.get(tickets)) is None:
            changed = [lot for lot, _ in self.lots]
            for at, index, ticket in tickets:
                slot = self.group.slots[index]
                changed[at] = changed[at].with_job(
                    slot, changed[at].job(slot)._replace(ticket=ticket)
                )
            counts: Counter[Lot] = Counter()
            for lot, (_, units) in zip(changed, self.lots, strict=True):
                counts[lot] += units
            known = self._moves[tickets] = self.group.state(counts, self.duty)
        return known

    @property
    def first_up(self) -> int | None:
        return next((at for at, (lot, _) in enumerate(self.lots) if lot.condition.up), None)

    @property
    def working(self) -> int:
        return sum(n for lot, n in self.lots if lot.condition.up and lot.role is Role.ON_DUTY)

    @cached_property
    def timers(self) -> list[Timer]:
        return [timer for at in range(len(self.lots)) for timer in self._timers(at)]

    def _timers(self, at: int) -> Iterator[Timer]:
        lot, units = self.lots[at]
        jobs = {job.slot: job for job in lot.jobs}
        for slot in self.group.slots:
            if job := jobs.get(slot.index):
                if job.running and slot.work:
                    change = (
                        unit_state.progress
                        if job.stage + 1 < slot.work.stages
                        else unit_state.finish
                    )
                    yield Timer(at, slot, change, slot.work, units, None)
                continue
            change = (
                unit_state.age
                if lot.stages[slot.index] + 1 < slot.due.stages
                else unit_state.fall_due
            )
            if slot.type.kind is Kind.SWITCH:
                if lot.role is Role.CALLED:
                    yield Timer(at, slot, change, slot.due, units, None)
            elif lot.condition.up or (
                slot.type.kind is Kind.TASK and lot.unseen != unit_state.NONE
            ):
                weight = units * self._load() if lot.role is Role.ON_DUTY else units
                yield Timer(at, slot, change, slot.due, weight, self.group.node_of(lot, slot))

    def _load(self) -> float:
        down = sum(n for lot, n in self.lots if lot.role is Role.STUCK or not lot.condition.up)
        return rules.load_with(self.group.pool, down) if self.group.pool else 1.0

    def _in_role(self, *roles: Role) -> int:
        return sum(units for lot, units in self.lots if lot.role in roles)

    def _first_as(self, *roles: Role) -> int | None:
        return next((at for at, (lot, _) in enumerate(self.lots) if lot.role in roles), None)

    def _face(self) -> int:
        if (pool := self.group.pool) is None:
            lot = self.lots[0][0]
            return lot.role if self.group.is_seat else lot.condition
        worst = max(
            Condition.FAILED if lot.role is Role.STUCK else lot.condition for lot, _ in self.lots
        )
        if self.duty is Duty.RUNNING:
            return rules.condition_from(pool, self.working, worst)
        up = sum(n for lot, n in self.lots if lot.condition.up and lot.role is not Role.STUCK)
        return rules.condition_from(pool, up, worst)

    def _reseating(self) -> tuple[Change | None, int] | None:
        """A change of None calls the unit, which may or may not start."""
        assert self.group.pool is not None
        places = 0 if self.duty is Duty.IDLE else self.group.pool.needed
        if not places and (on_duty := self._first_as(Role.ON_DUTY)) is not None:
            return unit_state.wait, on_duty
        open_places = places - self._in_role(Role.ON_DUTY)
        for at, (lot, _) in enumerate(self.lots):
            if not lot.condition.up and lot.role not in {Role.OUT, Role.STUCK}:
                return unit_state.leave, at
            if lot.condition.up and lot.role is Role.OUT:
                return unit_state.take_duty if open_places else unit_state.wait, at
        roles, called = [lot.role for lot, _ in self.lots], self._in_role(Role.CALLED)
        if called > open_places:
            return unit_state.wait, roles.index(Role.CALLED)
        if called < open_places and Role.WAITING in roles:
            return None, roles.index(Role.WAITING)
        return None

    def _jobs(self) -> Iterator[Queued]:
        for at, (lot, units) in enumerate(self.lots):
            for job in lot.jobs:
                slot = self.group.slots[job.slot]
                seems_up = lot.condition.up or lot.unseen != unit_state.NONE
                may_begin = job.begun or slot.type.kind is not Kind.TASK or seems_up
                # A job gets a new ticket with its part, so each store has a queue of its own.
                lane = _FIRST_STORE - (slot.type.store or 0) if job.short else slot.lane
                yield Queued(
                    *(lane, slot.type.priority, job.ticket, self.group.index, at, job.slot),
                    slot=slot,
                    units=units,
                    running=job.running,
                    begun=job.begun,
                    short=job.short,
                    ready=may_begin and not job.short,
                    node=self.group.node_of(lot, slot),
                    ordered=slot.ordered_running if job.running else slot.ordered_waiting,
                    likeness=self._likeness(lot, job, slot),
                )

    def _likeness(self, lot: Lot, job: Open, slot: Slot) -> Lot | None:
        """Neighbours in a queue are one lot only if it cannot matter to which an event comes."""
        assert slot.work is not None
        stands = not lot.condition.up or lot.role is Role.STUCK
        one_step = not job.running or slot.work.stages == 1
        if self.group.pool and stands and one_step and len(lot.jobs) == 1:
            return lot._replace(jobs=(job._replace(ticket=0),))
        return None
