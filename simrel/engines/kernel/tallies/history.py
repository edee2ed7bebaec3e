"""The rows of a history, for a run that keeps one."""

from simrel.engines.interface import Happening
from simrel.engines.kernel.jit.compiling import compiled, inlined
from simrel.engines.kernel.records.sim import Sim


@inlined
def record(sim: Sim, happening: Happening, activity: int) -> None:
    """Add a row to the history, if one is kept."""
    if sim.keeps_history:
        _add_row(sim, happening, activity)


@inlined
def record_outcome(sim: Sim, first_row: int) -> None:
    """Give the rows from `first_row` on the condition in which they have left the system."""
    if sim.keeps_history:
        _close_rows(sim, first_row)


@compiled
def _add_row(sim: Sim, happening: Happening, activity: int) -> None:
    head = sim.head
    if head.history_count < sim.call.history_room:
        entry = sim.history[head.history_count]
        entry.time = head.origin + head.now
        entry.happening = happening.value
        entry.activity = activity
        head.history_count += 1


@compiled
def _close_rows(sim: Sim, first_row: int) -> None:
    for row in range(first_row, sim.head.history_count):
        sim.history[row].system = sim.nodes[sim.head.system].condition
