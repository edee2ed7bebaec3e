"""Keeping count: time in each state, failures, restorations, and the rows of a history."""

from simrel.engines.interface import Happening
from simrel.engines.kernel.compiling import compiled, inlined
from simrel.engines.kernel.records import DEGRADED, FAILED, NONE, Activity, Node, Sim
from simrel.model.plant import TIE_SHARE


@inlined
def tie_width(sim: Sim, now: float) -> float:
    return TIE_SHARE * min(sim.head.origin + now, sim.head.tie_span)


@inlined
def set_condition(sim: Sim, index: int, condition: int) -> None:
    head, node = sim.head, sim.nodes[index]
    _book_node(sim, index)
    if index == head.system and node.condition <= DEGRADED:
        head.blamed = head.cause
    if condition == FAILED:
        node.failures += 1
        node.failed_at = head.now
        if index == head.system:
            sim.activities[head.blamed].outage_failures += 1
    elif node.condition == FAILED and node.restored != NONE:
        _count_restoration(sim, node)
    if node.outage_first:
        head.failed_guards += (condition == FAILED) - int(node.condition == FAILED)
    node.condition = condition


@inlined
def set_status(sim: Sim, activity: Activity, status: int) -> None:
    activity.time_in[activity.status] += sim.head.now - activity.since
    activity.since = sim.head.now
    activity.status = status


@compiled
def book_everything(sim: Sim) -> None:
    """Bring every tally of time up to now."""
    for index in range(sim.head.system + 1):
        _book_node(sim, index)
    for index in range(sim.head.activity_count):
        set_status(sim, sim.activities[index], sim.activities[index].status)


@inlined
def _book_node(sim: Sim, index: int) -> None:
    head, node = sim.head, sim.nodes[index]
    spell = head.now - node.since
    node.time_in[node.condition] += spell
    node.since = head.now
    if index == head.system and node.condition > DEGRADED:
        sim.activities[head.blamed].outage_time += spell


@inlined
def _count_restoration(sim: Sim, node: Node) -> None:
    head = sim.head
    lasted = head.now - node.failed_at - tie_width(sim, head.now)
    column = 0
    while column < head.time_count and sim.values[head.times + column] < lasted:
        column += 1
    sim.numbers[node.restored + column] += 1


@inlined
def note(sim: Sim, happening: Happening, activity: int) -> None:
    """Add a row to the history, if one is kept."""
    head = sim.head
    if head.history_count < head.history_room:
        entry = sim.history[head.history_count]
        entry.time = head.origin + head.now
        entry.happening = happening.value
        entry.activity = activity
        head.history_count += 1


@inlined
def note_outcome(sim: Sim, first_row: int) -> None:
    """Give the rows from `first_row` on the condition in which they have left the system."""
    for row in range(first_row, sim.head.history_count):
        sim.history[row].system = sim.nodes[sim.head.system].condition
