"""What the processes of one replication share."""

from collections.abc import Callable, Iterator, Sequence

import simpy

from simrel.engines import streams
from simrel.engines.interface import Happening
from simrel.engines.reference.tallies import Tallies
from simrel.engines.reference.timers import TimerQueue
from simrel.laws import Law
from simrel.model import rules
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
        self.now = 0.0
        self.instant = 0
        self.conditions = [Condition.FULL] * len(plant.nodes)
        #: The failed units that seem to run: nobody has found the failure or taken the unit.
        self.seeming_up: set[int] = set()
        self.timers = TimerQueue()
        self.tallies = Tallies(plant, times)
        #: The activity whose event is being taken, and what has happened because of it.
        self.cause = 0
        self.happenings: list[tuple[Happening, int]] = []
        #: Whether a unit or a standby member has changed since the blocks last settled.
        self.unsettled = True
        self.on_change: Callable[[int, Condition, Condition], None] | None = None
        self._stream_seed = seed, replication
        self._streams: dict[tuple[int, str], Iterator[float]] = {}

    @property
    def tie_width(self) -> float:
        return rules.tie_width(self.plant, self.now)

    def uniform(self, activity: int, purpose: str) -> float:
        if (activity, purpose) not in self._streams:
            key = streams.stream_key(self.plant.activities[activity], purpose)
            self._streams[activity, purpose] = streams.uniforms(*self._stream_seed, key)
        return next(self._streams[activity, purpose])

    def draw(self, law: Law, activity: int, purpose: str) -> float:
        return law.quantile(self.uniform(activity, purpose))

    def delays(self, law: Law, name: str) -> Iterator[float]:
        return map(law.quantile, streams.uniforms(*self._stream_seed, streams.delay_key(name)))

    def seems_up(self, unit: int) -> bool:
        return self.conditions[unit].up or unit in self.seeming_up

    def note(self, happening: Happening, activity: int) -> None:
        self.happenings.append((happening, activity))

    def set_condition(self, node: int, new: Condition) -> None:
        old = self.conditions[node]
        if new is not old:
            self.conditions[node] = new
            self.unsettled = True
            cause = self.plant.activities[self.plant.blamed_for(self.cause)].type
            self.tallies.change(node, old, new, cause, self.tie_width)
            if self.on_change:
                self.on_change(node, old, new)
