"""Hidden failures, which are found when a task starts or a standby block tries the unit."""

from simrel.exact.states import unit_state
from simrel.exact.transitions import spares
from simrel.exact.transitions.instant import Instant
from simrel.model import rules
from simrel.model.plant import Duty


def undetected(instant: Instant) -> dict[int, int]:
    """By node of the reduced plant: the variable of each unit that has a hidden failure."""
    states = (instant.local_states[variable] for variable in instant.layout.with_hidden_modes)
    return {each.variable.node: each.variable.index for each in states if each.has_hidden_failure}


def detect(instant: Instant, variable: int) -> None:
    local = instant.local_states[variable]
    mode = local.variable.activities[local.hidden_failure]
    spares.raise_job(instant, variable, unit_state.detect_failure, 0, mode)


def detect_in_tried(instant: Instant, tried: list[int]) -> None:
    """Find the failures that keep the tried nodes down.

    A standby block that still has an open place has tried all its members too.
    """
    if not (hidden := undetected(instant)):
        return
    plant, nodes = instant.layout.reduced_plant, instant.nodes
    for node, roles in nodes.roles.items():
        block, duty = plant.block(node), nodes.duties.get(node, Duty.RUNNING)
        if node not in instant.layout.pool_variable and rules.has_open_place(block, roles, duty):
            tried = [*tried, *block.members]
    for unit in rules.units_behind(plant, nodes.conditions, tried):
        if unit in hidden:
            detect(instant, hidden[unit])
