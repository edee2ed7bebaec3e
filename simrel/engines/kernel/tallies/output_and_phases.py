"""What each node puts out, the phase of its down time, and its condition as far as anyone knows.

`update_derived` carries these up through the blocks, from the nodes that were marked as changed.
"""

from simrel.engines.kernel.jit.compiling import compiled, inlined
from simrel.engines.kernel.jit.intrinsics import rarely
from simrel.engines.kernel.records.codes import (
    AWAY,
    DEGRADED,
    FAILED,
    FULL,
    IN_WORK,
    MAINTENANCE,
    NONE,
    ON_DUTY,
    RUNNING,
    SHORT_OF_PART,
    UNDETECTED,
    UP,
    WAITING_FOR_PART,
    WAITING_FOR_REPAIRER,
)
from simrel.engines.kernel.records.equipment import Derived, Node
from simrel.engines.kernel.records.sim import Sim
from simrel.engines.kernel.schedule import heaps
from simrel.engines.kernel.schedule.operating_clocks import operating_time
from simrel.engines.kernel.strategy_state import absence_of, is_shut, shutdown_stopping
from simrel.engines.kernel.tallies.changed_nodes import mark_changed, mark_station, take_changed
from simrel.model.production import FULL_SCALE


@inlined
def update_derived(sim: Sim) -> None:
    while sim.head.first_changed != NONE:
        index = take_changed(sim)
        node, derived = sim.nodes[index], sim.derived[index]
        if derived.is_reported:
            accrue_derived(sim, index)
        if node.member_count:
            _update_block(sim, node, derived)
            if sim.has_strategy:
                _update_strategy(sim, index, derived)
        else:
            _update_unit(sim, node, derived)
        if sim.has_production:
            _update_production(sim, index, derived)
        for link in range(node.first_link, node.end_link):
            if not sim.has_production or sim.head.has_phases_or_cover:
                _pass_up(sim, link, derived)
            elif sim.links[link].carries_output:
                _pass_output_up(sim, link, derived.output)


@inlined
def accrue_derived(sim: Sim, index: int) -> None:
    head, shortfall, derived = sim.head, sim.shortfall, sim.derived[index]
    elapsed = operating_time(sim) - derived.since
    derived.time_in[derived.phase] += elapsed
    derived.since = operating_time(sim)
    if index == head.system and shortfall.unmet | shortfall.undelivered:
        shortfall.lost_output += elapsed * shortfall.unmet / FULL_SCALE
        shortfall.short_time += elapsed if shortfall.undelivered > 0 else 0.0


@compiled
def share_left(sim: Sim, index: int, mended: int) -> float:
    """What a unit's deratings leave of its capacity, apart from the one that is `mended`."""
    taken = 0.0
    for mode in range(sim.nodes[index].first_activity, sim.nodes[index].end_activity):
        if sim.activities[mode].is_derating and mode != mended:
            taken += sim.activities[mode].derates
    return max(0.0, 1 - taken)


@inlined
def share_of(output: int, share: float) -> int:
    """It is rounded up, as capacities are."""
    rounded_down = int(output * share)
    return rounded_down + (rounded_down < output * share)


@inlined
def _update_strategy(sim: Sim, index: int, derived: Derived) -> None:
    own = sim.node_strategies[index]
    if is_shut(sim, index):
        derived.known, derived.phase = MAINTENANCE, _phase_of_job(sim, own.shutdown)
    if own.reserve == NONE or sim.reserves[own.reserve].node != index:
        return
    reserve = sim.reserves[own.reserve]
    if reserve.instant != sim.head.instant:
        reserve.output_before, reserve.instant = reserve.output, sim.head.instant
    is_really_up = sim.nodes[reserve.member].condition <= DEGRADED
    reserve.output = _output(sim, derived) if is_really_up else reserve.output_before
    if sim.nodes[index].condition <= DEGRADED:
        derived.output = reserve.output


@inlined
def _update_production(sim: Sim, index: int, derived: Derived) -> None:
    own = sim.outputs[index]
    if own.share < 1:
        derived.output = share_of(derived.output, own.share)
    if own.station != NONE:
        if sim.has_strategy and shutdown_stopping(sim, own.station) != NONE:
            derived.output = 0
        station = sim.stations[own.station]
        capacity = min(station.ceiling, derived.output)
        if capacity != station.capacity:
            station.capacity = capacity
            mark_station(sim, own.station)


@inlined
def _update_unit(sim: Sim, unit: Node, derived: Derived) -> None:
    if unit.condition <= DEGRADED:
        derived.known, derived.phase, derived.output = FULL, UP, derived.capacity
    else:
        derived.known, derived.output = FULL if unit.seems_up else unit.condition, 0
        derived.phase = UNDETECTED if unit.is_undetected else _phase_of_job(sim, unit.down_for)
    if rarely(derived.is_assumed_down):
        derived.known = MAINTENANCE


@inlined
def _update_block(sim: Sim, block: Node, derived: Derived) -> None:
    derived.known = _known_condition(block, derived)
    if block.condition <= DEGRADED:
        derived.phase, derived.output = UP, _output(sim, derived)
        return
    # The phase is that of the last member that it needs, if those nearest to being up come first.
    phase, members = IN_WORK, derived.phases_in[UP] + derived.phases_in[IN_WORK]
    while members < block.needed:
        phase += 1
        members += derived.phases_in[phase]
    derived.phase, derived.output = phase, 0


@inlined
def _known_condition(block: Node, derived: Derived) -> int:
    if derived.known_in[FULL] >= block.needed:
        return FULL
    return FAILED if derived.known_in[FAILED] else MAINTENANCE


@inlined
def _phase_of_job(sim: Sim, index: int) -> int:
    status = sim.activities[index].status
    if status == RUNNING:
        return IN_WORK
    return WAITING_FOR_PART if status == SHORT_OF_PART else WAITING_FOR_REPAIRER


@inlined
def _output(sim: Sim, block: Derived) -> int:
    """Of a block that is up."""
    if block.limits == NONE:
        return min(block.capacity, block.total)
    limits = sim.heaps[block.limits]
    return min(block.capacity, sim.slots[limits.start].key) if limits.count else block.capacity


@inlined
def _pass_up(sim: Sim, index: int, member: Derived) -> None:
    """Let a block count one of its members anew. It is marked only if that may change it."""
    link, counted = sim.links[index], sim.contributions[index]
    block, known, phase = sim.derived[link.block], member.known, member.phase
    if rarely(link.failed_to_start):
        known, phase = FAILED, max(phase, _phase_of_job(sim, link.activity))
    elif sim.has_strategy and absence_of(sim, link) == AWAY:
        known, phase = max(known, MAINTENANCE), WAITING_FOR_PART
    elif sim.has_production and link.counted <= DEGRADED:
        # A buffer may cover for it.
        phase = UP
    sim.head.covers_stale |= known != counted.known
    block.known_in[counted.known] -= 1
    block.known_in[known] += 1
    block.phases_in[counted.phase] -= 1
    block.phases_in[phase] += 1
    counted.known, counted.phase = known, phase
    is_up = (block.phase == UP) & (block.known == FULL)
    if rarely(not is_up or block.known_in[FULL] < sim.nodes[link.block].needed):
        mark_changed(sim, link.block)
    if link.carries_output:
        _pass_output_up(sim, index, member.output)


@inlined
def _pass_output_up(sim: Sim, index: int, output: int) -> None:
    link, counted = sim.links[index], sim.contributions[index]
    block = sim.derived[link.block]
    output = output if link.activity == NONE or link.role == ON_DUTY else 0
    if output == counted.output:
        return
    if block.limits == NONE:
        block.total += output - counted.output
    else:
        heaps.discard(sim, sim.heaps[block.limits], index)
        if output < FULL_SCALE:
            heaps.push(sim, sim.heaps[block.limits], index, output)
    counted.output = output
    if sim.has_production or _output(sim, block) != block.output:
        mark_changed(sim, link.block)
