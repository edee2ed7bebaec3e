"""Keeping count: time in each state, failures, restorations, and the rows of a history."""

from simrel.engines.interface import Happening
from simrel.engines.kernel import heaps
from simrel.engines.kernel.compiling import compiled, inlined
from simrel.engines.kernel.machine import rarely
from simrel.engines.kernel.records import (
    DEGRADED,
    FAILED,
    RUNNING,
    SWITCH,
    TOUCHED,
    Activity,
    Node,
    Sim,
)
from simrel.model.plant import TIE_SHARE


@inlined
def tie_width(sim: Sim, now: float) -> float:
    return TIE_SHARE * min(sim.head.origin + now, sim.head.tie_span)


@inlined
def touch(sim: Sim, index: int) -> None:
    """A node's readings may have changed."""
    if sim.has_extras and sim.head.is_surveyed:
        heaps.push_once(sim, sim.heaps[TOUCHED], index)


@inlined
def set_condition(sim: Sim, index: int, condition: int, is_tallied: bool) -> None:
    node = sim.nodes[index]
    if is_tallied:
        node.time_in[node.condition] += sim.head.now - node.since
        node.since = sim.head.now
        node.failures += condition == FAILED
    if max(condition, node.condition) > DEGRADED:
        touch(sim, index)
    node.condition = condition


@inlined
def set_block_condition(sim: Sim, index: int, condition: int) -> None:
    if sim.keeps_books:
        _book_outage(sim, index, condition)
    set_condition(sim, index, condition, True)


@inlined
def _book_outage(sim: Sim, index: int, condition: int) -> None:
    head, block = sim.head, sim.nodes[index]
    if index == head.system:
        if block.condition <= DEGRADED:
            head.blamed = head.cause
        else:
            sim.activities[head.blamed].outage_time += head.now - block.since
        if condition == FAILED:
            sim.activities[head.blamed].outage_failures += 1
    if condition == FAILED:
        block.failed_at = head.now
        head.failed_guards += sim.has_extras and block.outage_first
    elif block.condition == FAILED:
        _count_restoration(sim, block)
        head.failed_guards -= sim.has_extras and block.outage_first


@inlined
def book_node(sim: Sim, index: int) -> None:
    head, node = sim.head, sim.nodes[index]
    node.time_in[node.condition] += head.now - node.since
    if index == head.system and node.condition > DEGRADED:
        sim.activities[head.blamed].outage_time += head.now - node.since


@inlined
def set_status(sim: Sim, activity: Activity, status: int) -> None:
    if sim.keeps_books:
        book_job(sim, activity)
        activity.since = sim.head.now
    activity.status = status
    if sim.has_extras and sim.head.is_surveyed:
        _touch_subject(sim, activity)


@inlined
def book_job(sim: Sim, activity: Activity) -> None:
    if activity.status <= RUNNING:
        activity.time_in[activity.status] += sim.head.now - activity.since


@compiled
def _touch_subject(sim: Sim, activity: Activity) -> None:
    if activity.kind == SWITCH:
        touch(sim, sim.links[activity.link].member)
    elif sim.nodes[activity.node].condition > DEGRADED:
        touch(sim, activity.node)


@inlined
def _count_restoration(sim: Sim, block: Node) -> None:
    head, column = sim.head, 0
    if head.time_count:
        lasted = head.now - block.failed_at - tie_width(sim, head.now)
        while column < head.time_count and sim.values[head.times + column] < lasted:
            column += 1
    sim.counts[block.restored + column] += 1


@inlined
def note(sim: Sim, happening: Happening, activity: int) -> None:
    """Add a row to the history, if one is kept."""
    if sim.has_extras and rarely(sim.head.history_room > 0):
        _add_row(sim, happening, activity)


@inlined
def note_outcome(sim: Sim, first_row: int) -> None:
    """Give the rows from `first_row` on the condition in which they have left the system."""
    if sim.has_extras and rarely(sim.head.history_room > 0):
        _close_rows(sim, first_row)


@compiled
def _add_row(sim: Sim, happening: Happening, activity: int) -> None:
    head = sim.head
    if head.history_count < head.history_room:
        entry = sim.history[head.history_count]
        entry.time = head.origin + head.now
        entry.happening = happening.value
        entry.activity = activity
        head.history_count += 1


@compiled
def _close_rows(sim: Sim, first_row: int) -> None:
    for row in range(first_row, sim.head.history_count):
        sim.history[row].system = sim.nodes[sim.head.system].condition
