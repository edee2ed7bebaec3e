"""The hazard of a mode or a shock at its present age, and making it fall due at a given time."""

from simrel.engines.kernel.equipment.ageing import life_left
from simrel.engines.kernel.jit.compiling import compiled, inlined
from simrel.engines.kernel.records.codes import NONE, ROOT
from simrel.engines.kernel.records.sim import Sim
from simrel.engines.kernel.records.work import Activity
from simrel.engines.kernel.schedule import clocks
from simrel.engines.kernel.schedule.hazards import age_at, hazard_at

#: Over a span of less than this share of the age, the failure rate is as good as constant.
_BRIEF = 1e-5


@inlined
def speed_of(sim: Sim, activity: Activity) -> float:
    """How fast it ages against the calendar. It is 0 if its clock stands."""
    if activity.every > 0:
        return 1.0
    if sim.due[sim.frames[activity.due_frame].tree + activity.due_leaf] > 1e300:
        return 0.0
    speed = _frame_speed(sim, activity.due_frame)
    return speed * sim.nodes[activity.node].ageing_rate if activity.ages else speed


@compiled
def hazard_between(sim: Sim, index: int, speed: float, start: float, end: float) -> float:
    source = sim.sources[index]
    if source.curve == NONE:
        return source.rate * speed * (end - start)
    sim.weighted.work += 1
    law, age = sim.laws[source.curve], _age(sim, sim.activities[index], speed, start)
    return hazard_at(sim, law, age + speed * (end - start)) - hazard_at(sim, law, age)


@compiled
def time_between(sim: Sim, index: int, start: float, end: float, share: float) -> float:
    """The time by which that share of the span's hazard has passed."""
    source, activity = sim.sources[index], sim.activities[index]
    speed = speed_of(sim, activity)
    age = _age(sim, activity, speed, start)
    if source.curve == NONE or speed * (end - start) < _BRIEF * age:
        return start + share * (end - start)
    law = sim.laws[source.curve]
    before, after = hazard_at(sim, law, age), hazard_at(sim, law, age + speed * (end - start))
    gained = age_at(sim, law, before + share * (after - before)) - age
    return min(end, start + max(0.0, gained / speed))


@compiled
def set_due(sim: Sim, index: int, time: float) -> None:
    activity = sim.activities[index]
    frame = activity.due_frame
    activity.due_age = _age(sim, activity, speed_of(sim, activity), time)
    due = clocks.frame_time(sim, frame) + (time - sim.head.now) * _frame_speed(sim, frame)
    clocks.set_clock(sim, frame, activity.due_leaf, due)


@inlined
def _age(sim: Sim, activity: Activity, speed: float, time: float) -> float:
    if activity.ages:
        left = life_left(sim, activity)
    else:
        due = sim.due[sim.frames[activity.due_frame].tree + activity.due_leaf]
        left = due - clocks.frame_time(sim, activity.due_frame)
    return max(0.0, activity.due_age - left) + speed * (time - sim.head.now)


@inlined
def _frame_speed(sim: Sim, frame: int) -> float:
    speed = 1.0
    while frame != ROOT:
        speed *= sim.frames[frame].rate
        frame = sim.frames[frame].parent
    return speed
