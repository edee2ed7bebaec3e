"""One history of a plant in a SimPy environment."""

import math
from collections.abc import Callable, Sequence

import simpy

from simrel.engines.interface import Entry, Totals
from simrel.engines.reference.floor import Floor
from simrel.engines.reference.foreman import Foreman
from simrel.engines.reference.shocks import ShockProcess
from simrel.engines.reference.standby import Switchboard
from simrel.engines.reference.timekeeper import Lull, Steps
from simrel.engines.reference.units import UnitProcess
from simrel.model import readings, rules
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
        self._switchboards = {
            node: Switchboard(floor, self._foreman, block)
            for node, block in plant.indexed_blocks
            if block.standby
        }
        self._shocks = [
            ShockProcess(floor, self._units, index)
            for index, activity in enumerate(plant.activities)
            if activity.type.kind is Kind.SHOCK
        ]
        self._roles: dict[int, rules.Roles] = {}
        self._settle()

    def totals(self) -> Totals:
        crews = [(crew.visits, crew.travelled) for crew in self._foreman.crews]
        return self.floor.ledger.totals(crews, [store.books for store in self._foreman.stores])

    def output(self) -> int:
        return readings.outputs(self.plant, self.floor.conditions, self._roles, {})[-1]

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
            (node, position): phase_of(board.standby.activities[position])
            for node, board in self._switchboards.items()
            for position, role in enumerate(board.roles)
            if role is rules.Role.STUCK
        }
        return readings.phases(self.plant, conditions, down, mending)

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
        floor, tried = self.floor, []
        for node, block in self.plant.indexed_blocks:
            if block.standby:
                tried += self._switchboards[node].settle()
                self._roles[node] = self._switchboards[node].roles
            condition = rules.block_condition(block, floor.conditions, self._roles.get(node))
            floor.set_condition(node, condition)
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
