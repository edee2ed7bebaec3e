"""The long-run rows of output, and of the phases of down time."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
from scipy import sparse

from simrel.exact.measures import convolution
from simrel.exact.measures.chain_cache import ChainCache
from simrel.exact.measures.convolution import Chances, summed
from simrel.exact.measures.rows import Omissions, exact_row
from simrel.exact.measures.supply import Supplies, SystemOutput
from simrel.exact.numerics.arrays import Floats
from simrel.exact.numerics.steady_state import SteadyState
from simrel.exact.states.output_and_phases import OutputsAndPhases
from simrel.exact.states.subsystems import Join, Subsystem
from simrel.model.measures import PHASES, Estimate
from simrel.model.plant import Phase

#: The imaginary part of a number carries its derivative, times this: the complex-step method.
_COMPLEX_STEP = 2.0**-100


class OutputAndPhaseMeasures:
    def __init__(
        self,
        chains: ChainCache,
        omissions: Omissions,
        steady_states: Mapping[Subsystem, SteadyState],
    ) -> None:
        self.chains, self.omissions, self.plant = chains, omissions, chains.plant
        self.steady_states = steady_states
        #: The share of the demand that is met; None if it is unknown, or there is no demand.
        self.production: float | None = None
        self._lost = self._shortfall = self._spells = 0.0
        if self.plant.demand:
            with omissions.attempt("the output, and any profit from it"):
                self._find_production()

    def phase_estimates(self) -> Iterator[Estimate]:
        plant = self.plant
        if plant.splits_downtime:
            with self.omissions.attempt("the phases of the down time"):
                shares = self._phase_shares()
                for measure, phase in PHASES.items():
                    for name, copies in plant.by_name_in_file(plant.reported).items():
                        share = sum(shares[node][phase] for node in copies) / len(copies)
                        yield exact_row(measure, name, min(1, share))

    def output_estimates(self) -> Iterator[Estimate]:
        if self.plant.demand and self.production is not None:
            yield exact_row("throughput", "system", self.plant.demand * self.production)
            yield exact_row("production_availability", "system", self.production)
            yield exact_row("shortfall_probability", "system", self._shortfall)

    def loss_estimates(self) -> Iterator[Estimate]:
        if self.plant.demand and self.production is not None:
            yield exact_row("lost_output", "system", self.plant.demand * self._lost)
            yield exact_row("shortfall_frequency", "system", self._spells)

    def _chances(self, subsystem: Subsystem, key: Callable[[OutputsAndPhases], Any]) -> Chances:
        """The long-run probability of each value of `key`."""
        by_state = self.chains.of(subsystem).outputs_and_phases
        pairs = zip(by_state, self.steady_states[subsystem].shares.tolist(), strict=True)
        return summed((key(each), share) for each, share in summed(pairs).items())

    def _phase_shares(self) -> dict[int, Floats]:
        """By reported node and phase."""
        shares = {node: np.zeros(len(Phase)) for node in self.plant.reported}
        for subsystem in self.steady_states:
            for phases, chance in self._chances(subsystem, lambda each: each.phases).items():
                for node, phase in zip(self.chains.of(subsystem).reported, phases, strict=True):
                    shares[node][phase] += chance

        def of_tops(subsystem: Subsystem) -> Chances:
            return self._chances(subsystem, lambda each: each.top_phases)

        if isinstance(tree := self.chains.tree, Join):
            for node, chances in convolution.joined_phases(self.plant, tree, of_tops).items():
                shares[node][list(chances)] = list(chances.values())
        return shares

    def _find_production(self) -> None:
        output = SystemOutput(self.chains)
        delivery = output.delivery(lambda each: self._supply_chances(each, output.supplies[each]))
        made, lost = delivery.made.real, delivery.lost.real
        # Of a share and its complement, the smaller has the more digits.
        self.production, self._lost = (1 - lost, lost) if lost < made else (made, 1 - made)
        met, short = complex(delivery.met), complex(delivery.short)
        self._shortfall = min(1, short.real)
        self._spells = max(0, short.imag if short.real < met.real else -met.imag) / _COMPLEX_STEP

    def _supply_chances(self, subsystem: Subsystem, supplies: Supplies) -> Chances:
        """The chance of each supply, with its drift if supplies could only fall as a complex step.

        The output never rises when a supply falls. So the drift of the chance of a shortfall is
        then the rate at which shortfalls begin, and one convolution gives both.
        """
        graph, steady = self.chains.of(subsystem).graph, self.steady_states[subsystem]
        values, by_state = supplies
        terms = list(zip(values, np.bincount(by_state, steady.shares).tolist(), strict=True))
        pairs = steady.flows, (by_state[graph.source], by_state[graph.target])
        changes = sparse.csr_array(pairs, (len(values),) * 2).tocoo()
        for source, target, flow in zip(
            changes.row, changes.col, changes.data.tolist(), strict=True
        ):
            (down, output), (new_down, new_output) = values[source], values[target]
            # The demand stays met just if the worse of the two supplies, in each respect, meets it.
            if (worse := (max(down, new_down), min(output, new_output))) != values[source]:
                drift = 1j * _COMPLEX_STEP * flow
                terms += [(values[source], -drift), (worse, drift)]
        return summed(terms)
