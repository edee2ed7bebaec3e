"""The flow through each station of the line. The work follows how far a change reaches."""

from simrel.engines.kernel.equipment.ageing import update_ageing, update_shared_ageing
from simrel.engines.kernel.jit.compiling import compiled, inlined
from simrel.engines.kernel.jit.intrinsics import rarely
from simrel.engines.kernel.production.buffers import note_holding, set_net_flow
from simrel.engines.kernel.production.ideal_line import set_ideal_capacities
from simrel.engines.kernel.production.profiles import skip_met_steps
from simrel.engines.kernel.records.codes import BLOCKED, NONE, NOT_HELD, STARVED
from simrel.engines.kernel.records.production import Station
from simrel.engines.kernel.records.sim import Sim
from simrel.engines.kernel.schedule.operating_clocks import operating_time
from simrel.engines.kernel.tallies.output_and_phases import update_derived
from simrel.model.production import FULL_SCALE


@inlined
def update_flow(sim: Sim) -> bool:
    """Returns False if the flows were up to date."""
    line = sim.line
    update_derived(sim)
    if rarely(line.ideal > 0 and not sim.shortfall.has_nominal):
        set_ideal_capacities(sim)
    if line.first_stale > line.last_stale:
        return False
    if rarely(line.skipped_demand != NONE):
        skip_met_steps(sim)
    first, last = line.first_stale, line.last_stale
    line.first_stale, line.last_stale = line.station_count, NONE
    _set_flows(sim, _pass_room_back(sim, first, last), _pass_supply_on(sim, first, last))
    return True


@inlined
def accrue_station(sim: Sim, station: Station) -> None:
    now = operating_time(sim)
    station.passed += station.flow * (now - station.since)
    station.time_held[station.hold] += now - station.since
    station.since = now


@inlined
def _pass_supply_on(sim: Sim, first: int, last: int) -> int:
    """From the stations `first` to `last` on, through empty buffers. Returns where it ends."""
    index, supply = first, sim.stations[max(0, first - 1)].supply
    while index < sim.line.station_count:
        station = sim.stations[index]
        supply = min(station.capacity, supply if station.follows_empty else FULL_SCALE)
        if (index > last) & (supply == station.supply):
            break
        station.supply = supply
        index += 1
    return index


@inlined
def _pass_room_back(sim: Sim, first: int, last: int) -> int:
    """Likewise backwards, through full buffers. Returns the first station that it has changed."""
    index, after = last, sim.stations[last + 1]
    while index >= 0:
        station, room = sim.stations[index], after.room
        room = min(station.capacity, room if after.follows_full else FULL_SCALE)
        if (index < first) & (room == station.room):
            break
        station.room = room
        index, after = index - 1, station
    return index + 1


@inlined
def _set_flows(sim: Sim, first: int, end: int) -> None:
    """Of those stations, and of the buffers before and after them."""
    line, before = sim.line, sim.stations[max(0, first - 1)].flow
    for index in range(first, end + 1):
        station = sim.stations[index]
        if sim.call.is_long_run:
            _set_hold(sim, station)
        station.flow = min(station.supply, station.room)
        net, before = before - station.flow, station.flow
        net = net if (max(net, -net) > line.rounding) & (station.buffer != NONE) else 0
        if net != station.net:
            _set_net_flow(sim, index, net)
    if line.wears_by_output:
        _set_wear(sim, sim.stations[first].first_of_stage, min(end, line.last_station))


@inlined
def _set_hold(sim: Sim, station: Station) -> None:
    accrue_station(sim, station)
    rounding, flow = sim.line.rounding, min(station.supply, station.room)
    side = STARVED if station.supply <= station.room + rounding else BLOCKED
    station.hold = NOT_HELD if flow >= _capacity(sim, station) - rounding else side


@inlined
def _set_net_flow(sim: Sim, index: int, net: int) -> None:
    """Of the buffer before that station. One that leaves a bound lifts limits, but no flow."""
    station = sim.stations[index]
    set_net_flow(sim, station, net)
    if station.follows_empty & (net > 0):
        station.follows_empty = False
        note_holding(sim, station.buffer)
        if station.supply != station.capacity:
            _pass_supply_on(sim, index, index)
    if station.follows_full & (net < 0):
        station.follows_full = False
        if sim.stations[index - 1].room != sim.stations[index - 1].capacity:
            _pass_room_back(sim, index - 1, index - 1)


@inlined
def _capacity(sim: Sim, station: Station) -> int:
    if rarely(station.is_unlimited):
        return min(station.capacity, sim.line.demand)
    return station.capacity


@compiled
def _set_wear(sim: Sim, first: int, end: int) -> None:
    """For the stages that begin from `first` up to `end`."""
    while first < end:
        flow, end_of_stage = sim.stations[first].flow, sim.stations[first].end_of_stage
        capacity = _capacity(sim, sim.stations[first])
        for index in range(first + 1, end_of_stage):
            capacity = min(capacity, _capacity(sim, sim.stations[index]))
        wear = 0.0
        if capacity:
            wear = 1.0 if flow >= capacity - sim.line.rounding else flow / capacity
        for index in range(first, end_of_stage):
            station = sim.stations[index]
            if not station.is_outlet and wear != sim.outputs[station.node].wear:
                sim.outputs[station.node].wear = wear
                update_ageing(sim, station.node)
        first = end_of_stage
    update_shared_ageing(sim)
