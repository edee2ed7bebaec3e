"""The kernel's rows for jobs, and for the crews and stores that they need."""

from typing import Annotated

from simrel.engines.kernel.records.dtypes import Bits, Int64, Rows


class Activity:
    """A mode, defect, task or inspection of a unit; a switch, a shutdown or a shock."""

    kind: int
    node: int
    #: The law of the time until it falls due, and where that clock is.
    due_law: int
    due_frame: int
    due_leaf: int
    due_stream: Bits
    #: Whether that clock runs on the unit's age; while the unit stands, the age still to go.
    ages: bool
    age_left: float
    #: For imperfect repair: the age at which it falls due, and the law of a life from any age.
    due_age: float
    worn_law: int
    every: float
    first: float
    hidden: bool
    job_law: int
    job_stream: Bits
    #: Draws from the two streams that were made ahead of their use, or NONE.
    next_due: float
    next_length: float
    crew: int
    store: int
    #: The job's place in its crew's order is its priority's rank plus the instant of its request.
    rank: Int64
    order: Int64
    status: int
    since: float
    time_in: Annotated[Rows[float], 2]
    #: Whether it is a task or inspection that has not begun, and whether that takes the unit down.
    is_planned: bool
    awaits_unit: bool
    takes_unit: bool
    queued: bool
    #: Whether some `outage_first` block is above it, and holds it.
    can_be_held: bool
    held: bool
    #: Whether it may begin only if the system can do without its unit, and whether it now cannot.
    waits_for_cover: bool
    lacks_cover: bool
    #: Whether its job is never done, needs a part, or can be held.
    may_have_to_wait: bool
    #: While it runs: when it ends. Otherwise: the work still to do, or NONE for a new length.
    work: float
    end_place: int
    #: In `lists`: the activities that its job starts anew or clears, or the modes that it strikes.
    first_target: int
    end_target: int
    restores: float
    finished: Int64
    #: For a mode that leaves its unit running: the share that it takes, and whether it does now.
    derates: float
    is_derating: bool
    #: For a shock or a derating: the activity that its outages and losses are put down to.
    blames: int
    outage_failures: Int64
    outage_time: float
    link: int
    #: For whether a standby member starts, or an inspection detects.
    chance_stream: Bits
    detects: float


class Crew:
    repairers: int
    busy: int
    #: False for the crew that stands in where a job has none. It is never busy.
    is_counted: bool
    #: Heaps of the jobs that could start and, if it may pause them, of those that run.
    waiting: int
    running: int
    preempts: bool
    restarts: bool
    #: Whether it is listed in `pending_crews`, those that may have a job to start.
    is_pending: bool
    #: Repairers who left a job, or arrived, in instant `freed_in`. Their next job is no new visit.
    freed: int
    freed_in: Int64
    visits: Int64
    #: Whether its free repairers can start at once: it needs no call-out, and is at work.
    is_on_site: bool
    #: Its row in `transits`, if it has call-outs.
    callouts: int
    #: Where `values` has the edges of its shifts, for two weeks, or NONE.
    edges: int
    last_edge: int
    starts_open: bool
    is_open: bool
    #: Its clock for the next change of shift, and whether that is set.
    shift_leaf: int
    has_shift_clock: bool
    cost_per_time: float
    cost_per_visit: float
    #: The jobs that need several crews have a row for each set of them, which has no repairers. In
    #: `lists` such a row has its crews, and a crew has the joint rows that it is part of.
    is_joint: bool
    first_related: int
    end_related: int


class Store:
    """Its orders are the row of `transits` with the same index."""

    on_shelf: int
    #: Parts that were ordered for tasks which then lapsed.
    surplus: int
    #: The heap of jobs that lack a part.
    waiting: int
    asked: Int64
    found: Int64
    ordered: Int64
    since: float
    shelf_time: float
    waiting_time: float
    cost: float
    holding_cost: float


class Transit:
    """Things on their way: parts to a store, or repairers to a job."""

    law: int
    stream: Bits
    #: Their times of arrival, and the clock for the first.
    heap: int
    leaf: int
    since: float
    time_under_way: float
    #: For forced failures: more parts than this are seldom on order.
    usual: int
