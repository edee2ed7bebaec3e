"""Dispatching repairers after an event: priorities, pre-emption, holds, cover and call-outs."""

import itertools
from collections import Counter, defaultdict
from operator import attrgetter

from simrel.exact.states import unit_state
from simrel.exact.states.arrivals import ArrivalKind
from simrel.exact.states.variables import QueuedJob
from simrel.exact.transitions import events, hidden_failures
from simrel.exact.transitions.instant import Instant
from simrel.exact.unsolvable import UnsolvableError
from simrel.model import cover, rules

_jobs_of = attrgetter("jobs")


class _Staffing:
    """What each crew is doing, and whether it can give a repairer."""

    def __init__(self, instant: Instant) -> None:
        self.crews, self._free = instant.layout.plant.crews, instant.free_repairers
        self.busy = [0] * len(self.crews)
        #: By crew: its running job that is last in the order of service.
        self.last_running: dict[int, QueuedJob] = {}

    def add(self, running: QueuedJob) -> None:
        for crew in running.activity.type.crews:
            self.busy[crew] += running.units
            self.last_running[crew] = running

    def lacking(self, job: QueuedJob) -> list[int]:
        """The crews of that job which have nobody at hand."""
        return [crew for crew in job.activity.type.crews if not self._at_hand(crew)]

    def can_free(self, crew: int, job: QueuedJob) -> bool:
        last = self.last_running.get(crew)
        return last is not None and rules.displaces(self.crews[crew], job.priority, last.priority)

    def awaiting(self, crew: int, waiting: list[QueuedJob]) -> int:
        """How many of those jobs could start, if that crew's repairers were at hand."""
        counts: Counter[tuple[int, ...]] = Counter()
        best: dict[tuple[int, ...], QueuedJob] = {}
        for job in waiting:
            if crew in (crews := job.activity.type.crews):
                counts[crews] += job.units
                best.setdefault(crews, job)
        for crews, job in best.items():
            for other in (each for each in crews if each != crew):
                room = self._at_hand(other) or int(self.can_free(other, job))
                counts[crews] = min(counts[crews], room)
        return counts.total()

    def _at_hand(self, index: int) -> int:
        crew = self.crews[index]
        return self._free.count(index) if crew.callout else crew.size - self.busy[index]


def dispatch(instant: Instant) -> None:
    """Pause and start jobs until nothing more happens in this instant."""
    while True:
        events.immediate_arrivals(instant)
        jobs = sorted(itertools.chain.from_iterable(map(_jobs_of, instant.local_states)))
        if not _dispatch_one(instant, jobs):
            return _renumber_ranks(instant, jobs)


def _dispatch_one(instant: Instant, jobs: list[QueuedJob]) -> bool:
    """Pause or start one job. Returns False if there is nothing left to do."""
    held = instant.nodes.held
    staffing = _Staffing(instant)
    waiting = []
    for job in jobs:
        if job.running:
            if job.node in held:
                _pause(instant, job, "outage_first")
                return True
            staffing.add(job)
        elif job.ready and job.node not in held and _is_covered(instant, job):
            waiting.append(job)
    if instant.displacing:
        waiting = [job for job in waiting if job.activity is instant.displacing]
    for job in waiting:
        lacking = staffing.lacking(job)
        if not lacking:
            instant.displacing = None
            _start(instant, job)
            return True
        if all(staffing.can_free(crew, job) for crew in lacking):
            instant.displacing = job.activity
            restarts = instant.layout.plant.crews[lacking[0]].restarts
            resume_key = None if restarts else 'preempt = "resume"'
            _pause(instant, staffing.last_running[lacking[0]], resume_key)
            return True
    _call_out(instant, waiting, staffing)
    return False


def _is_covered(instant: Instant, job: QueuedJob) -> bool:
    if not job.activity.type.waits_for_cover or job.begun:
        return True
    plant, nodes = instant.layout.reduced_plant, instant.nodes
    undetected = hidden_failures.undetected(instant)
    return cover.is_covered(plant, nodes.conditions, nodes.roles, undetected, job.node)


def _call_out(instant: Instant, waiting: list[QueuedJob], staffing: _Staffing) -> None:
    for process, (kind, index, _) in enumerate(instant.layout.processes):
        if kind is ArrivalKind.REPAIRER:
            crew, working = instant.layout.plant.crews[index], staffing.busy[index]
            ready = staffing.awaiting(index, waiting)
            while rules.calls_out(crew, ready, working, sum(instant.arrivals[process].under_way)):
                instant.visits += (index,)
                instant.start_arrival(process)


def _pause(instant: Instant, job: QueuedJob, resume_key: str | None) -> None:
    """`resume_key` is the scenario's key by which the job keeps its progress, if it does."""
    work = job.activity.work
    if resume_key and work and work.is_general:
        reason = f"`{resume_key}` can pause this {work.law_name} job and keep its progress, "
        raise UnsolvableError(reason + "which has no exact solution here", work.path)
    instant.free_repairers += job.activity.type.crews
    change = unit_state.pause_job if resume_key else unit_state.reset_job
    instant.change_unit(job.variable, change, job.entry, job.activity)


def _start(instant: Instant, job: QueuedJob) -> None:
    variable, activity = job.variable, job.activity
    assert activity.work is not None
    for crew in activity.type.crews:
        if crew in instant.free_repairers:
            instant.free_repairers.remove(crew)
        else:
            instant.visits += (crew,)
    if activity.type.takes_unit and instant.local_states[variable].has_hidden_failure:
        instant.free_repairers += activity.type.crews
        hidden_failures.detect(instant, variable)
        return
    instant.start_time(activity.work)
    if activity.type.takes_unit:
        # The unit goes down, so the blocks have to follow.
        events.unit_event(instant, variable, unit_state.start_job, job.entry, activity)
    else:
        instant.change_unit(variable, unit_state.start_job, job.entry, activity)
    if not activity.work.stages:
        jobs = instant.local_states[variable].jobs
        [entry] = (each.entry for each in jobs if each.running and each.activity is activity)
        events.unit_event(instant, variable, unit_state.finish_job, entry, activity)


def _renumber_ranks(instant: Instant, jobs: list[QueuedJob]) -> None:
    """Give ranks from 0 up, so that states whose queues have the same order are equal."""
    changed: dict[int, list[tuple[int, int, int]]] = defaultdict(list)
    rank, before = 0, None
    for job in jobs:
        if not job.ordered:
            continue
        if before is None or before.priority != job.priority or before.queue != job.queue:
            rank = 0
        elif not (
            job.lumping_key
            and job.lumping_key == before.lumping_key
            and job.variable == before.variable
        ):
            rank += 1
        if rank != job.rank:
            changed[job.variable].append((job.entry, job.activity_index, rank))
        before = job
    for variable, ranks in changed.items():
        instant.local_states[variable] = instant.local_states[variable].with_ranks(tuple(ranks))
