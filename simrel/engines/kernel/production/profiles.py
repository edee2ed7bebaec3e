"""Profiles of the hours, the demand, capacities and stress. Each has a clock for its next step."""

from simrel.engines.interface import Happening
from simrel.engines.kernel.equipment.ageing import update_ageing, update_shared_ageing
from simrel.engines.kernel.jit.compiling import compiled, inlined
from simrel.engines.kernel.records.codes import CAPACITY, DEMAND, HOURS, NEVER
from simrel.engines.kernel.records.production import Schedule
from simrel.engines.kernel.records.sim import Sim
from simrel.engines.kernel.schedule import logistics_clocks, operating_clocks
from simrel.engines.kernel.schedule.search import count_up_to
from simrel.engines.kernel.schedule.ties import tie_width
from simrel.engines.kernel.tallies.changed_nodes import mark_changed, mark_station
from simrel.engines.kernel.tallies.history import record


@compiled
def take_step(sim: Sim, index: int) -> None:
    was_open = operating_clocks.is_open(sim)
    follow(sim, sim.schedules[index])
    if sim.schedules[index].varies != HOURS:
        record(sim, Happening.PROFILE_STEP, index)
    elif was_open and not operating_clocks.is_open(sim):
        record(sim, Happening.HOURS_END, index)
    elif operating_clocks.is_open(sim) and not was_open:
        record(sim, Happening.HOURS_START, index)


@compiled
def follow(sim: Sim, schedule: Schedule) -> None:
    """Give all that follows a profile its present value, and set the clock."""
    _locate(sim, schedule)
    _wait_for(sim, schedule, schedule.step + 1)
    value = sim.values[schedule.values + schedule.step]
    if schedule.varies == HOURS:
        operating_clocks.set_open(sim, value)
        update_ageing(sim, sim.head.system)
    elif schedule.varies == DEMAND:
        _set_demand(sim, int(value))
    for entry in range(schedule.first_node, schedule.end_node):
        node = sim.lists[entry]
        if schedule.varies == CAPACITY:
            sim.derived[node].capacity, sim.shortfall.has_nominal = int(value), False
            mark_changed(sim, node)
        else:
            sim.outputs[node].stress = value
            update_ageing(sim, node)
    update_shared_ageing(sim)


@compiled
def skip_met_steps(sim: Sim) -> None:
    """Bring the demand up to date, and wait for the next step that may change the shortfall."""
    schedule, capacity = sim.schedules[sim.line.skipped_demand], sim.stations[0].capacity
    if capacity >= schedule.peak:
        _set_demand(sim, schedule.peak)
        logistics_clocks.set_clock(sim, schedule.leaf, NEVER)
        return
    _locate(sim, schedule)
    step = schedule.step
    _set_demand(sim, int(sim.values[schedule.values + step]))
    if capacity < sim.line.demand:
        _wait_for(sim, schedule, step + 1)
        return
    while sim.values[schedule.values + step] <= capacity:
        step = sim.lists[schedule.next_greater + step]
    _wait_for(sim, schedule, step)


@inlined
def _locate(sim: Sim, schedule: Schedule) -> None:
    """Find the present step, and the time at which the present period began."""
    slack = schedule.slack + 2 * tie_width(sim, sim.head.now)
    time = schedule.phase_at_origin + sim.head.now + slack
    periods = int(time / schedule.period) * schedule.period
    schedule.period_start = periods - schedule.phase_at_origin
    schedule.step = max(0, count_up_to(sim, schedule.starts, schedule.count, time - periods) - 1)


@inlined
def _wait_for(sim: Sim, schedule: Schedule, step: int) -> None:
    """A step that is not later than the present one lies in the next period."""
    due = schedule.period_start + sim.values[schedule.starts + step]
    logistics_clocks.set_clock(sim, schedule.leaf, due + schedule.period * (step <= schedule.step))


@inlined
def _set_demand(sim: Sim, demand: int) -> None:
    last = sim.line.last_station
    sim.line.demand = sim.stations[last].capacity = demand
    # A last stage without a capacity goes by the demand.
    mark_station(sim, sim.stations[last - 1].first_of_stage)
    sim.stations[sim.line.ideal + last].capacity = demand
    mark_station(sim, sim.line.ideal + last)
