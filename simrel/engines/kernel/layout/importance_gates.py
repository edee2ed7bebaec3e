"""The block diagram as the gates of the importance function, inputs first."""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from simrel.engines.forcing import RoughTimes
from simrel.engines.kernel.records.codes import NONE
from simrel.model import nominal
from simrel.model.jobs import Kind
from simrel.model.plant import Block, Plant

#: A unit that is up counts as no likelier to be down than this, so that its failure is a rise.
_LIKELIEST, _LEAST_LIKELY = 0.2, 1e-12
#: A ride-through lowers the importance by no more than this, as a reserve may be part empty.
_BEST_COVER = 1e-4
#: A wider series is split, so that one change takes few steps.
_WIDEST = 8
_MOST_COUNTED = 128


class PlannedGate(NamedTuple):
    node: int = NONE
    link: int = NONE
    counts_derating: bool = False
    inputs: tuple[int, ...] = ()
    fails_with: int = 1
    chance: float = 0.0
    factor: float = 1.0
    is_subsystem: bool = False


class ImportanceGates:
    """Each subsystem has a gate for its failure, and one for its loss of output if that differs."""

    def __init__(
        self, plant: Plant, rough: RoughTimes, member_links: Mapping[int, Sequence[int]]
    ) -> None:
        self.plant, self._rough, self._member_links = plant, rough, member_links
        self.gates: list[PlannedGate] = []
        self._numbers: dict[PlannedGate, int] = {}
        #: By gate: about its value with nothing down.
        self._sizes: list[float] = []
        self._longest = [0.0] * len(plant.nodes)
        self._outputs = nominal.capacities(plant, lambda profile: min(profile.values))
        meets_demand = plant.line and self._outputs[plant.system] >= plant.line.peak_demand
        in_series = self._in_series()
        failing = self._of_nodes(in_series, None)
        losing = self._of_nodes(in_series, self._needs()) if meets_demand else failing
        for node in sorted(in_series):
            failure, loss = failing[node], losing[node]
            # The two then rise together until output is lost, and the first goes on from there.
            factor = min(1e100, self._sizes[loss] / self._sizes[failure])
            for top, scale in [(failure, factor), (loss, 1.0)]:
                inputs = top, *self._units_masked(top)
                self._add(PlannedGate(inputs=inputs, factor=scale, is_subsystem=True))

    def _units_masked(self, top: int) -> list[int]:
        """The units beneath, if a sum of chances may hide the failure of one, and few are down.

        The diagram may misjudge the terms of such a sum, as it knows nothing of crews or switches.
        """
        found, pending = {top}, [top]
        while pending and len(found) <= _MOST_COUNTED:
            new = set(self.gates[pending.pop()].inputs) - found
            found, pending = found | new, [*pending, *new]
        gates = [self.gates[each] for each in found]
        has_sum = any(e.fails_with == 1 and len(e.inputs) + bool(e.chance) > 1 for e in gates)
        units = sorted(each for each in found if not self.gates[each].inputs)
        is_quiet = sum(self.gates[each].chance for each in units) < _LIKELIEST
        return units if has_sum and is_quiet and not pending else []

    def _in_series(self) -> set[int]:
        """The nodes without which the system is down, as far in as they go."""
        plant, found = self.plant, {self.plant.system}
        for node, block in reversed(plant.indexed_blocks):
            is_plain = not (block.standby or block.ride_through)
            if node in found and is_plain and block.needed == len(block.members):
                found.remove(node)
                found.update(block.members)
        return found

    def _needs(self) -> list[float]:
        """By node: the output below which the plant may fall short."""
        plant = self.plant
        assert plant.line is not None
        needs = [0.0] * plant.system + [float(plant.line.peak_demand)]
        for node, block in reversed(plant.indexed_blocks):
            for member in block.members:
                needs[member] = max(needs[member], min(needs[node], self._outputs[member]))
        return needs

    def _of_nodes(self, tops: set[int], needs: list[float] | None) -> dict[int, int]:
        """By node at or beneath those: the gate of its failure, or of its giving too little."""
        plant, wanted, found = self.plant, set(tops), {}
        for node, block in reversed(plant.indexed_blocks):
            wanted.update(block.members if node in wanted else ())
        for node in sorted(wanted):
            if node < len(plant.units):
                found[node] = self._of_unit(node, counts_deratings=needs is not None)
                continue
            block = plant.block(node)
            fails_with = len(block.members) - block.needed + 1
            if needs and not block.in_series:
                fails_with = min(fails_with, self._fewest_to_fall_short(block, needs[node]))
            found[node] = self._of_block(node, [found[each] for each in block.members], fails_with)
        return found

    def _fewest_to_fall_short(self, block: Block, need: float) -> int:
        outputs = sorted((self._outputs[each] for each in block.members), reverse=True)
        running = block.needed if block.standby else len(outputs)
        left = (sum(outputs[lost : lost + running]) for lost in itertools.count(1))
        return next(lost for lost, output in enumerate(left, 1) if output < need or not output)

    def _of_unit(self, node: int, counts_deratings: bool) -> int:
        plant, rough = self.plant, self._rough
        jobs = [plant.activities[each].type for each in plant.units[node].activities]
        counts_deratings &= any(job.derates for job in jobs)
        types = [
            job.index
            for job in jobs
            if job.takes_unit or (job.kind is Kind.MODE and (counts_deratings or not job.derates))
        ]
        self._longest[node] = max((rough.outages[at] for at in types), default=0.0)
        chance = sum(rough.rates[at] * rough.outages[at] for at in types if rough.rates[at])
        chance = min(_LIKELIEST, max(_LEAST_LIKELY, chance))
        return self._add(PlannedGate(node, NONE, counts_deratings, chance=chance))

    def _of_block(self, node: int, inputs: list[int], fails_with: int) -> int:
        block, factor = self.plant.block(node), 1.0
        self._longest[node] = max(self._longest[each] for each in block.members)
        if block.standby:
            chance = min(_LIKELIEST, 1 - block.standby.success)
            inputs = [
                self._add(PlannedGate(link=link, inputs=(each,), chance=chance))
                for link, each in zip(self._member_links[node], inputs, strict=True)
            ]
        if block.ride_through:
            outlasts = math.exp(-block.ride_through.time / (self._longest[node] or math.inf))
            factor = max(_BEST_COVER, outlasts)
        while fails_with == 1 and len(inputs) > _WIDEST:
            parts = (inputs[at : at + _WIDEST] for at in range(0, len(inputs), _WIDEST))
            inputs = [self._add(PlannedGate(inputs=tuple(each))) for each in parts]
        # A block is also down while it switches, which says nothing of how near it is to failing.
        own = node if block.shutdowns or block.ride_through else NONE
        return self._add(PlannedGate(own, NONE, False, tuple(inputs), fails_with, 0.0, factor))

    def _add(self, gate: PlannedGate) -> int:
        if gate not in self._numbers:
            self._numbers[gate] = len(self.gates)
            self.gates.append(gate)
            likeliest = sorted((self._sizes[each] for each in gate.inputs), reverse=True)
            of_inputs = math.prod(likeliest[: gate.fails_with]) if likeliest else 0.0
            self._sizes.append(max(1e-200, gate.chance + gate.factor * of_inputs))
        return self._numbers[gate]
