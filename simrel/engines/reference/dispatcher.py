"""The dispatcher keeps the open jobs, and decides by the rules which of them are worked on."""

from collections.abc import Callable, Iterator
from itertools import islice

from simrel.engines.interface import Happening
from simrel.engines.reference.cover import CoverCheck
from simrel.engines.reference.crews import CrewResource, JobQueue
from simrel.engines.reference.jobs import OpenJob
from simrel.engines.reference.state import PlantState
from simrel.engines.reference.stores import Inventory
from simrel.model import rules
from simrel.model.jobs import Kind
from simrel.model.plant import Condition, Phase


class Dispatcher:
    def __init__(self, state: PlantState) -> None:
        self.state, self.plant = state, state.plant
        self.jobs: dict[int, OpenJob] = {}
        #: The queues for which something has changed in this instant. No other can start a job.
        self._to_review: set[JobQueue] = set()
        self.crews = [
            CrewResource(state, crew, self._pause_jobs_of) for crew in range(len(self.plant.crews))
        ]
        self._queues = {
            crews: JobQueue(tuple(self.crews[each] for each in crews), self._to_review)
            for crews in dict.fromkeys(job.crews for job in self.plant.job_types)
        }
        for queue in self._queues.values():
            for crew in queue.crews:
                crew.queues.append(queue)
        #: The job for which others are being displaced.
        self._chosen: OpenJob | None = None
        self.stores = [Inventory(state, store) for store in range(len(self.plant.stores))]
        self._cover = CoverCheck(state)
        #: By unit: its open tasks, inspections and repairs of deratings. They
        #: can begin only while it seems up.
        self._planned: dict[int, set[OpenJob]] = {}
        self._needing_cover: set[OpenJob] = set()
        #: The `outage_first` blocks that are failed, and the nodes whose jobs they hold.
        self._holding: set[int] = set()
        self._held: set[int] = set()

    def raise_job(
        self,
        activity: int,
        on_end: Callable[[], None],
        try_to_begin: Callable[[], bool] = lambda: True,
    ) -> None:
        job_type = self.plant.activities[activity].type
        if job_type.duration is None:
            return

        def close() -> None:
            self._forget(job)
            on_end()

        queue = self._queues[job_type.crews]
        job = self.jobs[activity] = OpenJob(self.state, queue, activity, close, try_to_begin)
        if job_type.is_planned:
            self._planned.setdefault(job.node, set()).add(job)
        if job_type.waits_for_cover:
            self._needing_cover.add(job)
        if job_type.store is not None:
            self.stores[job_type.store].ask(job)

    def lapse(self, activity: int) -> None:
        if job := self.jobs.get(activity):
            self.state.note(Happening.TASK_LAPSED, activity)
            if job.type.store is not None and not job.begun:
                self.stores[job.type.store].take_back(job)
            job.withdraw()
            self._forget(job)

    def phase_of(self, activity: int) -> Phase:
        """A failure that is never repaired has no job, and counts as waiting for a repairer."""
        job = self.jobs.get(activity)
        return job.phase if job else Phase.WAITING_FOR_REPAIRER

    def update(self, changed: set[int]) -> None:
        """Review the queues whose jobs may be held or free to begin, as these nodes differ."""
        self._cover.update(changed)
        for job in self._needing_cover:
            job.queue.review()
        for node in changed:
            for job in self._planned.get(node, ()):
                job.queue.review()
        if self.plant.outage_first_scopes:
            self._update_holds(changed)

    def act(self) -> bool:
        """Pause or start one job, or call out one repairer. Returns False if nothing is left."""
        if not self._to_review:
            return False
        return bool((self._held and self._pause_held()) or self._assign() or self._call_out())

    def end_instant(self) -> None:
        while self._to_review:
            for crew in self._to_review.pop().crews:
                crew.end_instant()

    def _forget(self, job: OpenJob) -> None:
        del self.jobs[job.activity]
        if job.type.is_planned:
            self._planned[job.node].remove(job)
            self._needing_cover.discard(job)

    def _update_holds(self, changed: set[int]) -> None:
        plant, conditions, roles = self.plant, self.state.conditions, self.state.roles
        tops = self._holding.union(node for node in changed if node in plant.outage_first_scopes)
        self._holding = {top for top in tops if conditions[top] is Condition.FAILED}
        held: set[int] = set()
        for top in self._holding:
            held |= rules.held_by(plant, top, conditions, roles, self.state.holding)
        if held != self._held:
            self._held = held
            for job in self.jobs.values():
                job.queue.review()

    def _is_held(self, job: OpenJob) -> bool:
        return job.node in self._held and job.type.kind is not Kind.SHUTDOWN

    def _pause_held(self) -> bool:
        running = (job.activity for queue in self._to_review for job in queue.running)
        held = [activity for activity in running if self._is_held(self.jobs[activity])]
        if held:
            self.jobs[min(held)].pause(keep_progress=True)
        return bool(held)

    def _ready_jobs(self, queue: JobQueue) -> Iterator[rules.Job]:
        """The jobs that lack only repairers, in the order of service."""
        for order in queue.waiting:
            job = self.jobs[order.activity]
            if not self._is_held(job) and (job.begun or self._can_begin(job)):
                yield order

    def _can_begin(self, job: OpenJob) -> bool:
        if job.type.is_planned and not self.state.seems_up(job.node):
            return False
        return not job.type.waits_for_cover or self._cover.is_covered(job.node, job.type)

    def _assign(self) -> bool:
        """Give repairers to the best job that can have them, or free one for it by pre-emption."""
        if not (job := self._chosen or self._best_job()):
            return False
        for crew in job.queue.crews:
            if not crew.at_hand and (displaced := crew.displaced_by(job.order)):
                self.jobs[displaced.activity].pause(not crew.crew.restarts)
                self._chosen = job
                return True
        self.state.cause, self._chosen = job.activity, None
        job.assign()
        return True

    def _best_job(self) -> OpenJob | None:
        options = [job for queue in self._to_review if queue.waiting and (job := self._next(queue))]
        return self.jobs[min(options).activity] if options else None

    def _next(self, queue: JobQueue) -> rules.Job | None:
        """The queue's best ready job, if each of its crews can give it a repairer."""
        if queue.crews and all(crew.awaits_shift for crew in queue.crews):
            return None
        if not (job := next(self._ready_jobs(queue), None)):
            return None
        for crew in queue.crews:
            crew.track_shifts()
        return job if all(crew.at_hand or crew.displaced_by(job) for crew in queue.crews) else None

    def _call_out(self) -> bool:
        crews = {c.index for queue in self._to_review for c in queue.crews if c.crew.callout}
        for crew in (self.crews[index] for index in sorted(crews)):
            ready = sum(self._lacking_only(crew, queue) for queue in crew.queues)
            if ready and crew.call_out(ready):
                return True
        return False

    def _lacking_only(self, crew: CrewResource, queue: JobQueue) -> int:
        """How many of the queue's jobs could start, if that crew's repairers were at hand."""
        # More ready jobs than repairers make no difference, so the count stops there.
        if not (ready := list(islice(self._ready_jobs(queue), crew.crew.size))):
            return 0
        others = (each for each in queue.crews if each is not crew)
        room = [each.at_hand or int(bool(each.displaced_by(ready[0]))) for each in others]
        return min([len(ready), *room])

    def _pause_jobs_of(self, crew: CrewResource) -> None:
        for activity in sorted(job.activity for job in crew.running):
            self.jobs[activity].pause(keep_progress=True)
