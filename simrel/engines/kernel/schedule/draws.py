"""The random streams of `engines/streams.py` and the quantiles of `laws`, compiled."""

import math

from simrel.engines import streams
from simrel.engines.kernel import records
from simrel.engines.kernel.columns import Bits
from simrel.engines.kernel.jit.compiling import compiled, inlined
from simrel.engines.kernel.records import GUIDE_CELLS, NONE, PIECE_WIDTH, Activity, Law, Sim

STEP = Bits(streams.STEP)
_FIRST_MULTIPLIER = Bits(streams.FIRST_MULTIPLIER)
_SECOND_MULTIPLIER = Bits(streams.SECOND_MULTIPLIER)
_DRAWS_AHEAD_AFTER = 8
_BELOW_ONE = math.nextafter(1, 0)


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

    Each stream's last draw is wasted, which a short replication cannot afford.
    """
    return sim.head.events > _DRAWS_AHEAD_AFTER * sim.head.activity_count


@inlined
def next_due(sim: Sim, activity: Activity) -> float:
    activity.due_stream += STEP
    return quantile(sim, sim.laws[activity.due_law], uniform(activity.due_stream))


@inlined
def _next_length(sim: Sim, activity: Activity) -> float:
    activity.job_stream += STEP
    return quantile(sim, sim.laws[activity.job_law], uniform(activity.job_stream))


@inlined
def draw_chance(activity: Activity) -> float:
    activity.chance_stream += STEP
    return uniform(activity.chance_stream)


@inlined
def quantile(sim: Sim, law: Law, u: float) -> float:
    if law.family == records.EXPONENTIAL:
        return law.shift - law.scale * math.log(1 - u)
    return law.shift + _other_quantile(sim, law, u)


@compiled
def _other_quantile(sim: Sim, law: Law, u: float) -> float:
    if law.family == records.WEIBULL:
        return law.scale * math.pow(-math.log(1 - u), law.form)
    if law.family == records.LOGNORMAL:
        return math.exp(law.location + law.scale * _look_up(sim, law.values, u))
    if law.family == records.TABLE:
        return law.scale * max(0.0, _look_up(sim, law.values, u))
    if law.family == records.FIXED:
        return law.location
    if law.family == records.NORMAL:
        above = min((1 - u) * law.form, _BELOW_ONE)
        return max(0.0, law.location - law.scale * _look_up(sim, law.values, above))
    if law.family == records.UNIFORM:
        return law.location + u * law.scale
    if law.family == records.EMPIRICAL:
        return sim.values[law.values + int(min(u * law.form, law.form - 1))]
    # Triangular, over a width of `scale`, with its peak `form` above its lower end.
    if u * law.scale < law.form:
        return law.location + math.sqrt(u * law.scale * law.form)
    return law.location + law.scale - math.sqrt((1 - u) * law.scale * (law.scale - law.form))


@inlined
def _look_up(sim: Sim, table: int, u: float) -> float:
    values = sim.values
    piece = table + int(values[table + int(u * GUIDE_CELLS)])
    while values[piece + PIECE_WIDTH] <= u:
        piece += PIECE_WIDTH
    position = (u - values[piece]) * values[piece + 1] - 1
    value = 0.0
    for term in range(PIECE_WIDTH - 1, 1, -1):
        value = value * position + values[piece + term]
    return value
