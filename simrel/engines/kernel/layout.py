"""A plant as the kernel's tables."""

import itertools
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simrel.engines import streams
from simrel.engines.kernel import records
from simrel.engines.kernel.frame_plan import FramePlan
from simrel.engines.kernel.law_rows import LawRows
from simrel.engines.kernel.records import NEVER, NONE, OUT, ROOT, dtype_of
from simrel.model.plant import Activity, Block, Kind, Plant

Row = dict[str, Any]
Array = NDArray[Any]

# A job's priority takes the high bits of its place in the queue, and its instant the low ones.
_INSTANT_BITS = 42


def table(record: type, rows: Sequence[Row]) -> Array:
    """The rows as an array. A field that a row leaves out is 0."""
    array = np.zeros(len(rows), dtype_of(record))
    for name in {name for row in rows for name in row}:
        array[name] = np.array([row.get(name, 0) for row in rows], array.dtype[name].base)
    return array


class Layout:
    """The tables of a plant before its first replication. It is never changed."""

    def __init__(self, plant: Plant, times: Sequence[float]) -> None:
        builder = _Builder(plant, times)
        state = builder.state()
        self.watched = builder.add_list(plant.watched)
        self.fixed = builder.fixed()
        #: The whole state of a replication, as one run of words.
        self.fresh = np.concatenate([array.view(np.int64) for array in state])
        ends = itertools.accumulate(array.nbytes // 8 for array in state)
        spans = itertools.pairwise([0, *ends])
        self._parts = [(slice(*span), each.dtype) for span, each in zip(spans, state, strict=True)]

    def views(self, state: Array) -> list[Array]:
        """The tables that lie in a copy of `fresh`."""
        return [state[span].view(dtype) for span, dtype in self._parts]


class _Builder:
    def __init__(self, plant: Plant, times: Sequence[float]) -> None:
        self.plant, self.times = plant, times
        self.laws = LawRows()
        self.lists: list[int] = []
        self.heaps: list[Row] = []
        self.standbys: list[Row] = []
        self.slot_count = 0
        # `numbers` starts with room for the stirred crews.
        self.numbers = [0] * (len(plant.crews) + 1)
        self.places: list[list[tuple[int, int]]] = [[] for _ in plant.nodes]
        self.guarded = [False] * len(plant.nodes)
        for node, block in reversed(plant.indexed_blocks):
            self.guarded[node] |= block.outage_first
            for position, member in enumerate(block.members):
                self.places[member].append((node, position))
                self.guarded[member] |= self.guarded[node]
        self.plan = FramePlan(plant, [[block for block, _ in each] for each in self.places])

    def state(self) -> list[Array]:
        node_count, activity_count = len(self.plant.nodes), len(self.plant.activities)
        guarded_count = sum(self.guarded[each.node] for each in self.plant.activities)
        self._heap(node_count, self._numbers(node_count, NONE))
        self._heap(node_count, self._numbers(node_count, NONE), sign=-1)
        for _ in (records.GUARDED_JOBS, records.TO_PAUSE):
            self._heap(guarded_count, self._numbers(activity_count if guarded_count else 0, NONE))
        activities = self._activities()
        links = self._links(activities)
        nodes, crews, frames = self._nodes(), self._crews(activities), self._frames(activities)
        node_table = table(records.Node, nodes)
        node_table["members_in"][:, records.FULL] = node_table["member_count"]
        return [
            table(records.Head, [self._head()]),
            node_table,
            table(records.Link, links),
            table(records.Activity, activities),
            table(records.Crew, crews),
            table(records.Frame, frames),
            table(records.Heap, self.heaps),
            np.zeros(self.slot_count, dtype_of(records.Slot)),
            np.full(sum(2 * frame["width"] for frame in frames), NEVER),
            np.array(self.numbers, np.int64),
        ]

    def fixed(self) -> list[Array]:
        return [
            table(records.Law, self.laws.rows),
            table(records.Standby, self.standbys),
            np.array(self.lists, np.int64),
            self.laws.values,
        ]

    def add_list(self, items: Iterable[int]) -> int:
        start = len(self.lists)
        self.lists += items
        return start

    def _numbers(self, count: int, value: int) -> int:
        self.numbers += [value] * count
        return len(self.numbers) - count

    def _heap(self, room: int, places: int, sign: int = 1) -> int:
        self.heaps.append({"start": self.slot_count, "places": places, "sign": sign})
        self.slot_count += room
        return len(self.heaps) - 1

    def _head(self) -> Row:
        return {
            "tie_span": self.plant.tie_span,
            "system": self.plant.system,
            "activity_count": len(self.plant.activities),
            "frame_count": len(self.plan.frames),
            "times": self.laws.store(self.times),
            "time_count": len(self.times),
        }

    def _nodes(self) -> list[Row]:
        rows, link_count = [], 0
        for node, places in enumerate(self.places):
            row = {"first_link": link_count, "end_link": link_count + len(places)}
            link_count += len(places)
            row |= {"frame": self.plan.home[node], "own_frame": self.plan.own[node]}
            rows.append(row | self._own_fields(node))
        return rows

    def _own_fields(self, node: int) -> Row:
        part = self.plant.nodes[node]
        if not isinstance(part, Block):
            span = {"first_activity": part.activities.start, "end_activity": part.activities.stop}
            return {"halts": True, "standby": NONE, "restored": NONE, **span}
        return {
            "halts": part.stops_together,
            "outage_first": part.outage_first,
            "member_count": len(part.members),
            "needed": part.needed,
            "standby": self._standby(part),
            "restored": self._numbers(len(self.times) + 1, 0),
        }

    def _standby(self, block: Block) -> int:
        if (standby := block.standby) is None:
            return NONE
        places = self._numbers(len(block.members), NONE) - standby.activities.start
        last_on_top = (records.ON_DUTY, records.CALLED)
        heaps = [
            self._heap(len(block.members), places, sign=-1 if role in last_on_top else 1)
            for role in range(OUT)
        ]
        numbers = {"dormancy": standby.dormancy, "success": standby.success, "back": standby.back}
        self.standbys.append({"heaps": heaps[0], **numbers})
        return len(self.standbys) - 1

    def _links(self, activities: list[Row]) -> list[Row]:
        rows: list[Row] = []
        for member, places in enumerate(self.places):
            for block, position in places:
                standby = self.plant.block(block).standby
                activity = standby.activities[position] if standby else NONE
                if standby:
                    activities[activity] |= {
                        "link": len(rows),
                        "due_law": self.laws.index(standby.delay),
                    }
                row = {"block": block, "member": member, "frame": self.plan.given[block]}
                rows.append(row | {"factor": 1.0, "activity": activity, "role": OUT})
        return rows

    def _activities(self) -> list[Row]:
        priorities = sorted({job.priority for job in self.plant.job_types})
        rank = {priority: place << _INSTANT_BITS for place, priority in enumerate(priorities)}
        by_type = [
            {
                "kind": job.kind,
                "due_law": self.laws.index(job.life),
                "ages": job.life is not None,
                "every": job.every or 0.0,
                "first": job.first,
                "job_law": self.laws.index(job.duration),
                "crew": len(self.plant.crews) if job.crew is None else job.crew,
                "rank": rank[job.priority],
            }
            for job in self.plant.job_types
        ]
        return [by_type[each.type.index] | self._activity(each) for each in self.plant.activities]

    def _activity(self, activity: Activity) -> Row:
        is_switch = activity.type.kind is Kind.SWITCH
        return {
            "node": activity.node,
            "guarded": self.guarded[activity.node],
            "due_stream": streams.stream_key(activity, streams.DUE),
            "job_stream": streams.stream_key(activity, streams.JOB),
            "start_stream": streams.stream_key(activity, streams.START) if is_switch else 0,
            "first_restart": self.add_list(activity.restarts),
            "end_restart": len(self.lists),
        }

    def _crews(self, activities: list[Row]) -> list[Row]:
        places = self._numbers(len(activities), NONE)
        crews = self.plant.crews
        jobs = np.bincount([row["crew"] for row in activities], minlength=len(crews) + 1).tolist()
        rows = [
            {
                "repairers": crew.size,
                "restarts": crew.restarts,
                "waiting": self._heap(room, places),
                "running": self._heap(room, places, sign=-1) if crew.preempts else NONE,
            }
            for crew, room in zip(crews, jobs, strict=False)
        ]
        return [
            *rows,
            {"repairers": jobs[-1], "waiting": self._heap(jobs[-1], places), "running": NONE},
        ]

    def _frames(self, activities: list[Row]) -> list[Row]:
        planned, count = self.plan.frames, len(activities)
        planned[ROOT].clocks += range(count)
        for kind in Kind:
            for index, row in enumerate(activities):
                if row["kind"] == kind:
                    home = self.plan.home[row["node"]] if row["ages"] else ROOT
                    planned[home].clocks.append((1 + kind) * count + index)
        rows: list[Row] = [{"parent": frame.parent} for frame in planned]
        tree = 0
        for frame, row in zip(planned, rows, strict=True):
            width = 1 << max(0, len(frame.clocks) + len(frame.inner) - 1).bit_length()
            row |= {"tree": tree, "width": width, "first_frame_leaf": width + len(frame.clocks)}
            row["owners"] = self.add_list(frame.clocks + frame.inner) - width
            row["first_watcher"] = self.add_list(sorted(frame.watchers))
            row["end_watcher"] = len(self.lists)
            for leaf, clock in enumerate(frame.clocks, width):
                if clock >= count:
                    activities[clock % count]["due_leaf"] = leaf
            for leaf, inner in enumerate(frame.inner, row["first_frame_leaf"]):
                rows[inner]["leaf"] = leaf
            tree += 2 * width
        return rows
