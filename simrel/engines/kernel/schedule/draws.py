"""Drawing times by inversion, from the random streams of `engines/streams.py`, compiled."""

from simrel.engines import streams
from simrel.engines.kernel.jit.compiling import inlined
from simrel.engines.kernel.records.codes import NONE
from simrel.engines.kernel.records.dtypes import Bits
from simrel.engines.kernel.records.schedule import Law
from simrel.engines.kernel.records.sim import Sim
from simrel.engines.kernel.records.work import Activity
from simrel.engines.kernel.schedule.forced_draws import forced_time, is_forced_mishap
from simrel.engines.kernel.schedule.quantiles import quantile

STEP = Bits(streams.STEP)
_FIRST_MULTIPLIER = Bits(streams.FIRST_MULTIPLIER)
_SECOND_MULTIPLIER = Bits(streams.SECOND_MULTIPLIER)
_DRAWS_AHEAD_AFTER = 4


@inlined
def mix(bits: Bits) -> Bits:
    bits = (bits ^ (bits >> Bits(30))) * _FIRST_MULTIPLIER
    bits = (bits ^ (bits >> Bits(27))) * _SECOND_MULTIPLIER
    return bits ^ (bits >> Bits(31))


@inlined
def uniform(state: Bits) -> float:
    return (int(mix(state) >> Bits(12)) + 0.5) * 2.0**-52


@inlined
def draw_due(sim: Sim, activity: Activity) -> float:
    time, activity.next_due = activity.next_due, NONE
    if time == NONE:
        time = next_due(sim, activity)
    # A worn life is drawn in another way, from the same stream.
    if _draws_ahead(sim) and not (sim.has_extras and activity.worn_law != NONE):
        activity.next_due = next_due(sim, activity)
    return time


@inlined
def draw_length(sim: Sim, activity: Activity) -> float:
    time, activity.next_length = activity.next_length, NONE
    if time == NONE:
        time = _next_length(sim, activity)
    if _draws_ahead(sim):
        activity.next_length = _next_length(sim, activity)
    return time


@inlined
def _draws_ahead(sim: Sim) -> bool:
    """The processor then works out a draw while events go on, instead of waiting for it.

    Each stream's last draw is wasted, which a short replication cannot afford. A branch must
    not share its parent's draws.
    """
    if sim.is_forced:
        return False
    return sim.head.events > _DRAWS_AHEAD_AFTER * sim.head.activity_count


@inlined
def next_due(sim: Sim, activity: Activity) -> float:
    activity.due_stream += STEP
    return draw(sim, sim.laws[activity.due_law], activity.due_stream)


@inlined
def _next_length(sim: Sim, activity: Activity) -> float:
    activity.job_stream += STEP
    law = sim.laws[activity.job_law]
    return or_longer(sim, law, draw(sim, law, activity.job_stream))


@inlined
def or_longer(sim: Sim, law: Law, drawn: float) -> float:
    """A time for which the plant has to wait. A run with forced failures seeks out long ones."""
    if sim.is_forced and law.long_from > 0:
        return forced_time(sim, law, drawn)
    return drawn


@inlined
def succeeds(sim: Sim, activity: Activity, chance: float) -> bool:
    """Whether a standby member starts, or an inspection detects."""
    activity.chance_stream += STEP
    fails = uniform(_salted(sim, activity.chance_stream)) >= chance
    if sim.is_forced and is_forced_mishap(sim, activity.kind, 1 - chance, fails):
        return False
    return not fails


@inlined
def draw(sim: Sim, law: Law, state: Bits) -> float:
    """The law's quantile at `uniform(state)`."""
    return quantile(sim, law, int(mix(_salted(sim, state)) >> Bits(11)) | 1)


@inlined
def _salted(sim: Sim, state: Bits) -> Bits:
    """Each branch has a salt of its own, and so needs no new streams."""
    if sim.is_forced:
        return state ^ sim.forcing.salt
    return state
