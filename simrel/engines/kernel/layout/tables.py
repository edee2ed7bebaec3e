"""A plant as the kernel's tables."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from simrel.engines.forcing import RoughTimes
from simrel.engines.kernel.builds import Build
from simrel.engines.kernel.layout.allocator import Allocator
from simrel.engines.kernel.layout.forcing_rows import ForcingRows
from simrel.engines.kernel.layout.frame_plan import FramePlan, PlannedFrame
from simrel.engines.kernel.layout.job_rows import JobRows
from simrel.engines.kernel.layout.node_rows import NodeRows
from simrel.engines.kernel.layout.production_rows import ProductionRows
from simrel.engines.kernel.layout.strategy_rows import StrategyRows
from simrel.engines.kernel.records import codes
from simrel.engines.kernel.records import equipment as equipment_records
from simrel.engines.kernel.records import production as production_records
from simrel.engines.kernel.records import schedule as schedule_records
from simrel.engines.kernel.records import sim as sim_records
from simrel.engines.kernel.records import strategy as strategy_records
from simrel.engines.kernel.records import work as work_records
from simrel.engines.kernel.records.codes import CLOCK_BITS, NEVER, NONE, ROOT
from simrel.engines.kernel.records.dtypes import Array, Row, dtype_of, table
from simrel.engines.kernel.schedule import tournament_trees
from simrel.model.fleets import fleets
from simrel.model.jobs import Kind
from simrel.model.plant import Plant

_OPERATING, _LOGISTICS = -2, -1
_FIELDS = sim_records.Sim._fields
#: What a run without forced failures has in the place of their tables.
_NOT_FORCED = dict.fromkeys(
    _FIELDS[_FIELDS.index("memory") : _FIELDS.index("is_bare")], np.zeros(1)
)


class Layout:
    """The tables of a plant before its first replication. `rough` is for forced failures."""

    def __init__(
        self, plant: Plant, times: Sequence[float], rough: RoughTimes | None = None
    ) -> None:
        builder = _Builder(plant, times, rough)
        state, allocator = builder.state(), builder.allocator
        self._forcing, self._time_count = builder.forcing, len(times)
        self.build = builder.build()
        self.watched, self.watched_count = allocator.listed(plant.watched), len(plant.watched)
        entries = [each for fleet in fleets(plant) for each in (len(fleet.members), *fleet.members)]
        self.fleets, self.fleet_count = allocator.listed(entries), len(fleets(plant))
        self._fixed = [
            table(schedule_records.Law, allocator.laws.rows),
            _prefetch_rows(*(state[_FIELDS.index(n)] for n in ("activities", "nodes", "links"))),
            np.array(allocator.lists, np.int32),
            allocator.laws.values,
        ]
        self._room = [
            (len(plant.activities) + 2, dtype_of(schedule_records.JobEnd)),
            (len(builder.jobs.crews), dtype_of(int)),
            (allocator.slot_count, dtype_of(schedule_records.HeapSlot)),
        ]
        if rough:
            # A branch starts in the middle of a replication, when these are no longer empty.
            state, self._room = [*state, *(np.zeros(*each) for each in self._room)], []
        self._parts: list[tuple[slice, np.dtype[Any]]] = []
        length = 0
        for array in state:
            self._parts.append((slice(length, length + array.nbytes), array.dtype))
            length += -(-array.nbytes // 8) * 8
        #: The state, as one run of words. The engine has the kernel `prepare` it.
        self.fresh = np.zeros(length // 8, np.int64)
        for view, array in zip(self.views(self.fresh), state, strict=True):
            view[...] = array
        #: The tables of forced failures that the kernel completes when it prepares the state.
        self.of_forcing = self._forcing.of_plant(len(self.fresh)) if self._forcing else {}

    def views(self, state: Array) -> list[Array]:
        """The tables that lie in a copy of `fresh`."""
        return [state.view(np.uint8)[span].view(dtype) for span, dtype in self._parts]

    def copy_of(self, state: Array) -> Array:
        """It starts at a line of the processor's cache, and so does each eight of `due`."""
        room = np.empty(len(state) + 8, np.int64)
        copy = room[-room.ctypes.data % 64 // 8 :][: len(state)]
        copy[:] = state
        return copy

    def tables(self, state: Array, history_room: int = 0, stop_count: int = 1) -> Any:
        """A `Sim` of arrays, around a copy of `fresh`."""
        forced: dict[str, Any] = _NOT_FORCED
        if self._forcing:
            forced = forced | {name: each.copy() for name, each in self.of_forcing.items()}
            forced |= self._forcing.room(len(state), self._time_count, stop_count)
            forced["memory"] = state
        arrays: list[Any] = [
            *self.views(state),
            *(np.empty(*each) for each in self._room),
            *self._fixed,
            np.zeros(1, dtype_of(sim_records.Call)),
            np.zeros(history_room, dtype_of(sim_records.HistoryRow)),
        ]
        return sim_records.Sim(*arrays, **forced)


class _Builder:
    def __init__(self, plant: Plant, times: Sequence[float], rough: RoughTimes | None) -> None:
        self.plant, self.times, self.allocator = plant, times, Allocator()
        self._wants_cover = any(job.waits_for_cover for job in plant.job_types)
        self._has_derived = plant.splits_downtime or bool(plant.demand) or self._wants_cover
        self._has_outage_first = any(block.outage_first for block in plant.blocks)
        self._add_common_heaps()
        self.plan = FramePlan(plant)
        self.nodes = NodeRows(plant, self.plan, self.allocator, len(times))
        self.jobs = JobRows(plant, self.allocator)
        self.production = ProductionRows(plant, self.allocator)
        self.strategy = StrategyRows(plant, self.allocator)
        self.forcing = rough and ForcingRows(plant, rough, self.allocator, self.nodes, self.jobs)

    def state(self) -> list[Array]:
        nodes, jobs, allocator, production = self.nodes, self.jobs, self.allocator, self.production
        for index, link in enumerate(nodes.links):
            if link["activity"] != NONE:
                jobs.activities[link["activity"]]["link"] = index
        frames = self._frames()
        derived = (table(equipment_records.Derived, []), table(equipment_records.Contribution, []))
        return [
            np.full(sum(frame["entry_count"] for frame in frames), NEVER),
            table(sim_records.Head, [self._head()]),
            nodes.nodes(),
            table(equipment_records.Link, nodes.links),
            table(equipment_records.Standby, nodes.standbys),
            np.array(nodes.roles, np.uint64),
            table(work_records.Activity, jobs.activities),
            table(work_records.Crew, jobs.crews),
            table(work_records.Store, jobs.stores),
            table(work_records.Transit, jobs.transits),
            *(nodes.derived() if self._has_derived else derived),
            table(schedule_records.Frame, frames[:_OPERATING]),
            table(schedule_records.Frame, [frames[_OPERATING] | {"rate": 1.0}]),
            table(schedule_records.Frame, [frames[_LOGISTICS]]),
            table(production_records.Output, production.outputs),
            table(production_records.Line, [production.line()]),
            table(production_records.Shortfall, [production.shortfall()]),
            table(production_records.Station, [*production.stations, {"buffer": NONE}]),
            table(production_records.Buffer, production.buffers),
            table(production_records.Ramp, [*production.ramps.values()]),
            table(production_records.Schedule, production.schedules),
            table(production_records.Loss, [{}] * len(jobs.activities) * bool(self.plant.line)),
            table(production_records.Accounts, [production.accounts()]),
            table(strategy_records.NodeStrategy, self.strategy.nodes),
            table(strategy_records.ActivityStrategy, self.strategy.activities),
            table(strategy_records.Reserve, [*self.strategy.reserves.values()]),
            table(schedule_records.Heap, allocator.heaps),
            np.zeros(allocator.count_count, np.int64),
            np.full(allocator.place_count, NONE, np.int32),
            np.zeros(len(self.forcing.gates) if self.forcing else 0),
        ]

    def _add_common_heaps(self) -> None:
        plant = self.plant
        nodes, activities = len(plant.nodes), len(plant.activities)
        hides = any(job.hidden for job in plant.job_types)
        items = {
            codes.STALE_BLOCKS: nodes,
            codes.STALE_AGEING: nodes,
            codes.CALLED_ON: nodes * hides,
            codes.WITH_OPEN_PLACES: nodes * hides,
            codes.IN_FILE_ORDER: activities,
            codes.HOLDABLE_JOBS: activities * self._has_outage_first,
            codes.WANTING_COVER: activities * self._wants_cover,
            codes.TO_CALL: len(plant.crews),
            codes.NEW_DUTIES: nodes * bool(plant.groups),
            codes.UNTALLIED: nodes * bool(plant.groups),
            codes.TO_HAND_OVER: nodes * bool(plant.swing_spares),
            codes.GONE_DOWN_OR_UP: nodes * plant.has_strategy,
            codes.DOWN_UNSEEN: nodes * plant.has_strategy * hides,
        }
        for heap, count in sorted(items.items()):
            outermost_first = heap in {codes.STALE_AGEING, codes.CALLED_ON, codes.NEW_DUTIES}
            self.allocator.heap(count, self.allocator.places(count), -1 if outermost_first else 1)

    def _head(self) -> Row:
        plant = self.plant
        return {
            "tie_span": plant.tie_span,
            "fastest_ageing": plant.fastest_ageing,
            "week": next((crew.hours.week for crew in plant.crews if crew.hours), NEVER),
            "system": plant.system,
            "activity_count": len(plant.activities),
            "frame_count": len(self.plan.frames),
            "transit_count": len(self.jobs.transits),
            "store_count": len(plant.stores),
            "only_ready_job": NONE,
            "next_block": NONE,
            "first_changed": NONE,
            "has_derived": self._has_derived,
            "has_phases_or_cover": plant.splits_downtime or self._wants_cover,
            "times": self.allocator.laws.store(self.times),
            "time_count": len(self.times),
            "ramp_count": len(self.production.ramps),
            "schedule_count": len(plant.schedules),
            "has_output": plant.line is not None,
            "reserve_count": len(self.strategy.reserves),
            "shut_or_opened": NONE,
        }

    def build(self) -> Build:
        on_top = self.plant.has_production, self.plant.has_strategy
        is_forced = self.forcing is not None
        has_extras = is_forced or any(on_top) or self._has_extras()
        return Build(not has_extras and self._is_bare(), has_extras, False, *on_top, is_forced)

    def _has_extras(self) -> bool:
        plant = self.plant
        return any(
            (
                *(
                    self._has_derived,
                    self._has_outage_first,
                    plant.imperfect_renewals,
                    plant.groups,
                    not plant.starts_new,
                ),
                *(crew.preempts or crew.callout or crew.hours for crew in plant.crews),
                *(block.load_sharing for block in plant.blocks),
                *(job.hidden for job in plant.job_types),
            )
        )

    def _is_bare(self) -> bool:
        plant = self.plant
        repairs = sum(
            each.type.kind is Kind.MODE and bool(each.type.duration) for each in plant.activities
        )
        others = sum(each.type.kind is not Kind.SWITCH for each in plant.activities)
        return (
            repairs == others == len(plant.units)
            and len(self.nodes.links) == plant.system
            and len(self.plan.frames) == 1
            and all(standby["is_sure"] for standby in self.nodes.standbys)
            and not plant.stores
        )

    def _clocks(self) -> dict[int, tuple[int, Row, str]]:
        """By clock: its frame, and the row and field that are to hold its leaf."""
        jobs, plan, clocks = self.jobs, self.plan, {}
        for index in range(len(jobs.stores)):
            clocks[_clock(codes.DELIVERY, index)] = _LOGISTICS, jobs.transits[index], "leaf"
        for index, crew in enumerate(jobs.crews):
            if crew["callouts"] != NONE:
                clocks[_clock(codes.ARRIVAL, index)] = (
                    _LOGISTICS,
                    jobs.transits[crew["callouts"]],
                    "leaf",
                )
            if crew["edges"] != NONE:
                clocks[_clock(codes.SHIFT, index)] = _LOGISTICS, crew, "shift_leaf"
        production = self.production
        for kind, frame, rows in [
            (codes.PROFILE, _LOGISTICS, enumerate(production.schedules)),
            (codes.BUFFER, _OPERATING, enumerate(production.buffers)),
            (codes.RAMP, _OPERATING, production.ramps.items()),
            (codes.RESERVE_END, _OPERATING, self.strategy.reserves.items()),
        ]:
            clocks |= {_clock(kind, index): (frame, row, "leaf") for index, row in rows}
        for index, activity in enumerate(self.plant.activities):
            job, row = activity.type, jobs.activities[index]
            row["due_frame"] = plan.given[activity.node] if row["ages"] or job.is_beta else ROOT
            row["blames"] = self.plant.blamed_for(index)
            standby = self.plant.standby_of(job)
            if not standby or standby.delay.mean or self.plant.groups:
                clocks[_clock(job.kind, index)] = row["due_frame"], row, "due_leaf"
        return clocks

    def _frames(self) -> list[Row]:
        """The last two are those of the operating clocks and the logistics clocks."""
        planned = [*self.plan.frames, PlannedFrame(NONE), PlannedFrame(NONE)]
        clocks, listed = self._clocks(), self.allocator.listed
        for clock in sorted(clocks):
            planned[clocks[clock][0]].clocks.append(clock)
        rows: list[Row] = [{"parent": frame.parent} for frame in planned]
        tree = 0
        for frame, row in zip(planned, rows, strict=True):
            first, count = tournament_trees.shape(len(frame.clocks) + len(frame.inner))
            row |= {"tree": tree, "entry_count": count, "first_leaf": first, "earliest": NEVER}
            row["first_frame_leaf"] = first + len(frame.clocks)
            row["end_leaf"] = row["first_frame_leaf"] + len(frame.inner)
            row["owners"] = listed(frame.clocks + frame.inner) - first
            row["first_shared"] = listed(sorted(frame.shared_nodes))
            row["end_shared"] = len(self.allocator.lists)
            for leaf, clock in enumerate(frame.clocks, first):
                _, holder, field = clocks[clock]
                holder[field] = leaf
            for leaf, inner in enumerate(frame.inner, row["first_frame_leaf"]):
                rows[inner]["leaf"] = leaf
            tree += count
        return rows


def _prefetch_rows(activities: Array, nodes: Array, links: Array) -> Array:
    prefetch_rows = np.zeros(len(activities), dtype_of(schedule_records.PrefetchRows))
    first_links = np.minimum(nodes["first_link"], len(links) - 1)
    prefetch_rows["node"] = activities["node"]
    prefetch_rows["link"] = first_links[prefetch_rows["node"]]
    prefetch_rows["block"] = links["block"][prefetch_rows["link"]]
    prefetch_rows["block_link"] = first_links[prefetch_rows["block"]]
    return prefetch_rows


def _clock(kind: int, index: int) -> int:
    return (int(kind) << CLOCK_BITS) + index
