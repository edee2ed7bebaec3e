"""Lasting (metastable) states: a plant is slow to leave them, though no job in them is long.

A run cannot show what it has not met, so they are found from the laws. Each is modelled as a
two-state Markov chain: in the state, and out of it. The chain's *relaxation time*, in which it
forgets where it began, is about the shorter of the two mean stays. The warm-up must outlast that
time, and an interval must allow for one more such stay.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from simrel.engines.interface import Floats
from simrel.estimation.unseen.birth_death import times_to_reach, times_to_return
from simrel.estimation.unseen.longest_outages import LongestOutages, calendar_time
from simrel.estimation.unseen.mean_times import (
    MeanTimes,
    failure_rates,
    inverse,
    length_biased_mean,
)
from simrel.estimation.unseen.starvation import LEAST_FREE, Starvation
from simrel.model import nominal, structure
from simrel.model.jobs import Kind
from simrel.model.plant import Block, Plant

#: A rate of entry that comes from a birth-and-death chain may be too low by this factor.
_MARGIN = 10
_FEW_REPAIRS = 3


class Observed(NamedTuple):
    """What a run's replications have met, taken together."""

    #: By the calendar.
    time: float
    #: By job type: the time worked. By activity: jobs finished, or times sent to wait.
    worked: Floats | None = None
    cycles: Floats | None = None
    #: As in `Totals`.
    buffers: Floats | None = None
    stations: Floats | None = None


class LastingState(NamedTuple):
    #: A clause for the warning that the plant has not settled.
    reason: str
    #: The mean stays out of it and in it.
    time_out: float
    time_in: float
    #: An upper bound on the rate at which it is entered.
    rate: float = math.inf
    #: The job types whose units it keeps down or derated, and whether that is undetected.
    down: Sequence[int] = ()
    is_undetected: bool = False
    #: The crews that it keeps from their other jobs.
    crews: Sequence[int] = ()
    #: Job types, each with the jobs that it raises at once.
    burst: Sequence[tuple[int, int]] = ()
    #: The job types that it keeps busier than usual.
    busy: Sequence[int] = ()
    #: Whether it changes the plant's capacity, though nothing is down.
    changes_capacity: bool = False
    #: The activity whose every cycle passes through it.
    cycle_activity: int | None = None
    #: How many cycles a run has met, as far as is known.
    cycles_seen: float = 0.0

    @property
    def length_biased_stay(self) -> float:
        """Twice the relaxation time, which is the length-biased mean of an exponential time."""
        return 2 * inverse(inverse(self.time_out) + inverse(self.time_in))

    def weight(self, time: float) -> float:
        """The share of a stay to allow for: the number expected in `time`, but at most one."""
        return min(1.0, self.rate * time) if time else 1.0


class LastingStates:
    def __init__(self, plant: Plant) -> None:
        self.plant, self.means = plant, MeanTimes(plant)
        self.outages = LongestOutages(self.means)
        self._repairers = np.array([crew.size * crew.working_share for crew in plant.crews])
        self._shocks = [each for each in plant.activities if each.type.kind is Kind.SHOCK]
        self._shock_rates: Counter[int] = Counter()
        for shock in self._shocks:
            for index in {plant.activities[mode].type.index for mode in shock.strikes}:
                self._shock_rates[index] += self.means.due_rate[shock.type.index]
        self._starvation = Starvation(self.means, self.outages)
        self._from_laws = [
            *self._backlogs(),
            *self._overloads(),
            *self._hidden_failures(),
            *self._spares_on_duty(),
            *self._lasting_deratings(),
        ]

    def given(self, observed: Observed) -> list[LastingState]:
        return [
            _with_observed_cycles(self._until_shutdown(each), observed)
            for each in (*self._from_laws, *self._starved_jobs(observed))
        ]

    def _until_shutdown(self, state: LastingState) -> LastingState:
        """It ends with a shutdown that mends all the units which it keeps down."""
        between = max((self.means.between_shutdowns[each] for each in state.down), default=math.inf)
        return state._replace(time_in=min(state.time_in, float(between) / 2))

    def _backlogs(self) -> Iterator[LastingState]:
        """A shock raises many jobs at once, and a crew takes them in turn."""
        plant, outages = self.plant, self.outages
        free = np.maximum(LEAST_FREE, 1 - outages.total_by_crew(self.means.load) / self._repairers)
        for shock in self._shocks:
            burst = Counter(plant.activities[mode].type.index for mode in shock.strikes)
            work: Counter[int] = Counter()
            for index, jobs in burst.items():
                for crew in plant.job_types[index].crews:
                    work[crew] += jobs * self.means.work[index] / plant.crews[crew].size
            waits = [calendar_time(plant.crews[c], time) / free[c] for c, time in work.items()]
            rate = float(self.means.peak_rate[shock.type.index])
            yield LastingState(
                f"a shock of `{shock.type.name}` leaves a long queue of jobs",
                time_out=inverse(rate),
                time_in=float(max(waits, default=0.0)),
                rate=rate,
                down=[*burst],
                crews=[*work],
                burst=[*burst.items()],
            )

    def _overloads(self) -> Iterator[LastingState]:
        """Survivors that share a load may fail faster than they are repaired."""
        for node, block in self.plant.indexed_blocks:
            if len(set(block.load_sharing)) < 2:
                continue
            types = self.means.types_beneath(node)
            rates, downs = zip(*self.means.members(node), strict=True)
            births = failure_rates(block, rates)
            if structure.stop_domain(self.plant, node) != node or block.stops_together:
                births = births[: len(block.members) - block.needed + 1]
            if not births[0] or math.inf in downs:
                continue
            usual = float(np.average(downs, weights=rates))
            deaths = self._repair_rates(types, usual, len(births))
            # Long repairs, and long waits for others' repairs, are what lets it begin.
            slowest = float((self.outages.down + self.outages.undetected)[types].max()) / 2
            slowed = [each * min(1, usual / slowest) for each in deaths] if slowest else deaths
            shocks = sum(self._shock_rates[index] for index in types)
            crews = [crew for index in types for crew in self.plant.job_types[index].crews]
            # Any group may need a few repairs in a row.
            longest = _FEW_REPAIRS * 2 * slowest
            for level, time_out, time_in, soonest in zip(
                range(1, len(births) + 1),
                times_to_reach(births, deaths),
                times_to_return(births, deaths),
                times_to_reach(births, slowed),
                strict=True,
            ):
                state = LastingState(
                    f"with {level} of `{block.name}` down, the rest may be overloaded for long",
                    time_out=inverse(inverse(time_out) + shocks),
                    time_in=time_in,
                    rate=_MARGIN * inverse(soonest) + shocks,
                    down=types,
                    crews=crews,
                    busy=types,
                )
                if state.length_biased_stay > 1.2 * longest and state.rate:
                    longest = state.length_biased_stay
                    yield state

    def _repair_rates(self, types: list[int], down: float, levels: int) -> list[float]:
        """The rates of repair with one, two and more members down."""
        means, outages = self.means, self.outages
        own = np.zeros(len(means.work))
        own[types] = means.units[types] * means.due_rate[types]
        others = outages.total_by_crew(np.where(own > 0, 0, self.means.load))
        free = np.maximum(LEAST_FREE * self._repairers, self._repairers - others)
        most = inverse(float((outages.total_by_crew(own * means.work) / free).max(initial=0)))
        down += float(own @ outages.undetected / own.sum() / 2)
        rates = np.minimum(np.arange(1, levels + 1) * inverse(down), most * own.sum())
        for store, asked in zip(self.plant.stores, outages.total_by_store(own), strict=True):
            if asked and store.lead_time.typical:
                on_order = np.arange(1, levels + 1) + store.stock
                rates = np.minimum(rates, on_order / store.lead_time.typical * own.sum() / asked)
        return [float(rate) for rate in rates]

    def _hidden_failures(self) -> Iterator[LastingState]:
        """A failure that only a call to duty finds, or a task that a spare ages slowly for."""
        plant, outages = self.plant, self.outages
        visited = {job.owner for job in plant.job_types if job.every and job.detects}
        hidden = [
            (index, each)
            for index, each in enumerate(plant.activities)
            if each.type.hidden and each.type.duration and each.type.owner not in visited
            if not each.type.ends_at_shutdown
        ]
        waits = self._waits_for_a_call() if hidden else {}
        for index, mode in hidden:
            (wait, speed, may_stand), kind = waits[mode.node], mode.type.index
            rate = float(speed * self.means.due_rate[kind] + self._shock_rates[kind])
            if outages.undetected[kind] and speed:
                wait = min(wait, outages.undetected[kind] / 2 / speed)
            if rate and wait:
                yield LastingState(
                    f"`{mode.name}` is seldom called, so its failures stay hidden very long",
                    time_out=math.inf if may_stand else inverse(rate),
                    time_in=math.inf if may_stand else float(wait),
                    down=[kind],
                    is_undetected=True,
                    cycle_activity=index,
                )

    def _waits_for_a_call(self) -> dict[int, tuple[float, float, bool]]:
        """By node: the time between calls that reach it, and how fast it ages meanwhile.

        The last says whether that time and that age may both stand still, under a cold spare.
        """
        plant = self.plant
        found = {plant.system: (0.0, 1.0, False)}
        is_cold = {plant.system: False}
        for node, block in reversed(plant.indexed_blocks):
            wait, speed, may_stand = found[node]
            calls = self._between_calls(node, block)
            for position, member in enumerate(block.members):
                waits = bool(block.standby and (position >= block.needed or not block.standby.back))
                dormancy = block.standby.dormancy if block.standby and waits else 1.0
                own = max(wait, calls[position]), speed * dormancy, may_stand
                # Its own failure would be found while it runs, but for a partner that covers it.
                if is_cold[node] and block.needed < len(block.members) and dormancy:
                    own = own[0], dormancy, True
                found[member] = max(found.get(member, own), own, key=lambda each: each[1])
                is_cold[member] = is_cold[node] or not dormancy
        return found

    def _between_calls(self, node: int, block: Block) -> list[float]:
        """By member: the time between calls, when those before it go down or off duty."""
        if not block.standby:
            return [0.0] * len(block.members)
        on_duty = [inverse(rate) for rate, _ in self.means.members(node)]
        longest = max((time for time in on_duty if time < math.inf), default=0.0)
        calls = [0.0] * block.needed + self.means.times_to_lose(node)
        if block.standby.back:
            return [max(pair) for pair in zip(calls, on_duty, strict=False)]
        return [max(time, longest) for time in calls[: len(block.members)]]

    def _spares_on_duty(self) -> Iterator[LastingState]:
        """A spare that has taken the duty keeps it until it goes down."""
        capacity = nominal.capacities(self.plant, lambda profile: profile.mean)
        for node, block in self.means.blocks:
            if not block.standby or block.standby.back:
                continue
            places = list(zip(block.members, block.standby.activities, strict=True))
            calls = self.means.times_to_lose(node)
            for (member, switch), time_out in zip(places[block.needed :], calls, strict=False):
                is_block = member >= len(self.plant.units)
                state = LastingState(
                    f"`{self.plant.nodes[member].name}` is seldom called, and then keeps the duty",
                    time_out=time_out,
                    time_in=self.means.time_on_duty(member),
                    busy=self.means.types_beneath(member) if is_block else (),
                    changes_capacity=capacity[member] != capacity[block.members[0]],
                    cycle_activity=switch,
                )
                if state.length_biased_stay < math.inf:
                    yield state

    def _lasting_deratings(self) -> Iterator[LastingState]:
        """A derating that is never repaired lasts until another job renews it, or for good."""
        plant, means = self.plant, self.means
        deratings = {
            each.type: index
            for index, each in enumerate(plant.activities)
            if structure.is_lasting_derating(each.type)
        }
        for job, index in deratings.items():
            on_unit = plant.units[plant.activities[index].node].activities
            renewers = [
                each.type.index
                for each in (plant.activities[other] for other in on_unit)
                if index in each.restarts and each.type.duration
            ]
            life = length_biased_mean(job.life) / 2 * inverse(float(means.speed[job.index]))
            if rate := float(means.due_rate[job.index] + self._shock_rates[job.index]):
                yield LastingState(
                    f"`{job.name}` is never repaired, and is slow to come about",
                    time_out=min(life, inverse(self._shock_rates[job.index])),
                    time_in=inverse(float(means.due_rate[renewers].sum())),
                    rate=rate * int(means.units[job.index]),
                    down=[job.index],
                )

    def _starved_jobs(self, observed: Observed) -> Iterator[LastingState]:
        means = self.means
        for job, time_in in self._starvation.waits(observed.time, observed.worked):
            due = float(means.units[job.index] * means.peak_rate[job.index])
            yield LastingState(
                f"jobs of `{job.name}` must give way to others for very long",
                time_out=inverse(float(means.due_rate[job.index])),
                time_in=time_in,
                rate=due + self._shock_rates[job.index] if due else math.inf,
                down=[job.index],
            )


@lru_cache(maxsize=1)
def lasting_states(plant: Plant) -> LastingStates:
    """It is cached, so that the estimators of a run share one."""
    return LastingStates(plant)


def _with_observed_cycles(state: LastingState, observed: Observed) -> LastingState:
    """Count the cycles that the run has met. A stay is no longer than their mean length."""
    if state.cycle_activity is None or observed.cycles is None:
        return state._replace(cycles_seen=observed.time * inverse(state.time_out + state.time_in))
    cycles_seen = float(observed.cycles[state.cycle_activity])
    return state._replace(
        time_in=min(state.time_in, observed.time * inverse(cycles_seen)), cycles_seen=cycles_seen
    )
