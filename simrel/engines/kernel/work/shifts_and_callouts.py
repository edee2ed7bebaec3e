"""Crews that are not always on the spot: call-outs and working hours."""

from simrel.engines.interface import Happening
from simrel.engines.kernel.jit.compiling import compiled, inlined
from simrel.engines.kernel.records.codes import IN_FILE_ORDER, NEVER, NONE, TO_CALL
from simrel.engines.kernel.records.sim import Sim
from simrel.engines.kernel.records.work import Crew
from simrel.engines.kernel.schedule import heaps, in_transit, logistics_clocks
from simrel.engines.kernel.schedule.ties import tie_width
from simrel.engines.kernel.tallies.history import record, record_outcome
from simrel.engines.kernel.work.crews import (
    displaced_by,
    just_freed,
    make_available,
    mark_joint_pending,
    pause_job,
)
from simrel.engines.kernel.work.queues import mark_pending
from simrel.model.plant import SHIFT_SLACK


@inlined
def has_repairer_on_site(sim: Sim, index: int) -> bool:
    """Whether a crew with a ready job can start it now. If not, a call-out may be wanted."""
    crew = sim.crews[index]
    if crew.edges != NONE and not crew.has_shift_clock:
        _set_shift_clock(sim, crew)
    if crew.callouts == NONE:
        return crew.is_open and crew.busy < crew.repairers
    heaps.push_once(sim, sim.heaps[TO_CALL], index)
    return crew.is_open and just_freed(sim, crew) > 0


@compiled
def call_out(sim: Sim) -> bool:
    """Send for one repairer, when no job can start. Returns False if none is wanted."""
    to_call = sim.heaps[TO_CALL]
    while to_call.count:
        index = heaps.top(sim, to_call)
        crew = sim.crews[index]
        ready = sim.heaps[crew.waiting].count
        if sim.has_strategy:
            for entry in range(crew.first_related, crew.end_related):
                ready += _lacking_only(sim, index, sim.crews[sim.lists[entry]])
        wanted = min(ready, crew.repairers - crew.busy)
        if crew.is_open and sim.heaps[sim.transits[crew.callouts].heap].count < wanted:
            first_row = sim.head.history_count
            record(sim, Happening.CALLOUT, index)
            record_outcome(sim, first_row)
            crew.visits += 1
            in_transit.send(sim, sim.transits[crew.callouts])
            return True
        heaps.pop(sim, to_call)
    return False


@compiled
def _lacking_only(sim: Sim, index: int, joint: Crew) -> int:
    """How many of the joint jobs could start, if that crew's repairers were at hand."""
    waiting = sim.heaps[joint.waiting]
    ready = waiting.count
    for entry in range(joint.first_related, joint.end_related):
        other = sim.crews[sim.lists[entry]]
        if ready and sim.lists[entry] != index:
            free = other.repairers - other.busy if other.is_open else 0
            can_displace = displaced_by(sim, other, heaps.top(sim, waiting)) != NONE
            ready = min(ready, max(free, int(can_displace)))
    return ready


@compiled
def arrive(sim: Sim, index: int) -> None:
    record(sim, Happening.ARRIVAL, index)
    in_transit.receive(sim, sim.transits[sim.crews[index].callouts])
    make_available(sim, index)


@inlined
def change_shift(sim: Sim, index: int) -> None:
    crew = sim.crews[index]
    crew.has_shift_clock = crew.is_on_site = False
    logistics_clocks.set_clock(sim, crew.shift_leaf, NEVER)
    if crew.callouts != NONE:
        in_transit.recall(sim, sim.transits[crew.callouts])
    if crew.busy:
        _pause_all(sim, crew)
    # A job that became ready earlier in this instant may have counted on the old shift.
    if sim.heaps[crew.waiting].count or sim.head.only_ready_job != NONE:
        mark_pending(sim, index)
    if sim.has_strategy:
        mark_joint_pending(sim, crew)


@compiled
def _pause_all(sim: Sim, crew: Crew) -> None:
    _list_running(sim, crew)
    if sim.has_strategy:
        for entry in range(crew.first_related, crew.end_related):
            _list_running(sim, sim.crews[sim.lists[entry]])
    while sim.heaps[IN_FILE_ORDER].count:
        pause_job(sim, heaps.pop(sim, sim.heaps[IN_FILE_ORDER]))


@inlined
def _list_running(sim: Sim, crew: Crew) -> None:
    running = sim.heaps[crew.running]
    for slot in range(running.start, running.start + running.count):
        heaps.push_once(sim, sim.heaps[IN_FILE_ORDER], sim.slots[slot].member * running.sign)


@inlined
def _set_shift_clock(sim: Sim, crew: Crew) -> None:
    head = sim.head
    time = head.week_start + head.now
    time -= head.week * int(time / head.week)
    passed = time + SHIFT_SLACK * head.week + 2 * tie_width(sim, head.now)
    # The search starts where the last one ended, unless a new week has begun.
    edge = crew.last_edge if sim.values[crew.last_edge] <= passed else crew.edges
    while sim.values[edge] <= passed:
        crew.last_edge, edge = edge, edge + 1
    crew.has_shift_clock, crew.is_open = True, crew.starts_open != ((edge - crew.edges) & 1 == 1)
    crew.is_on_site = crew.is_open and crew.callouts == NONE
    logistics_clocks.set_clock(sim, crew.shift_leaf, head.now + (sim.values[edge] - time))
