"""The state variables of a subsystem, and the *local state* that each can be in.

A variable stands for a single unit, for a *pool* of identical units that are lumped, or for the
role of one member in a standby block that is not a pool. A local state counts the variable's units
in each `UnitState`, and an *entry* is an index into those counts. Each local state exists once and
caches its successors, so the states of a subsystem are cheap to make and to compare.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from simrel.exact.numerics.erlang_stages import Timing
from simrel.exact.states import unit_state
from simrel.exact.states.arrivals import ArrivalState
from simrel.exact.states.unit_state import Change, JobState, UnitActivity, UnitState
from simrel.model import rules
from simrel.model.jobs import Kind
from simrel.model.plant import Block, Condition, Duty
from simrel.model.rules import Role

#: The plain rules see a pool as a block of these four units, one for each way to treat a unit.
REPRESENTATIVES = (
    (Condition.FULL, Role.ON_DUTY),
    (Condition.FULL, Role.WAITING),
    (Condition.FULL, Role.STUCK),
    (Condition.FAILED, Role.OUT),
)
#: The queues for the stores' parts are numbered downwards from this, apart from the crews' queues.
_FIRST_STORE_QUEUE = -2


@dataclass(eq=False)
class StateVariable:
    index: int
    #: A switch, if there is one, comes last.
    activities: list[UnitActivity]
    #: In the reduced plant: the unit, the pool's block, or the standby block of the role.
    node: int
    pool: Block | None = None
    #: For a pool: the node of its first representative in the reduced plant.
    first_representative: int = 0
    is_role: bool = False
    #: For a role: the member's position in its block.
    position: int = 0
    _states: dict[object, "LocalState"] = field(default_factory=dict)

    def state(self, counts: Mapping[UnitState, int], duty: Duty) -> "LocalState":
        key = tuple(sorted(item for item in counts.items() if item[1])), duty
        if key not in self._states:
            self._states[key] = LocalState(self, *key)
        return self._states[key]

    def node_of(self, unit: UnitState, activity: UnitActivity) -> int:
        """The node of the reduced plant whose speed of ageing and holds apply to that unit."""
        if self.pool is None or activity.type.kind is Kind.SWITCH:
            return self.node
        if not unit.condition.up:
            return self.first_representative + 3
        return self.first_representative + {Role.ON_DUTY: 0, Role.STUCK: 2}.get(unit.role, 1)


class QueuedJob(NamedTuple):
    """The same job on all the units of one entry. These sort in the order of service."""

    queue: int
    priority: float
    rank: float
    variable: int
    entry: int
    activity_index: int
    activity: UnitActivity
    units: int
    running: bool
    begun: bool
    lacks_part: bool
    #: Whether it may start, if it is not held and has cover.
    ready: bool
    node: int
    #: Whether its rank can matter.
    ordered: bool
    #: Neighbours in a queue that have the same key, other than None, may share a rank.
    lumping_key: UnitState | None


class EnabledEvent(NamedTuple):
    """A time that is running for the units of one entry, and the change when its stage ends."""

    entry: int
    activity: UnitActivity
    change: Change
    timing: Timing
    #: The number of units for which it runs, times any speed that the pool's load gives them.
    weight: float
    #: The node whose speed of ageing applies, if any does.
    ages_with: int | None


class LocalState:
    def __init__(
        self, variable: StateVariable, counts: tuple[tuple[UnitState, int], ...], duty: Duty
    ) -> None:
        self.variable, self.counts = variable, counts
        #: The duty of a standby block is kept by its pool, or by the role of its first member.
        self.duty = duty
        #: What the blocks above see: a `Role` if the variable is one, or else a `Condition`.
        self.status: int = self._status()
        self.has_started = variable.pool is not None and self.working >= variable.pool.needed
        #: All that the conditions of the blocks depend on, as one number.
        self.structure_key = (self.status * len(Duty) + duty) * 2 + self.has_started
        self.jobs = tuple(self._jobs())
        self.units_down = sum(count for unit, count in counts if not unit.condition.up)
        # Only single units have hidden modes, so the first entry tells all.
        self.hidden_failure = counts[0][0].hidden_failure
        self.has_hidden_failure = counts[0][0].has_hidden_failure
        is_standby_pool = variable.pool and variable.pool.standby
        #: The next step that a standby pool takes to fill its places, and for which entry.
        self.role_change = self._role_change() if is_standby_pool else None
        self._successors: dict[object, LocalState] = {}

    def after(self, change: Change, entry: int, activity: UnitActivity) -> "LocalState":
        """The state in which one unit of that entry has changed."""
        key = change, entry, activity
        if (known := self._successors.get(key)) is None:
            old, counts = self.counts[entry][0], Counter(dict(self.counts))
            counts[old] -= 1
            counts[change(old, activity)] += 1
            known = self._successors[key] = self.variable.state(counts, self.duty)
        return known

    def with_duty(self, duty: Duty) -> "LocalState":
        """An idle pool that runs without a call has come back, and so needs no switch."""
        state = self.variable.state(dict(self.counts), duty)
        if self.variable.pool and (self.duty, duty) == (Duty.IDLE, Duty.RUNNING):
            while not state.has_started and (entry := state._first_in(Role.WAITING)) is not None:
                state = state.after(unit_state.take_duty, entry, self.variable.activities[-1])
        return state

    def with_ranks(self, ranks: tuple[tuple[int, int, int], ...]) -> "LocalState":
        """Each new rank is given after the entry and the activity's index of its job."""
        if (known := self._successors.get(ranks)) is None:
            changed = [unit for unit, _ in self.counts]
            for entry, index, rank in ranks:
                unit, activity = changed[entry], self.variable.activities[index]
                changed[entry] = unit.with_job(activity, unit.job(activity)._replace(rank=rank))
            counts: Counter[UnitState] = Counter()
            for unit, (_, count) in zip(changed, self.counts, strict=True):
                counts[unit] += count
            known = self._successors[ranks] = self.variable.state(counts, self.duty)
        return known

    def first_to_fail_in(self, mode: UnitActivity) -> int | None:
        """The first entry whose units a shock can fail, or derate, in that mode."""
        entries = enumerate(self.counts)
        return next((at for at, (unit, _) in entries if unit.can_fail_in(mode)), None)

    @property
    def working(self) -> int:
        return sum(n for unit, n in self.counts if unit.condition.up and unit.role is Role.ON_DUTY)

    @cached_property
    def enabled_events(self) -> list[EnabledEvent]:
        return [event for entry in range(len(self.counts)) for event in self._events_of(entry)]

    def _events_of(self, entry: int) -> Iterator[EnabledEvent]:
        unit, count = self.counts[entry]
        jobs = {job.activity: job for job in unit.jobs}
        for activity in self.variable.activities:
            if job := jobs.get(activity.index):
                if job.running and activity.work:
                    is_last = job.stage + 1 >= activity.work.stages
                    change = unit_state.finish_job if is_last else unit_state.next_work_stage
                    yield EnabledEvent(entry, activity, change, activity.work, count, None)
                continue
            is_last = unit.stages[activity.index] + 1 >= activity.due.stages
            change = unit_state.fall_due if is_last else unit_state.next_due_stage
            if activity.type.kind is Kind.SWITCH:
                if unit.role is Role.CALLED:
                    yield EnabledEvent(entry, activity, change, activity.due, count, None)
            elif unit.can_fail_in(activity) or (
                activity.type.kind is Kind.TASK and unit.has_hidden_failure
            ):
                weight = count * self._load() if unit.role is Role.ON_DUTY else count
                node = self.variable.node_of(unit, activity)
                yield EnabledEvent(entry, activity, change, activity.due, weight, node)

    def _load(self) -> float:
        down = sum(n for unit, n in self.counts if unit.role is Role.STUCK or not unit.condition.up)
        return rules.load_with(self.variable.pool, down) if self.variable.pool else 1.0

    def _count_in(self, role: Role) -> int:
        return sum(count for unit, count in self.counts if unit.role is role)

    def _first_in(self, role: Role) -> int | None:
        return next((at for at, (unit, _) in enumerate(self.counts) if unit.role is role), None)

    def _status(self) -> int:
        if (pool := self.variable.pool) is None:
            unit = self.counts[0][0]
            return unit.role if self.variable.is_role else unit.condition
        worst = max(
            Condition.FAILED if unit.role is Role.STUCK else unit.condition
            for unit, _ in self.counts
        )
        if self.duty is Duty.RUNNING:
            return rules.condition_from(pool, self.working, worst)
        up = sum(n for unit, n in self.counts if unit.condition.up and unit.role is not Role.STUCK)
        return rules.condition_from(pool, up, worst)

    def _role_change(self) -> tuple[Change | None, int] | None:
        """A change of None calls the unit, which may or may not start."""
        assert self.variable.pool is not None
        places = 0 if self.duty is Duty.IDLE else self.variable.pool.needed
        if not places and (on_duty := self._first_in(Role.ON_DUTY)) is not None:
            return unit_state.wait, on_duty
        open_places = places - self._count_in(Role.ON_DUTY)
        for entry, (unit, _) in enumerate(self.counts):
            if not unit.condition.up and unit.role not in {Role.OUT, Role.STUCK}:
                return unit_state.drop_out, entry
            if unit.condition.up and unit.role is Role.OUT:
                return unit_state.take_duty if open_places else unit_state.wait, entry
        roles, called = [unit.role for unit, _ in self.counts], self._count_in(Role.CALLED)
        if called > open_places:
            return unit_state.wait, roles.index(Role.CALLED)
        if called < open_places and Role.WAITING in roles:
            return None, roles.index(Role.WAITING)
        return None

    def _jobs(self) -> Iterator[QueuedJob]:
        for entry, (unit, count) in enumerate(self.counts):
            for job in unit.jobs:
                activity = self.variable.activities[job.activity]
                seems_up = unit.condition.up or unit.has_hidden_failure
                may_begin = job.begun or not activity.type.is_planned or seems_up
                # A job gets a new rank with its part, so each store has a queue of its own.
                store_queue = _FIRST_STORE_QUEUE - (activity.type.store or 0)
                yield QueuedJob(
                    queue=store_queue if job.lacks_part else activity.queue,
                    priority=activity.type.priority,
                    rank=job.rank,
                    variable=self.variable.index,
                    entry=entry,
                    activity_index=job.activity,
                    activity=activity,
                    units=count,
                    running=job.running,
                    begun=job.begun,
                    lacks_part=job.lacks_part,
                    ready=may_begin and not job.lacks_part,
                    node=self.variable.node_of(unit, activity),
                    ordered=activity.ordered_running if job.running else activity.ordered_waiting,
                    lumping_key=self._lumping_key(unit, job, activity),
                )

    def _lumping_key(
        self, unit: UnitState, job: JobState, activity: UnitActivity
    ) -> UnitState | None:
        """The unit's state without its rank, if it cannot matter which such unit has an event."""
        assert activity.work is not None
        has_one_mode = len(self.variable.activities) == 1 and bool(unit.deratings)
        is_stopped = not unit.condition.up or unit.role is Role.STUCK or has_one_mode
        has_no_stages_to_pass = not job.running or activity.work.stages == 1
        if self.variable.pool and is_stopped and has_no_stages_to_pass and len(unit.jobs) == 1:
            return unit._replace(jobs=(job._replace(rank=0),))
        return None


#: The state of a subsystem: that of each variable, that of each arrival process, and the blocks
#: with a swing spare that have an open place, the longest open first.
State = tuple[tuple[LocalState, ...], tuple[ArrivalState, ...], tuple[int, ...]]
