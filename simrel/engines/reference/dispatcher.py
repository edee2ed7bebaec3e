"""The dispatcher keeps the open jobs, and decides by the rules which of them are worked on."""

from collections.abc import Callable, Mapping
from functools import partial

from simrel.engines.interface import Happening
from simrel.engines.reference.crews import CrewResource, Repairers
from simrel.engines.reference.jobs import OpenJob
from simrel.engines.reference.state import PlantState
from simrel.engines.reference.stores import Inventory
from simrel.model import cover, rules
from simrel.model.plant import Phase


class Dispatcher:
    def __init__(self, state: PlantState) -> None:
        plant = state.plant
        self.state = state
        self.jobs: dict[int, OpenJob] = {}
        self.crews = [
            CrewResource(state, crew, partial(self._pause_jobs_of, crew))
            for crew in range(len(plant.crews))
        ]
        self.stores = [Inventory(state, store) for store in range(len(plant.stores))]
        self._no_crew = Repairers(state.env, len(plant.activities))

    def raise_job(
        self,
        activity: int,
        on_end: Callable[[], None],
        try_to_begin: Callable[[], bool] = lambda: True,
    ) -> None:
        job_type = self.state.plant.activities[activity].type
        if job_type.duration is None:
            return

        def close() -> None:
            del self.jobs[activity]
            on_end()

        crew = self._no_crew if job_type.crew is None else self.crews[job_type.crew]
        job = self.jobs[activity] = OpenJob(self.state, crew, activity, close, try_to_begin)
        if job_type.store is not None:
            self.stores[job_type.store].ask(job)

    def lapse(self, activity: int) -> None:
        if job := self.jobs.pop(activity, None):
            self.state.note(Happening.TASK_LAPSED, activity)
            job.request.cancel()
            if job.type.store is not None:
                self.stores[job.type.store].take_back(job)

    def phase_of(self, activity: int) -> Phase:
        if (job := self.jobs.get(activity)) and job.running:
            return Phase.IN_WORK
        return Phase.WAITING_FOR_PART if job and not job.has_part else Phase.WAITING_FOR_REPAIRER

    def elapse(self, time: float) -> None:
        for crew in self.crews:
            crew.elapse(time)
        for store in self.stores:
            store.elapse(time)

    def act(self, roles: Mapping[int, rules.Roles]) -> bool:
        """Pause or start one job, or call out one repairer. Returns False if nothing is left."""
        if not self.jobs:
            return False
        plant = self.state.plant
        held_nodes = rules.held_nodes(plant, self.state.conditions, roles)
        ready, running = [], []
        for activity, job in sorted(self.jobs.items()):
            held = plant.activities[activity].node in held_nodes
            if job.running and held:
                job.pause(keep_progress=True)
                return True
            if job.running:
                running.append(job)
            elif not held and job.has_part and (job.begun or self._can_begin(job, roles)):
                ready.append(job)
        return self._assign(ready, running) or any(
            crew.call_out(sum(job.crew is crew for job in ready)) for crew in self.crews
        )

    def _can_begin(self, job: OpenJob, roles: Mapping[int, rules.Roles]) -> bool:
        state, unit = self.state, self.state.plant.activities[job.activity].node
        if job.type.kind.is_planned and not state.seems_up(unit):
            return False
        return not job.type.waits_for_cover or cover.is_covered(
            state.plant, state.conditions, roles, state.seeming_up, unit
        )

    def _assign(self, ready: list[OpenJob], running: list[OpenJob]) -> bool:
        plant = self.state.plant
        for crew in {job.type.crew for job in ready if job.type.crew is not None}:
            self.crews[crew].track_shifts()
        assignment = rules.next_assignment(
            plant,
            [job.order for job in ready],
            [job.order for job in running],
            [crew.at_hand for crew in self.crews],
        )
        if assignment is None:
            return False
        job, displaced = self.jobs[assignment[0].activity], assignment[1]
        if displaced is None:
            self.state.cause = job.activity
            job.crew.grant(job.request)
        else:
            assert job.type.crew is not None
            self.jobs[displaced.activity].pause(not plant.crews[job.type.crew].restarts)
        return True

    def _pause_jobs_of(self, crew: int) -> None:
        for _, job in sorted(self.jobs.items()):
            if job.running and job.type.crew == crew:
                job.pause(keep_progress=True)
