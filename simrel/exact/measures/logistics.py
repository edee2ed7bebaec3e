"""The long-run rows of stores, of the phases of down time, and of output."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from simrel.exact.measures.chain_cache import Workbench
from simrel.exact.measures.convolution import summed
from simrel.exact.measures.rows import exact, over
from simrel.exact.numerics.steady_state import Steady
from simrel.exact.states import output_and_phases
from simrel.exact.states.arrivals import Cargo
from simrel.exact.states.output_and_phases import Chances, Reading
from simrel.exact.states.subsystems import Join, Part
from simrel.exact.transitions.chain import Floats
from simrel.model.measures import PHASES, Estimate
from simrel.model.plant import DEMAND, Phase


class Logistics:
    """Its arrays are amounts per unit time."""

    def __init__(self, bench: Workbench, runs: Mapping[Part, Steady]) -> None:
        self.bench, self.plant, self.runs = bench, bench.plant, runs
        self.travelled = np.zeros(len(self.plant.crews))
        self.asked, self.found, self.ordered, self.shelved, self.lacking = np.zeros(
            (5, len(self.plant.stores))
        )
        for part, run in runs.items():
            self._add(part, run)
        #: The share of the demand that is met; None if it is unknown, or there is none.
        self.production: float | None = None
        self._shortfall = 0.0
        if self.plant.demand:
            with bench.attempt("the output, and any profit from it"):
                self._add_outputs()

    @property
    def cost(self) -> float:
        stores = self.plant.stores
        holding = self.shelved @ [store.holding_cost for store in stores]
        return float(self.ordered @ [store.cost for store in stores] + holding)

    def estimates(self) -> Iterator[Estimate]:
        plant = self.plant
        if plant.splits_downtime:
            with self.bench.attempt("the phases of the down time"):
                shares = self._phases()
                for measure, phase in PHASES.items():
                    for node in plant.reported:
                        yield exact(measure, plant.nodes[node].name, min(1, shares[node][phase]))
        for measure, amounts in [("fill_rate", self.found), ("wait", self.lacking)]:
            for store, amount, asked in zip(plant.stores, amounts, self.asked, strict=True):
                yield exact(measure, store.name, over(amount, asked))
        if plant.demand and self.production is not None:
            yield exact("throughput", "system", plant.demand * self.production)
            yield exact("production_availability", "system", self.production)
            yield exact("shortfall_probability", "system", self._shortfall)

    def _add(self, part: Part, run: Steady) -> None:
        chain = self.bench.chain(part)
        for at, line in enumerate(chain.lines):
            if line.cargo is Cargo.REPAIRER:
                self.travelled[line.subject] = run.shares @ [sum(y[at].stages) for y in chain.yards]
            elif line.cargo is Cargo.PART:
                self.shelved[line.subject] = run.shares @ [
                    yard[at].on_shelf for yard in chain.yards
                ]
        lacking = np.atleast_1d(run.shares @ chain.lacking)
        for job in np.flatnonzero(lacking):
            self.lacking[self.plant.job_types[job].store] += lacking[job]
        for story, flow in zip(chain.graph.stories, chain.by_story(run.flows), strict=True):
            for store, found, ordered in story.requests:
                self.asked[store] += flow
                self.found[store] += flow * found
                self.ordered[store] += flow * ordered

    def _chances(self, part: Part, key: Callable[[Reading], Any]) -> Chances:
        pairs = zip(self.bench.chain(part).readings, self.runs[part].shares.tolist(), strict=True)
        return summed((key(reading), share) for reading, share in summed(pairs).items())

    def _phases(self) -> dict[int, Floats]:
        shares = {node: np.zeros(len(Phase)) for node in self.plant.reported}
        for part in self.runs:
            for phases, chance in self._chances(part, lambda each: each.phases).items():
                for node, phase in zip(self.bench.chain(part).reported, phases, strict=True):
                    shares[node][phase] += chance
        if isinstance(tree := self.bench.tree, Join):
            joins = output_and_phases.joined_phases(
                self.plant, tree, lambda part: self._chances(part, lambda each: each.top_phases)
            )
            for node, chances in joins.items():
                shares[node][list(chances)] = list(chances.values())
        return shares

    def _add_outputs(self) -> None:
        def of_tops(each: Reading) -> tuple[tuple[bool, int], ...]:
            return tuple(zip(map(bool, each.top_phases), each.top_outputs, strict=True))

        if isinstance(tree := self.bench.tree, Join):
            chances = output_and_phases.joined_outputs(
                self.plant, tree, lambda p: self._chances(p, of_tops)
            )
        else:
            chances = self._chances(tree, lambda each: each.top_outputs[0])
        lost = sum(chance * (DEMAND - output) / DEMAND for output, chance in chances.items())
        made = sum(chance * output / DEMAND for output, chance in chances.items())
        self.production = 1 - lost if lost < made else made
        self._shortfall = min(1, sum(p for output, p in chances.items() if output < DEMAND))
