"""Hidden failures, and what finds them."""

from simrel.engines.interface import Happening
from simrel.engines.kernel.equipment.ageing import stop_clock, update_ageing
from simrel.engines.kernel.jit.compiling import compiled
from simrel.engines.kernel.records.codes import (
    CALLED_ON,
    DEGRADED,
    IN_FILE_ORDER,
    MODE,
    NONE,
    WITH_OPEN_PLACES,
)
from simrel.engines.kernel.records.equipment import Node
from simrel.engines.kernel.records.sim import Sim
from simrel.engines.kernel.schedule import heaps
from simrel.engines.kernel.schedule.draws import succeeds
from simrel.engines.kernel.tallies.changed_nodes import mark_changed
from simrel.engines.kernel.tallies.history import record
from simrel.engines.kernel.work.jobs import count_lost, lapse_defect, raise_job
from simrel.engines.kernel.work.queues import requeue_unit


@compiled
def fail_undetected(sim: Sim, index: int) -> None:
    """A unit is about to fail unnoticed. Its modes stop ageing, while its tasks go on."""
    unit = sim.nodes[sim.activities[index].node]
    if sim.activities[index].job_law == NONE:
        count_lost(sim, index)
    sim.head.seeming_up += 1
    unit.is_undetected = unit.seems_up = True
    for each in range(unit.first_activity, unit.end_activity):
        if sim.activities[each].kind == MODE:
            stop_clock(sim, sim.activities[each])
            sim.activities[each].ages = False


@compiled
def set_seems_up(sim: Sim, index: int, seems_up: bool) -> None:
    unit = sim.nodes[index]
    sim.head.seeming_up += int(seems_up) - int(unit.seems_up)
    unit.seems_up = seems_up
    update_ageing(sim, index)
    requeue_unit(sim, unit)
    mark_changed(sim, index)


@compiled
def stop_hiding(sim: Sim, index: int) -> None:
    unit = sim.nodes[index]
    unit.is_undetected = False
    set_seems_up(sim, index, unit.is_undetected)
    for each in range(unit.first_activity, unit.end_activity):
        sim.activities[each].ages |= sim.activities[each].kind == MODE


@compiled
def find(sim: Sim, index: int) -> None:
    unit = sim.nodes[index]
    stop_hiding(sim, index)
    record(sim, Happening.FOUND, unit.down_for)
    lapse_defect(sim, unit.down_for)
    if sim.activities[unit.down_for].job_law != NONE:
        raise_job(sim, unit.down_for)


@compiled
def inspect(sim: Sim, index: int) -> None:
    """An inspection ends on a unit whose failure is still hidden."""
    inspection = sim.activities[index]
    if succeeds(sim, inspection, inspection.detects):
        find(sim, inspection.node)


@compiled
def call_on_members(sim: Sim, block: Node, before: int) -> None:
    """A block calls on its members in turn, which reveals the hidden failures of those it passes.

    It stops at the member whose switch is the activity `before`, or at none.
    """
    for entry in range(block.member_links, block.member_links + block.member_count):
        link = sim.links[sim.lists[entry]]
        if before != NONE and link.activity == before:
            return
        if sim.nodes[link.member].condition > DEGRADED:
            heaps.push_once(sim, sim.heaps[CALLED_ON], link.member)


@compiled
def find_called_on(sim: Sim) -> None:
    """Find the hidden failures behind the members that standby blocks have called on."""
    called_on, with_open_places, found = (
        sim.heaps[CALLED_ON],
        sim.heaps[WITH_OPEN_PLACES],
        sim.heaps[IN_FILE_ORDER],
    )
    for slot in range(with_open_places.start, with_open_places.start + with_open_places.count):
        call_on_members(sim, sim.nodes[sim.slots[slot].member], NONE)
    while called_on.count:
        node = sim.nodes[heaps.pop(sim, called_on)]
        # A group may have come back since it was tried.
        if node.condition > DEGRADED:
            call_on_members(sim, node, NONE)
        if node.seems_up:
            heaps.push_once(sim, found, node.down_for)
    while found.count:
        find(sim, sim.activities[heaps.pop(sim, found)].node)
