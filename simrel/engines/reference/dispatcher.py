"""The dispatcher keeps the open jobs, and decides by the rules which of them are worked on."""

from collections.abc import Callable, Iterator
from itertools import islice

from simrel.engines.interface import Happening
from simrel.engines.reference.cover import CoverCheck
from simrel.engines.reference.crews import CrewResource, Repairers
from simrel.engines.reference.jobs import OpenJob
from simrel.engines.reference.state import PlantState
from simrel.engines.reference.stores import Inventory
from simrel.model import rules
from simrel.model.plant import Condition, Phase


class Dispatcher:
    def __init__(self, state: PlantState) -> None:
        self.state, self.plant = state, state.plant
        self.jobs: dict[int, OpenJob] = {}
        #: The crews for which something has changed in this instant. No other can start a job.
        self._to_review: set[Repairers] = set()
        self.crews = [
            CrewResource(state, crew, self._to_review, self._pause_jobs_of)
            for crew in range(len(self.plant.crews))
        ]
        self._with_callouts = {crew for crew in self.crews if crew.crew.callout}
        self._no_crew = Repairers(state.env, len(self.plant.activities), self._to_review)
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

        crew = self._no_crew if job_type.crew is None else self.crews[job_type.crew]
        job = self.jobs[activity] = OpenJob(self.state, crew, activity, close, try_to_begin)
        if job_type.is_planned:
            self._planned.setdefault(job.node, set()).add(job)
        if job_type.waits_for_cover:
            self._needing_cover.add(job)
        if job_type.store is not None:
            self.stores[job_type.store].ask(job)

    def lapse(self, activity: int) -> None:
        if job := self.jobs.get(activity):
            self.state.note(Happening.TASK_LAPSED, activity)
            if job.type.store is not None:
                self.stores[job.type.store].take_back(job)
            job.withdraw()
            self._forget(job)

    def phase_of(self, activity: int) -> Phase:
        """A failure that is never repaired has no job, and counts as waiting for a repairer."""
        job = self.jobs.get(activity)
        return job.phase if job else Phase.WAITING_FOR_REPAIRER

    def update(self, changed: set[int]) -> None:
        """Review the crews whose jobs may be held or free to begin, now that these nodes differ."""
        self._cover.update(changed)
        for job in self._needing_cover:
            job.crew.review()
        for node in changed:
            for job in self._planned.get(node, ()):
                job.crew.review()
        if self.plant.outage_first_scopes:
            self._update_holds(changed)

    def act(self) -> bool:
        """Pause or start one job, or call out one repairer. Returns False if nothing is left."""
        if not self._to_review:
            return False
        return bool((self._held and self._pause_held()) or self._assign() or self._call_out())

    def end_instant(self) -> None:
        while self._to_review:
            self._to_review.pop().end_instant()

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
                job.crew.review()

    def _pause_held(self) -> bool:
        running = (job.activity for crew in self._to_review for job in crew.running)
        held = [activity for activity in running if self.jobs[activity].node in self._held]
        if held:
            self.jobs[min(held)].pause(keep_progress=True)
        return bool(held)

    def _ready_jobs(self, crew: Repairers) -> Iterator[OpenJob]:
        """The crew's jobs that lack only a repairer, in the order of service."""
        for order in crew.waiting:
            job = self.jobs[order.activity]
            if job.node not in self._held and (job.begun or self._can_begin(job)):
                yield job

    def _can_begin(self, job: OpenJob) -> bool:
        if job.type.is_planned and not self.state.seems_up(job.node):
            return False
        return not job.type.waits_for_cover or self._cover.is_covered(job.node)

    def _assign(self) -> bool:
        """Give a repairer to the best job that can have one, or free one for it by pre-emption."""
        best = None
        for crew in self._to_review:
            if crew.waiting and (option := self._next(crew)) and (not best or option < best):
                best = option
        if best is None:
            return False
        order, displaced = best
        job = self.jobs[order.activity]
        if displaced is None:
            self.state.cause = job.activity
            job.crew.grant(job.request)
        else:
            assert job.type.crew is not None
            self.jobs[displaced.activity].pause(not self.plant.crews[job.type.crew].restarts)
        return True

    def _next(self, crew: Repairers) -> tuple[rules.Job, rules.Job | None] | None:
        """The crew's best ready job, if it can have a repairer, and the job that it displaces."""
        if not isinstance(crew, CrewResource):
            job = next(self._ready_jobs(crew), None)
            return (job.order, None) if job else None
        if crew.awaits_shift or not (job := next(self._ready_jobs(crew), None)):
            return None
        crew.track_shifts()
        if crew.at_hand:
            return job.order, None
        if not crew.running:
            return None
        last = max(crew.running)
        displaces = rules.displaces(crew.crew, job.order.priority, last.priority)
        return (job.order, last) if displaces else None

    def _call_out(self) -> bool:
        if not (crews := self._with_callouts & self._to_review):
            return False
        for crew in sorted(crews, key=lambda crew: crew.index):
            # More ready jobs than repairers make no difference, so the count stops there.
            ready = list(islice(self._ready_jobs(crew), crew.crew.size))
            if ready and crew.call_out(len(ready)):
                return True
        return False

    def _pause_jobs_of(self, crew: Repairers) -> None:
        for activity in sorted(job.activity for job in crew.running):
            self.jobs[activity].pause(keep_progress=True)
