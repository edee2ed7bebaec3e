"""Putting lost output down to its causes, by what mending each defect alone would give back."""

from simrel.engines.kernel.jit.compiling import compiled, inlined
from simrel.engines.kernel.records.codes import (
    DEGRADED,
    EVERYTHING,
    IN_FILE_ORDER,
    NONE,
    STALE_AGEING,
)
from simrel.engines.kernel.records.sim import Sim
from simrel.engines.kernel.schedule import heaps
from simrel.engines.kernel.schedule.operating_clocks import operating_time
from simrel.engines.kernel.strategy_state import is_shut, shutdown_stopping
from simrel.engines.kernel.tallies.trial_outputs import try_from, try_whole_plant


@compiled
def accrue_losses(sim: Sim) -> None:
    """For the time since the last instant, before anything changes."""
    shortfall, now = sim.shortfall, operating_time(sim)
    time, shortfall.loss_since = shortfall.loss_weight * (now - shortfall.loss_since), now
    shortfall.loss_anyway += share_out_loss(sim, time)


@inlined
def _blame(sim: Sim, cause: int, loss: float) -> None:
    if sim.is_forced:
        sim.weighted_causes[cause].loss += loss
    else:
        sim.losses[cause].total += loss


@compiled
def share_out_loss(sim: Sim, time: float) -> float:
    """The present loss, over that time. Returns what would be lost with nothing down."""
    line, shortfall = sim.line, sim.shortfall
    flow = line.demand - shortfall.unmet
    if sim.has_production:
        _find_limiting_stations(sim)
    shortfall.loss_steps = (
        shortfall.whole_steps + weigh_defects(sim, line.demand, flow) * shortfall.defect_steps
    )
    explained = (
        shortfall.target - flow
        if shortfall.gains and shortfall.target - flow > line.rounding
        else 0
    )
    delayed = 0
    if sim.has_production and shortfall.gap_cause != NONE:
        ideal = min(line.demand, sim.stations[line.ideal + line.gauge].flow)
        delayed = max(0, ideal - max(shortfall.target, flow))
        _blame(sim, shortfall.gap_cause, time * delayed)
    while sim.heaps[IN_FILE_ORDER].count:
        cause = heaps.pop(sim, sim.heaps[IN_FILE_ORDER])
        _blame(sim, cause, time * explained * sim.losses[cause].gain / shortfall.gains)
        sim.losses[cause].gain = 0.0
    return time * (shortfall.unmet - explained - delayed)


@compiled
def weigh_defects(sim: Sim, wanted: int, flow: int) -> float:
    """Give each cause its `gain`, and list it in `IN_FILE_ORDER`. Returns the number of defects."""
    head, shortfall = sim.head, sim.shortfall
    if not shortfall.has_nominal:
        find_nominal(sim)
    shortfall.target = wanted
    shortfall.target = _through_line(sim, True)
    try_whole_plant(sim, NONE)
    shortfall.flow_unmended, shortfall.gains, shortfall.defects = (
        _through_line(sim, False),
        0.0,
        0.0,
    )
    for index in range(head.system + 1):
        _weigh_node(sim, index, True)
    if sim.has_strategy and sim.has_production:
        _blame_stopped_line(sim)
    if shortfall.gains == 0:
        _share_equally(sim, flow)
    return shortfall.defects


@compiled
def _blame_stopped_line(sim: Sim) -> None:
    """A shutdown that stops one of the limiting stations takes the whole loss."""
    for index in range(sim.shortfall.first_limiting, sim.shortfall.end_limiting):
        shutdown = shutdown_stopping(sim, index)
        if shutdown != NONE:
            while sim.heaps[IN_FILE_ORDER].count:
                sim.losses[heaps.pop(sim, sim.heaps[IN_FILE_ORDER])].gain = 0.0
            sim.shortfall.gains = 0.0
            _weigh(sim, NONE, shutdown, shutdown, False)
            return


@compiled
def find_nominal(sim: Sim) -> None:
    try_whole_plant(sim, EVERYTHING)
    for index in range(sim.head.system + 1):
        sim.derived[index].nominal = sim.derived[index].trial
    sim.shortfall.has_nominal = True


@inlined
def _find_limiting_stations(sim: Sim) -> None:
    """Those whose capacities limit the flow at the gauge."""
    first, end = sim.line.gauge, sim.line.gauge + 1
    while first and sim.stations[first].follows_empty:
        first -= 1
    while end < sim.line.last_station and sim.stations[end].follows_full:
        end += 1
    sim.shortfall.first_limiting, sim.shortfall.end_limiting = (
        first,
        min(end, sim.line.last_station),
    )


@compiled
def _through_line(sim: Sim, is_nominal: bool) -> int:
    """The flow through the limiting stations, up to the target: with nothing down, or on trial."""
    flow = sim.shortfall.target
    if not sim.has_production:
        system = sim.derived[sim.head.system]
        return min(flow, system.nominal if is_nominal else max(0, system.trial))
    for index in range(sim.shortfall.first_limiting, sim.shortfall.end_limiting):
        station = sim.stations[index]
        derived = sim.derived[station.node]
        output = derived.nominal if is_nominal else max(0, derived.trial)
        flow = min(flow, min(station.ceiling, output))
    return flow


@compiled
def _weigh_node(sim: Sim, index: int, by_gain: bool) -> None:
    """Those of one node: each by what mending it would give back, or else all alike."""
    node, down_by = sim.nodes[index], sim.nodes[index].down_by
    if node.member_count == 0 and node.condition > DEGRADED:
        _weigh(sim, index, node.down_for, down_by, by_gain)
    elif sim.has_production and node.member_count == 0 and node.condition == DEGRADED:
        for mode in range(node.first_activity, node.end_activity):
            if sim.activities[mode].is_derating:
                _weigh(sim, index, mode, sim.activities[mode].blames, by_gain)
    elif sim.has_production and node.member_count and sim.outputs[index].share < 1:
        _weigh(sim, index, sim.head.activity_count + index, down_by, by_gain)
    if sim.has_strategy and is_shut(sim, index):
        shutdown = sim.node_strategies[index].shutdown
        _weigh(sim, index, shutdown, shutdown, by_gain)
    if node.standby != NONE:
        for entry in range(node.member_links, node.member_links + node.member_count):
            link = sim.links[sim.lists[entry]]
            if link.failed_to_start:
                _weigh(sim, index, link.activity, link.activity, by_gain)


@compiled
def _weigh(sim: Sim, node: int, defect: int, cause: int, by_gain: bool) -> None:
    shortfall, gain = sim.shortfall, 1
    if by_gain:
        shortfall.defects += 1
        try_from(sim, node, defect)
        gain = _through_line(sim, False) - shortfall.flow_unmended
        try_from(sim, node, NONE)
        if gain <= sim.line.rounding:
            return
    shortfall.gains += gain
    sim.losses[cause].gain += gain
    heaps.push_once(sim, sim.heaps[IN_FILE_ORDER], cause)


@compiled
def _share_equally(sim: Sim, flow: int) -> None:
    """Among the defects beneath what limits the flow, through all that give less than they can."""
    # Between events no ageing is stale, so that heap is free to order the walk.
    reached = sim.heaps[STALE_AGEING]
    if sim.has_production:
        for index in range(sim.shortfall.first_limiting, sim.shortfall.end_limiting):
            if sim.stations[index].capacity <= flow + sim.line.rounding:
                heaps.push_once(sim, reached, sim.stations[index].node)
    else:
        heaps.push_once(sim, reached, sim.head.system)
    while reached.count:
        index = heaps.pop(sim, reached)
        _weigh_node(sim, index, False)
        if not (is_shut(sim, index) or (sim.has_production and sim.outputs[index].holds_buffers)):
            _reach_lagging_members(sim, index)


@inlined
def _reach_lagging_members(sim: Sim, index: int) -> None:
    block = sim.nodes[index]
    members = range(block.member_links, block.member_links + block.member_count)
    least = 1 << 62
    for entry in members:
        if sim.derived[index].limits != NONE:
            least = min(least, sim.derived[sim.links[sim.lists[entry]].member].output)
    for entry in members:
        member = sim.links[sim.lists[entry]].member
        output = sim.derived[member].output
        is_low = output < sim.derived[member].nominal and output <= least + sim.line.rounding
        if sim.nodes[member].condition > DEGRADED or (block.condition <= DEGRADED and is_low):
            heaps.push_once(sim, sim.heaps[STALE_AGEING], member)
