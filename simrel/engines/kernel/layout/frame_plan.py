"""Which frame each node ages in. A block gets a frame of its own if its speed can change."""

import bisect
from dataclasses import dataclass, field

from simrel.engines.kernel.records.codes import NONE, ROOT
from simrel.model.plant import Plant


@dataclass
class PlannedFrame:
    parent: int
    inner: list[int] = field(default_factory=list)
    clocks: list[int] = field(default_factory=list)
    shared_nodes: set[int] = field(default_factory=set)


class FramePlan:
    """Frames are numbered from the outside in, so a parent's number is the lower."""

    def __init__(self, plant: Plant) -> None:
        holders = plant.holders
        self.frames = [PlannedFrame(NONE)]
        #: For each node: the frame it lives in, its own frame, and the one its members see.
        self.home = [ROOT] * len(holders)
        self.own = [NONE] * len(holders)
        self.given = [ROOT] * len(holders)
        for node in reversed(range(len(holders))):
            sources = {self.given[block] for block in holders[node]} or {ROOT}
            self.home[node] = self.given[node] = self._common_frame(node, set(sources))
            if node < len(plant.units):
                continue
            above = map(plant.block, holders[node])
            changes_speed = any(block.standby or block.load_sharing for block in above)
            changes_speed |= node in plant.paced
            if plant.block(node).stops_together or changes_speed or len(sources) > 1:
                self.own[node] = self.given[node] = len(self.frames)
                self.frames[self.home[node]].inner.append(len(self.frames))
                self.frames.append(PlannedFrame(self.home[node]))

    def _common_frame(self, node: int, frames: set[int]) -> int:
        """The innermost frame around all the paths to a node, which watches those in between."""
        pending = sorted(frames)
        while len(pending) > 1:
            frame = self.frames[pending.pop()]
            frame.shared_nodes.add(node)
            if frame.parent not in frames:
                frames.add(frame.parent)
                bisect.insort(pending, frame.parent)
        return pending[0]
