"""Dispatching repairers after an event: priorities, pre-emption, holds, cover and call-outs."""

import itertools
from collections import defaultdict
from operator import attrgetter

from simrel.exact.states import unit_state
from simrel.exact.states.arrivals import ArrivalKind
from simrel.exact.states.variables import QueuedJob
from simrel.exact.transitions import events, hidden_failures
from simrel.exact.transitions.instant import Instant
from simrel.exact.unsolvable import UnsolvableError
from simrel.model import cover, rules

_jobs_of = attrgetter("jobs")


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
    busy: dict[int | None, int] = {}
    last_running: dict[int | None, QueuedJob] = {}
    waiting = []
    for job in jobs:
        if job.running:
            if job.node in held:
                _pause(instant, job, "outage_first")
                return True
            crew = job.activity.type.crew
            busy[crew], last_running[crew] = busy.get(crew, 0) + job.units, job
        elif job.ready and job.node not in held and _is_covered(instant, job):
            waiting.append(job)
    crews = instant.layout.plant.crews
    for job in waiting:
        crew = job.activity.type.crew
        if crew is None or (
            crew in instant.free_repairers
            if crews[crew].callout
            else busy.get(crew, 0) < crews[crew].size
        ):
            _start(instant, job)
            return True
        last = last_running.get(crew)
        if last and rules.displaces(crews[crew], job.priority, last.priority):
            _pause(instant, last, None if crews[crew].restarts else 'preempt = "resume"')
            return True
    _call_out(instant, waiting, busy)
    return False


def _is_covered(instant: Instant, job: QueuedJob) -> bool:
    if not job.activity.type.waits_for_cover or job.begun:
        return True
    plant, nodes = instant.layout.reduced_plant, instant.nodes
    undetected = hidden_failures.undetected(instant)
    return cover.is_covered(plant, nodes.conditions, nodes.roles, undetected, job.node)


def _call_out(instant: Instant, waiting: list[QueuedJob], busy: dict[int | None, int]) -> None:
    for process, (kind, index, _) in enumerate(instant.layout.processes):
        if kind is ArrivalKind.REPAIRER:
            crew, working = instant.layout.plant.crews[index], busy.get(index, 0)
            ready = sum(job.units for job in waiting if job.activity.type.crew == index)
            while rules.calls_out(crew, ready, working, sum(instant.arrivals[process].under_way)):
                instant.visits += (index,)
                instant.start_arrival(process)


def _pause(instant: Instant, job: QueuedJob, resume_key: str | None) -> None:
    """`resume_key` is the scenario's key by which the job keeps its progress, if it does."""
    work = job.activity.work
    if resume_key and work and work.is_general:
        reason = f"`{resume_key}` can pause this {work.law_name} job and keep its progress, "
        raise UnsolvableError(reason + "which has no exact solution here", work.path)
    instant.free_repairers.append(job.activity.type.crew)
    change = unit_state.pause_job if resume_key else unit_state.reset_job
    instant.change_unit(job.variable, change, job.entry, job.activity)


def _start(instant: Instant, job: QueuedJob) -> None:
    variable, activity, crew = job.variable, job.activity, job.activity.type.crew
    assert activity.work is not None
    if crew in instant.free_repairers:
        instant.free_repairers.remove(crew)
    elif crew is not None:
        instant.visits += (crew,)
    if activity.type.takes_unit and instant.local_states[variable].has_hidden_failure:
        instant.free_repairers.append(crew)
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
