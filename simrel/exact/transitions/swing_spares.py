"""Swing spares: a block claims one, and it is handed over once the blocks have settled."""

from simrel.exact.states import unit_state
from simrel.exact.states.structure_function import OpenPlaces
from simrel.exact.transitions.instant import Instant
from simrel.model import swing_spares
from simrel.model.rules import Role


def claim(instant: Instant, variable: int) -> None:
    """If that role has just given a swing spare a place, no other block can call it."""
    layout, local_states = instant.layout, instant.local_states
    plant, role = layout.reduced_plant, layout.variables[variable]
    spare = plant.block(role.node).members[role.position]
    if spare in plant.swing_spares and Role(local_states[variable].status).has_place:
        roles = {
            node: tuple(Role(local_states[each].status) for each in layout.role_variables[node])
            for node in plant.holders[spare]
        }
        _assign(instant, swing_spares.claimed(plant, spare, roles))


def note_open_places(instant: Instant, settled: OpenPlaces) -> None:
    for node, is_open in settled:
        if node not in instant.were_open:
            (instant.newly_open.add if is_open else instant.newly_open.discard)(node)
        elif not is_open:
            instant.were_open.remove(node)


def hand_over(instant: Instant) -> bool:
    """Make the next hand-over. Returns False if there is none."""
    plant, nodes = instant.layout.reduced_plant, instant.nodes
    ranks = {node: rank for rank, node in enumerate(instant.open_places)}
    for spare in sorted(plant.swing_spares):
        if new := swing_spares.next_hand_over(plant, spare, nodes.conditions, nodes.roles, ranks):
            _assign(instant, new)
            return True
    return False


def _assign(instant: Instant, listings: list[swing_spares.Listing]) -> None:
    layout = instant.layout
    for block, position, role in listings:
        variable = layout.role_variables[block][position]
        switch = layout.variables[variable].activities[-1]
        instant.change_unit(variable, unit_state.take_role(role), 0, switch)
