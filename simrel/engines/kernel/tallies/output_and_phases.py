"""What each node puts out, the phase of its down time, and its condition as far as anyone knows.

`update_derived` carries these up through the blocks, from the nodes that were marked as changed.
"""

from simrel.engines.kernel.jit.compiling import compiled, inlined
from simrel.engines.kernel.records import (
    CHANGED_NODES,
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
    Derived,
    Node,
    Sim,
)
from simrel.engines.kernel.schedule import heaps
from simrel.engines.kernel.tallies.state_times import mark_changed
from simrel.model.plant import DEMAND


@compiled
def update_derived(sim: Sim) -> None:
    changed = sim.heaps[CHANGED_NODES]
    while changed.count:
        index = heaps.pop(sim, changed)
        node, derived = sim.nodes[index], sim.derived[index]
        phase = _phase(sim, node, derived)
        output = _output(sim, node, derived) if sim.head.has_capacities else derived.output
        if phase != derived.phase or output != derived.output:
            accrue_derived(sim, index)
        derived.known, derived.phase, derived.output = (
            _known_condition(node, derived),
            phase,
            output,
        )
        for link in range(node.first_link, node.end_link):
            _pass_up(sim, link, derived)


@inlined
def accrue_derived(sim: Sim, index: int) -> None:
    head, derived = sim.head, sim.derived[index]
    elapsed = head.now - derived.since
    derived.time_in[derived.phase] += elapsed
    derived.since = head.now
    if index == head.system and derived.output < DEMAND:
        head.lost_output += elapsed * (DEMAND - derived.output) / DEMAND
        head.short_time += elapsed


@inlined
def _known_condition(node: Node, derived: Derived) -> int:
    if node.member_count == 0:
        return MAINTENANCE if derived.is_assumed_down else FULL if node.seems_up else node.condition
    members = derived.known_in
    if members[FULL] >= node.needed:
        return FULL
    return FAILED if members[FAILED] else MAINTENANCE


@inlined
def _phase(sim: Sim, node: Node, derived: Derived) -> int:
    if node.condition <= DEGRADED:
        return UP
    if node.member_count == 0:
        return UNDETECTED if node.is_undetected else _phase_of_job(sim, node.down_for)
    phase, members = IN_WORK, derived.phases_in[UP] + derived.phases_in[IN_WORK]
    while members < node.needed:
        phase += 1
        members += derived.phases_in[phase]
    return phase


@inlined
def _phase_of_job(sim: Sim, index: int) -> int:
    status = sim.activities[index].status
    if status == RUNNING:
        return IN_WORK
    return WAITING_FOR_PART if status == SHORT_OF_PART else WAITING_FOR_REPAIRER


@inlined
def _output(sim: Sim, node: Node, derived: Derived) -> int:
    if node.condition > DEGRADED:
        return 0
    if derived.limits == NONE:
        return min(derived.capacity, derived.total)
    limits = sim.heaps[derived.limits]
    return min(derived.capacity, sim.slots[limits.start].key) if limits.count else derived.capacity


@inlined
def _pass_up(sim: Sim, index: int, member: Derived) -> None:
    link, contribution = sim.links[index], sim.contributions[index]
    block = sim.derived[link.block]
    known, phase, output = member.known, member.phase, member.output
    if link.failed_to_start:
        known, phase = FAILED, max(phase, _phase_of_job(sim, link.activity))
    if sim.head.has_capacities and link.activity != NONE and link.role != ON_DUTY:
        output = 0
    if (
        known == contribution.known
        and phase == contribution.phase
        and output == contribution.output
    ):
        return
    sim.head.covers_stale |= known != contribution.known
    block.known_in[contribution.known] -= 1
    block.known_in[known] += 1
    block.phases_in[contribution.phase] -= 1
    block.phases_in[phase] += 1
    if block.limits == NONE:
        block.total += output - contribution.output
    elif output != contribution.output:
        heaps.discard(sim, sim.heaps[block.limits], index)
        if output < DEMAND:
            heaps.push(sim, sim.heaps[block.limits], index, output)
    contribution.known, contribution.phase, contribution.output = known, phase, output
    mark_changed(sim, link.block)
