"""The plain rules for a group: a standby block that can itself wait in standby."""

from collections.abc import Container, Mapping, Sequence

from simrel.model.plant import Block, Condition, Duty, Plant
from simrel.model.rules import Role, RoleChanges, Roles, first_roles

_ASKED_OF = {
    Role.WAITING: Duty.IDLE,
    Role.STUCK: Duty.IDLE,
    Role.TAKEN: Duty.IDLE,
    Role.AWAY: Duty.IDLE,
    Role.OUT: Duty.UNCHANGED,
    Role.DUE_BACK: Duty.UNCHANGED,
    Role.CALLED: Duty.STARTING,
    Role.STARTING: Duty.STARTING,
    Role.ON_DUTY: Duty.RUNNING,
}


def first_state(plant: Plant) -> tuple[dict[int, Roles], dict[int, Duty]]:
    """The roles in each standby block of a new plant, and the duty of each group."""
    roles = {node: first_roles(block) for node, block in plant.indexed_blocks if block.standby}
    duties = dict.fromkeys(plant.groups, Duty.RUNNING)
    while change := next_duty(plant, roles, duties):
        node, duty = change
        roles[node], duties[node] = (Role.WAITING,) * len(roles[node]), duty
    return roles, duties


def next_duty(
    plant: Plant, roles: Mapping[int, Roles], duties: Mapping[int, Duty]
) -> tuple[int, Duty] | None:
    """The outermost group whose duty is not the one asked of it, and its new duty."""
    if not duties:
        return None
    asked = [Duty.IDLE] * plant.system + [Duty.RUNNING]
    for node, block in reversed(plant.indexed_blocks):
        duty = duties.get(node, asked[node])
        if node in duties and (new := duty_after(duty, asked[node])) is not duty:
            return node, new
        passed = member_duties(block, duty, roles.get(node))
        for member, of_member in zip(block.members, passed, strict=True):
            asked[member] = max(asked[member], of_member)
    return None


def member_duties(block: Block, duty: Duty, roles: Roles | None) -> list[Duty]:
    """What a block with that duty asks of each of its members."""
    if roles and block.standby and not block.standby.is_hot and duty is not Duty.IDLE:
        return [_ASKED_OF[role] for role in roles]
    return [duty] * len(block.members)


def duty_after(duty: Duty, asked: Duty) -> Duty:
    """Only an idle group has to be started, and its start lasts only as long as the call."""
    if asked is Duty.UNCHANGED:
        return Duty.IDLE if duty is Duty.IDLE else Duty.RUNNING
    if asked is Duty.STARTING and duty is Duty.RUNNING:
        return duty
    return asked


def role_changes_for(block: Block, roles: Roles, old: Duty, new: Duty) -> RoleChanges:
    """The roles that change with a group's duty.

    A group goes straight from idle to running only when the member that holds it comes back and
    takes duty at once. That needs no switch.
    """
    if new is Duty.IDLE:
        return [(at, Role.WAITING) for at, role in enumerate(roles) if role.has_place]
    if (old, new) == (Duty.IDLE, Duty.RUNNING):
        waiting = [at for at, role in enumerate(roles) if role is Role.WAITING]
        return [(at, Role.ON_DUTY) for at in waiting[: block.needed]]
    return []


def has_started(
    plant: Plant,
    block: Block,
    conditions: Sequence[Condition],
    roles: Roles | None,
    started: Container[int],
) -> bool:
    """Whether a startable block could take duty. `started` has those of its members that could."""
    if roles is not None:
        return roles.count(Role.ON_DUTY) >= block.needed
    members = (m in started if m in plant.startable else conditions[m].up for m in block.members)
    return sum(members) >= block.needed
