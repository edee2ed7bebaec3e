"""What happens at each event, and the loop that takes them instant by instant."""

from simrel.engines.interface import Happening
from simrel.engines.kernel import clocks
from simrel.engines.kernel.blocks import recount, set_unit, settle, unsettle
from simrel.engines.kernel.compiling import compiled, inlined
from simrel.engines.kernel.crews import make_room, next_job, release_repairer, start_job
from simrel.engines.kernel.draws import draw_due
from simrel.engines.kernel.holds import review_holds
from simrel.engines.kernel.queues import close_job, raise_job, requeue
from simrel.engines.kernel.records import (
    FAILED,
    FULL,
    IDLE,
    MAINTENANCE,
    MODE,
    NEVER,
    NONE,
    ROOT,
    SWITCH,
    TASK,
    WAITING,
    Sim,
)
from simrel.engines.kernel.standby import set_role, take_duty
from simrel.engines.kernel.tallies import book_everything, note, note_outcome, tie_width


@inlined
def advance(sim: Sim, until: float, max_events: int, until_failure: bool) -> bool:
    """Take instants up to the time `until`. Returns False if `max_events` came first."""
    head, root = sim.head, sim.frames[ROOT]
    while not (until_failure and sim.nodes[head.system].failures):
        due, end = clocks.earliest(sim, root), until - head.origin
        if due == NEVER or due > end + tie_width(sim, end):
            if end < NEVER:
                head.now = max(head.now, end)
            break
        if head.events >= max_events:
            return False
        head.now = max(head.now, due)
        if head.now > head.tie_span:
            _move_origin(sim)
        _take_instant(sim, max(head.now, clocks.earliest(sim, root)) + tie_width(sim, head.now))
    return True


@inlined
def _take_instant(sim: Sim, limit: float) -> None:
    """Take the events that are due by `limit`, then hand out repairers, until neither is left."""
    head, root = sim.head, sim.frames[ROOT]
    head.instant += 1
    while True:
        if clocks.earliest(sim, root) <= limit:
            first_row = head.history_count
            condition = _ring(sim, clocks.next_clock(sim, limit))
        else:
            if head.holds_stale and (head.failed_guards or head.held_jobs):
                head.holds_stale = False
                review_holds(sim)
            job = next_job(sim)
            if job == NONE:
                return
            make_room(sim, job)
            first_row = head.history_count
            condition = _begin(sim, job)
            if condition == NONE:
                note_outcome(sim, first_row)
                continue
        if condition != NONE:
            set_unit(sim, sim.activities[head.cause].node, condition)
        settle(sim)
        note_outcome(sim, first_row)


@inlined
def _ring(sim: Sim, clock: int) -> int:
    """Take one event. Returns the new condition of the unit concerned, or NONE."""
    head = sim.head
    head.events += 1
    if clock < head.activity_count:
        head.cause = clock
        return _end_job(sim, clock)
    if clock >= (1 + MODE) * head.activity_count:
        head.cause = clock - (1 + MODE) * head.activity_count
        note(sim, Happening.FAILURE, head.cause)
        raise_job(sim, head.cause)
        return FAILED
    if clock >= (1 + TASK) * head.activity_count:
        _fall_due(sim, clock - (1 + TASK) * head.activity_count)
    else:
        switch = clock - (1 + SWITCH) * head.activity_count
        take_duty(sim, switch)
        unsettle(sim, sim.activities[switch].node)
    return NONE


@inlined
def _begin(sim: Sim, index: int) -> int:
    """Start or resume a job. Returns the new condition of its unit, or NONE."""
    job = sim.activities[index]
    takes_unit = job.kind == TASK and not job.begun
    sim.head.cause = index
    start_job(sim, index)
    return MAINTENANCE if takes_unit else NONE


@inlined
def _end_job(sim: Sim, index: int) -> int:
    job = sim.activities[index]
    note(sim, Happening.JOB_END, index)
    job.finished += 1
    release_repairer(sim, index)
    close_job(sim, index)
    if job.kind == SWITCH:
        _mend(sim, index)
        return NONE
    for entry in range(job.first_restart, job.end_restart):
        renewed = sim.activities[sim.lists[entry]]
        renewed.age_left = draw_due(sim, renewed)
        if renewed.status == WAITING:
            _lapse(sim, sim.lists[entry])
    return FULL


@compiled
def _lapse(sim: Sim, index: int) -> None:
    note(sim, Happening.TASK_LAPSED, index)
    close_job(sim, index)
    requeue(sim, index)


@compiled
def _mend(sim: Sim, index: int) -> None:
    link = sim.links[sim.activities[index].link]
    link.stuck = False
    # It ages as a waiting member again, even if it is a block that is still down.
    set_role(sim, index, link.role)
    recount(sim, link, sim.nodes[link.member].condition)


@compiled
def _fall_due(sim: Sim, index: int) -> None:
    task = sim.activities[index]
    if task.ages:
        clocks.set_clock(sim, sim.nodes[task.node].frame, task.due_leaf, NEVER)
    else:
        # Counted from this instant, so that rounding cannot part calendars that coincide.
        clocks.set_root_clock(sim, task.due_leaf, sim.head.now + task.every)
    if task.status == IDLE:
        note(sim, Happening.TASK_DUE, index)
        raise_job(sim, index)


@compiled
def _move_origin(sim: Sim) -> None:
    head = sim.head
    book_everything(sim)
    clocks.restart_frames(sim)
    for index in range(head.system + 1):
        sim.nodes[index].since = 0.0
        sim.nodes[index].failed_at -= head.now
    for index in range(head.activity_count):
        sim.activities[index].since = 0.0
    head.origin += head.now
    head.now = 0.0
