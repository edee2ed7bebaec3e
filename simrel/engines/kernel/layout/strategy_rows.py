"""A plant's reserves, shutdowns, swing spares, opportunities and defects as rows."""

from simrel.engines.kernel.layout.allocator import Allocator
from simrel.engines.kernel.records.codes import NONE
from simrel.engines.kernel.records.dtypes import Row
from simrel.model.jobs import Activity
from simrel.model.plant import Plant


class StrategyRows:
    """The tables are empty for a plant that has no use for them."""

    def __init__(self, plant: Plant, allocator: Allocator) -> None:
        self.plant, self.allocator = plant, allocator
        self.nodes: list[Row] = []
        self.activities: list[Row] = []
        #: By block.
        self.reserves: dict[int, Row] = {}
        if plant.has_strategy:
            plain = {"shutdown": NONE, "reserve": NONE, "open_since": NONE}
            spares = plant.swing_spares
            self.nodes = [plain | {"is_swing_spare": n in spares} for n in range(len(plant.nodes))]
            self.activities = [_activity(each) for each in plant.activities]
            self._add_blocks()
            self._add_opportunities()

    def _add_blocks(self) -> None:
        for node, block in self.plant.indexed_blocks:
            span = block.shutdowns
            self.nodes[node] |= {"first_shutdown": span.start, "end_shutdown": span.stop}
            if size := block.ride_through:
                [member] = block.members
                self.nodes[node]["reserve"] = self.nodes[member]["reserve"] = len(self.reserves)
                times = {"time": size.time, "left": size.time, "recharge": size.recharge}
                self.reserves[node] = {"node": node, "member": member, **times}

    def _add_opportunities(self) -> None:
        tasks: dict[int, list[int]] = {}
        for index, activity in enumerate(self.plant.activities):
            if opportunity := activity.type.opportunity:
                tasks.setdefault(opportunity.during, []).append(index)
                self.nodes[activity.node]["has_meters"] = True
        for node, own in tasks.items():
            first = self.allocator.listed(own)
            self.nodes[node] |= {"first_task": first, "end_task": first + len(own)}


def _activity(activity: Activity) -> Row:
    opportunity = activity.type.opportunity
    return {
        "ends_at_shutdown": activity.type.ends_at_shutdown,
        "defect": NONE if activity.defect is None else activity.defect,
        "has_meter": opportunity is not None,
        "least_age": opportunity.after if opportunity else 0.0,
        "age": activity.age,
    }
