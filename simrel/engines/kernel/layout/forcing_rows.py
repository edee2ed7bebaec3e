"""What forced failures need of a plant, as rows: gates, sources, and the tails of its laws."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from functools import cached_property
from typing import Any

import numpy as np

from simrel.engines.forcing import RoughTimes
from simrel.engines.kernel.layout.allocator import Allocator
from simrel.engines.kernel.layout.importance_gates import ImportanceGates
from simrel.engines.kernel.layout.job_rows import JobRows
from simrel.engines.kernel.layout.node_rows import NodeRows
from simrel.engines.kernel.records import forcing as forced
from simrel.engines.kernel.records.codes import NONE
from simrel.engines.kernel.records.dtypes import Array, Row, dtype_of, table
from simrel.laws import wear
from simrel.model.editing import ENDLESS
from simrel.model.jobs import Activity, JobType, Kind
from simrel.model.plant import Plant

#: The stores may have more than their usual orders for about this share of the time.
_UNUSUAL = 0.2
#: Copying so many words of the state takes as long as an event.
_WORDS_PER_EVENT = 128
_ROOM = 4096


class ForcingRows:
    def __init__(
        self, plant: Plant, rough: RoughTimes, allocator: Allocator, nodes: NodeRows, jobs: JobRows
    ) -> None:
        self.plant, self._rough, self._allocator = plant, rough, allocator
        self._planned = ImportanceGates(plant, rough, nodes.member_links).gates
        self._groups: dict[Hashable, int] = {}
        #: By gate: those that it is an input of. By node: those that read it or its links.
        self._outputs: list[list[int]] = [[] for _ in self._planned]
        readers = defaultdict(list)
        for index, gate in enumerate(self._planned):
            for each in gate.inputs:
                self._outputs[each].append(index)
            readers[gate.node if gate.link == NONE else nodes.links[gate.link]["member"]].append(
                index
            )
        self._spans = [self._span(readers[node]) for node in range(len(plant.nodes))]
        self._sources_of: dict[int, list[int]] = defaultdict(list)
        self._sources = [self._source(*each, readers) for each in enumerate(plant.activities)]
        self.gates = [self._gate(index) for index in range(len(self._planned))]
        hazards = self._mark_long_times(jobs)
        like_units = set(plant.components)
        count, node_count = len(self.gates), len(plant.nodes)
        self._duties = [
            {"link": link}
            for node, block in plant.indexed_blocks
            if block.standby and not block.standby.back and node not in like_units
            for link in nodes.member_links[node]
        ]
        subsystems = sum(gate.is_subsystem for gate in self._planned)
        self._row: Row = {
            "gate_count": count,
            "opening_room": _ROOM + 2 * len(plant.activities),
            "shortest_outage": min((each for each in rough.outages if each), default=1.0),
            "strata": allocator.laws.store(hazards),
            "strata_chances": allocator.laws.store(-np.diff(np.exp(-hazards))),
            "duty_count": len(self._duties),
            "disturbed": allocator.heap(subsystems, allocator.places(count), -1),
            "changed": allocator.heap(node_count, allocator.places(node_count)),
        }

    def of_plant(self, words: int) -> dict[str, Array]:
        """The tables that the kernel completes when it prepares a state of so many words."""
        copy_work = words / _WORDS_PER_EVENT
        sizes = {"state_words": words, "copy_work": copy_work, "stretch": 32 + int(2 * copy_work)}
        return {
            "forcing": table(forced.Forcing, [self._row | sizes]),
            "gates": table(forced.Gate, self.gates),
            "gates_of_nodes": table(forced.Span, self._spans),
            "duties": table(forced.Duty, self._duties),
            "sources": table(forced.Source, self._sources),
        }

    def room(self, words: int, time_count: int, stop_count: int) -> dict[str, Array]:
        """The other tables. Most of their memory is never touched, and so never taken."""
        depths, cells = forced.DEEPEST + 1, forced.MOST_CLASSES * forced.CELLS
        sizes: dict[str, tuple[Any, float]] = {
            "saved": (np.int64, depths * words),
            "at_least": (float, 1 + max(gate.fails_with for gate in self._planned)),
            "histories": (forced.History, depths),
            "episodes": (forced.Episode, depths),
            "silences": (forced.Episode, depths),
            "openings": (forced.Opening, self._row["opening_room"]),
            "spawnings": (forced.Spawning, depths * (forced.MOST_BRANCHES + 8)),
            "class_places": (int, 1 << forced.CLASS_BITS),
            "class_keys": (np.int64, forced.MOST_CLASSES),
            "branch_rates": (float, cells),
            "level_rates": (float, forced.LEVELS),
            "cells": (forced.Cell, cells),
            "visits": (forced.Visit, forced.MOST_VISITS),
            "steps": (forced.Step, forced.MOST_STEPS),
            "time_by_importance": (float, 1 << 11),
            "weighted": (forced.Weighted, 1),
            "weighted_causes": (forced.WeightedCause, len(self.plant.activities)),
            "weighted_stops": (forced.WeightedStop, stop_count),
            "weighted_restored": (float, time_count + 1),
        }
        return {
            name: np.zeros(int(count), kind if kind is np.int64 else dtype_of(kind))
            for name, (kind, count) in sizes.items()
        }

    def _above(self, gates: Iterable[int]) -> set[int]:
        found, pending = set(), [above for each in gates for above in self._outputs[each]]
        while pending:
            if (gate := pending.pop()) not in found:
                found.add(gate)
                pending += self._outputs[gate]
        return found

    def _span(self, gates: list[int]) -> Row:
        first = self._allocator.listed(sorted({*gates, *self._above(gates)}))
        return {"first": first, "end": len(self._allocator.lists)}

    def _gate(self, index: int) -> Row:
        row, allocator = self._planned[index]._asdict(), self._allocator
        row["first_input"] = allocator.listed(row.pop("inputs"))
        row["end_input"] = len(allocator.lists)
        row["first_source"] = allocator.listed(self._sources_of.get(index, ()))
        return row | {"end_source": len(allocator.lists)}

    def _source(self, index: int, activity: Activity, readers: dict[int, list[int]]) -> Row:
        plant, job, allocator = self.plant, activity.type, self._allocator
        struck = [plant.activities[each] for each in activity.strikes] or [activity]
        certain = {
            gate
            for each in struck
            if _takes_down(each.type, is_struck=bool(activity.strikes))
            for gate in readers[each.node]
            if self._planned[gate].link == NONE
            if self._planned[gate].counts_derating or not each.type.derates
        }
        above = sorted(self._above(certain) - certain)
        for gate in (each for each in above if self._planned[each].is_subsystem):
            self._sources_of[gate].append(index)
        life = job.life
        has_hazard = life is not None and not wear.discrete_values(life) and activity.defect is None
        is_forced = has_hazard and job.kind in {Kind.MODE, Kind.SHOCK}
        is_like = job.owner != activity.node and job.fails_unit and not plant.has_production
        row = {
            "first_gate": allocator.listed(sorted(certain)),
            "first_above": allocator.listed(above),
            "end_gate": len(allocator.lists),
            "alike": len(plant.activities) + job.owner if is_like else index,
            "can_be_forced": is_forced,
            "of_usual_stop": self._share_of(self._usual_stop, job),
            "of_usual_repair": self._share_of(self._usual_repair, job),
            "curve": NONE,
            "rate": 1 / (job.every or (life.typical if life else math.inf)),
        }
        if life and is_forced and not life.memoryless:
            row["curve"] = allocator.laws.worn_index(life)
        return row | {"group": self._group(*self._traits(job))}

    def _share_of(self, usual: float, job: JobType) -> float:
        outage = self._rough.outages[job.index]
        return outage / usual if job.kind.is_planned and outage < usual else 1.0

    @cached_property
    def _usual_stop(self) -> float:
        return self._mean_outage(lambda job: job.fails_unit or job.takes_unit)

    @cached_property
    def _usual_repair(self) -> float:
        return self._mean_outage(lambda job: job.fails_unit)

    def _mean_outage(self, counts: Callable[[JobType], bool]) -> float:
        jobs = [each.type.index for each in self.plant.activities if counts(each.type)]
        rates, outages = (np.take(each, jobs) for each in (self._rough.rates, self._rough.outages))
        return float(rates @ outages / rates.sum()) if rates.any() else 0.0

    def _traits(self, job: JobType) -> tuple[Hashable, ...]:
        """Sources that have the same, and bring the same importance, are likely to matter alike."""
        sizes = self._rough.rates[job.index], self._rough.outages[job.index]
        tail = job.duration.cv**4 if job.duration else 0
        return job.kind, job.hidden, not job.crews, job.store, *map(_magnitude, (*sizes, tail))

    def _group(self, *key: Hashable) -> int:
        return self._groups.setdefault(key, len(self._groups))

    def _mark_long_times(self, jobs: JobRows) -> Array:
        """Fill in the laws and the stores. Returns the cumulative hazards that part the strata."""
        plant, laws, rates = self.plant, self._allocator.laws, self._rough.rates
        waits = [job.duration for job in plant.job_types]
        waits += [block.standby.delay for block in plant.blocks if block.standby]
        waits += [crew.callout for crew in plant.crews]
        waits += [store.lead_time for store in plant.stores]
        in_work, on_order = 0.0, np.zeros(len(plant.stores))
        for job in (each.type for each in plant.activities):
            in_work += min(1.0, rates[job.index] * job.duration.typical) if job.duration else 0.0
            if job.store is not None:
                on_order[job.store] += rates[job.index] * plant.stores[job.store].lead_time.typical
        # The more that is under way at once, the rarer a long time must be to stand out.
        share = 1 / (8 + 100 * (in_work + on_order.sum()))
        for law in (each for each in dict.fromkeys(waits) if each and not each.is_bounded):
            curve = laws.worn_index(law)
            laws.rows[laws.index(law)] |= {
                "long_from": law.quantile(1 - share),
                "curve": curve,
                "group": self._group(_magnitude(law.typical), _magnitude(law.cv**4)),
            }
        for mean, orders in zip(on_order, jobs.transits, strict=False):
            orders["usual"] = _usual_orders(mean, _UNUSUAL / len(on_order))
        return np.array([each - math.log(share) for each in (*forced.STRATA, math.inf)])


def _takes_down(job: JobType, is_struck: bool) -> bool:
    """Whether it may take its unit or block down while the plant is at risk."""
    if job.kind is Kind.MODE:
        return is_struck or job.life is not ENDLESS
    return (job.takes_unit and not job.waits_for_cover) or job.kind is Kind.SHUTDOWN


def _magnitude(number: float) -> int | None:
    return round(math.log(number, 4)) if 0 < number < math.inf else None


def _usual_orders(mean: float, share: float) -> int:
    """The number on order that is exceeded for no more than that share of the time."""
    from scipy import special

    return max(0, math.ceil(special.pdtrik(1 - share, mean))) if mean > share else 0
