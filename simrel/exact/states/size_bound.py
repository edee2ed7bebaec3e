"""A number of states that a part is sure to exceed, so that a refusal need not count them."""

import math
from collections import Counter

from simrel.exact.states.layout import Grouping
from simrel.exact.states.subsystems import beneath
from simrel.model.plant import Kind

_PLENTY = 10**9


def fewest_states(grouping: Grouping) -> int:
    """Units that never stop ageing can be failed in any combination, and queue in any order."""
    outline = grouping.outline
    pausing = (
        node
        for node, block in outline.indexed_blocks
        if block.stops_together
        or block.outage_first
        or (block.standby and not block.standby.dormancy)
    )
    may_stand = set(beneath(outline, pausing))
    combinations = 1
    queues: Counter[tuple[int, float]] = Counter()
    for group in (group for group in grouping.groups if group.node not in may_stand):
        for slot in group.slots:
            if slot.type.kind is Kind.MODE and slot.work and slot.work.stages:
                units = len(group.pool.members) if group.pool else 1
                combinations = min(_PLENTY, combinations * (units + 1))
                if slot.type.crew is not None:
                    queues[slot.type.crew, slot.type.priority] += 1
                break
    orders = (
        math.perm(count, min(12, max(0, count - outline.crews[crew].size)))
        for (crew, _), count in queues.items()
    )
    return max([combinations, *orders])
