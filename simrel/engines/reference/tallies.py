"""The SimPy engine's tallies. Time is added when a state ends, not at every event."""

import bisect
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from simrel.engines.interface import Totals, unit_times
from simrel.engines.reference.timers import TICK, Clock, OperatingClock, TimerQueue
from simrel.model.plant import Condition, Phase, Plant
from simrel.model.production import Varies


class Level:
    """A whole number that changes in steps, and its integral over time."""

    def __init__(self, clock: Clock, value: int = 0) -> None:
        self.value = value
        self._clock = clock
        #: The sum of each step times its time, by which `value * now` overstates the integral.
        self._excess = 0

    def add(self, step: int) -> None:
        self.value += step
        self._excess += step * self._clock.now

    def integral(self) -> float:
        return (self.value * self._clock.now - self._excess) * TICK


class SojournTimes:
    """The time that each of several things has spent in each state. All begin in state 0."""

    def __init__(self, clock: Clock, things: int, states: int) -> None:
        self._clock = clock
        self._state, self._since = [0] * things, [0] * things
        self._ticks = [[0] * states for _ in range(things)]

    def enter(self, thing: int, state: int) -> int:
        """Returns the ticks that it spent in the state which it leaves."""
        now = self._clock.now
        spent = now - self._since[thing]
        self._ticks[thing][self._state[thing]] += spent
        self._state[thing], self._since[thing] = state, now
        return spent

    def times(self, thing: int) -> list[float]:
        ticks = self._ticks[thing].copy()
        ticks[self._state[thing]] += self._clock.now - self._since[thing]
        return [each * TICK for each in ticks]


class Tallies:
    def __init__(
        self, plant: Plant, timers: TimerQueue, hours: OperatingClock, times: Sequence[float]
    ) -> None:
        self.plant, self.times, self._hours = plant, times, hours
        # The calendar is quicker to read.
        operating = hours if plant.profile_of(Varies.HOURS) else timers
        self.job_costs = 0.0
        self.events = self.lost = 0
        #: By node. Of the phases and failures, only the reported nodes' are kept up to date.
        self.conditions = SojournTimes(operating, len(plant.nodes), len(Condition))
        nodes_with_phases = len(plant.nodes) if plant.splits_downtime else 0
        self.phases = SojournTimes(operating, nodes_with_phases, len(Phase))
        self.failures = [0] * len(plant.nodes)
        self.restored = {node: [0] * (len(times) + 1) for node in plant.watched}
        #: By activity. One without an open job has the phase `UP`.
        self.job_phases = SojournTimes(timers, len(plant.activities), len(Phase))
        self.jobs, self.reliefs = [0] * len(plant.activities), [0] * len(plant.activities)
        #: By the job type that began the outage.
        self.outage_failures = [0] * len(plant.job_types)
        self._outages = [Level(operating) for _ in plant.job_types]
        self._outage_cause = 0

    def change(self, node: int, old: Condition, new: Condition, cause: int, tie: float) -> None:
        """Tally a change of condition that the activity `cause` has brought about."""
        spent = self.conditions.enter(node, new)
        if node not in self.plant.reported_rows or (old.up and new.up):
            return
        if new is Condition.FAILED:
            self.failures[node] += 1
        elif old is Condition.FAILED and node in self.restored:
            self.restored[node][bisect.bisect_left(self.times, spent * TICK - tie)] += 1
        if node == self.plant.system:
            if old.up:
                self._outage_cause = self.plant.activities[self.plant.blamed_for(cause)].type.index
            self._outages[self._outage_cause].add(old.up - new.up)
            self.outage_failures[self._outage_cause] += new is Condition.FAILED

    def blame(self, cause: int, failures: int) -> None:
        """Put the rest of the present outage down to that activity, and its last few failures."""
        old, new = self._outage_cause, self.plant.activities[cause].type.index
        for job_type, step in ((old, -1), (new, 1)):
            self._outages[job_type].add(step)
            self.outage_failures[job_type] += step * failures
        self._outage_cause = new

    def finish(self, activity: int) -> None:
        self.jobs[activity] += 1
        self.job_costs += self.plant.activities[activity].type.cost

    def totals(
        self,
        crews: Sequence[Sequence[float]],
        stores: Sequence[Sequence[float]],
        of_output: Mapping[str, Any],
    ) -> Totals:
        """The crews, the stores and the output keep their own tallies."""
        visits, travelled = np.reshape(crews, (-1, 2)).T
        reported = self.plant.reported
        types = [each.type.index for each in self.plant.activities]
        job_times = np.array([self.job_phases.times(activity) for activity in range(len(types))])
        phases = [self.phases.times(node) for node in reported * self.plant.splits_downtime]
        of_units = np.array([self.conditions.times(unit) for unit in range(len(self.plant.units))])
        return Totals(
            events=np.array(self.events, float),
            lost=np.array(self.lost, float),
            time_in=np.array([self.conditions.times(node) for node in reported]),
            failures=np.array([self.failures[node] for node in reported], float),
            unit_times=unit_times(self.plant.component_of_unit, of_units),
            restored=np.array(list(self.restored.values()), float),
            jobs=np.array(self.jobs, float),
            reliefs=np.array(self.reliefs, float),
            finished=np.bincount(types, self.jobs).astype(float),
            worked=np.bincount(types, job_times[:, Phase.IN_WORK]).astype(float),
            waited=np.bincount(types, job_times[:, Phase.WAITING_FOR_REPAIRER]).astype(float),
            outage_failures=np.array(self.outage_failures, float),
            outage_time=np.array([each.integral() for each in self._outages]),
            visits=visits,
            travelled=travelled,
            stores=np.reshape(stores, (-1, 5)),
            phases=np.reshape(phases, (-1, len(Phase)))[:, 1:],
            shortfall=np.array(of_output.get("shortfall", (0, 0)), float),
            spells=np.array(of_output.get("spells", 0), float),
            losses=np.array(of_output.get("losses", ()), float),
            loss_instants=np.array(of_output.get("loss_instants", (0, 0)), float),
            buffers=np.reshape(of_output.get("buffers", ()), (-1, 4)),
            stations=np.reshape(of_output.get("stations", ()), (-1, 3)),
            closed=np.array(self._hours.closed * TICK),
        )
