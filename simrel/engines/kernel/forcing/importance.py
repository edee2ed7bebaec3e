"""The importance of a state: the rough chance that the worst disturbed subsystem fails."""

from simrel.engines.kernel.jit.compiling import compiled, inlined
from simrel.engines.kernel.jit.intrinsics import bits_of
from simrel.engines.kernel.records.codes import DEGRADED, FULL, NONE
from simrel.engines.kernel.records.forcing import Gate, Source
from simrel.engines.kernel.records.sim import Sim
from simrel.engines.kernel.schedule import heaps

#: The work of one step in a gate, counted in events.
_STEP = 1 / 24
#: Enough to have a failure forced, though the diagram makes little of it.
_FOR_EACH_DOWN = 2.3


@compiled
def prepare_importance(sim: Sim) -> None:
    """In a plant with nothing down."""
    forcing = sim.forcing
    while sim.heaps[forcing.changed].count:
        heaps.pop(sim, sim.heaps[forcing.changed])
    for index in range(forcing.gate_count):
        sim.importances[index] = sim.gates[index].nominal = _chance(sim, sim.gates[index])
    for index in range(sim.head.activity_count):
        source = sim.sources[index]
        source.nominal_after = tried(sim, source)
        forcing.greatest_nominal = max(forcing.greatest_nominal, source.nominal_after)


@compiled
def importance(sim: Sim) -> float:
    """It is 0 with nothing down."""
    changed, disturbed = sim.heaps[sim.forcing.changed], sim.heaps[sim.forcing.disturbed]
    while changed.count:
        span = sim.gates_of_nodes[heaps.pop(sim, changed)]
        for entry in range(span.first, span.end):
            index = sim.lists[entry]
            gate, chance = sim.gates[index], _chance(sim, sim.gates[index])
            if gate.is_subsystem and chance != sim.importances[index]:
                heaps.discard(sim, disturbed, index)
                if chance != gate.nominal:
                    heaps.push(sim, disturbed, index, bits_of(chance))
            sim.importances[index] = chance
    return sim.importances[heaps.top(sim, disturbed)] if disturbed.count else 0.0


@compiled
def importance_after(sim: Sim, source: Source) -> float:
    """That of the subsystems which the source lies in, if it fell due now."""
    for entry in range(source.first_above, source.end_gate):
        gate = sim.gates[sim.lists[entry]]
        if gate.is_subsystem and sim.importances[sim.lists[entry]] != gate.nominal:
            return tried(sim, source)
    return source.nominal_after


@compiled
def tried(sim: Sim, source: Source) -> float:
    after = 0.0
    for entry in range(source.first_gate, source.end_gate):
        index = sim.lists[entry]
        gate = sim.gates[index]
        gate.kept = sim.importances[index]
        sim.importances[index] = 1.0 if entry < source.first_above else _chance(sim, gate)
        after = max(after, sim.importances[index]) if gate.is_subsystem else after
    for entry in range(source.first_gate, source.end_gate):
        sim.importances[sim.lists[entry]] = sim.gates[sim.lists[entry]].kept
    return after


@inlined
def _chance(sim: Sim, gate: Gate) -> float:
    best = FULL if gate.counts_derating else DEGRADED
    if gate.node != NONE and sim.nodes[gate.node].condition > best:
        return 1.0
    if gate.link != NONE and sim.links[gate.link].counted > DEGRADED:
        return 1.0
    if gate.is_subsystem:
        return _of_subsystem(sim, gate)
    count, chance = gate.end_input - gate.first_input, 0.0
    sim.weighted.work += _STEP * (2 + count)
    if gate.fails_with == 1:
        for entry in range(gate.first_input, gate.end_input):
            chance += sim.importances[sim.lists[entry]] * (1 - chance)
    elif gate.fails_with == count:
        chance = 1.0
        for entry in range(gate.first_input, gate.end_input):
            chance *= sim.importances[sim.lists[entry]]
    else:
        chance = _at_least(sim, gate)
    return gate.chance + (1 - gate.chance) * gate.factor * chance


@inlined
def _of_subsystem(sim: Sim, gate: Gate) -> float:
    value = gate.factor * sim.importances[sim.lists[gate.first_input]]
    for entry in range(gate.first_input + 1, gate.end_input):
        value *= _FOR_EACH_DOWN if sim.importances[sim.lists[entry]] == 1 else 1.0
    sim.weighted.work += _STEP * (1 + gate.end_input - gate.first_input)
    return value


@compiled
def _at_least(sim: Sim, gate: Gate) -> float:
    """The tail of the Poisson binomial law, by taking in one input after another."""
    at_least, wanted = sim.at_least, gate.fails_with
    at_least[0] = 1.0
    for failed in range(1, wanted + 1):
        at_least[failed] = 0.0
    for entry in range(gate.first_input, gate.end_input):
        chance = sim.importances[sim.lists[entry]]
        most = min(wanted, entry - gate.first_input + 1)
        fewest = max(1, wanted - (gate.end_input - entry - 1))
        for failed in range(most, fewest - 1, -1):
            at_least[failed] = chance * at_least[failed - 1] + (1 - chance) * at_least[failed]
        sim.weighted.work += _STEP / 2 * (most - fewest + 1)
    return at_least[wanted]
