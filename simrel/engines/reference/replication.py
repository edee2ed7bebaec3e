"""One history of a plant in a SimPy environment."""

import math
from collections.abc import Callable, Sequence

import simpy

from simrel.engines.interface import Entry, Totals
from simrel.engines.reference.floor import Floor
from simrel.engines.reference.foreman import Foreman
from simrel.engines.reference.shocks import ShockProcess
from simrel.engines.reference.standby import StandbyBlocks
from simrel.engines.reference.timekeeper import Lull, Steps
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
        self.floor = floor = Floor(env, plant, seed, number, times)
        #: Set it to a list to have the history kept there.
        self.history: list[Entry] | None = None
        self._foreman = Foreman(floor)
        self._units = [UnitProcess(floor, self._foreman, unit) for unit in range(len(plant.units))]
        self._standby = StandbyBlocks(floor, self._foreman)
        self._shocks = [
            ShockProcess(floor, self._units, index)
            for index, activity in enumerate(plant.activities)
            if activity.type.kind is Kind.SHOCK
        ]
        self._roles = self._standby.roles
        self._settle()

    def totals(self) -> Totals:
        crews = [(crew.visits, crew.travelled) for crew in self._foreman.crews]
        return self.floor.ledger.totals(crews, [store.books for store in self._foreman.stores])

    def output(self) -> int:
        return output_and_phases.outputs(self.plant, self.floor.conditions, self._roles, {})[-1]

    def advance(
        self,
        until: float = math.inf,
        spent: Callable[[], bool] = lambda: False,
        until_failure: bool = False,
    ) -> Steps:
        """The process that moves the plant on. It returns False if `spent` ended it early."""
        floor = self.floor
        while not (until_failure and floor.ledger.failures[self.plant.system]):
            wait, rest = floor.timekeeper.until_next(), until - floor.now
            if wait == math.inf or wait > rest + rules.tie_width(self.plant, until):
                if 0 < rest < math.inf:
                    yield from self._elapse(rest)
                break
            if spent():
                return False
            yield from self._elapse(wait)
            yield from self._take_instant()
        return True

    def _elapse(self, time: float) -> Steps:
        floor = self.floor
        yield floor.env.timeout(time)
        floor.now += time
        floor.timekeeper.elapse(time)
        jobs = [(job.type, job.running) for job in self._foreman.jobs.values() if job.has_part]
        floor.ledger.elapse(time, floor.conditions, jobs)
        self._foreman.elapse(time)
        if self.plant.splits_downtime:
            floor.ledger.book_phases(time, self._phases())
        if self.plant.demand:
            floor.ledger.book_output(time, self.output())

    def _phases(self) -> list[Phase]:
        conditions, phase_of = self.floor.conditions, self._foreman.phase_of
        down = {
            unit.node: Phase.UNDETECTED if unit.unseen is not None else phase_of(unit.down_for)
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
        floor = self.floor
        floor.instant += 1
        within = floor.tie_width
        while True:
            if timer := floor.timekeeper.take_due(within):
                floor.ledger.events += 1
                floor.cause = timer.rank[1]
                timer.ring()
            elif not self._foreman.act(self._roles):
                break
            yield Lull(floor.env)
            if floor.unsettled:
                self._settle()
            if self.history is not None:
                system = floor.conditions[self.plant.system]
                self.history += [Entry(floor.now, *each, system) for each in floor.happenings]
            floor.happenings.clear()
        for crew in self._foreman.crews:
            crew.end_instant()

    def _settle(self) -> None:
        floor = self.floor
        conditions, tried = self._standby.settle()
        for node, _ in self.plant.indexed_blocks:
            floor.set_condition(node, conditions[node])
        if floor.seeming_up:
            for node in rules.units_behind(self.plant, floor.conditions, tried):
                if node in floor.seeming_up:
                    self._units[node].find()
        speeds = rules.ageing_speeds(self.plant, floor.conditions, self._roles)
        for unit in self._units:
            unit.set_speed(speeds[unit.node])
        for shock in self._shocks:
            shock.set_speed(speeds[shock.source.node])
        floor.unsettled = False
