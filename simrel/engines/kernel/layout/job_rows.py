"""A plant's activities, crews and stores as rows."""

from collections import Counter

from simrel.engines import streams
from simrel.engines.kernel.layout.allocator import Allocator
from simrel.engines.kernel.records.codes import IDLE, NONE
from simrel.engines.kernel.records.dtypes import Row
from simrel.laws import Law
from simrel.model.jobs import Activity, Crew, JobType, Kind
from simrel.model.plant import Plant

# A job's priority takes the high bits of its place in the queue, and its instant the low ones.
_INSTANT_BITS = 42


class JobRows:
    def __init__(self, plant: Plant, allocator: Allocator) -> None:
        self.plant, self.allocator = plant, allocator
        self._can_be_held = [False] * len(plant.nodes)
        for node, block in reversed(plant.indexed_blocks):
            self._can_be_held[node] |= block.outage_first
            for member in block.members:
                self._can_be_held[member] |= self._can_be_held[node]
        self._worn = {mode for _, mode in plant.imperfect_renewals}
        self._worn |= {each.type for each in plant.activities if _first_age(each)}
        alone = [*((crew,) for crew in range(len(plant.crews))), ()]
        joint = dict.fromkeys(job.crews for job in plant.job_types if len(job.crews) > 1)
        #: By the crews that a job needs: its row among `crews`.
        self._crew_rows = {crews: row for row, crews in enumerate([*alone, *joint])}
        priorities = sorted({job.priority for job in plant.job_types})
        self._rank = {each: place << _INSTANT_BITS for place, each in enumerate(priorities)}
        by_type = [self._job_type(job) for job in plant.job_types]
        self.activities = [self._activity(a, by_type[a.type.index]) for a in plant.activities]
        # A job waits for a part, or for a repairer, or runs.
        self._places = allocator.places(len(plant.activities))
        self.transits: list[Row] = []
        self.stores = self._stores()
        jobs = Counter(row["crew"] for row in self.activities)
        anyone = Crew("", len(plant.activities), False, False, 0, 0)
        self.crews = [
            self._crew(crew, jobs, at, [self._crew_rows[each] for each in joint if at in each])
            for at, crew in enumerate([*plant.crews, anyone])
        ]
        self.crews += [self._joint(crews, jobs[self._crew_rows[crews]]) for crews in joint]

    def _job_type(self, job: JobType) -> Row:
        laws, life = self.allocator.laws, job.life
        standby = self.plant.standby_of(job)
        return {
            "kind": job.kind,
            "due_law": laws.index(standby.delay if standby else life or job.warning),
            "worn_law": laws.worn_index(life) if life and job in self._worn else NONE,
            "ages": life is not None and job.kind is not Kind.SHOCK,
            "every": job.every or 0.0,
            "hidden": job.hidden,
            "job_law": laws.index(job.duration),
            "crew": self._crew_rows[job.crews],
            "store": NONE if job.store is None else job.store,
            "rank": self._rank[job.priority],
            "status": IDLE,
            "next_due": NONE,
            "next_length": NONE,
            "is_planned": job.is_planned and not job.is_instant_inspection,
            "takes_unit": job.takes_unit,
            "waits_for_cover": job.waits_for_cover,
            "restores": job.restores,
            "detects": job.detects,
            "derates": job.derates,
        }

    def _activity(self, activity: Activity, of_type: Row) -> Row:
        job = activity.type
        can_be_held = self._can_be_held[activity.node] and job.kind is not Kind.SHUTDOWN
        by_chance = job.kind <= Kind.INSPECTION
        return of_type | {
            "node": activity.node,
            "first": activity.first,
            "due_age": _first_age(activity),
            "can_be_held": can_be_held,
            "may_have_to_wait": can_be_held or job.duration is None or job.store is not None,
            "due_stream": streams.stream_key(activity, streams.DUE),
            "job_stream": streams.stream_key(activity, streams.JOB),
            "chance_stream": streams.stream_key(activity, streams.START) if by_chance else 0,
            "first_target": self.allocator.listed(
                activity.clears or activity.restarts or activity.strikes
            ),
            "end_target": len(self.allocator.lists),
        }

    def _stores(self) -> list[Row]:
        jobs, rows = Counter(row["store"] for row in self.activities), []
        for index, store in enumerate(self.plant.stores):
            # A task that has lapsed leaves its order behind, and may be short of a part again.
            self._add_transit(store.name, store.lead_time, store.stock + 2 * jobs[index])
            waiting = self.allocator.heap(jobs[index], self._places)
            prices = {"cost": store.cost, "holding_cost": store.holding_cost}
            rows.append({"on_shelf": store.stock, "waiting": waiting, **prices})
        return rows

    def _add_transit(self, name: str, law: Law, room: int) -> int:
        allocator = self.allocator
        heap = allocator.heap(room, allocator.places(1))
        self.transits.append(
            {"law": allocator.laws.index(law), "stream": streams.delay_key(name), "heap": heap}
        )
        return len(self.transits) - 1

    def _joint(self, crews: tuple[int, ...], jobs: int) -> Row:
        return {
            "is_joint": True,
            "waiting": self.allocator.heap(jobs, self._places),
            "running": self.allocator.heap(jobs, self._places, sign=-1),
            "callouts": NONE,
            "edges": NONE,
            "first_related": self.allocator.listed(crews),
            "end_related": len(self.allocator.lists),
        }

    def _crew(self, crew: Crew, by_row: Counter[int], own: int, joint: list[int]) -> Row:
        allocator, hours = self.allocator, crew.hours
        jobs = sum(by_row[row] for row in (own, *joint))
        edges = (
            [edge + weeks * hours.week for weeks in (0, 1) for edge in hours.edges] if hours else []
        )
        first_edge = allocator.laws.store(edges) if hours else NONE
        return {
            "repairers": min(crew.size, jobs),
            "is_counted": bool(crew.name),
            "waiting": allocator.heap(jobs, self._places),
            "running": allocator.heap(jobs, self._places, sign=-1)
            if crew.preempts or hours
            else NONE,
            "preempts": crew.preempts,
            "restarts": crew.restarts,
            "is_on_site": not (crew.callout or hours),
            "callouts": self._add_transit(crew.name, crew.callout, jobs) if crew.callout else NONE,
            "edges": first_edge,
            "last_edge": first_edge,
            "starts_open": bool(hours and hours.starts_open),
            "is_open": True,
            "cost_per_time": crew.cost_per_time,
            "cost_per_visit": crew.cost_per_visit,
            "first_related": allocator.listed(joint),
            "end_related": len(allocator.lists),
        }


def _first_age(activity: Activity) -> float:
    """The age that its first life is drawn from."""
    life = activity.type.life
    return activity.age if life and not life.memoryless else 0.0
