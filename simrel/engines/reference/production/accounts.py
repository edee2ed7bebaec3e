"""A mission's accounts: the output that was not delivered, the cost, and the present loss."""

import math

from simrel.engines.reference.dispatcher import Dispatcher
from simrel.engines.reference.production.shortfall import Shortfall
from simrel.engines.reference.state import PlantState
from simrel.engines.reference.timers import TICK
from simrel.model.fleets import fleets
from simrel.model.plant import Condition
from simrel.model.production import FULL_SCALE
from simrel.scenario.values.profiles import annuity


class Accounts:
    def __init__(
        self, state: PlantState, dispatcher: Dispatcher, shortfall: Shortfall | None
    ) -> None:
        self.state, self.plant = state, state.plant
        self._dispatcher, self._shortfall = dispatcher, shortfall
        self._undelivered = self._cost = self._present_loss = self._paid = 0.0
        self._since = 0

    def totals(self) -> list[float]:
        """As in `Samples.accounts`."""
        self.accrue()
        times = self.state.tallies.conditions.times
        down = [
            sum(sum(times(member)[Condition.MAINTENANCE :]) for member in fleet.members)
            for fleet in fleets(self.plant)
        ]
        return [self._undelivered, self._cost, self._present_loss, *down]

    def accrue(self) -> None:
        """Book what was paid in the last instant, and what has run on since."""
        state, plant, is_open = self.state, self.plant, self.state.hours.is_open
        start, elapsed = self._since * TICK, (state.timers.now - self._since) * TICK
        paid, running = self._paid_and_running()
        lump, self._paid, self._since = paid - self._paid, paid, state.timers.now
        is_down = is_open and not state.conditions[plant.system].up
        short = self._shortfall.undelivered if self._shortfall and is_open else 0
        undelivered = short * plant.output_scale / FULL_SCALE
        running += is_down * plant.downtime_cost
        forgone = is_down * plant.revenue + undelivered * plant.revenue_per_output
        self._undelivered += undelivered * elapsed
        self._cost += lump + running * elapsed
        over_time = (running + forgone) * float(annuity(elapsed, plant.discount))
        self._present_loss += math.exp(-plant.discount * start) * (lump + over_time)

    def _paid_and_running(self) -> tuple[float, float]:
        """All that has been paid for jobs, visits and parts; the present cost per unit time."""
        paid, running = self.state.tallies.job_costs, 0.0
        for each in self._dispatcher.crews:
            paid += each.visits * each.crew.cost_per_visit
            running += (each.count + each.travelling.value) * each.crew.cost_per_time
        for inventory, store in zip(self._dispatcher.stores, self.plant.stores, strict=True):
            paid += inventory.ordered * store.cost
            running += inventory.on_shelf.value * store.holding_cost
        return paid, running
