"""The kernel's tables. Each class describes one row; an index of NONE points at nothing."""

from collections.abc import Iterable
from functools import cache
from typing import Annotated, Any, NamedTuple, cast, get_args, get_origin

import numpy as np

from simrel.engines.kernel.pointers import Rows
from simrel.laws.tabulation import TERMS
from simrel.model.plant import Condition, Kind


def _constants(values: Iterable[int]) -> list[int]:
    """numba compiles a function anew for each Python integer that it is given, but not these."""
    return [cast(int, np.int64(value)) for value in values]


[NONE] = _constants([-1])
NEVER = np.inf

FULL, DEGRADED, MAINTENANCE, FAILED = _constants(Condition)
SWITCH, TASK, MODE = _constants(Kind)

# The status of an activity's job.
IDLE, WAITING, RUNNING = _constants(range(3))

# The role of a standby member. Each but the last has a heap in its block.
ON_DUTY, CALLED, RESERVE, RETURNED, OUT = _constants(range(5))

# How a law is drawn.
EXPONENTIAL, WEIBULL, LOGNORMAL, NORMAL, UNIFORM, TRIANGULAR, FIXED, EMPIRICAL, TABLE = range(9)
#: A table starts with the piece in which each of this many equal cells of the unit interval begins.
GUIDE_CELLS = 256
#: Then come the pieces: left edge, scale to [-1, 1], and the coefficients.
PIECE_WIDTH = 2 + TERMS

# The heaps that every plant has.
UNSETTLED, UNPACED, GUARDED_JOBS, TO_PAUSE = range(4)

ROOT = 0

Bits = np.uint64


class Head:
    """The one row that speaks for the whole replication."""

    #: Time since `origin`, which moves up so that short times keep their digits in long runs.
    now: float
    origin: float
    tie_span: float
    instant: int
    events: int
    lost: int
    system: int
    activity_count: int
    frame_count: int
    #: The activity whose event is being taken, and the one that began the present outage.
    cause: int
    blamed: int
    stirred_count: int
    #: `outage_first` blocks that are failed, and the jobs that they hold.
    failed_guards: int
    held_jobs: int
    holds_stale: bool
    #: The last value given to `Node.mark`.
    mark: int
    #: Where the times for maintainability lie in `values`.
    times: int
    time_count: int
    history_count: int
    history_room: int


class Node:
    """A unit or a block."""

    condition: int
    since: float
    time_in: Annotated[Rows[float], 4]
    failures: int
    failed_at: float
    #: Where its counts of restorations begin in `numbers`.
    restored: int
    #: The links to the blocks that hold it.
    first_link: int
    end_link: int
    #: The frame in which it ages, and how fast against that frame's time.
    frame: int
    pace: float
    #: Whether its pace is 0 while it is down.
    halts: bool
    outage_first: bool
    #: For a unit: its modes and tasks.
    first_activity: int
    end_activity: int
    #: For a block: the frame that it gives its members, if it may slow them down.
    own_frame: int
    members_in: Annotated[Rows[int], 4]
    member_count: int
    needed: int
    standby: int
    mark: int


class Link:
    """A member's place in a block."""

    block: int
    member: int
    #: The member's condition as the block counts it.
    counted: int
    #: The share of the block's speed at which the member ages.
    factor: float
    #: The frame that the block gives its members.
    frame: int
    #: In a standby block: the member's switch activity and role, and whether it failed to start.
    activity: int
    role: int
    stuck: bool


class Standby:
    #: The first of its heaps, which follow in the order of the roles.
    heaps: int
    dormancy: float
    success: float
    back: bool


class Activity:
    """A mode or task of a unit, or the switch of a standby member, with its one job."""

    kind: int
    node: int
    #: The law of the time until it falls due, and where that clock is.
    due_law: int
    due_leaf: int
    due_stream: Bits
    #: Whether that clock runs on the unit's age; while the unit stands, the age still to go.
    ages: bool
    age_left: float
    every: float
    first: float
    job_law: int
    job_stream: Bits
    crew: int
    #: The job's place in its crew's order is its priority's rank plus the instant of its request.
    rank: int
    order: int
    status: int
    since: float
    time_in: Annotated[Rows[float], 3]
    begun: bool
    queued: bool
    held: bool
    #: Whether some `outage_first` block is above it.
    guarded: bool
    #: The work still to do, or NONE if a length is to be drawn.
    work_left: float
    #: The activities that start anew after its job, in `lists`.
    first_restart: int
    end_restart: int
    finished: int
    outage_failures: int
    outage_time: float
    link: int
    start_stream: Bits
    reliefs: int


class Crew:
    repairers: int
    busy: int
    #: Heaps of the jobs that could start and, if it pre-empts, of those that run.
    waiting: int
    running: int
    restarts: bool
    #: Whether it is listed in `stirred`, the crews that may have a job to start.
    stirred: bool
    #: Repairers who left a job in instant `freed_in`. Their next job then is no new visit.
    freed: int
    freed_in: int
    visits: int


class Frame:
    """A time of its own, so that a block can stop without touching the clocks beneath it.

    It read `own_time` when its parent's read `parent_time`, and has run at `rate` since. Its
    clocks are the leaves of a tree in which each entry is the earlier of the two below it.
    Its earliest clock is in turn a leaf of its parent's tree.
    """

    parent: int
    leaf: int
    rate: float
    own_time: float
    parent_time: float
    #: Where its tree begins in `due`. Entry 1 is the top, and entry `width` the first leaf.
    tree: int
    width: int
    #: Leaves from here on are frames. Those before are clocks, in the order that breaks ties.
    first_frame_leaf: int
    #: Where `lists` gives the clock or frame of each leaf, less `width`.
    owners: int
    #: Shared nodes whose pace depends on its rate, in `lists`.
    first_watcher: int
    end_watcher: int
    #: While frames are searched: the next to search, and the end of the instant in its time.
    next_searched: int
    limit: float


class Heap:
    start: int
    count: int
    #: Where `numbers` keeps the slot of each item, or NONE for an item that is not in it.
    places: int
    #: 1 if the least item is on top, -1 if the greatest.
    sign: int


class Slot:
    key: int
    member: int


class Law:
    family: int
    shift: float
    location: float
    scale: float
    form: float
    #: Where its table or its observations lie in `values`.
    values: int


class Entry:
    """A row of a history."""

    time: float
    happening: int
    activity: int
    system: int


class Order:
    """What a call into the kernel is to do, and how far it came."""

    seed: Bits
    first_replication: int
    replications: int
    #: Go on with the replication that the tables hold.
    resume: bool
    until_failure: bool
    max_events: int
    #: Where `lists` has the watched nodes.
    watched: int
    started: int
    events: int
    cut_off: bool


class Sim(NamedTuple):
    """All the tables. Those before `laws` are the replication's whole state."""

    head: Head
    nodes: Rows[Node]
    links: Rows[Link]
    activities: Rows[Activity]
    crews: Rows[Crew]
    frames: Rows[Frame]
    heaps: Rows[Heap]
    slots: Rows[Slot]
    due: Rows[float]
    #: Starts with the stirred crews.
    numbers: Rows[int]
    laws: Rows[Law]
    standbys: Rows[Standby]
    lists: Rows[int]
    values: Rows[float]
    history: Rows[Entry]


@cache
def dtype_of(record: type) -> np.dtype[Any]:
    columns = [(name, _column(kind)) for name, kind in record.__annotations__.items()]
    return np.dtype((np.record, np.dtype(columns, align=True)), align=True)


def _column(kind: Any) -> Any:
    if get_origin(kind) is Annotated:
        of, length = get_args(kind)
        return _column(get_args(of)[0]), (length,)
    return np.int64 if kind is int else kind
