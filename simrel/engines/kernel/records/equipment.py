"""The kernel's rows for units and blocks."""

from typing import Annotated

from simrel.engines.kernel.records.codes import (
    ROLES,
)
from simrel.engines.kernel.records.dtypes import Bits, Int64, Rows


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
