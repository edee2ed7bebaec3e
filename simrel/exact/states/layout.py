"""Which state variables and arrival processes a subsystem has, and their first state.

The plain rules need a plant to work on. The *reduced plant* has only the subsystem's nodes, with
four representatives in the place of each pool's units, and a last block that holds the top nodes.
"""

from collections import Counter
from dataclasses import replace

from scipy.cluster.hierarchy import DisjointSet

from simrel.exact.states.arrivals import ArrivalKind, arrival_processes, first_arrival_state
from simrel.exact.states.job_timings import due_timing, work_timing
from simrel.exact.states.lumping import is_lumpable
from simrel.exact.states.subsystems import Subsystem, beneath, stress_above
from simrel.exact.states.unit_state import UnitActivity, UnitState
from simrel.exact.states.variables import REPRESENTATIVES, LocalState, State, StateVariable
from simrel.model import nested_standby, rules
from simrel.model.jobs import JobType, Kind
from simrel.model.plant import Block, Condition, Duty, Plant, Unit
from simrel.model.rules import Role

#: The queue of the jobs that have no crew, or of all jobs if the order between crews matters.
_COMMON_QUEUE = -1


class StateLayout:
    """With `lump` false every unit has a variable of its own, which tests compare with pools."""

    def __init__(self, plant: Plant, subsystem: Subsystem, lump: bool = True) -> None:
        self.plant = plant
        nodes = beneath(plant, subsystem.tops)
        units = [node for node in nodes if node < len(plant.units)]
        blocks = nodes[len(units) :]
        self._holdable = set(beneath(plant, (n for n in blocks if plant.block(n).outage_first)))
        activities = [index for unit in units for index in plant.units[unit].activities]
        for node in blocks:
            standby = plant.block(node).standby
            activities += standby.activities if standby else ()
        jobs = [plant.activities[index].type for index in activities]
        self._plan_queues(jobs)

        self.processes = list(arrival_processes(plant, jobs, set(units)))
        #: By store: the index of its deliveries in `processes`.
        self.store_process = self._processes_of(ArrivalKind.PART)
        shocks = list(self._processes_of(ArrivalKind.SHOCK))

        # Whether a task has cover depends on more than the blocks above a pool can see of it.
        lump = lump and not any(job.waits_for_cover for job in jobs)
        pools = self._pools(units, blocks, shocks) if lump else []
        pooled = {member for node in pools for member in plant.block(node).members}
        singles = [unit for unit in units if unit not in pooled]
        first_block = len(singles) + len(REPRESENTATIVES) * len(pools)
        #: For each node of the plant that the reduced plant has, its node there.
        self.reduced_node = {node: at for at, node in enumerate(singles)}
        self.reduced_node |= {node: at for at, node in enumerate(blocks, first_block)}
        self._first_representative = {
            node: len(singles) + len(REPRESENTATIVES) * at for at, node in enumerate(pools)
        }
        tops = tuple(self.reduced_node[top] for top in subsystem.tops)
        stress = stress_above(plant, subsystem)
        top_block = Block("", tops, 1, None, False, False, stress=stress)
        self.reduced_plant = replace(
            plant,
            units=(
                *(plant.units[unit] for unit in singles),
                *[Unit("", range(0))] * (first_block - len(singles)),
            ),
            blocks=(*map(self._reduced_block, blocks), top_block),
            swing_spares=frozenset(self.reduced_node[n] for n in plant.swing_spares & {*nodes}),
        )

        self._first_duties = nested_standby.first_state(self.reduced_plant)[1]
        self.variables: list[StateVariable] = []
        self._first_local_states: list[LocalState] = []
        for unit in singles:
            self._add(self.reduced_node[unit], list(plant.units[unit].activities), [Role.ON_DUTY])
        for node in blocks:
            self._add_block(node)
        #: By a pool's node in the reduced plant: its variable.
        self.pool_variable = {each.node: each.index for each in self.variables if each.pool}
        #: By standby block that is not a pool: the variable of each member's role.
        self.role_variables: dict[int, list[int]] = {}
        for each in (each for each in self.variables if each.is_role):
            self.role_variables.setdefault(each.node, []).append(each.index)
        self.with_hidden_modes = [
            each.index for each in self.variables if any(a.type.hidden for a in each.activities)
        ]
        #: By a shock's activity: the variables that it strikes, each with the mode that fails.
        self.shock_targets = {shock: self._targets(shock) for shock in shocks}

    @property
    def first_state(self) -> State:
        arrivals = tuple(first_arrival_state(self.plant, each) for each in self.processes)
        return tuple(self._first_local_states), arrivals, ()

    def _processes_of(self, kind: ArrivalKind) -> dict[int, int]:
        return {each.owner: at for at, each in enumerate(self.processes) if each.kind is kind}

    def _pools(self, units: list[int], blocks: list[int], shocks: list[int]) -> list[int]:
        """The blocks whose units are lumped."""
        plant, activities = self.plant, self.plant.activities
        struck = {activities[mode].node for shock in shocks for mode in activities[shock].strikes}
        components = {activities[plant.units[unit].activities.start].type.owner for unit in units}
        return [
            node
            for node in blocks
            if node in components and is_lumpable(plant, node, struck, self._holdable)
        ]

    def _reduced_block(self, node: int) -> Block:
        block = self.plant.block(node)
        if (first := self._first_representative.get(node)) is not None:
            members = tuple(range(first, first + len(REPRESENTATIVES)))
            return replace(block, members=members, load_sharing=())
        return replace(block, members=tuple(self.reduced_node[each] for each in block.members))

    def _add_block(self, node: int) -> None:
        """Add a pool's variable, or one for the role of each member of another standby block."""
        block, reduced = self.plant.block(node), self.reduced_node[node]
        roles = rules.first_roles(block) if block.standby else (Role.ON_DUTY,) * len(block.members)
        switches = block.standby.activities if block.standby else range(0)
        if (duty := self._first_duties.get(reduced, Duty.RUNNING)) is Duty.IDLE:
            roles = (Role.WAITING,) * len(roles)
        if node in self._first_representative:
            activities = [*self.plant.units[block.members[0]].activities, *switches[:1]]
            variable = self._add(reduced, activities, list(roles), block, duty)
            variable.first_representative = self._first_representative[node]
        else:
            for position, (switch, role) in enumerate(zip(switches, roles, strict=False)):
                kept = Duty.RUNNING if position else duty
                self._add(reduced, [switch], [role], duty=kept).position = position

    def _add(
        self,
        node: int,
        plant_indexes: list[int],
        roles: list[Role],
        pool: Block | None = None,
        duty: Duty = Duty.RUNNING,
    ) -> StateVariable:
        """Add a variable that has those activities, and a new unit in each of those roles."""
        activities = [
            self._activity(at, each, plant_indexes[0]) for at, each in enumerate(plant_indexes)
        ]
        is_role = activities[0].type.kind is Kind.SWITCH
        variable = StateVariable(len(self.variables), activities, node, pool, is_role=is_role)
        self.variables.append(variable)
        stages = (0,) * len(activities)
        counts = Counter(UnitState(Condition.FULL, role, stages) for role in roles)
        self._first_local_states.append(variable.state(counts, duty))
        return variable

    def _plan_queues(self, jobs: list[JobType]) -> None:
        done = [job for job in jobs if job.duration]
        # Where a start changes the plant at once, or parts are short, even the order between crews
        # can matter.
        self._has_one_queue = any(
            job.takes_unit or job.store is not None or (job.duration and not job.duration.mean)
            for job in done
        )
        #: Crews that share a job serve one queue.
        self._joint_crews = DisjointSet(range(len(self.plant.crews)))
        for job in done:
            for crew in job.crews[1:]:
                self._joint_crews.merge(job.crews[0], crew)
        #: By queue and priority: the activities whose jobs compete there.
        self._competitors = Counter((self._queue(job), job.priority) for job in done)

    def _queue(self, job: JobType) -> int:
        is_common = self._has_one_queue or not job.crews
        return _COMMON_QUEUE if is_common else int(self._joint_crews[job.crews[0]])

    def _activity(self, index: int, plant_index: int, first_of_unit: int) -> UnitActivity:
        source = self.plant.activities[plant_index]
        job, queue = source.type, self._queue(source.type)
        competes = self._competitors[queue, job.priority] > 1
        ordered = competes and (self._has_one_queue or bool(job.crews))
        displaceable = any(self.plant.crews[crew].preempts for crew in job.crews)
        member = self._switched_member(plant_index)
        return UnitActivity(
            index,
            plant_index,
            job,
            due=due_timing(self.plant, job),
            work=work_timing(job),
            restarts=tuple(each - first_of_unit for each in source.restarts),
            queue=queue,
            ordered_waiting=ordered,
            ordered_running=ordered and (displaceable or source.node in self._holdable),
            role_after_switch=Role.STARTING if member in self.plant.startable else Role.ON_DUTY,
            role_when_mended=Role.DUE_BACK if member in self.plant.swing_spares else Role.OUT,
        )

    def _switched_member(self, plant_index: int) -> int | None:
        """The member whose switch that activity is, if it is one."""
        source = self.plant.activities[plant_index]
        if source.type.kind is not Kind.SWITCH:
            return None
        block = self.plant.block(source.node)
        assert block.standby is not None
        return block.members[block.standby.activities.index(plant_index)]

    def _targets(self, shock: int) -> list[tuple[int, UnitActivity]]:
        modes = {
            activity.plant_index: (variable.index, activity)
            for variable in self.variables
            for activity in variable.activities
        }
        return [modes[mode] for mode in self.plant.activities[shock].strikes if mode in modes]
