"""The kernel's tables. Each class describes one row; an index of NONE points at nothing."""

from typing import Annotated, NamedTuple

import numpy as np

from simrel.engines.kernel import forcing_records as forced
from simrel.engines.kernel.production_records import (
    Accounts,
    Buffer,
    Line,
    Loss,
    Output,
    Ramp,
    Schedule,
    Shortfall,
    Station,
)
from simrel.engines.kernel.record_dtypes import Bits, Int64, Rows, constants
from simrel.engines.kernel.strategy_records import ActivityStrategy, NodeStrategy, Reserve
from simrel.laws.tabulation import TERMS
from simrel.model.jobs import Kind
from simrel.model.plant import Condition, Duty, Phase
from simrel.model.production import Varies

[NONE] = constants([-1])
NEVER = np.inf

FULL, DEGRADED, MAINTENANCE, FAILED = constants(Condition)
UP, IN_WORK, WAITING_FOR_REPAIRER, WAITING_FOR_PART, UNDETECTED = constants(Phase)
SWITCH, INSPECTION, SHUTDOWN, TASK, MODE, SHOCK, DEFECT = constants(Kind)
#: What else a clock can be for. Clocks that are due together are taken in the order of kinds.
DELIVERY, ARRIVAL, SHIFT, PROFILE = constants(range(-4, 0))
BUFFER, RAMP, RESERVE_END = constants(range(len(Kind), len(Kind) + 3))
#: A clock's number has its kind above this many bits, and its activity, store or crew below.
CLOCK_BITS = 24

# The status of an activity's job.
WAITING, RUNNING, SHORT_OF_PART, IDLE = constants(range(4))

# The role of a standby member.
ROLES = 5
ON_DUTY, CALLED, RESERVE, RETURNED, OUT = constants(range(ROLES))

# Why a block cannot have a swing spare, whose role there is then OUT. One that another block has
# just TAKEN still counts as up. One that is DUE_BACK is down, or had failed to start.
HERE, TAKEN, AWAY, DUE_BACK = constants(range(4))

# What is asked of a group: a standby block that can itself wait in standby.
DUTY_IDLE, DUTY_UNCHANGED, DUTY_STARTING, DUTY_RUNNING = constants(Duty)

HOURS, DEMAND, CAPACITY, STRESS = constants(Varies)
# What keeps a station below its capacity.
NOT_HELD, STARVED, BLOCKED = constants(range(3))
#: In a trial of what mending would give back, this stands for all the defects at once.
[EVERYTHING] = constants([-2])

# How a law is drawn.
EXPONENTIAL, WEIBULL, LOGNORMAL, NORMAL, UNIFORM, TRIANGULAR, FIXED, EMPIRICAL, TABLE = range(9)
#: A table starts with the piece in which each of this many equal cells of the unit interval begins.
GUIDE_CELLS = 256
#: Then come the pieces: left edge, scale to [-1, 1], and the coefficients.
PIECE_WIDTH = 2 + TERMS
#: Octave tables count probability in whole numbers, of which this is certainty. They serve tail
#: probabilities from `LEAST_TAIL` up, and have 2 ** `PIECE_BITS` pieces to an octave.
WHOLE, LEAST_TAIL, PIECE_BITS = 1 << 53, 1 << 41, 3

# The heaps that every plant has. Each is a list of work still to do.
#: Blocks whose members have changed, and shared nodes whose ageing rate may have.
STALE_BLOCKS, STALE_AGEING = constants(range(2))
#: To find hidden failures: members that a standby block has called on, and blocks that still call.
CALLED_ON, WITH_OPEN_PLACES = constants(range(2, 4))
#: Scratch room, for sorting some activities into the order of the file.
[IN_FILE_ORDER] = constants([4])
#: Open jobs beneath an `outage_first` block, tasks that wait for cover, and crews to call out.
HOLDABLE_JOBS, WANTING_COVER, TO_CALL = constants(range(5, 8))
#: Startable blocks whose duty may have changed, and those whose condition is not tallied yet.
NEW_DUTIES, UNTALLIED = constants(range(8, 10))
#: Swing spares whose roles may have to change; nodes that reserves or opportunities must follow;
#: and those among them whose outage nobody knows of yet.
TO_HAND_OVER, GONE_DOWN_OR_UP, DOWN_UNSEEN = constants(range(10, 13))

[ROOT] = constants([0])


class Head:
    """The single row for what belongs to the whole replication."""

    #: Time since `origin`, which moves up so that short times keep their digits in long runs.
    now: float
    origin: float
    #: The time beyond which an instant grows no wider. The origin moves when `now` passes it.
    tie_span: float
    #: The highest rate at which load sharing can make a unit age.
    fastest_ageing: float
    #: The length of a week, and the time of the week at the origin.
    week: float
    week_start: float
    #: The jobs in `ends`.
    running: int
    instant: Int64
    events: Int64
    #: Failures that can never be repaired.
    lost: int
    system: int
    activity_count: int
    frame_count: int
    transit_count: int
    store_count: int
    #: The activity whose event is being taken, and the one that began the present outage.
    cause: int
    blamed: int
    #: The length of `pending_crews`.
    pending_count: int
    #: Most events leave one job to start and one block to update. Those two skip the heaps.
    only_ready_job: int
    next_block: int
    #: `outage_first` blocks that are failed, and the jobs that they hold.
    failed_outage_first: int
    held_jobs: int
    holds_stale: bool
    covers_stale: bool
    #: The number of units whose `seems_up` is set.
    seeming_up: int
    #: Whether the table `derived` is kept, and whether more of it than the outputs is asked for.
    has_derived: bool
    has_phases_or_cover: bool
    #: The two ends of the queue in `changed_nodes`.
    first_changed: int
    last_changed: int
    #: The last value given to `Node.mark`.
    mark: Int64
    #: Where the times for maintainability lie in `values`.
    times: int
    time_count: int
    history_count: int
    #: The time outside the plant's hours, up to their last change.
    closed_time: float
    ramp_count: int
    schedule_count: int
    #: Whether the plant has capacities.
    has_output: bool
    replication_key: Bits
    reserve_count: int
    #: The block whose shutdown has begun or ended in this event, and the failures before that.
    shut_or_opened: int
    failures_before: Int64
    #: For forced failures: until when a long time or a refill lasts, and how often that grew.
    unsettled_until: float
    upsets: Int64


class Node:
    """A unit or a block."""

    condition: int
    since: float
    time_in: Annotated[Rows[float], 4]
    failures: Int64
    failed_at: float
    #: The activity that its last outage is put down to.
    down_by: int
    #: Where its counts of restorations begin in `counts`.
    restored: int
    #: The links to the blocks that hold it.
    first_link: int
    end_link: int
    #: The frame in which it ages, and how fast against that frame's time.
    frame: int
    ageing_rate: float
    #: Whether it stops ageing while it is down.
    halts: bool
    outage_first: bool
    #: For a unit: its activities, the last that took it down, and whether that is still hidden.
    first_activity: int
    end_activity: int
    down_for: int
    is_undetected: bool
    #: The number of its open tasks and inspections that have yet to begin.
    awaited: int
    #: It is failed but seems to run: nobody has found the failure or taken the unit.
    seems_up: bool
    #: For a block: the frame that it gives its members, if it may change their speed.
    own_frame: int
    members_in: Annotated[Rows[int], 4]
    member_count: int
    needed: int
    standby: int
    #: Where `lists` has its members' links.
    member_links: int
    #: The speed of its survivors, and where `values` has that for each number of members down.
    load: float
    loads: int
    load_count: int
    #: Whether a call to it may have to start groups; whether it is or holds such a block.
    is_startable: bool
    is_nested: bool
    #: If it is startable: its duty, whether it could take duty, and its condition in the tallies.
    duty: int
    has_started: bool
    tallied: int
    mark: Int64


class Link:
    """A member's place in a block."""

    block: int
    member: int
    #: The member's condition as the block counts it.
    counted: int
    #: The multiple of the block's speed at which the member ages.
    factor: float
    #: The frame that the block gives its members.
    frame: int
    #: In a standby block: the member's switch activity and role, and whether it failed to start.
    activity: int
    role: int
    failed_to_start: bool
    #: Where `roles` has its bit: the first of its words, one for each role, and the bit in each.
    word: int
    bit: Bits
    #: How often it was sent to wait.
    times_relieved: Int64
    shares_load: bool
    #: False if the block meets the demand whenever it is up, whatever its members put out.
    carries_output: bool
    #: Whether the member is startable, and whether its own switch is over while it is called.
    is_startable: bool
    is_switched: bool
    #: In a block that holds buffers: the first buffer after the member.
    next_buffer: int


class Standby:
    members_as: Annotated[Rows[int], ROLES]
    #: In `roles`, for each 64 members: a word for each role.
    words: int
    word_count: int
    member_links: int
    dormancy: float
    success: float
    switches_back: bool
    is_hot: bool
    #: Whether every start succeeds and takes no time.
    is_sure: bool
    #: Whether a hidden mode lies beneath it.
    hides: bool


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


class Derived:
    """What follows from a node's state: its known condition, its phase and its output."""

    #: Its condition as far as anyone knows. To test for cover, a unit is assumed to be down.
    known: int
    known_in: Annotated[Rows[int], 4]
    is_assumed_down: bool
    has_cover: bool
    phase: int
    phases_in: Annotated[Rows[int], 5]
    since: float
    time_in: Annotated[Rows[float], 5]
    capacity: Int64
    output: Int64
    #: In parallel: the sum of its members' outputs. In series: a heap of those below the demand.
    total: Int64
    limits: int
    #: Whether its times are asked for.
    is_reported: bool
    is_changed: bool
    next_changed: int
    #: Its output with nothing down, and in the last of the `trial_outputs`.
    nominal: Int64
    trial: Int64


class Contribution:
    """A member's `Derived` values, as its block last counted them. There is one for each link."""

    known: int
    phase: int
    output: Int64


class Frame:
    """A block's own operating time, so that it can stop without touching the clocks beneath it.

    It read `own_time` when its parent's read `parent_time`, and has run at `rate` since. Its
    clocks are the leaves of a tree, and its earliest clock is in turn a leaf of its parent's tree.
    """

    parent: int
    leaf: int
    rate: float
    own_time: float
    parent_time: float
    earliest: float
    #: Where its tree begins in `due`.
    tree: int
    entry_count: int
    #: The leaves are its clocks, in the order that breaks ties, and then the frames within it.
    first_leaf: int
    first_frame_leaf: int
    end_leaf: int
    #: Where `lists` gives the clock or frame of each leaf, less `first_leaf`.
    owners: int
    #: In `lists`: the nodes that several blocks share, and whose ageing depends on its rate.
    first_shared: int
    end_shared: int
    #: While frames are searched: the next to search, and the end of the instant in its time.
    next_searched: int
    limit: float


class Heap:
    start: int
    count: int
    #: Where `places` keeps the slot of each item, or NONE for an item that is not in it.
    places: int
    #: 1 if the least item is on top, -1 if the greatest.
    sign: int


class HeapSlot:
    key: Int64
    member: int


class PrefetchRows:
    """The rows that an activity's event is likely to need, for `prefetch_next`."""

    node: int
    link: int
    block: int
    block_link: int


class JobEnd:
    time: float
    job: int


class Law:
    family: int
    shift: float
    location: float
    scale: float
    form: float
    #: Where its table or its observations lie in `values`.
    values: int
    #: Where its octave table lies there, and the least tail probability that it serves.
    octaves: int
    least_tail: Int64
    octave_scale: float
    #: For forced failures: the time beyond which its draws are forced, or 0 if none is; the law
    #: with its cumulative hazard; and a number that like laws share.
    long_from: float
    curve: int
    group: int


class HistoryRow:
    """A row of a history."""

    time: float
    happening: int
    activity: int
    system: int


class Call:
    """What a call into the kernel is to do, and how far it came."""

    seed: Bits
    first_replication: Int64
    replications: Int64
    #: Go on with the replication that the tables hold.
    resume: bool
    #: Only `prepare` the tables.
    prepare: bool
    until_failure: bool
    tallies_all: bool
    #: Whether to tally the stations, and what lost output is put down to.
    is_long_run: bool
    with_accounts: bool
    max_events: Int64
    #: Where `lists` has the watched nodes.
    watched: int
    #: Where it has the fleets.
    fleets: int
    fleet_count: int
    history_room: int
    started: Int64
    events: Int64
    cut_off: bool


class Sim(NamedTuple):
    """All the tables. Those before `laws` are the replication's whole state."""

    due: Rows[float]
    head: Head
    nodes: Rows[Node]
    links: Rows[Link]
    standbys: Rows[Standby]
    roles: Rows[Bits]
    activities: Rows[Activity]
    crews: Rows[Crew]
    stores: Rows[Store]
    transits: Rows[Transit]
    derived: Rows[Derived]
    contributions: Rows[Contribution]
    frames: Rows[Frame]
    operating: Frame
    logistics: Frame
    outputs: Rows[Output]
    line: Line
    shortfall: Shortfall
    stations: Rows[Station]
    buffers: Rows[Buffer]
    ramps: Rows[Ramp]
    schedules: Rows[Schedule]
    losses: Rows[Loss]
    accounts: Accounts
    node_strategies: Rows[NodeStrategy]
    activity_strategies: Rows[ActivityStrategy]
    reserves: Rows[Reserve]
    heaps: Rows[Heap]
    counts: Rows[Int64]
    places: Rows[int]
    importances: Rows[float]
    #: These three start empty, so a new replication need not reset them.
    ends: Rows[JobEnd]
    pending_crews: Rows[int]
    slots: Rows[HeapSlot]
    laws: Rows[Law]
    prefetch_rows: Rows[PrefetchRows]
    lists: Rows[int]
    values: Rows[float]
    call: Call
    history: Rows[HistoryRow]
    #: For forced failures. `memory` is all the tables before `laws`, and `saved` holds its copies.
    memory: Rows[Int64]
    halt: Rows[bool]
    saved: Rows[Int64]
    forcing: forced.Forcing
    gates: Rows[forced.Gate]
    gates_of_nodes: Rows[forced.Span]
    sources: Rows[forced.Source]
    duties: Rows[forced.Duty]
    at_least: Rows[float]
    histories: Rows[forced.History]
    episodes: Rows[forced.Episode]
    silences: Rows[forced.Episode]
    openings: Rows[forced.Opening]
    spawnings: Rows[forced.Spawning]
    class_places: Rows[int]
    class_keys: Rows[Int64]
    branch_rates: Rows[float]
    level_rates: Rows[float]
    cells: Rows[forced.Cell]
    visits: Rows[forced.Visit]
    steps: Rows[forced.Step]
    time_by_importance: Rows[float]
    weighted: forced.Weighted
    weighted_causes: Rows[forced.WeightedCause]
    weighted_stops: Rows[forced.WeightedStop]
    weighted_restored: Rows[float]
    #: The switches of the `Build`.
    is_bare: bool = False
    has_extras: bool = True
    keeps_history: bool = False
    has_production: bool = False
    has_strategy: bool = False
    is_forced: bool = False
    #: If false, only the blocks' times and failures are tallied, as samples need no more. Each
    #: build has the loop over events twice, with this as a constant.
    tallies_all: bool = True
