"""How the blocks react to a change beneath them."""

from heapq import heappop, heappush

from simrel.engines.reference.standby import StandbySwitching
from simrel.engines.reference.state import PlantState
from simrel.model import nested_standby, rules
from simrel.model.plant import Block, Condition, Duty


class BlockSettler:
    """Settles the blocks that a change reaches, inner ones first."""

    def __init__(self, state: PlantState, switching: StandbySwitching) -> None:
        self.state, self.plant, self._switching = state, state.plant, switching
        #: The startable blocks that could take duty.
        self._started: set[int] = set()
        state.unsettled_blocks += sorted(self.plant.startable)

    def settle(self) -> list[int]:
        """Returns the members that standby blocks have tried, if any failure is hidden."""
        state, heap = self.state, self.state.unsettled_blocks
        tried: list[int] = []
        before: dict[int, Condition] = {}
        while heap:
            node = heap[0]
            block = self.plant.block(node)
            if block.standby and not self._switch(node, block, tried):
                continue
            while heap and heap[0] == node:
                heappop(heap)
            if (new := self._condition(node, block)) is not state.conditions[node]:
                before.setdefault(node, state.conditions[node])
                state.set_condition(node, new)
            if node in self.plant.startable:
                self._check_started(node, block)
        # A block may settle more than once, and only its last condition counts.
        for node in sorted(before):
            if state.conditions[node] is not before[node]:
                state.record_change(node, before[node], state.conditions[node])
        if state.seeming_up:
            for node in state.open_since:
                tried += self.plant.block(node).members
        return tried

    def _switch(self, node: int, block: Block, tried: list[int]) -> bool:
        """Take a standby block's steps.

        Returns False as soon as a group has a new duty, since that group must settle first.
        """
        state, conditions = self.state, self.state.conditions
        duty = state.duties.get(node, Duty.RUNNING)
        while step := rules.next_role_changes(
            block, conditions, state.roles[node], duty, self._started
        ):
            if state.seeming_up:
                tried += rules.tried_in(block, conditions, state.roles[node], step)
            self._switching.change_roles(node, step)
            if state.duties and self._switching.pass_duties_down():
                return False
        if rules.has_open_place(block, state.roles[node], duty):
            state.open_since.setdefault(node, state.instant)
        else:
            state.open_since.pop(node, None)
        return True

    def _condition(self, node: int, block: Block) -> Condition:
        state = self.state
        if node in state.shut:
            return Condition.MAINTENANCE
        if block.ride_through and state.is_riding(node):
            return Condition.DEGRADED
        if block.standby:
            duty = state.duties.get(node, Duty.RUNNING)
            return rules.block_condition(block, state.conditions, state.roles[node], duty)
        if block.buffers:
            members = rules.member_conditions(block, state.conditions, None, state.holding)
            return rules.condition_from(block, sum(each.up for each in members), max(members))
        full, degraded, in_maintenance, failed = state.member_counts[node]
        if failed or in_maintenance:
            worst = Condition.FAILED if failed else Condition.MAINTENANCE
        else:
            worst = Condition.DEGRADED if degraded else Condition.FULL
        return rules.condition_from(block, full + degraded, worst)

    def _check_started(self, node: int, block: Block) -> None:
        state = self.state
        has_started = state.is_riding(node) or (
            node not in state.shut
            and nested_standby.has_started(
                self.plant, block, state.conditions, state.roles.get(node), self._started
            )
        )
        if has_started != (node in self._started):
            self._started ^= {node}
            for holder in self.plant.holders[node]:
                heappush(state.unsettled_blocks, holder)
