"""One history of a plant in a SimPy environment."""

import math
from collections.abc import Callable, Sequence

import simpy

from simrel.engines.interface import Entry, Totals
from simrel.engines.reference.ageing import Ageing
from simrel.engines.reference.blocks import BlockSettler
from simrel.engines.reference.dispatcher import Dispatcher
from simrel.engines.reference.output_and_phases import OutputTracker, PhaseTracker
from simrel.engines.reference.production.accounts import Accounts
from simrel.engines.reference.production.line import LineFlow
from simrel.engines.reference.production.profiles import ProfileFollower
from simrel.engines.reference.production.ramps import RampTimer
from simrel.engines.reference.production.shortfall import Shortfall
from simrel.engines.reference.shocks import ShockProcess
from simrel.engines.reference.standby import StandbySwitching
from simrel.engines.reference.state import PlantState
from simrel.engines.reference.strategy.opportunities import Opportunities
from simrel.engines.reference.strategy.reserves import Reserve
from simrel.engines.reference.strategy.shutdowns import Shutdowns
from simrel.engines.reference.timers import NEVER, TICK, AfterReactions, Steps, ticks
from simrel.engines.reference.units import UnitProcess
from simrel.model import rules
from simrel.model.jobs import Kind
from simrel.model.plant import Plant
from simrel.model.production import Varies


class Replication:
    def __init__(
        self,
        env: simpy.Environment,
        plant: Plant,
        seed: int,
        number: int,
        times: Sequence[float] = (),
        finds_causes: bool = False,
        with_accounts: bool = False,
    ) -> None:
        self.plant = plant
        self.state = state = PlantState(env, plant, seed, number, times)
        #: Set it to a list to have the history kept there.
        self.history: list[Entry] | None = None
        self._last_instant = env.now
        self._dispatcher = dispatcher = Dispatcher(state)
        self._units = [UnitProcess(state, dispatcher, unit) for unit in range(len(plant.units))]
        shocks = [
            ShockProcess(state, self._units, index)
            for index, activity in enumerate(plant.activities)
            if activity.type.kind is Kind.SHOCK
        ]
        profiles = [ProfileFollower(state, index) for index in range(len(plant.schedules))]
        for node, block in plant.indexed_blocks:
            if block.ramp:
                RampTimer(state, node, block.ramp)
        self._switching = StandbySwitching(state, dispatcher)
        self._blocks = BlockSettler(state, self._switching)
        #: By the block that each stands in for.
        self._reserves = {
            block.members[0]: Reserve(state, node, block.ride_through)
            for node, block in plant.indexed_blocks
            if block.ride_through
        }
        self._shutdowns = Shutdowns(state, dispatcher, self._units, self._switching)
        self._opportunities = Opportunities(state, self._units)
        self._ageing = Ageing(state, self._units, shocks)
        self._outputs = self.line = self._shortfall = None
        if plant.line:
            demand = next((p for p in profiles if p.schedule.varies is Varies.DEMAND), None)
            self._outputs = OutputTracker(state)
            self.line = LineFlow(state, plant.line, self._outputs, demand)
            self._shortfall = Shortfall(state, self.line, self._outputs, finds_causes)
        self.accounts = Accounts(state, dispatcher, self._shortfall) if with_accounts else None
        self._phases = (
            PhaseTracker(state, dispatcher, self._units) if plant.splits_downtime else None
        )
        self._settle()
        if self._update_flow():
            self._settle()
        if self._shortfall:
            self._shortfall.note()

    def totals(self) -> Totals:
        crews = [(crew.visits, crew.travelling.integral()) for crew in self._dispatcher.crews]
        stores = [store.tallies for store in self._dispatcher.stores]
        return self.state.tallies.totals(
            crews, stores, self._shortfall.tallies() if self._shortfall else {}
        )

    @property
    def ahead(self) -> float:
        """How far a user's process is past the plant's last instant."""
        return float(self.state.env.now - self._last_instant)

    def output(self) -> int:
        assert self._outputs is not None
        assert self.line is not None
        # A user's process may ask before the plant has settled.
        self.line.is_stale |= self._outputs.update(self.state.changed)
        return self.line.delivered_in(self.ahead)

    def advance(
        self,
        until: float = math.inf,
        must_stop: Callable[[], bool] = lambda: False,
        until_failure: bool = False,
    ) -> Steps:
        """The process that moves the plant on. It returns False if `must_stop` ended it early."""
        state, timers = self.state, self.state.timers
        end = ticks(until) if until < NEVER else None
        latest = math.inf if end is None else end + ticks(rules.tie_width(self.plant, until))
        while not (until_failure and state.tallies.failures[self.plant.system]):
            deadline = timers.next_deadline()
            if deadline is None or deadline > latest:
                if end is not None and end > timers.now:
                    yield state.env.timeout((end - timers.now) * TICK)
                    timers.now = end
                break
            if must_stop():
                return False
            yield state.env.timeout((deadline - timers.now) * TICK)
            timers.now = deadline
            yield from self._take_instant()
        return True

    def _take_instant(self) -> Steps:
        """Take all that is due, one at a time, and only then hand out a repairer."""
        state, env, time = self.state, self.state.env, self.state.timers.now * TICK
        if self._shortfall:
            self._shortfall.accrue()
        if self.accounts:
            self.accounts.accrue()
        self._last_instant = env.now
        state.instant += 1
        state.tie_width = rules.tie_width(self.plant, time)
        latest = state.timers.now + ticks(state.tie_width)
        while True:
            if timer := state.timers.take_due(latest):
                state.tallies.events += 1
                state.cause = timer.rank[1]
                timer.fire()
            elif not (self._dispatcher.act() or self._update_flow()):
                break
            # Processes that were woken, the user's among them, run before the blocks react.
            if env.peek() == env.now:
                yield AfterReactions(env)
            if state.changed:
                self._settle()
            if self.history is not None:
                system = state.conditions[self.plant.system]
                self.history += [Entry(time, *each, system) for each in state.happenings]
            state.happenings.clear()
        self._dispatcher.end_instant()
        if self._phases and state.phase_changes:
            self._phases.update(state.phase_changes)
        state.phase_changes.clear()
        if self._shortfall:
            self._shortfall.note()

    def _update_flow(self) -> bool:
        """Returns False if the flows were up to date."""
        if not (self.line and self.line.is_stale):
            return False
        self.line.update()
        return True

    def _settle(self) -> None:
        """Carry the changes up through the blocks, and then to all else that depends on them."""
        state = self.state
        self._settle_blocks()
        if self.plant.has_strategy:
            self._follow_strategy()
        self._ageing.update(state.changed)
        self._dispatcher.update(state.changed)
        if self._outputs and self.line:
            self.line.is_stale |= self._outputs.update(state.changed) or self.plant.has_production
        state.phase_changes |= state.changed
        state.changed.clear()

    def _settle_blocks(self) -> None:
        if tried := self._blocks.settle():
            for unit in rules.units_behind(self.plant, self.state.conditions, tried):
                if unit in self.state.seeming_up:
                    self._units[unit].find()

    def _follow_strategy(self) -> None:
        state = self.state
        while self._switching.hand_over():
            self._settle_blocks()
        self._shutdowns.pass_blame()
        for node in sorted(state.gone_down_or_up | self._opportunities.unseen):
            if node in self._reserves:
                self._reserves[node].follow_member()
            self._opportunities.follow(node)
        state.gone_down_or_up.clear()
