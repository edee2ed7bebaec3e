"""A new plant. `prepare` does once what every replication shares, and `start` draws the rest."""

from simrel.engines.kernel.equipment.ageing import update_ageing, update_shared_ageing
from simrel.engines.kernel.equipment.imperfect_repair import restore_in_part
from simrel.engines.kernel.equipment.nested_standby import change_duty
from simrel.engines.kernel.equipment.standby_roles import set_role
from simrel.engines.kernel.jit.compiling import compiled
from simrel.engines.kernel.production.flow import update_flow
from simrel.engines.kernel.production.profiles import follow
from simrel.engines.kernel.records.codes import (
    DEFECT,
    NEVER,
    NEW_DUTIES,
    ON_DUTY,
    RESERVE,
    SHOCK,
    SWITCH,
)
from simrel.engines.kernel.records.dtypes import Bits
from simrel.engines.kernel.records.sim import Sim
from simrel.engines.kernel.schedule import clocks, heaps
from simrel.engines.kernel.schedule.draws import STEP, mix, next_due
from simrel.engines.kernel.tallies.changed_nodes import mark_changed
from simrel.engines.kernel.tallies.output_and_phases import update_derived
from simrel.engines.kernel.tallies.shortfall import note_shortfall


@compiled
def prepare(sim: Sim) -> None:
    """Set the standby roles and the ageing rates in new tables. It leaves every heap empty."""
    head = sim.head
    has_derived, head.has_derived = head.has_derived, False
    for index in range(head.activity_count):
        activity = sim.activities[index]
        if activity.kind == SWITCH:
            block = sim.nodes[activity.node]
            is_open = sim.standbys[block.standby].members_as[ON_DUTY] < block.needed
            set_role(sim, sim.links[activity.link], ON_DUTY if is_open else RESERVE)
        elif not sim.is_bare and activity.every:
            clocks.set_root_clock(sim, activity.due_leaf, activity.first)
    while sim.has_extras and sim.heaps[NEW_DUTIES].count:
        change_duty(sim, heaps.pop(sim, sim.heaps[NEW_DUTIES]))
    # What it took to put the groups on standby is no part of any replication.
    head.history_count = 0
    for index in range(sim.nodes[head.system].end_link):
        sim.links[index].times_relieved = 0
    for index in range(head.system, -1, -1):
        update_ageing(sim, index)
    if not sim.is_bare:
        update_shared_ageing(sim)
    head.has_derived = has_derived


@compiled
def start(sim: Sim, seed: Bits, replication: int) -> None:
    """Seed the streams and draw the first lives, in a copy of what `prepare` left."""
    head, replication_key = sim.head, mix(mix(seed + STEP) + STEP * Bits(replication))
    head.running, head.replication_key = 0, replication_key
    sim.ends[1].time = NEVER
    for index in range(head.activity_count):
        activity = sim.activities[index]
        activity.due_stream = mix(replication_key ^ activity.due_stream)
        activity.job_stream = mix(replication_key ^ activity.job_stream)
        if activity.ages or activity.kind == SHOCK:
            if sim.has_extras and activity.due_age > 0:
                # The unit has that age at time 0, and nothing is taken from it.
                restore_in_part(sim, activity, 0.0)
            else:
                activity.age_left = activity.due_age = next_due(sim, activity)
            ageing_rate = sim.nodes[activity.node].ageing_rate if activity.ages else 1.0
            due = activity.age_left / ageing_rate if ageing_rate > 0 else NEVER
            sim.due[sim.frames[activity.due_frame].tree + activity.due_leaf] = due
        elif sim.has_strategy and activity.kind == DEFECT:
            activity.age_left = next_due(sim, activity)
        else:
            activity.chance_stream = mix(replication_key ^ activity.chance_stream)
    for index in range(head.transit_count):
        sim.transits[index].stream = mix(replication_key ^ sim.transits[index].stream)
    clocks.rebuild_trees(sim)
    if sim.has_production:
        for index in range(head.ramp_count):
            sim.ramps[index].stream = mix(replication_key ^ sim.ramps[index].stream)
        for index in range(head.schedule_count):
            follow(sim, sim.schedules[index])
    # This is not left to `prepare`, as it fills heaps, which a new replication does not copy.
    if sim.has_extras and head.has_derived and (sim.has_production or sim.call.tallies_all):
        for index in range(head.system + 1):
            mark_changed(sim, index)
        update_derived(sim)
        if sim.has_production:
            update_flow(sim)
        if head.has_output:
            note_shortfall(sim)
