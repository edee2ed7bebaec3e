"""The kernel's rows for output and money. Outputs count in `FULL_SCALE`."""

from typing import Annotated

from simrel.engines.kernel.records.dtypes import Bits, Int64, Rows


class Output:
    """What a node has in a plant with production."""

    #: What its deratings or its ramp leave of its output.
    share: float
    can_derate: bool
    #: Its own factors in the speed of ageing.
    stress: float
    wear: float
    station: int
    ramp: int
    #: For a block: whether buffers lie in it, and the last of them that is not empty.
    holds_buffers: bool
    last_holding: int


class Line:
    """The single row for the line as a whole. See also `model.production.Line`."""

    buffer_count: int
    station_count: int
    #: The station of the demand, and the first of the `ideal_line`, or 0 if there is none.
    last_station: int
    ideal: int
    #: The stations that have changed since the flows were worked out lie in this range.
    first_stale: int
    last_stale: int
    #: The gauge whose turn it is, and where `lists` has them all.
    gauge: int
    gauges: int
    gauge_count: int
    rounding: Int64
    wears_by_output: bool
    demand: Int64
    #: The schedule of the demand, if its steps are skipped while they are met.
    skipped_demand: int


class Shortfall:
    """The single row for the output that is lost."""

    #: By how much the flows at the gauge and at the end of the line now fall short of the demand.
    unmet: Int64
    undelivered: Int64
    lost_output: float
    short_time: float
    spells: Int64
    is_in_spell: bool
    #: What would be lost with nothing down.
    loss_anyway: float
    #: See `loss_sampling`. The weight is that of the last instant.
    short_instants: Int64
    sampled_instants: Int64
    loss_weight: Int64
    loss_since: float
    loss_steps: float
    whole_steps: int
    defect_steps: int
    #: Whether `Derived.nominal` is up to date.
    has_nominal: bool
    #: While a loss is shared out: the stations that limit the flow; their flow with nothing down,
    #: and with nothing mended; the number of defects, and the sum of their gains.
    first_limiting: int
    end_limiting: int
    target: Int64
    flow_unmended: Int64
    defects: float
    gains: float
    #: The gap between the ideal levels and the real ones, and the activity that it is put down to.
    gap: float
    gap_cause: int


class Station:
    """A member of the line, a block's outlet, or the demand. An idle row closes the table."""

    node: int
    #: The block that lists it, and the buffer just before it.
    block: int
    buffer: int
    #: Whether that buffer is empty, and full. Neighbours without one are joined as if by both.
    follows_empty: bool
    follows_full: bool
    first_of_stage: int
    end_of_stage: int
    ceiling: Int64
    is_outlet: bool
    is_unlimited: bool
    #: The most that it can take from before and pass on, within its capacity. It runs at the less.
    capacity: Int64
    supply: Int64
    room: Int64
    flow: Int64
    #: How fast the level of the buffer before it rises.
    net: Int64
    hold: int
    since: float
    passed: float
    time_held: Annotated[Rows[float], 3]


class Buffer:
    #: The station after it, the block that lists it, and its clock. An ideal one has no block.
    station: int
    block: int
    leaf: int
    volume: float
    #: Its level at the operating time `since`.
    level: float
    since: float
    level_time: float
    time_empty: float
    time_full: float


class Ramp:
    law: int
    stream: Bits
    share: float
    leaf: int


class Schedule:
    """A profile, and what follows it."""

    varies: int
    leaf: int
    period: float
    phase_at_origin: float
    slack: float
    #: Its steps, and where `values` has their starts, closed by the period, and their values.
    count: int
    starts: int
    values: int
    #: The step that it was last found in, and when that period began.
    step: int
    period_start: float
    #: In `lists`: the nodes that follow it.
    first_node: int
    end_node: int
    #: For skipping a demand's steps: where `lists` has the next greater step of each.
    next_greater: int
    peak: Int64


class Loss:
    """The lost output that is put down to an activity."""

    total: float
    gain: float


class Accounts:
    """The single row of a mission's accounts, and of the prices that they need."""

    since: float
    undelivered: float
    cost: float
    present_loss: float
    #: What has been paid for jobs; and for jobs, visits and parts up to `since`.
    for_jobs: float
    paid: float
    #: Where `values` has the cost of each activity's job.
    job_costs: int
    crew_count: int
    has_prices: bool
    output_unit: float
    revenue: float
    revenue_per_output: float
    downtime_cost: float
    discount: float
