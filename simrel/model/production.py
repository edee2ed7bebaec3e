"""The parts of a plant that make its output vary: the line, its buffers, ramps and profiles."""

from dataclasses import dataclass
from enum import IntEnum

from simrel.laws import Law
from simrel.scenario.values.profiles import Profile

#: Outputs are whole numbers, so that sums of them are exact. This many are the plant's
#: `output_scale`, and are also what a node without a capacity puts out.
FULL_SCALE = 2**44
#: A profile steps early for a time that lies within this share of its shortest step.
_STEP_SLACK = 1e-9
_ROUNDING = 1e-15


def step_slack(profile: Profile) -> float:
    """With it, a profile's timer is never set for the instant in which it has just fired."""
    return _STEP_SLACK * profile.shortest + _ROUNDING * profile.period


class Varies(IntEnum):
    """What a profile sets."""

    HOURS = 0
    DEMAND = 1
    CAPACITY = 2
    STRESS = 3


@dataclass(frozen=True, slots=True)
class Schedule:
    """A profile, and what follows it. Demands and capacities count in `FULL_SCALE`."""

    varies: Varies
    profile: Profile
    #: The first key that has it, for messages.
    path: tuple[str, ...]
    nodes: tuple[int, ...] = ()


@dataclass(frozen=True, slots=True)
class Ramp:
    time: Law
    share: float
    #: The name that keys its random stream.
    stream: str


@dataclass(frozen=True, slots=True)
class Buffer:
    name: str
    name_in_file: str
    #: In the scenario's units of output.
    size: float
    #: How full it is at time 0, as a share.
    start: float
    #: The block that lists it.
    block: int


@dataclass(frozen=True, slots=True)
class Station:
    """A member of the line; or the outlet of a block with buffers and a capacity or shutdown.

    The last station is the demand. Neighbours with no buffer between them have the same flow.
    """

    #: None for the demand.
    node: int | None
    #: The buffer just before it, if there is one.
    buffer: int | None
    #: The stations of its stage. The demand is a stage of its own.
    stage: range
    #: The most that it ever puts out. A member without a capacity takes its stage's.
    ceiling: int
    is_outlet: bool = False
    #: Whether its whole stage is without a capacity, so that it just follows the demand.
    is_unlimited: bool = False


@dataclass(frozen=True, slots=True)
class Line:
    """A plant without buffers is a line of two stations: the system, and the demand."""

    stations: tuple[Station, ...]
    buffers: tuple[Buffer, ...]
    #: The greatest demand, in `FULL_SCALE`.
    peak_demand: int
    #: The station at which lost output is measured. It is the demand, unless nothing holds the
    #: last stage back. It is then the bottleneck, which can never catch up. Equal bottlenecks lose
    #: the same in the long run, but each blames its neighbours most, so they take turns at random.
    gauges: tuple[int, ...]
    #: Flows that differ by no more than this differ by rounding alone.
    rounding: int
    wears_by_output: bool = False

    @property
    def is_held_to_demand(self) -> bool:
        return self.gauges == (len(self.stations) - 1,)
