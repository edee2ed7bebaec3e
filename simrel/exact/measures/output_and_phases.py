"""The long-run rows of output, and of the phases of down time."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from simrel.exact.measures import convolution
from simrel.exact.measures.chain_cache import ChainCache
from simrel.exact.measures.convolution import Chances, summed
from simrel.exact.measures.rows import Omissions, exact_row
from simrel.exact.numerics.arrays import Floats
from simrel.exact.numerics.steady_state import SteadyState
from simrel.exact.states.output_and_phases import OutputsAndPhases
from simrel.exact.states.subsystems import Join, Subsystem
from simrel.model.measures import PHASES, Estimate
from simrel.model.plant import Phase
from simrel.model.production import FULL_SCALE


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
        self._shortfall = 0.0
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
        def down_and_output(each: OutputsAndPhases) -> tuple[tuple[bool, int], ...]:
            return tuple(zip(map(bool, each.top_phases), each.top_outputs, strict=True))

        if isinstance(tree := self.chains.tree, Join):
            chances = convolution.joined_outputs(
                self.plant, tree, lambda subsystem: self._chances(subsystem, down_and_output)
            )
        else:
            chances = self._chances(tree, lambda each: each.top_outputs[0])
        lost = sum(
            chance * (FULL_SCALE - output) / FULL_SCALE for output, chance in chances.items()
        )
        made = sum(chance * output / FULL_SCALE for output, chance in chances.items())
        # The smaller of the two has the more digits.
        self.production = 1 - lost if lost < made else made
        self._shortfall = min(1, sum(p for output, p in chances.items() if output < FULL_SCALE))
