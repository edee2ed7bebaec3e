"""Hidden failures, and what finds them."""

from simrel.engines.interface import Happening
from simrel.engines.kernel import heaps
from simrel.engines.kernel.ageing import repace
from simrel.engines.kernel.clocks import frame_time, set_clock
from simrel.engines.kernel.compiling import compiled
from simrel.engines.kernel.draws import draw_chance
from simrel.engines.kernel.jobs import raise_job
from simrel.engines.kernel.queues import requeue_unit
from simrel.engines.kernel.records import (
    DEGRADED,
    IN_FILE_ORDER,
    MODE,
    NEVER,
    NONE,
    TRIED,
    UNDERMANNED,
    Node,
    Sim,
)
from simrel.engines.kernel.tallies import note, touch


@compiled
def hide(sim: Sim, index: int) -> None:
    """A unit is about to fail unseen. Its modes stop ageing, while its tasks go on."""
    unit = sim.nodes[sim.activities[index].node]
    sim.head.lost += sim.activities[index].job_law == NONE
    sim.head.deceivers += 1
    unit.is_unseen = unit.deceives = True
    now, tree = frame_time(sim, unit.frame), sim.frames[unit.frame].tree
    for each in range(unit.first_activity, unit.end_activity):
        mode = sim.activities[each]
        if mode.kind == MODE:
            mode.ages = False
            if unit.pace > 0:
                mode.age_left = (sim.due[tree + mode.due_leaf] - now) * unit.pace
                set_clock(sim, unit.frame, mode.due_leaf, NEVER)


@compiled
def set_deceives(sim: Sim, index: int, deceives: bool) -> None:
    unit = sim.nodes[index]
    sim.head.deceivers += int(deceives) - int(unit.deceives)
    unit.deceives = deceives
    repace(sim, index)
    requeue_unit(sim, unit)
    touch(sim, index)


@compiled
def find(sim: Sim, index: int) -> None:
    unit = sim.nodes[index]
    unit.is_unseen = False
    set_deceives(sim, index, unit.is_unseen)
    for each in range(unit.first_activity, unit.end_activity):
        sim.activities[each].ages |= sim.activities[each].kind == MODE
    note(sim, Happening.FOUND, unit.down_for)
    if sim.activities[unit.down_for].job_law != NONE:
        raise_job(sim, unit.down_for)


@compiled
def look(sim: Sim, index: int) -> None:
    """An inspection ends on a unit that has failed unseen."""
    inspection = sim.activities[index]
    if draw_chance(inspection) < inspection.detects:
        find(sim, inspection.node)


@compiled
def try_members(sim: Sim, block: Node, before: int) -> None:
    """A block looks to its members, up to that activity's, and so learns why any is down."""
    for entry in range(block.member_links, block.member_links + block.member_count):
        link = sim.links[sim.lists[entry]]
        if before != NONE and link.activity == before:
            return
        if sim.nodes[link.member].condition > DEGRADED:
            heaps.push_once(sim, sim.heaps[TRIED], link.member)


@compiled
def find_tried(sim: Sim) -> None:
    """Find the hidden failures behind the members that standby blocks have looked to."""
    tried, undermanned, found = sim.heaps[TRIED], sim.heaps[UNDERMANNED], sim.heaps[IN_FILE_ORDER]
    for slot in range(undermanned.start, undermanned.start + undermanned.count):
        try_members(sim, sim.nodes[sim.slots[slot].member], NONE)
    while tried.count:
        node = sim.nodes[heaps.pop(sim, tried)]
        # A group may have come back since it was tried.
        if node.condition > DEGRADED:
            try_members(sim, node, NONE)
        if node.deceives:
            heaps.push_once(sim, found, node.down_for)
    while found.count:
        find(sim, sim.activities[heaps.pop(sim, found)].node)
