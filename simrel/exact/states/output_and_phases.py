"""The outputs and the phases of down time in one state of a subsystem."""

from collections.abc import Iterable
from typing import NamedTuple

from simrel.exact.states.layout import StateLayout
from simrel.exact.states.structure_function import NodeStates
from simrel.exact.states.unit_state import UnitState
from simrel.exact.states.variables import LocalState, StateVariable
from simrel.model import output_and_phases
from simrel.model.jobs import Kind
from simrel.model.plant import Condition, Phase, Plant
from simrel.model.production import FULL_SCALE
from simrel.model.rules import Role


class OutputsAndPhases(NamedTuple):
    #: By reported node.
    phases: tuple[Phase, ...]
    #: By top node.
    top_phases: tuple[Phase, ...]
    top_outputs: tuple[int, ...]


def outputs_and_phases(
    layout: StateLayout, reported: list[int], local_states: Iterable[LocalState], nodes: NodeStates
) -> OutputsAndPhases:
    """`reported` are nodes of the reduced plant."""
    reduced, phases, outputs, switch_phases = layout.reduced_plant, {}, {}, {}
    plant = layout.plant
    for local in local_states:
        variable = local.variable
        by_unit = [_phase(variable, unit) for unit, count in local.counts for _ in range(count)]
        if variable.is_role:
            [phase] = output_and_phases.with_spares_away(by_unit, (Role(local.status),))
            switch_phases[variable.node, variable.position] = phase
        elif pool := variable.pool:
            condition = Condition(local.status)
            phases[variable.node] = output_and_phases.block_phase(pool, condition, by_unit)
            capacity = plant.units[pool.members[0]].capacity
            on_duty = ((unit, count) for unit, count in local.counts if unit.role is Role.ON_DUTY)
            total = sum(count * _output(plant, capacity, variable, unit) for unit, count in on_duty)
            outputs[variable.node] = min(FULL_SCALE, total) * condition.up
        else:
            phases[variable.node] = by_unit[0]
            capacity = reduced.units[variable.node].capacity
            outputs[variable.node] = _output(plant, capacity, variable, local.counts[0][0])
    all_phases = output_and_phases.phases(reduced, nodes.conditions, phases, switch_phases)
    all_outputs = output_and_phases.outputs(reduced, nodes.conditions, nodes.roles, outputs)
    tops = reduced.blocks[-1].members
    return OutputsAndPhases(
        tuple(all_phases[node] for node in reported),
        tuple(all_phases[node] for node in tops),
        tuple(all_outputs[node] for node in tops),
    )


def _output(plant: Plant, capacity: int, variable: StateVariable, unit: UnitState) -> int:
    modes = (variable.activities[mode].plant_index for mode in unit.deratings)
    return output_and_phases.unit_output(plant, capacity, modes) * unit.condition.up


def _phase(variable: StateVariable, unit: UnitState) -> Phase:
    """The worse of the unit's own phase and that of its failed start."""
    if unit.has_hidden_failure:
        return Phase.UNDETECTED
    of_unit = of_switch = Phase.WAITING_FOR_REPAIRER
    for job in unit.jobs:
        job_type = variable.activities[job.activity].type
        keeps_down = not job_type.is_planned or (job.begun and job_type.takes_unit)
        if keeps_down and (job.running or job.lacks_part):
            phase = Phase.IN_WORK if job.running else Phase.WAITING_FOR_PART
            if job_type.kind is Kind.SWITCH:
                of_switch = phase
            else:
                of_unit = phase
    own = Phase.UP if unit.condition.up else of_unit
    return max(own, of_switch) if unit.role is Role.STUCK else own
