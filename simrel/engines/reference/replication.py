"""One history of a plant in a SimPy environment."""

import math
from collections.abc import Callable, Sequence

import simpy

from simrel.engines.interface import Entry, Totals
from simrel.engines.reference.floor import Floor
from simrel.engines.reference.jobs import Foreman
from simrel.engines.reference.standby import Switchboard
from simrel.engines.reference.timekeeper import Lull, Steps
from simrel.engines.reference.units import UnitProcess
from simrel.model import rules
from simrel.model.plant import Plant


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
        self._switchboards = {
            node: Switchboard(floor, self._foreman, block)
            for node, block in plant.indexed_blocks
            if block.standby
        }
        self._roles: dict[int, rules.Roles] = {}
        self._settle()

    def totals(self) -> Totals:
        return self.floor.ledger.totals([crew.visits for crew in self._foreman.crews])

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
        jobs = [(job.type, job.running) for job in self._foreman.jobs.values()]
        floor.ledger.elapse(time, floor.conditions, jobs)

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
        for node, block in self.plant.indexed_blocks:
            if block.standby:
                self._switchboards[node].settle()
                self._roles[node] = self._switchboards[node].roles
            condition = rules.block_condition(block, floor.conditions, self._roles.get(node))
            floor.set_condition(node, condition)
        speeds = rules.ageing_speeds(self.plant, floor.conditions, self._roles)
        for unit, speed in zip(self._units, speeds, strict=True):
            unit.set_speed(speed)
        floor.unsettled = False
