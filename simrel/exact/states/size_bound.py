"""A lower bound on the number of a subsystem's states, so that a refusal need not count them."""

import math
from collections import Counter

from simrel.exact.states.layout import StateLayout
from simrel.exact.states.subsystems import beneath
from simrel.model.jobs import Kind

#: Counting stops here, far above any limit.
_MOST_COUNTED = 10**9


def fewest_states(layout: StateLayout) -> int:
    """Units that never stop ageing can be failed in any combination, and queue in any order."""
    plant = layout.reduced_plant
    stopping = (
        node
        for node, block in plant.indexed_blocks
        if block.stops_together
        or block.outage_first
        or (block.standby and not block.standby.dormancy)
    )
    unstressed = (node for node, each in enumerate(plant.nodes) if not each.stress)
    may_stop = set(beneath(plant, (*stopping, *unstressed)))
    combinations = 1
    queues: Counter[tuple[tuple[int, ...], float]] = Counter()
    for variable in (each for each in layout.variables if each.node not in may_stop):
        for activity in variable.activities:
            if activity.type.kind is Kind.MODE and activity.work and activity.work.stages:
                units = len(variable.pool.members) if variable.pool else 1
                combinations = min(_MOST_COUNTED, combinations * (units + 1))
                if activity.type.crews:
                    queues[activity.type.crews, activity.type.priority] += 1
                break
    orders = (
        math.perm(count, min(12, max(0, count - min(plant.crews[c].size for c in crews))))
        for (crews, _), count in queues.items()
    )
    return max([combinations, *orders])
