"""A plant's units and blocks as rows: nodes, links, standby blocks and derived values."""

from simrel.engines.kernel.layout.allocator import Allocator
from simrel.engines.kernel.layout.frame_plan import FramePlan
from simrel.engines.kernel.records import equipment as equipment_records
from simrel.engines.kernel.records.codes import DUTY_RUNNING, FULL, NONE, OUT, ROLES, UP
from simrel.engines.kernel.records.dtypes import Array, Row, table
from simrel.model.plant import Block, Plant
from simrel.model.production import FULL_SCALE


class NodeRows:
    def __init__(
        self, plant: Plant, plan: FramePlan, allocator: Allocator, time_count: int
    ) -> None:
        self.plant, self.plan, self.allocator, self.time_count = plant, plan, allocator, time_count
        self.standbys: list[Row] = []
        self.links: list[Row] = []
        self.roles: list[int] = []
        #: By block: its members' links, in the members' order.
        self.member_links = {node: [0] * len(b.members) for node, b in plant.indexed_blocks}
        self._hides = [False] * len(plant.nodes)
        for activity in plant.activities:
            self._hides[activity.node] |= activity.type.hidden
        self._short_of_members = _may_be_short_of_members(plant)
        places: list[list[tuple[int, int]]] = [[] for _ in plant.nodes]
        for node, block in reversed(plant.indexed_blocks):
            for position, member in enumerate(block.members):
                places[member].append((node, position))
        self._rows = [self._node(node, each) for node, each in enumerate(places)]

    def nodes(self) -> Array:
        nodes = table(equipment_records.Node, self._rows)
        nodes["members_in"][:, FULL] = nodes["member_count"]
        return nodes

    def derived(self) -> tuple[Array, Array]:
        """The tables `derived` and `contributions`, as if every node met the demand."""
        plant, places = self.plant, self.allocator.places(len(self.links))
        wanting = {each.node for each in plant.activities if each.type.waits_for_cover}
        rows, member_counts = [], []
        for node, part in enumerate(plant.nodes):
            members = len(part.members) if isinstance(part, Block) else 0
            in_series = isinstance(part, Block) and part.in_series
            member_counts.append(members)
            rows.append(
                {
                    "has_cover": node in wanting and plant.has_cover(node),
                    "is_reported": node == plant.system
                    or (plant.splits_downtime and node in plant.reported_rows),
                    "capacity": part.capacity,
                    "output": FULL_SCALE,
                    "total": max(1, members) * FULL_SCALE,
                    "limits": self.allocator.heap(members, places) if in_series else NONE,
                }
            )
        derived = table(equipment_records.Derived, rows)
        derived["known_in"][:, FULL] = derived["phases_in"][:, UP] = member_counts
        return derived, table(
            equipment_records.Contribution, [{"output": FULL_SCALE}] * len(self.links)
        )

    def _node(self, node: int, places: list[tuple[int, int]]) -> Row:
        row = {"first_link": len(self.links), "end_link": len(self.links) + len(places)}
        for holder, position in places:
            self._add_link(node, holder, position)
        row |= {"frame": self.plan.home[node], "own_frame": self.plan.own[node]}
        if isinstance(part := self.plant.nodes[node], Block):
            return row | self._block(node, part)
        span = {"first_activity": part.activities.start, "end_activity": part.activities.stop}
        return row | {"halts": True, "standby": NONE, **span}

    def _add_link(self, member: int, holder: int, position: int) -> None:
        block = self.plant.block(holder)
        self.member_links[holder][position] = len(self.links)
        self._hides[holder] |= self._hides[member]
        self.links.append(
            {
                "block": holder,
                "member": member,
                "frame": self.plan.given[holder],
                "factor": block.load_sharing[0] if block.load_sharing else 1.0,
                "shares_load": bool(block.load_sharing),
                "carries_output": holder in self._short_of_members,
                "is_startable": member in self.plant.startable,
                "activity": block.standby.activities[position] if block.standby else NONE,
                "role": OUT,
                "next_buffer": block.next_buffers[position] if block.buffers else 0,
            }
        )

    def _block(self, node: int, block: Block) -> Row:
        loads, member_links = block.load_sharing, self.allocator.listed(self.member_links[node])
        startable = self.plant.startable
        return {
            "is_startable": node in startable,
            "is_nested": node in startable or not startable.isdisjoint(block.members),
            "duty": DUTY_RUNNING,
            "has_started": True,
            "halts": block.stops_together,
            "outage_first": block.outage_first,
            "member_count": len(block.members),
            "member_links": member_links,
            "needed": block.needed,
            "standby": self._standby(node, block, member_links),
            "restored": self.allocator.counts(self.time_count + 1),
            "load": loads[0] if loads else 1.0,
            "loads": self.allocator.laws.store(loads) if loads else NONE,
            "load_count": len(loads),
        }

    def _standby(self, node: int, block: Block, member_links: int) -> int:
        if (standby := block.standby) is None:
            return NONE
        words = len(self.roles)
        for position, link in enumerate(self.member_links[node]):
            if position % 64 == 0:
                self.roles += [0] * ROLES
            self.links[link] |= {"word": len(self.roles) - ROLES, "bit": 1 << position % 64}
            self.roles[OUT - ROLES] |= 1 << position % 64
        self.standbys.append(
            {
                "members_as": [0] * OUT + [len(block.members)],
                "words": words,
                "word_count": (len(self.roles) - words) // ROLES,
                "member_links": member_links,
                "dormancy": standby.dormancy,
                "success": standby.success,
                "switches_back": standby.back,
                "is_hot": standby.is_hot,
                "is_sure": standby.success == 1 and standby.delay.mean == 0,
                "hides": self._hides[node],
            }
        )
        return len(self.standbys) - 1


def _may_be_short_of_members(plant: Plant) -> set[int]:
    """The blocks whose members may put out less than the demand, though enough of them are up."""
    if plant.has_production:
        # What flows through a block with buffers is left to the line.
        return {node for node, block in plant.indexed_blocks if plant.line and not block.buffers}
    short = {node for node, part in enumerate(plant.nodes) if part.capacity < FULL_SCALE}
    found = set()
    for node, block in plant.indexed_blocks:
        # A group that waits is up, with nobody on duty.
        if plant.demand and (node in plant.startable or not short.isdisjoint(block.members)):
            found.add(node)
            short.add(node)
    return found
