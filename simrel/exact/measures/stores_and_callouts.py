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
        #: By store, per unit time: the requests, and those that are met from stock.
        self.requests, self.filled = np.zeros((2, len(plant.stores)))
        #: By store: the mean number of jobs that wait for a part.
        self.backorders = np.zeros(len(plant.stores))

    def add(self, chain: Chain, steady: SteadyState) -> None:
        for at, (kind, owner, _) in enumerate(chain.processes):
            if kind is ArrivalKind.REPAIRER:
                self.travelling[owner] = steady.shares @ chain.under_way(at)
        lacking = np.atleast_1d(steady.shares @ chain.lacking_part)
        for job in np.flatnonzero(lacking):
            self.backorders[self.plant.job_types[job].store] += lacking[job]
        for effects, flow in chain.graph.sum_by_label(steady.flows):
            for store, in_stock, _ in effects.requests:
                self.requests[store] += flow
                self.filled[store] += flow * in_stock

    def estimates(self) -> Iterator[Estimate]:
        """The mean wait for a part follows from Little's law."""
        stores = self.plant.stores
        for measure, amounts in [("fill_rate", self.filled), ("wait", self.backorders)]:
            for store, amount, requests in zip(stores, amounts, self.requests, strict=True):
                yield exact_row(measure, store.name, ratio(amount, requests))
