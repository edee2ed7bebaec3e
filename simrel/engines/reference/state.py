"""What the processes of one replication share."""

from collections.abc import Callable, Iterator, Sequence
from heapq import heappush

import simpy

from simrel.engines import streams
from simrel.engines.interface import Happening
from simrel.engines.reference.tallies import Tallies
from simrel.engines.reference.timers import OperatingClock, TimerQueue
from simrel.laws import Law
from simrel.model import nested_standby
from simrel.model.plant import Condition, Plant


class PlantState:
    """The time, every node's condition, the timers, the random streams and the tallies."""

    def __init__(
        self,
        env: simpy.Environment,
        plant: Plant,
        seed: int,
        replication: int,
        times: Sequence[float],
    ) -> None:
        self.env, self.plant = env, plant
        self.timers = TimerQueue()
        self.hours = OperatingClock(self.timers)
        self.tallies = Tallies(plant, self.timers, self.hours, times)
        #: The number of the present instant, and how much later an event may be and belong to it.
        self.instant, self.tie_width = 0, 0.0
        self.conditions = [Condition.FULL] * len(plant.nodes)
        #: By block: how many of its members are in each condition.
        self.member_counts = {
            node: [len(block.members), 0, 0, 0] for node, block in plant.indexed_blocks
        }
        #: The roles in each standby block, and the duty of each group.
        self.roles, self.duties = nested_standby.first_state(plant)
        #: The failed units that seem to run: nobody has found the failure or taken the unit.
        self.seeming_up: set[int] = set()
        #: By unit: the activity that last took it down. By node: what that is put down to.
        self.down_for, self.down_by = [-1] * len(plant.units), [-1] * len(plant.nodes)
        #: By unit: the modes that derate it, each with the activity that this is put down to.
        self.deratings: dict[int, dict[int, int]] = {}
        #: By node, as they stand now.
        self.capacities = [node.capacity for node in plant.nodes]
        self.stress, self.wear = [node.stress for node in plant.nodes], [1.0] * len(plant.nodes)
        self.demand = plant.line.peak_demand if plant.line else 0
        #: The blocks that ramp up, the buffers that are not empty, and those that are not full.
        self.ramping: set[int] = set()
        self.holding: set[int] = set()
        self.with_room: set[int] = set()
        self.on_outage_or_restart: dict[int, Callable[[bool], None]] = {}
        #: By block that is shut down: the first of its shutdowns that have begun.
        self.shut: dict[int, int] = {}
        #: The blocks whose reserve has run out in their present outage.
        self.spent: set[int] = set()
        #: By standby block that has an open place: the instant since which it has had one.
        self.open_since: dict[int, int] = {}
        #: The activity whose event is being taken, and what has happened because of it.
        self.cause = 0
        self.happenings: list[tuple[Happening, int]] = []
        self.on_change: Callable[[int, Condition, Condition], None] | None = None

        #: The nodes whose condition, roles or `seems_up` have changed since the plant last settled.
        self.changed: set[int] = set()
        #: The nodes that have gone down or come up in this event.
        self.gone_down_or_up: set[int] = set()
        #: A min-heap of the blocks that have yet to react. A block may be in it more than once.
        self.unsettled_blocks: list[int] = []
        #: The nodes that have changed in this instant, or whose jobs have: their phases may differ.
        self.phase_changes: set[int] = set()

        self._stream_seed = seed, replication
        self.replication_key = streams.replication_key(seed, replication)
        self._streams: dict[tuple[int, str], Iterator[float]] = {}

    def uniform(self, activity: int, purpose: str) -> float:
        if (stream := self._streams.get((activity, purpose))) is None:
            key = streams.stream_key(self.plant.activities[activity], purpose)
            stream = self._streams[activity, purpose] = streams.uniforms(*self._stream_seed, key)
        return next(stream)

    def draw(self, law: Law, activity: int, purpose: str) -> float:
        return law.quantile(self.uniform(activity, purpose))

    def delays(self, law: Law, name: str) -> Iterator[float]:
        return map(law.quantile, streams.uniforms(*self._stream_seed, streams.delay_key(name)))

    def seems_up(self, unit: int) -> bool:
        return self.conditions[unit].up or unit in self.seeming_up

    def pace(self, node: int) -> float:
        """The node's own factor in the speed of ageing."""
        is_idle = node in self.shut or (node == self.plant.system and not self.hours.is_open)
        return 0.0 if is_idle else self.stress[node] * self.wear[node]

    @property
    def age_width(self) -> float:
        """The most that a unit can age within the present instant."""
        return self.tie_width * self.plant.fastest_ageing

    def is_riding(self, node: int) -> bool:
        """Whether that block counts as up only because of its reserve."""
        block = self.plant.block(node)
        if not block.ride_through or node in self.spent:
            return False
        return not self.conditions[block.members[0]].up

    def stopping(self, node: int) -> int | None:
        """For a member of a line: the shutdown of the innermost block with buffers around it."""
        plant = self.plant
        is_outlet = node >= len(plant.units) and plant.block(node).buffers
        blocks = [node] if is_outlet else [n for n in plant.holders[node] if plant.block(n).buffers]
        while blocks and blocks[0] not in self.shut:
            blocks = plant.holders[blocks[0]]
        return self.shut[blocks[0]] if blocks else None

    def note(self, happening: Happening, activity: int) -> None:
        self.happenings.append((happening, activity))

    def set_unit_condition(self, unit: int, new: Condition) -> None:
        if new is not (old := self.conditions[unit]):
            self.set_condition(unit, new)
            self.record_change(unit, old, new)

    def set_condition(self, node: int, new: Condition) -> None:
        """Set it, and have the blocks above react. It counts only once the change is recorded."""
        old, self.conditions[node] = self.conditions[node], new
        for holder in self.plant.holders[node]:
            counts = self.member_counts[holder]
            counts[old] -= 1
            counts[new] += 1
            heappush(self.unsettled_blocks, holder)

    def record_change(self, node: int, old: Condition, new: Condition) -> None:
        self.tallies.change(node, old, new, self.cause, self.tie_width)
        # Only the blocks above and the tallies depend on whether a block is degraded.
        if not (old.up and new.up):
            self.changed.add(node)
            if old.up:
                self.down_by[node] = self.plant.blamed_for(self.cause)
            if old.up != new.up and self.plant.has_strategy:
                self.gone_down_or_up.add(node)
            if node in self.on_outage_or_restart and old.up != new.up:
                self.on_outage_or_restart[node](new.up)
            if self.on_change:
                self.on_change(node, old, new)
