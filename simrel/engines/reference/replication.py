"""One history of a plant in a SimPy environment."""

import math
from collections.abc import Callable, Sequence

import simpy

from simrel.engines.interface import Entry, Totals
from simrel.engines.reference.dispatcher import Dispatcher
from simrel.engines.reference.shocks import ShockProcess
from simrel.engines.reference.standby import StandbyBlocks
from simrel.engines.reference.state import PlantState
from simrel.engines.reference.timers import AfterReactions, Steps
from simrel.engines.reference.units import UnitProcess
from simrel.model import output_and_phases, rules
from simrel.model.plant import Condition, Kind, Phase, Plant


class Replication:
    def __init__(
        self,
        env: simpy.Environment,
        plant: Plant,
        seed: int,
        number: int,
        times: Sequence[float] = (),
    ) -> None:
        self.plant = plant
        self.state = state = PlantState(env, plant, seed, number, times)
        #: Set it to a list to have the history kept there.
        self.history: list[Entry] | None = None
        self._dispatcher = Dispatcher(state)
        self._units = [
            UnitProcess(state, self._dispatcher, unit) for unit in range(len(plant.units))
        ]
        self._standby = StandbyBlocks(state, self._dispatcher)
        self._shocks = [
            ShockProcess(state, self._units, index)
            for index, activity in enumerate(plant.activities)
            if activity.type.kind is Kind.SHOCK
        ]
        self._roles = self._standby.roles
        self._settle()

    def totals(self) -> Totals:
        crews = [(crew.visits, crew.travelled) for crew in self._dispatcher.crews]
        return self.state.tallies.totals(
            crews, [store.tallies for store in self._dispatcher.stores]
        )

    def output(self) -> int:
        return output_and_phases.outputs(self.plant, self.state.conditions, self._roles, {})[-1]

    def advance(
        self,
        until: float = math.inf,
        must_stop: Callable[[], bool] = lambda: False,
        until_failure: bool = False,
    ) -> Steps:
        """The process that moves the plant on. It returns False if `must_stop` ended it early."""
        state = self.state
        while not (until_failure and state.tallies.failures[self.plant.system]):
            wait, rest = state.timers.until_next(), until - state.now
            if wait == math.inf or wait > rest + rules.tie_width(self.plant, until):
                if 0 < rest < math.inf:
                    yield from self._elapse(rest)
                break
            if must_stop():
                return False
            yield from self._elapse(wait)
            yield from self._take_instant()
        return True

    def _elapse(self, time: float) -> Steps:
        state = self.state
        yield state.env.timeout(time)
        state.now += time
        state.timers.elapse(time)
        jobs = [(job.type, job.running) for job in self._dispatcher.jobs.values() if job.has_part]
        state.tallies.elapse(time, state.conditions, jobs)
        self._dispatcher.elapse(time)
        if self.plant.splits_downtime:
            state.tallies.add_phases(time, self._phases())
        if self.plant.demand:
            state.tallies.add_output(time, self.output())

    def _phases(self) -> list[Phase]:
        conditions, phase_of = self.state.conditions, self._dispatcher.phase_of
        down = {
            unit.node: Phase.UNDETECTED if unit.hidden_mode is not None else phase_of(unit.down_for)
            for unit in self._units
            if conditions[unit.node] is not Condition.FULL
        }
        mending = {
            (node, position): phase_of(standby.activities[position])
            for node, roles in self._roles.items()
            if (standby := self.plant.block(node).standby)
            for position, role in enumerate(roles)
            if role is rules.Role.STUCK
        }
        return output_and_phases.phases(self.plant, conditions, down, mending)

    def _take_instant(self) -> Steps:
        """Take all that is due, one at a time, and only then hand out a repairer."""
        state = self.state
        state.instant += 1
        within = state.tie_width
        while True:
            if timer := state.timers.take_due(within):
                state.tallies.events += 1
                state.cause = timer.rank[1]
                timer.fire()
            elif not self._dispatcher.act(self._roles):
                break
            yield AfterReactions(state.env)
            if state.unsettled:
                self._settle()
            if self.history is not None:
                system = state.conditions[self.plant.system]
                self.history += [Entry(state.now, *each, system) for each in state.happenings]
            state.happenings.clear()
        for crew in self._dispatcher.crews:
            crew.end_instant()

    def _settle(self) -> None:
        state = self.state
        conditions, tried = self._standby.settle()
        for node, _ in self.plant.indexed_blocks:
            state.set_condition(node, conditions[node])
        if state.seeming_up:
            for node in rules.units_behind(self.plant, state.conditions, tried):
                if node in state.seeming_up:
                    self._units[node].find()
        speeds = rules.ageing_speeds(self.plant, state.conditions, self._roles)
        for unit in self._units:
            unit.set_speed(speeds[unit.node])
        for shock in self._shocks:
            shock.set_speed(speeds[shock.source.node])
        state.unsettled = False
