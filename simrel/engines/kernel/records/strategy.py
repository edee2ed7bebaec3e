"""The kernel's rows for backup and maintenance strategy. Other plants have none of them."""

from simrel.engines.kernel.records.dtypes import Int64


class NodeStrategy:
    """What a node has besides its `Node`."""

    #: A block's shutdowns, and the first of them that has begun.
    first_shutdown: int
    end_shutdown: int
    shutdown: int
    #: Its reserve, or the one that stands in for it.
    reserve: int
    #: In `lists`: the tasks for which its outages are opportunities. Whether this one was offered.
    first_task: int
    end_task: int
    has_offered: bool
    #: Whether some task of a unit has opportunities.
    has_meters: bool
    is_swing_spare: bool
    #: For a standby block: the instant since which it has had an open place, or NONE.
    open_since: Int64


class ActivityStrategy:
    """What an activity has besides its `Activity`."""

    #: Whether its open job has ever been in work, and whether that is due by the calendar.
    has_begun: bool
    is_due_by_calendar: bool
    ends_at_shutdown: bool
    #: For a mode. The defect's `age_left` is its warning.
    defect: int
    #: For a task with opportunities: the least age, and its age when its frame read `since`.
    has_meter: bool
    least_age: float
    age: float
    since: float
    #: For the switch of a swing spare: why this block cannot have it.
    absence: int


class Reserve:
    #: The block that it keeps up, and that block's only member.
    node: int
    member: int
    leaf: int
    time: float
    recharge: float
    #: What it held when the member last came back, and the time and the instant of that.
    left: float
    since: float
    back_in: Int64
    is_drawn_on: bool
    is_spent: bool
    #: What the member gave when it was last up: as of `instant`, and of the instant before.
    output: Int64
    output_before: Int64
    instant: Int64
