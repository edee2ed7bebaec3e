"""All the tables together, and the rows that belong to a whole replication or call."""

from typing import NamedTuple

from simrel.engines.kernel.records import forcing as forced
from simrel.engines.kernel.records.dtypes import Bits, Int64, Rows
from simrel.engines.kernel.records.equipment import Contribution, Derived, Link, Node, Standby
from simrel.engines.kernel.records.production import (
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
from simrel.engines.kernel.records.schedule import Frame, Heap, HeapSlot, JobEnd, Law, PrefetchRows
from simrel.engines.kernel.records.strategy import ActivityStrategy, NodeStrategy, Reserve
from simrel.engines.kernel.records.work import Activity, Crew, Store, Transit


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
