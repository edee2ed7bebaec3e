"""The down time of each fleet so far, added over its members."""

from typing import Any

from simrel.engines.kernel.jit.compiling import inlined
from simrel.engines.kernel.records.codes import DEGRADED, FAILED, MAINTENANCE
from simrel.engines.kernel.records.sim import Sim
from simrel.engines.kernel.schedule.operating_clocks import operating_time


@inlined
def observe_fleets(sim: Sim, sums: Any, first: int) -> None:
    """In `lists` each fleet has its number of members, and then those."""
    at = sim.call.fleets
    for fleet in range(sim.call.fleet_count):
        down = 0.0
        for entry in range(at + 1, at + 1 + sim.lists[at]):
            member = sim.nodes[sim.lists[entry]]
            down += member.time_in[MAINTENANCE] + member.time_in[FAILED]
            if member.condition > DEGRADED:
                down += operating_time(sim) - member.since
        sums[first + fleet] = down
        at += 1 + sim.lists[at]
