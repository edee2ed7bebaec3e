"""How much of each tally may come at once, judged from the laws and not from what was seen.

An interval allows for one such increment more than was seen. So a rare, long repair widens it until
the run is long enough to have met that repair. Counts come in clusters too: while a unit is down,
the units that cover for it may fail at their peak rates. An increment of 0 means that the tally
cannot grow.
"""

from collections.abc import Callable, Container

import numpy as np

from simrel.engines.interface import Floats
from simrel.estimation.unseen.buffers import excursions
from simrel.estimation.unseen.lasting_states import LastingStates, Observed
from simrel.estimation.unseen.mean_times import inverse
from simrel.model import nominal, structure
from simrel.model.guarantees import guarantees
from simrel.model.jobs import JobType, Kind
from simrel.model.plant import Phase
from simrel.model.production import Varies

#: The sample variance is trusted to cover what the replications have met this often.
_OFTEN = 30
# Keeps a duration of unknown length, and its square, finite.
_LONGEST = 1e60


class Increments:
    """A large increment of each tally, such as one long outage or one cluster of failures."""

    #: Whether the system's tallies come from forced failures.
    is_weighted = False

    def __init__(
        self, states: LastingStates, observed: Observed, horizon: float = _LONGEST
    ) -> None:
        self._plant, self._means, self._outages = states.plant, states.means, states.outages
        plant, means, outages = self._plant, self._means, self._outages
        #: By job type: how long its unit may be down, down undetected, busier than usual, and up.
        down, undetected = outages.down.copy(), outages.undetected.copy()
        busy, up, burst = np.zeros((3, len(down)))
        prevented, self._bridging = guarantees(plant)
        if horizon < _LONGEST:
            modes = (j for j in plant.job_types if j.kind is Kind.MODE and j not in prevented)
            down[[job.index for job in modes if not job.duration]] = horizon
        #: How long any tally may stand still, in a state that the run has hardly met.
        self.standstill = self._rare_outage(observed)
        queues, other_capacity = np.zeros(len(plant.crews)), 0.0
        for state in states.given(observed):
            weight = state.weight(observed.time)
            duration = min(state.length_biased_stay, horizon, observed.time or horizon) * weight
            for durations, places in [
                (undetected if state.is_undetected else down, state.down),
                (up, state.down),
                (busy, state.busy),
                (queues, state.crews),
            ]:
                for place in places:
                    durations[place] = max(durations[place], duration)
            for index, jobs in state.burst:
                burst[index] = max(burst[index], jobs * weight)
            self.standstill = max(self.standstill, duration * (state.cycles_seen < _OFTEN))
            other_capacity = max(other_capacity, duration * state.changes_capacity)
        down = np.maximum(down, outages.largest_of_own_crews(queues))
        down, undetected = np.minimum(down, horizon), np.minimum(undetected, horizon)
        exposed = down + np.minimum(undetected, outages.undetected)
        exposed = np.maximum(
            exposed, self._absences(exposed).clip(max=min(horizon, observed.time or horizon))
        )
        covering = self._covering_times(exposed)
        busy = np.maximum(busy, covering)
        rates = means.units * means.peak_rate

        #: By job type: jobs, and work.
        self.jobs = np.maximum(1, burst) + busy * rates
        self.work = outages.work + (self.jobs - 1) * means.work
        self._of_crews(down, rates, burst)
        #: By store: parts asked for, and the time waited for them.
        self.parts = outages.largest_by_store(self.jobs)
        self.parts += outages.lead_times * outages.total_by_store(rates)
        waiting = np.minimum(self.parts, outages.total_by_store(means.units.astype(float)))
        self.part_waits = outages.lead_times * waiting

        down = np.maximum(down, busy * np.minimum(1, rates * means.away))
        of_any_unit = self._beneath(down + undetected)
        far_tail = np.minimum(outages.far_tail, horizon - down)
        longest = down + undetected + far_tail
        self._observed, self._losses = observed, longest * outages.at_stake
        loss = float(self._losses.max())
        down *= [job.takes_unit or not job.derates for job in plant.job_types]
        #: By reported node: failures, down time, maintenance, degraded running and up time.
        can_fail = self._is_exposed_to(
            lambda job: (job.fails_unit and job not in prevented) or job.kind is Kind.SWITCH
        )
        self.failures = self._failures(exposed, covering) * can_fail
        outage = self._outages_of_nodes(down, far_tail, horizon)
        self.down = outage + self._beneath(undetected, False, self._bridging)
        self.maintenance = outage * self._is_exposed_to(structure.is_maintenance)
        self.degraded = of_any_unit * self._can_degrade()
        self.up = np.minimum(horizon, np.maximum(self._lives(), self._beneath(up)))
        #: By reported node: the down time of one unit beneath it.
        self.unit_down = self._beneath(down) + self._beneath(undetected)
        self.longest_outage = float(self._beneath(longest * ~outages.is_bridged)[0])
        # The long run of any other plant takes each outage to lose all the demand.
        is_refined = plant.has_production or horizon < _LONGEST
        #: The time below the demand, and the time that the output lost in it takes at the peak.
        self.short_time, loss = (
            max(each + min(horizon, outages.ramp), other_capacity * is_refined)
            for each in (self.longest_outage, loss if is_refined else self.longest_outage)
        )
        loss *= self._of_buffers(observed, horizon)
        if not loss and horizon == _LONGEST and plant.buffers and nominal.may_fall_short(plant):
            # A buffer may still be draining, however seldom anything is down.
            loss = self.short_time = max(each.size for each in plant.buffers) / plant.output_scale
        #: That output, as in `Totals.shortfall`, and the spells that it brings.
        self.lost_output = loss * (nominal.peak_demand(plant) / (plant.demand or 1))
        self.spells = 1 + self.short_time * self._rate_of_spells(rates)
        #: `short_time` again, for the rows that are not the system's.
        self.time_held = self.short_time
        # Windows last for whole rounds of shutdowns. A rare one has a shutdown fewer than the rest.
        rounds = (job.every or 0 for job in plant.job_types if job.kind is Kind.SHUTDOWN)
        self.standstill = max((self.standstill, *rounds))

    def _outages_of_nodes(self, down: Floats, far_tail: Floats, horizon: float) -> Floats:
        """By reported node. A reserve that an outage has emptied lets the next ones through."""
        plant, means = self._plant, self._means
        usual = means.largest_beneath(down, shields=self._bridging)
        if not any(block.ride_through for block in plant.blocks):
            return np.array([usual[node] for node in plant.reported])
        longest = means.largest_beneath(down + far_tail, shields=self._bridging)
        for node, block in (each for each in means.blocks if each[0] not in self._bridging):
            usual[node] = max(usual[node], *(usual[member] for member in block.members))
            if block.ride_through and longest[node]:
                more = block.ride_through.recharge * means.stops[block.members[0]][1]
                usual[node] = min(horizon, max(usual[node], longest[node]) + more)
        return np.array([usual[node] for node in plant.reported])

    def _absences(self, durations: Floats) -> Floats:
        """By job type of a swing spare: for how long one block may keep it from the others."""
        plant, means, found = self._plant, self._means, np.zeros(len(durations))
        beneath = means.largest_beneath(durations) if plant.swing_spares else {}
        for spare in plant.swing_spares:
            standbys = (plant.block(holder).standby for holder in plant.holders[spare])
            is_kept = any(each and not each.back for each in standbys)
            on_duty = 2 * means.time_on_duty(spare) if is_kept else 0.0
            # One that never goes down stays in one block for good, which is no rare event.
            on_duty = on_duty if on_duty < _LONGEST else 0.0
            found[means.types_of[spare]] = max(
                on_duty, *map(beneath.__getitem__, plant.holders[spare])
            )
        return found

    def _of_buffers(self, observed: Observed, horizon: float) -> float:
        """A buffer that one outage has emptied lets the next through. It returns how many."""
        plant, outage = self._plant, self.short_time
        #: No increment of a buffer lasts longer than this.
        self.longest = min(horizon, observed.time or horizon)
        #: The share of an excursion to allow for, as the run has hardly met an outage so long.
        self.rarity = min(1.0, self.standstill / outage) if outage else 0.0
        #: By buffer: how far its level may be thrown, and for how long.
        self.depth, self.recovery, self.unmet_recovery = excursions(
            plant, outage, observed, self.longest
        )
        if not (plant.buffers and outage):
            return 1.0
        lasts = min(horizon, float(self.depth.max()) / nominal.peak_demand(plant))
        in_a_row = max(1.0, lasts / outage)
        holds_buffers = np.isin(plant.reported, [n for n, b in plant.indexed_blocks if b.buffers])
        factors = np.where(holds_buffers, in_a_row, 1)
        factors[0] *= horizon > nominal.time_on_stock(plant)
        for increments in (self.failures, self.down, self.maintenance):
            increments *= factors
        self.short_time *= float(factors[0])
        return float(factors[0])

    def _rate_of_spells(self, job_rates: Floats) -> float:
        """How often output may fall short anew, while the plant has nothing in hand."""
        profiles = (e.profile for e in self._plant.schedules if e.varies is not Varies.STRESS)
        steps = sum(len(each.values) / 2 / each.period for each in profiles)
        has_slack = bool(self.degraded[0])
        return steps + has_slack * float(job_rates.sum())

    def as_counts(self, failures: Floats) -> Floats:
        """By reported node, the system first. Its weighted failures are no count."""
        counts = np.array(failures, float, ndmin=1)
        counts[0] = np.inf if self.is_weighted and counts[0] else counts[0]
        return counts

    def hardly_sampled(self, weight: float) -> Floats:
        """By job type: the loss that one more of its outages may add, if few were in the sample.

        Causes are found at a sample of the instants, each of which counts for `weight` of them. A
        whole outage may be one instant.
        """
        means, observed, loss = self._means, self._observed, self._losses
        assert observed.worked is not None
        enough, has_work = _OFTEN * max(1, weight), means.work > 0
        is_rare = np.where(
            has_work, observed.worked < enough * means.work, means.due_rate * observed.time < enough
        )
        # A shock has no outage of its own. It has those of the modes that it strikes.
        own = np.where(has_work, loss * self.lost_output / (loss.max() or 1), self.lost_output)
        return np.asarray(own * is_rare * max(1, weight))

    def of_phase(self, phase: Phase) -> Floats:
        """By reported node: down time in that phase."""
        may_be_held = any(block.outage_first for block in self._plant.blocks)

        def can_be_in(job: JobType) -> bool:
            if phase is Phase.WAITING_FOR_REPAIRER:
                return may_be_held or bool(job.crews) or not job.duration
            return {
                Phase.UNDETECTED: job.hidden,
                Phase.WAITING_FOR_PART: job.store is not None,
            }.get(phase, True)

        return self.down * self._is_exposed_to(can_be_in)

    def _rare_outage(self, observed: Observed) -> float:
        means, durations = self._means, self._outages.down
        if observed.worked is None:
            return 0.0
        expected = np.minimum(1, means.units * means.peak_rate * observed.time)
        is_rare = observed.worked < _OFTEN * means.work
        weights = np.where(means.due_rate > 0, expected, 1) * is_rare
        return float((durations * weights).max())

    def _of_crews(self, down: Floats, rates: Floats, burst: Floats) -> None:
        """By crew: busy time, idle time, visits, and the time that its jobs wait."""
        outages = self._outages
        self.crew_work = np.maximum(outages.crew_work, outages.largest_by_crew(self.work))
        self.crew_work = np.maximum(self.crew_work, outages.total_by_crew(burst * self._means.work))
        self.visits = np.maximum(1, outages.largest_by_crew(self.jobs))
        duration = outages.largest_by_crew(down)
        self.idle = np.maximum(duration, [inverse(rate) for rate in outages.total_by_crew(rates)])
        self.idle = np.minimum(self.idle, _LONGEST)
        waiting = 1 + duration * outages.total_by_crew(rates) + outages.total_by_crew(burst)
        most = outages.total_by_crew(self._means.units.astype(float))
        self.crew_waits = duration * np.minimum(waiting, most)

    def _covering_times(self, durations: Floats) -> Floats:
        """By job type: for how long its unit may take over the duty or the load of another."""
        plant, means = self._plant, self._means
        beneath, covering = means.largest_beneath(durations), dict.fromkeys(means.nodes, 0.0)
        for node, block in reversed(plant.indexed_blocks):
            if block.standby or block.load_sharing:
                covering[node] = max(covering[node], beneath[node])
            for member in block.members if node not in means.components else ():
                covering[member] = max(covering[member], covering[node])
        return np.array([covering[job.owner] for job in plant.job_types])

    def _failures(self, durations: Floats, covering: Floats) -> Floats:
        """By reported node. While a block has no spare, each failure of a member fails it too."""
        plant, means = self._plant, self._means
        beneath, increments = means.largest_beneath(durations), dict.fromkeys(means.nodes, 1.0)
        rates = {
            node: float(means.peak_rate[means.types_of[node]].sum()) for node in plant.components
        }
        for node in (node for node in plant.components if node < len(plant.units)):
            increments[node] += covering[means.types_of[node][0]] * rates[node]
        for node, block in plant.indexed_blocks:
            members = [node] * len(block.members) if node in means.components else block.members
            rates[node] = sum(sorted(rates[member] for member in members)[-block.needed :])
            increments[node] = max(increments[member] for member in members)
            duration = covering[means.types_of[node][0]] if node in means.components else 0.0
            if spares := len(members) - block.needed:
                duration = max(duration, sorted(beneath[member] for member in members)[-spares])
            increments[node] = max(increments[node], 1 + duration * rates[node])
            if block.ride_through:
                increments[node] += block.ride_through.recharge * means.stops[members[0]][0]
            increments[node] *= node not in self._bridging
        return np.array([increments[node] for node in plant.reported])

    def _lives(self) -> Floats:
        """By reported node: for how long it is up, once it has just enough members."""
        plant, means = self._plant, self._means
        lives = {
            node: min(inverse(float(means.due_rate[means.types_of[node]].max())), _LONGEST)
            for node in plant.components
        }
        for node, block in means.blocks:
            lives[node] = sorted(lives[member] for member in block.members)[-block.needed]
        return np.array([lives[node] for node in plant.reported])

    def _beneath(
        self, by_type: Floats, past_standby: bool = True, shields: Container[int] = ()
    ) -> Floats:
        """By reported node: the largest value of a job type at or beneath it.

        Undetected times do not go `past_standby`: a standby block that goes down reveals them.
        """
        largest = self._means.largest_beneath(by_type, past_standby, shields)
        return np.array([largest[node] for node in self._plant.reported])

    def _is_exposed_to(self, is_so: Callable[[JobType], bool]) -> Floats:
        """By reported node: whether such a job type lies beneath it, and is not always bridged."""
        by_type = np.array(list(map(is_so, self._plant.job_types)), float)
        return self._beneath(by_type, shields=self._bridging)

    def _can_degrade(self) -> Floats:
        plant = self._plant
        derates = np.array([job.derates for job in plant.job_types])
        found = {node: most > 0 for node, most in self._means.largest_beneath(derates).items()}
        for node, block in plant.indexed_blocks:
            inner = (found[member] for member in block.members if member in found)
            has_slack = block.needed < len(block.members) or block.buffers or block.ride_through
            found[node] |= bool(has_slack) or any(inner)
        return np.array([found[node] for node in plant.reported], float)
