"""The plain rules for a swing spare: one that is on duty in one standby block at a time.

When a block gives it a place, it is `claimed` in the others at once, so that none can call it. All
else is left until the blocks have settled. Then each `next_hand_over` is made in turn, lowest
spare first, and the blocks settle again after each. A failed start of a swing spare is mended to
the role `DUE_BACK`.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from simrel.model.plant import Condition, Plant
from simrel.model.rules import Role, Roles

_ELSEWHERE = frozenset({Role.TAKEN, Role.AWAY, Role.DUE_BACK})


class Listing(NamedTuple):
    """A member's role in one block."""

    block: int
    position: int
    role: Role


def claimed(plant: Plant, spare: int, roles: Mapping[int, Roles]) -> list[Listing]:
    """The new roles of a spare that has just been given a place."""
    waiting = (each for each in _listings(plant, spare, roles) if each.role is Role.WAITING)
    return _with_role(list(waiting), Role.TAKEN)


def next_hand_over(
    plant: Plant,
    spare: int,
    conditions: Sequence[Condition],
    roles: Mapping[int, Roles],
    open_since: Mapping[int, int],
) -> list[Listing]:
    """A spare's next new roles. `open_since` ranks the blocks that have an open place."""
    listings = [each for each in _listings(plant, spare, roles) if each.role is not Role.STUCK]
    others = [each for each in listings if not each.role.has_place]
    if not conditions[spare].up:
        return _with_role(others, Role.DUE_BACK)
    if len(others) < len(listings):
        return _with_role(others, Role.AWAY)
    offered = [each for each in listings if each.role in _ELSEWHERE]
    if in_need := [each for each in offered if each.block in open_since]:
        first = min(in_need, key=lambda each: (open_since[each.block], each.block))
        # One that comes back needs no switch. One that another block has let go is called.
        return _with_role([first], Role.OUT if first.role is Role.DUE_BACK else Role.WAITING)
    for each in offered:
        if _would_switch_back(plant, each, roles[each.block]):
            return _with_role([each], Role.OUT)
    return _with_role(offered, Role.WAITING)


def _listings(plant: Plant, spare: int, roles: Mapping[int, Roles]) -> list[Listing]:
    return [Listing(node, at, roles[node][at]) for node, at in plant.memberships[spare]]


def _with_role(listings: list[Listing], role: Role) -> list[Listing]:
    return [each._replace(role=role) for each in listings if each.role is not role]


def _would_switch_back(plant: Plant, listing: Listing, roles: Roles) -> bool:
    standby = plant.block(listing.block).standby
    assert standby is not None
    return standby.back and Role.ON_DUTY in roles[listing.position :]
