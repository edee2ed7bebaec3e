"""Whether a warm-up was long enough for the plant to forget how it started.

A test of the output cannot see what has not begun to happen, such as the wear of a long-lived
part. So the laws set requirements on the warm-up first, and a test for drift comes after them.
"""

import math
import operator
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from simrel.engines.interface import Floats, Totals
from simrel.estimation.intervals import student_quantile
from simrel.estimation.unseen import buffers
from simrel.estimation.unseen.fixed_cycles import (
    PHASE_DECAYS,
    grid_decay,
    longest_mixing_time,
    often_ties,
)
from simrel.estimation.unseen.lasting_states import LastingStates, Observed
from simrel.estimation.unseen.longest_outages import LongestOutages
from simrel.estimation.unseen.mean_times import (
    MeanTimes,
    inverse,
    length_biased_excess,
    length_biased_mean,
)
from simrel.laws import Empirical, Fixed
from simrel.model import nominal, structure
from simrel.model.editing import ENDLESS
from simrel.model.fleets import telling_fleets
from simrel.model.jobs import JobType, Kind
from simrel.model.plant import Condition, Plant

_LIVES, _VERY_MANY = 10, 1000
_LONGEST_JOBS = 5
_CALENDAR_ROUNDS = 2
#: A state that the run need not expect to meet is left to the interval's extra increment, if that
#: is below this share of the down time.
_NEGLIGIBLE = 0.002
_MOST_IN_DRIFT_TEST = 4096
#: Of each of so many tallies. More of them share it, by the Bonferroni correction.
_DRIFT_TAIL, _USUAL_TALLIES = 1e-4, 5
_LENGTHENING_FOR_DRIFT = 4.0
#: Rates that come from the means of the laws surely differ if they do so by this factor.
_UNBALANCED = 3


class Requirement(NamedTuple):
    #: How many times longer the warm-up must be; at most 1 if it will do, infinite if unknown.
    factor: float
    reason: str


class WarmUpEvidence(NamedTuple):
    """What some replications show about their warm-up."""

    replications: int
    #: Summed over the replications, each of which counts one relief at most.
    warm_ups: Totals
    #: By replication, half of the window, and tally of the test for drift.
    halves: Floats
    #: What the windows met.
    observed: Observed
    #: By replication and buffer: its level at the three marks, and its mean over the window.
    levels: Floats

    @classmethod
    def of(cls, plant: Plant, warm: Totals, middle: Totals, end: Totals) -> "WarmUpEvidence":
        marks = warm, middle, end
        halves = np.diff(np.stack([_drift_tallies(plant, each) for each in marks], axis=1), axis=1)
        worked = (end.worked - warm.worked).sum(axis=0)
        cycles = np.maximum(end.jobs - warm.jobs, end.reliefs - warm.reliefs).sum(axis=0)
        of_buffers, of_stations = end.buffers - warm.buffers, end.stations - warm.stations
        observed = Observed(
            float(halves[..., 0].sum()),
            *(worked, cycles, of_buffers.sum(axis=0), of_stations.sum(axis=0)),
        )
        window = (end.time_in - warm.time_in)[:, 0].sum(axis=1, keepdims=True)
        mean = of_buffers[..., 0] / np.where(window > 0, window, 1)
        levels = np.stack([*(each.buffers[..., 3] for each in marks), mean], axis=-1)
        warm = replace(warm, reliefs=np.minimum(warm.reliefs, 1))
        warm_ups = Totals.combine(lambda tally: tally.sum(axis=0), warm)
        return cls(len(halves), warm_ups, halves, observed, levels)

    def merged(self, other: "WarmUpEvidence") -> "WarmUpEvidence":
        warm_ups = Totals.combine(np.add, self.warm_ups, other.warm_ups)
        halves = np.concatenate([self.halves, other.halves])[:_MOST_IN_DRIFT_TEST]
        observed = Observed._make(map(operator.add, self.observed, other.observed))
        levels = np.concatenate([self.levels, other.levels])[:_MOST_IN_DRIFT_TEST]
        count = self.replications + other.replications
        return WarmUpEvidence(count, warm_ups, halves, observed, levels)


def _drift_tallies(plant: Plant, totals: Totals) -> Floats:
    """The first column is the time. The others are tested as rates per unit of it."""
    system = totals.time_in[:, 0]
    down = system[:, Condition.MAINTENANCE :].sum(axis=1)
    jobs = (totals.worked.sum(axis=1), totals.waited.sum(axis=1))
    output = (totals.shortfall[:, 0], *totals.buffers[..., 0].T) if plant.has_production else ()
    units = [totals.unit_times[..., 1].sum(axis=1)] if telling_fleets(plant) else []
    time, failures = system.sum(axis=1) + totals.closed, totals.failures[:, 0]
    return np.column_stack([time, down, failures, totals.events, *jobs, *output, *units])


class WarmUpCheck:
    def __init__(self, states: LastingStates) -> None:
        self.plant = plant = states.plant
        self._states = states
        self._grid_decays: dict[JobType, float] = {}
        self._endless = {job.owner for job in plant.job_types if job.life is ENDLESS}
        self._mixing_time = longest_mixing_time(states.means)
        calendars = [*(job.every for job in plant.job_types), *(c.hours for c in plant.crews)]
        self._has_other_cycles = len(plant.units) > 1 or any((*calendars, *plant.schedules))
        self._never_repaired = structure.mortal_units(plant)
        exempt = self._never_repaired | _spares_kept_new(plant)
        self._wearing = [
            index
            for index, each in enumerate(plant.activities)
            if each.type.life and not each.type.life.memoryless
            if each.type.kind is not Kind.SHOCK and each.node not in exempt
            if states.means.speed[each.type.index] and not structure.is_lasting_derating(each.type)
            if math.isinf(states.means.between_shutdowns[each.type.index])
        ]
        pairs = [(job, aged) for job, each in enumerate(plant.activities) for aged in each.restarts]
        self._renewing, self._renewed = np.array(pairs, int).reshape(-1, 2).T
        types = [each.type for each in plant.activities]
        #: A job that removes a tenth of a mode's age counts as a tenth of a renewal.
        self._shares = [types[j].restores if types[a].kind is Kind.MODE else 1 for j, a in pairs]
        self._least_time = max(
            self._mixing_time,
            *_times_needed(states.means, states.outages),
            *_times_to_forget_ages(states.means, exempt),
            *_times_of_reserves(states.means, states.outages),
        )

    def requirement(self, evidence: WarmUpEvidence) -> Requirement:
        """The requirement that the warm-up is furthest from meeting."""
        warm, count = evidence.warm_ups, evidence.replications
        time = float((warm.time_in[0].sum() + warm.closed) / count)
        requirements = [
            Requirement(_ratio(self._least_time[0], time), self._least_time[1]),
            *self._of_lasting_states(evidence, time),
            *self._of_wear(warm.jobs, count),
            *self._of_duty(warm, count, time),
            *map(Requirement._make, buffers.lengthenings(self.plant, evidence.levels)),
        ]
        if warm.lost < count * len(self._never_repaired):
            requirements.append(
                Requirement(math.inf, "units that are never repaired are still running")
            )
        if _drifts(evidence.halves):
            requirements.append(
                Requirement(_LENGTHENING_FOR_DRIFT, "its measures are still drifting")
            )
        return max(requirements)

    def _of_lasting_states(self, evidence: WarmUpEvidence, time: float) -> Iterator[Requirement]:
        observed, (window, down) = evidence.observed, evidence.halves.sum(axis=(0, 1))[:2].tolist()
        share = min(down, window - down) / window if window else 0.0
        negligible = _NEGLIGIBLE * (share * observed.time + float(self._states.outages.down.max()))
        for state in self._states.given(observed):
            weight = state.weight(observed.time)
            if weight == 1 or weight * state.length_biased_stay > negligible:
                yield Requirement(
                    _ratio(_LONGEST_JOBS * state.length_biased_stay, time), state.reason
                )

    def _of_wear(self, jobs: Floats, count: int) -> Iterator[Requirement]:
        activities = self.plant.activities
        shares = jobs[self._renewing] * self._shares
        renewals = np.bincount(self._renewed, shares, len(activities)).tolist()
        renewers = np.bincount(self._renewed, minlength=len(activities)).tolist()
        for index in self._wearing:
            job, renewed = activities[index].type, renewals[index]
            assert job.life is not None
            duration = job.duration or Fixed(0.0)
            lives = _LIVES * length_biased_mean(job.life) / job.life.mean
            # Each cycle puts units out of step by its own scatter, or when another job renews it.
            # A job that stops all the others leaves them in step.
            unit = activities[index].node
            stops_alone = structure.stop_domain(self.plant, unit) == unit
            own_sd = duration.sd if stops_alone else 0
            scatter = math.hypot(job.life.sd, own_sd) / (job.life.mean + duration.mean)
            own = jobs[index] * (job.restores if job.kind is Kind.MODE else 1)
            by_others = (renewed - own + 1) / (renewed + 1) if renewers[index] > 1 else 0
            decay = min(2 * math.pi**2 * scatter**2, self._grid_decay(job, own_sd)) + by_others
            # Jobs that fall due at once overlap, until other jobs take their units off the grid.
            if by_others and not stops_alone and isinstance(job.life, Empirical):
                decay = by_others if often_ties(job.life) else decay
            if decay and self.plant.has_strategy and stops_alone:
                decay += self._decay_by_pauses(job, job.life.mean + duration.mean)
            if decay and self._has_other_cycles:
                lives = max(lives, PHASE_DECAYS / decay)
            reason = f"`{activities[index].name}` has not been renewed often enough"
            if lives > _VERY_MANY * length_biased_mean(job.life) / job.life.mean:
                reason += " to get out of step"
            yield Requirement(_ratio(lives * count, renewed), reason)

    def _decay_by_pauses(self, job: JobType, cycle: float) -> float:
        """Each failure of its unit in another mode puts the cycle off by the time of the repair."""
        means, jobs = self._states.means, self.plant.job_types
        modes = [at for at in means.types_of[job.owner] if at != job.index and jobs[at].fails_unit]
        shifts = np.minimum(1, 2 * (np.pi * means.away[modes] / cycle) ** 2)
        scatter = [min(1, life.cv**2) if (life := jobs[at].life) else 0 for at in modes]
        return cycle * float(means.due_rate[modes] / means.speed[job.index] @ (shifts * scatter))

    def _grid_decay(self, job: JobType, own_sd: float) -> float:
        if not isinstance(job.life, Empirical) or job.duration is None:
            return math.inf
        if job not in self._grid_decays:
            means = self._states.means
            others = [index for index in means.types_of[job.owner] if index != job.index]
            pauses = job.life.mean * float(means.due_rate[others] @ means.away[others] ** 2)
            scatter = math.sqrt(own_sd**2 + pauses)
            self._grid_decays[job] = grid_decay(job.life, job.duration.mean, scatter)
        return self._grid_decays[job]

    def _of_duty(self, warm: Totals, count: int, time: float) -> Iterator[Requirement]:
        """Unlike members that start on duty must have given it up, unless it comes back to them."""
        means = self._states.means
        for node, block in means.blocks:
            standby = block.standby
            if not standby or standby.back or block.needed == len(block.members):
                continue
            # A group forgets who had the duty whenever it waits. A spare that soon gives the duty
            # up again leaves little to forget, unless a switch time keeps it from doing so.
            longest = max(map(means.time_on_duty, block.members[block.needed :]))
            is_brief = not standby.delay.mean and 2 * _LONGEST_JOBS * longest < time
            if node in self.plant.groups or is_brief:
                continue
            reason = f"the duty in `{block.name}` has not changed hands often enough"
            for member, switch in zip(
                block.members[: block.needed], standby.activities, strict=False
            ):
                row, kept = self.plant.reported_rows.get(member), 1 - warm.reliefs[switch] / count
                # A member that is lost for good never comes to wait.
                if (
                    row is None
                    or not kept
                    or (self._never_repaired and warm.time_in[row, Condition.FAILED])
                ):
                    continue
                if member not in self._endless:
                    yield Requirement(_ratio(math.log(4 * count), -math.log(kept)), reason)


def _times_needed(means: MeanTimes, outages: LongestOutages) -> Iterator[tuple[float, str]]:
    """The times that a warm-up must last, whatever happens in it, each with its reason."""
    plant = means.plant
    for each in (each for each in plant.activities if each.type.every):
        rounds = each.first + _CALENDAR_ROUNDS * (each.type.every or 0)
        yield rounds, f"`{each.type.name}` has not come round often enough"
    for schedule in plant.schedules:
        name = ".".join(schedule.path)
        yield schedule.profile.period, f"`{name}` has not come round often enough"
    yield _LONGEST_JOBS * outages.ramp / nominal.open_share(plant), "its ramps last too long"
    # What a shutdown ends is forgotten once that has come round.
    for job in (j for j in plant.job_types if math.isinf(means.between_shutdowns[j.index])):
        yield _LONGEST_JOBS * outages.work[job.index], f"jobs of `{job.name}` last too long"
        yield _LONGEST_JOBS * outages.undetected[job.index], f"`{job.name}` stays hidden too long"
        if job.kind is Kind.SHOCK and job.life and not job.life.memoryless:
            rounds = PHASE_DECAYS / (2 * math.pi**2 * job.life.cv**2) if job.life.cv else 0
            time = max(_LIVES * length_biased_mean(job.life), rounds * job.life.mean)
            yield time, f"`{job.name}` has not struck often enough"
    for store, wait in zip(plant.stores, outages.lead_times, strict=True):
        yield _LONGEST_JOBS * wait, f"deliveries to `{store.name}` take too long"
    for crew, wait in zip(plant.crews, outages.crew_waits, strict=True):
        if crew.hours or crew.callout:
            yield _LONGEST_JOBS * wait, f"the waits for `{crew.name}` are too long"


def _times_to_forget_ages(means: MeanTimes, exempt: set[int]) -> Iterator[tuple[float, str]]:
    """Ages that no count of renewals shows: today's, and those for opportunities and defects."""
    plant = means.plant
    for each in (each for each in plant.activities if each.node not in exempt):
        job, speed = each.type, float(means.speed[each.type.index])
        if not speed or means.between_shutdowns[job.index] < math.inf:
            continue
        if job.opportunity:
            time = min(_LIVES * job.opportunity.after / speed, _LIVES * (job.every or math.inf))
            yield time, f"`{job.name}` has not had its opportunity often enough"
        if each.defect is not None:
            defect = plant.activities[each.defect].type
            seen_for = min(map(length_biased_mean, (job.life, defect.warning)))
            yield _LONGEST_JOBS * seen_for / speed, f"the warnings of `{job.name}` last too long"
        # Under a falling failure rate an old unit may outlive many new ones.
        if each.age and job.kind is Kind.MODE and job.life and job.life.cv > 1:
            left = length_biased_excess(job.life, each.age) or each.age
            yield _LONGEST_JOBS * left / speed, f"`{each.name}` may last very long at its `age`"


def _times_of_reserves(means: MeanTimes, outages: LongestOutages) -> Iterator[tuple[float, str]]:
    """A reserve that refills slowly is a random walk, which starts at its upper wall."""
    longest = means.largest_beneath(outages.down + outages.undetected)
    for node, block in means.blocks:
        if not (reserve := block.ride_through) or not reserve.recharge:
            continue
        drain = means.stops[block.members[0]][1]
        refill = (1 - drain) * reserve.time / reserve.recharge
        if drain * _UNBALANCED > refill:
            # It is reached sooner by a steady drain, if there surely is one, than by chance.
            is_steady = drain > refill * _UNBALANCED
            outages_to_empty = (
                1 if is_steady else max(1, reserve.time / (longest[node] or math.inf))
            )
            time = _LONGEST_JOBS * reserve.time * inverse(drain) * outages_to_empty
            yield time, f"the reserve of `{means.plant.name_in_file(node)}` is slow to run down"


def _spares_kept_new(plant: Plant) -> set[int]:
    """Cold spares that are new whenever they wait. However rarely used, they hide no wear."""
    return {
        member
        for node, block in plant.indexed_blocks
        if block.standby and block.standby.dormancy == 0 and not block.standby.back
        if node not in plant.groups
        for member in block.members[block.needed :]
        if member < len(plant.units)
        and len(plant.holders[member]) == 1
        and structure.is_renewed_by_any_job(plant, member)
        and not any(plant.activities[each].age for each in plant.units[member].activities)
    }


def _ratio(wanted: float, had: float) -> float:
    return wanted / had if had else math.inf if wanted else 0.0


def _drifts(halves: Floats) -> bool:
    """Whether the windows' first halves differ from their second, by a paired t-test of rates."""
    count, totals = len(halves), halves.sum(axis=0)
    if count < 3 or not totals[:, 0].all():
        return False
    rates = totals / totals[:, :1]
    errors = (halves - rates * halves[..., :1]) / totals[:, :1]
    noise = np.sqrt(count * (errors[:, 0] - errors[:, 1]).var(axis=0, ddof=1))
    tail = _DRIFT_TAIL * (_USUAL_TALLIES / (halves.shape[-1] - 1))
    allowed = student_quantile(count - 1, tail) * noise + 1e-9 * rates[1]
    return bool((np.abs(rates[0] - rates[1]) > allowed).any())
