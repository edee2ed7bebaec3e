"""What is read off the state: cover, output, and why a node is down.

Nodes that have changed are `touch`ed, and `survey` carries their readings up through the blocks.
"""

from simrel.engines.kernel import heaps
from simrel.engines.kernel.compiling import compiled, inlined
from simrel.engines.kernel.queues import requeue
from simrel.engines.kernel.records import (
    DEGRADED,
    FAILED,
    FULL,
    IN_WORK,
    MAINTENANCE,
    NONE,
    ON_DUTY,
    RUNNING,
    SHORT_OF_PART,
    TOUCHED,
    UNDETECTED,
    UP,
    WAITING_FOR_PART,
    WAITING_FOR_REPAIRER,
    WANTING_COVER,
    Node,
    Reading,
    Sim,
)
from simrel.engines.kernel.tallies import touch
from simrel.model.plant import DEMAND


@compiled
def survey(sim: Sim) -> None:
    touched = sim.heaps[TOUCHED]
    while touched.count:
        index = heaps.pop(sim, touched)
        node, reading = sim.nodes[index], sim.readings[index]
        phase = _phase(sim, node, reading)
        output = _output(sim, node, reading) if sim.head.has_capacities else reading.output
        if phase != reading.phase or output != reading.output:
            book_reading(sim, index)
        reading.seen, reading.phase, reading.output = _seen(node, reading), phase, output
        for link in range(node.first_link, node.end_link):
            _feed(sim, link, reading)


@compiled
def review_covers(sim: Sim) -> None:
    wanting, system = sim.heaps[WANTING_COVER], sim.readings[sim.head.system]
    was_up = system.seen <= DEGRADED
    for slot in range(wanting.start, wanting.start + wanting.count):
        task = sim.activities[sim.slots[slot].member]
        unit = sim.readings[task.node]
        for step in range(2):
            unit.supposed = step == 0
            touch(sim, task.node)
            survey(sim)
            if unit.supposed:
                stops = system.seen == MAINTENANCE and was_up and unit.has_cover
                task.uncovered = stops or system.seen == FAILED
        requeue(sim, sim.slots[slot].member)
    sim.head.covers_stale = False


@inlined
def book_reading(sim: Sim, index: int) -> None:
    head, reading = sim.head, sim.readings[index]
    spell = head.now - reading.since
    reading.time_in[reading.phase] += spell
    reading.since = head.now
    if index == head.system and reading.output < DEMAND:
        head.lost_output += spell * (DEMAND - reading.output) / DEMAND
        head.short_time += spell


@inlined
def _seen(node: Node, reading: Reading) -> int:
    if node.member_count == 0:
        return MAINTENANCE if reading.supposed else FULL if node.deceives else node.condition
    members = reading.seen_in
    if members[FULL] >= node.needed:
        return FULL
    return FAILED if members[FAILED] else MAINTENANCE


@inlined
def _phase(sim: Sim, node: Node, reading: Reading) -> int:
    if node.condition <= DEGRADED:
        return UP
    if node.member_count == 0:
        return UNDETECTED if node.is_unseen else _phase_of_job(sim, node.down_for)
    phase, members = IN_WORK, reading.phases_in[UP] + reading.phases_in[IN_WORK]
    while members < node.needed:
        phase += 1
        members += reading.phases_in[phase]
    return phase


@inlined
def _phase_of_job(sim: Sim, index: int) -> int:
    status = sim.activities[index].status
    if status == RUNNING:
        return IN_WORK
    return WAITING_FOR_PART if status == SHORT_OF_PART else WAITING_FOR_REPAIRER


@inlined
def _output(sim: Sim, node: Node, reading: Reading) -> int:
    if node.condition > DEGRADED:
        return 0
    if reading.limits == NONE:
        return min(reading.capacity, reading.total)
    limits = sim.heaps[reading.limits]
    return min(reading.capacity, sim.slots[limits.start].key) if limits.count else reading.capacity


@inlined
def _feed(sim: Sim, index: int, member: Reading) -> None:
    link, feed = sim.links[index], sim.feeds[index]
    block = sim.readings[link.block]
    seen, phase, output = member.seen, member.phase, member.output
    if link.stuck:
        seen, phase = FAILED, max(phase, _phase_of_job(sim, link.activity))
    if sim.head.has_capacities and link.activity != NONE and link.role != ON_DUTY:
        output = 0
    if seen == feed.seen and phase == feed.phase and output == feed.output:
        return
    sim.head.covers_stale |= seen != feed.seen
    block.seen_in[feed.seen] -= 1
    block.seen_in[seen] += 1
    block.phases_in[feed.phase] -= 1
    block.phases_in[phase] += 1
    if block.limits == NONE:
        block.total += output - feed.output
    elif output != feed.output:
        heaps.discard(sim, sim.heaps[block.limits], index)
        if output < DEMAND:
            heaps.push(sim, sim.heaps[block.limits], index, output)
    feed.seen, feed.phase, feed.output = seen, phase, output
    touch(sim, link.block)
