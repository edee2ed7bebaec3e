"""Making a new plant: once what is the same in every replication, and then what is drawn."""

from simrel.engines.kernel import clocks, heaps
from simrel.engines.kernel.ageing import repace, repace_shared
from simrel.engines.kernel.columns import Bits
from simrel.engines.kernel.compiling import compiled
from simrel.engines.kernel.draws import STEP, mix, next_due
from simrel.engines.kernel.groups import change_duty
from simrel.engines.kernel.readings import survey
from simrel.engines.kernel.records import NEVER, NEW_DUTIES, ON_DUTY, RESERVE, SHOCK, SWITCH, Sim
from simrel.engines.kernel.roles import set_role
from simrel.engines.kernel.tallies import touch


@compiled
def prepare(sim: Sim) -> None:
    """Give out the roles and the paces, in tables fresh from `layout`. It leaves no heap in use."""
    head = sim.head
    is_surveyed, head.is_surveyed = head.is_surveyed, False
    for index in range(head.activity_count):
        activity = sim.activities[index]
        if activity.kind == SWITCH:
            block = sim.nodes[activity.node]
            is_open = sim.standbys[block.standby].members_as[ON_DUTY] < block.needed
            set_role(sim, sim.links[activity.link], ON_DUTY if is_open else RESERVE)
        elif activity.every:
            clocks.set_root_clock(sim, activity.due_leaf, activity.first)
    while sim.heaps[NEW_DUTIES].count:
        change_duty(sim, heaps.pop(sim, sim.heaps[NEW_DUTIES]))
    for index in range(sim.nodes[head.system].end_link):
        sim.links[index].reliefs = 0
    for index in range(head.system, -1, -1):
        repace(sim, index)
    repace_shared(sim)
    head.is_surveyed = is_surveyed


@compiled
def start(sim: Sim, seed: Bits, replication: int) -> None:
    """In tables that are fresh from `prepare`, where the streams hold their keys."""
    head, luck = sim.head, mix(mix(seed + STEP) + STEP * Bits(replication))
    head.running = 0
    sim.ends[1].time = NEVER
    for index in range(head.activity_count):
        activity = sim.activities[index]
        activity.due_stream = mix(luck ^ activity.due_stream)
        activity.job_stream = mix(luck ^ activity.job_stream)
        if activity.ages or activity.kind == SHOCK:
            activity.age_left = activity.due_age = next_due(sim, activity)
            pace = sim.nodes[activity.node].pace if activity.ages else 1.0
            due = activity.age_left / pace if pace > 0 else NEVER
            sim.due[sim.frames[activity.due_frame].tree + activity.due_leaf] = due
        else:
            activity.chance_stream = mix(luck ^ activity.chance_stream)
    for index in range(head.delay_count):
        sim.delays[index].stream = mix(luck ^ sim.delays[index].stream)
    clocks.rebuild_trees(sim)
    if head.has_capacities:
        for index in range(head.system + 1):
            touch(sim, index)
        survey(sim)
