"""The long run of the stores of spare parts, and of the repairers' travel."""

from collections.abc import Iterator

import numpy as np

from simrel.exact.measures.rows import exact_row, ratio
from simrel.exact.numerics.steady_state import SteadyState
from simrel.exact.states.arrivals import ArrivalKind
from simrel.exact.transitions.chain import Chain
from simrel.model.measures import Estimate
from simrel.model.plant import Plant


class StoresAndCallouts:
    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        #: By crew: the mean number of repairers on their way.
        self.travelling = np.zeros(len(plant.crews))
        #: By store, per unit time: the requests, those that are met from stock, and the orders.
        self.requests, self.filled, self.orders = np.zeros((3, len(plant.stores)))
        #: By store: the mean number of parts in stock, and of jobs that wait for one.
        self.on_shelf, self.backorders = np.zeros((2, len(plant.stores)))

    def add(self, chain: Chain, steady: SteadyState) -> None:
        for at, (kind, owner, _) in enumerate(chain.processes):
            by_state = [arrivals[at] for arrivals in chain.arrivals]
            if kind is ArrivalKind.REPAIRER:
                self.travelling[owner] = steady.shares @ [sum(each.under_way) for each in by_state]
            elif kind is ArrivalKind.PART:
                self.on_shelf[owner] = steady.shares @ [each.on_shelf for each in by_state]
        lacking = np.atleast_1d(steady.shares @ chain.lacking_part)
        for job in np.flatnonzero(lacking):
            self.backorders[self.plant.job_types[job].store] += lacking[job]
        for effects, flow in chain.graph.sum_by_label(steady.flows):
            for store, in_stock, reordered in effects.requests:
                self.requests[store] += flow
                self.filled[store] += flow * in_stock
                self.orders[store] += flow * reordered

    @property
    def cost_of_parts(self) -> float:
        stores = self.plant.stores
        holding = self.on_shelf @ [store.holding_cost for store in stores]
        return float(self.orders @ [store.cost for store in stores] + holding)

    def estimates(self) -> Iterator[Estimate]:
        """The mean wait for a part follows from Little's law."""
        stores = self.plant.stores
        for measure, amounts in [("fill_rate", self.filled), ("wait", self.backorders)]:
            for store, amount, requests in zip(stores, amounts, self.requests, strict=True):
                yield exact_row(measure, store.name, ratio(amount, requests))
