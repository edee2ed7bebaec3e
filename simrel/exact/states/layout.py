"""A part as groups, and as an outline: a small plant on which the plain rules can work."""

from collections import Counter
from dataclasses import replace

from simrel.exact.states.arrivals import Cargo, lines_for
from simrel.exact.states.subsystems import Part, beneath
from simrel.exact.states.timings import due_clock, work_clock
from simrel.exact.states.unit_state import Lot, Slot
from simrel.exact.states.variables import STAND_INS, Group, GroupState
from simrel.model import nested_standby, rules, structure
from simrel.model.plant import Block, Condition, Duty, JobType, Kind, Plant, Unit
from simrel.model.rules import Role

_NO_CREW = -1


class Grouping:
    """With `lump` false every unit is a group of its own, which tests compare with the pools."""

    def __init__(self, plant: Plant, part: Part, lump: bool = True) -> None:
        self.plant = plant
        nodes = beneath(plant, part.tops)
        units = [node for node in nodes if node < len(plant.units)]
        blocks = nodes[len(units) :]
        self._guarded = set(beneath(plant, (n for n in blocks if plant.block(n).outage_first)))
        activities = [index for unit in units for index in plant.units[unit].activities]
        for node in blocks:
            standby = plant.block(node).standby
            activities += standby.activities if standby else ()
        jobs = [plant.activities[index].type for index in activities]
        self.lines = list(lines_for(plant, jobs, set(units)))
        shocks = [
            plant.activities[each.subject] for each in self.lines if each.cargo is Cargo.SHOCK
        ]
        self._struck = {plant.activities[mode].node for each in shocks for mode in each.strikes}
        self._plan_lanes(jobs)
        # Whether a task has cover depends on more than a pool shows of itself.
        lump = lump and not any(job.waits_for_cover for job in jobs)
        owners = {plant.activities[plant.units[unit].activities.start].type.owner for unit in units}
        pools = [node for node in blocks if lump and node in owners and self._is_symmetric(node)]
        pooled = {member for node in pools for member in plant.block(node).members}
        singles = [unit for unit in units if unit not in pooled]
        first_block = len(singles) + len(STAND_INS) * len(pools)
        #: For each node of the plant that the outline has, its node there.
        self.place = {node: at for at, node in enumerate(singles)}
        self.place |= {node: at for at, node in enumerate(blocks, first_block)}
        self.stand_ins = {node: len(singles) + len(STAND_INS) * at for at, node in enumerate(pools)}
        root = Block("", tuple(self.place[top] for top in part.tops), 1, None, False, False)
        self.outline = replace(
            plant,
            units=(
                *(plant.units[unit] for unit in singles),
                *[Unit("", range(0))] * (first_block - len(singles)),
            ),
            blocks=(*map(self._outlined, blocks), root),
        )
        self._first_duties = nested_standby.first_state(self.outline)[1]
        self.groups: list[Group] = []
        self.first_state: list[GroupState] = []
        for unit in singles:
            self._add(self.place[unit], list(plant.units[unit].activities), [Role.ON_DUTY])
        for node in blocks:
            self._add_block(node)

    def _outlined(self, node: int) -> Block:
        block = self.plant.block(node)
        if (first := self.stand_ins.get(node)) is not None:
            members = tuple(range(first, first + len(STAND_INS)))
            return replace(block, members=members, load_sharing=())
        return replace(block, members=tuple(self.place[member] for member in block.members))

    def _add_block(self, node: int) -> None:
        block = self.plant.block(node)
        roles = rules.first_roles(block) if block.standby else (Role.ON_DUTY,) * len(block.members)
        switches = block.standby.activities if block.standby else range(0)
        if (duty := self._first_duties.get(self.place[node], Duty.RUNNING)) is Duty.IDLE:
            roles = (Role.WAITING,) * len(roles)
        if node in self.stand_ins:
            activities = [*self.plant.units[block.members[0]].activities, *switches[:1]]
            group = self._add(self.place[node], activities, list(roles), block, duty)
            group.stand_ins = self.stand_ins[node]
        else:
            for position, (switch, role) in enumerate(zip(switches, roles, strict=False)):
                kept = Duty.RUNNING if position else duty
                self._add(self.place[node], [switch], [role], duty=kept).position = position

    def _add(
        self,
        node: int,
        activities: list[int],
        roles: list[Role],
        pool: Block | None = None,
        duty: Duty = Duty.RUNNING,
    ) -> Group:
        slots = [self._slot(at, activity, activities[0]) for at, activity in enumerate(activities)]
        group = Group(
            len(self.groups), slots, node, pool, is_seat=slots[0].type.kind is Kind.SWITCH
        )
        new = (0,) * len(slots)
        self.groups.append(group)
        counts = Counter(Lot(Condition.FULL, role, new) for role in roles)
        self.first_state.append(group.state(counts, duty))
        return group

    def _plan_lanes(self, jobs: list[JobType]) -> None:
        done = [job for job in jobs if job.duration]
        # Where a start changes the plant at once, or parts are short, even the order between crews
        # can matter.
        self._one_lane = any(
            job.kind is Kind.TASK
            or job.store is not None
            or (job.duration and not job.duration.mean)
            for job in done
        )
        self._rivals = Counter((self._lane(job), job.priority) for job in done)

    def _lane(self, job: JobType) -> int:
        return _NO_CREW if self._one_lane or job.crew is None else job.crew

    def _slot(self, index: int, activity: int, first_activity: int) -> Slot:
        source = self.plant.activities[activity]
        job, lane = source.type, self._lane(source.type)
        ordered = self._rivals[lane, job.priority] > 1 and (self._one_lane or job.crew is not None)
        displaceable = job.crew is not None and self.plant.crews[job.crew].preempts
        return Slot(
            index,
            job,
            activity,
            due=due_clock(self.plant, job),
            work=work_clock(job),
            restarts=tuple(each - first_activity for each in source.restarts),
            lane=lane,
            ordered_waiting=ordered,
            ordered_running=ordered and (displaceable or source.node in self._guarded),
            switched=Role.STARTING if self._starts_groups(activity) else Role.ON_DUTY,
        )

    def _starts_groups(self, activity: int) -> bool:
        source = self.plant.activities[activity]
        if source.type.kind is not Kind.SWITCH:
            return False
        block = self.plant.block(source.node)
        assert block.standby is not None
        return block.members[block.standby.activities.index(activity)] in self.plant.startable

    def _is_symmetric(self, node: int) -> bool:
        """Whether it cannot matter which of a component's units is which."""
        plant, block = self.plant, self.plant.block(node)
        unit = block.members[0]
        jobs = [plant.activities[index].type for index in plant.units[unit].activities]
        if any(job.hidden or (job.kind is Kind.TASK and job.store is not None) for job in jobs):
            return False
        if unit in self._struck and not self._fail_alike(block, jobs):
            return False
        return self._has_like_choices(node, jobs)

    def _fail_alike(self, block: Block, jobs: list[JobType]) -> bool:
        """Units that fail together queue by their numbers, so they must not differ then."""
        if block.standby and block.standby.success < 1:
            return False
        return all(
            job.kind is Kind.MODE
            and due_clock(self.plant, job).stages == 1
            and (
                not (work := work_clock(job)) or work.stages <= 1 or not self._may_pause(block, job)
            )
            for job in jobs
        )

    def _may_pause(self, block: Block, job: JobType) -> bool:
        preempts = job.crew is not None and self.plant.crews[job.crew].preempts
        return preempts or block.members[0] in self._guarded

    def _has_like_choices(self, node: int, jobs: list[JobType]) -> bool:
        """Standby picks members by their place in the list."""
        plant, block = self.plant, self.plant.block(node)
        if (standby := block.standby) is None:
            return True
        # A group calls all that it needs at once, and sends used units back to wait.
        is_group = node in plant.groups
        one_called = block.needed == 1 or (len(block.members) == block.needed + 1 and not is_group)
        delay = due_clock(plant, plant.activities[standby.activities.start].type)
        if delay.stages > 1 and not one_called:
            return False
        unit = block.members[0]
        if (
            standby.dormancy == 0
            and not (standby.back or is_group)
            and structure.is_renewed_by_any_job(plant, unit)
        ):
            return True
        tasks_wait = any(
            job.kind is Kind.TASK and (job.crew is not None or node in self._guarded)
            for job in jobs
        )
        return not tasks_wait and all(due_clock(plant, job).stages == 1 for job in jobs)
