"""The mission: what happens to a plant from time 0 up to the horizon."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from scipy import special

from simrel.engines.forcing import Target
from simrel.engines.interface import Floats, Samples, with_branches
from simrel.estimation import intervals
from simrel.estimation.aims import says_more_than_outages
from simrel.estimation.intervals import Interval, PairSums
from simrel.estimation.rows import NO_HOURS, known_row, rows, shares_of
from simrel.estimation.settings import Settings
from simrel.estimation.transient import mission_amounts, planned
from simrel.estimation.transient.percentiles import Kept
from simrel.estimation.transient.terminating import TerminatingEstimator
from simrel.estimation.unseen.increments import Increments
from simrel.estimation.unseen.lasting_states import Observed, lasting_states
from simrel.estimation.workers import Workers
from simrel.model import structure
from simrel.model.fleets import is_just_fleets, telling_fleets
from simrel.model.measures import MISSION, PERCENTILES, Estimate

#: Accounts are slow. Where they are a side matter, no chunk keeps them that begins after so many
#: replications, or after so many events and the fewest replications that give an interval.
_MOST_WITH_ACCOUNTS, _EVENTS_WITH_ACCOUNTS, _FEWEST_WITH_ACCOUNTS = 1000, 200_000, 17
#: The share of its events that may go into A(t) and R(t) once the stopping measure is precise.
_SHARE_FOR_CURVES = 0.25


class _Tally(NamedTuple):
    down: PairSums
    failures: PairSums
    #: By curve, watched node and time: the replications in which it was down, or had failed.
    misses: Floats
    misses_by_group: Floats
    downtimes: Kept
    amounts: mission_amounts.Tally


class MissionEstimator(TerminatingEstimator):
    name = MISSION
    fewest = 400

    def __init__(self, workers: Workers, settings: Settings) -> None:
        assert settings.horizon is not None
        self._horizon, self._times = settings.horizon, settings.mission_times
        stops = sorted({self._horizon, *self._times, *settings.period_ends})
        super().__init__(workers, settings, stops)
        plant = self.plant
        self._operating_time = float(planned.operating_time(plant, self._horizon))
        self._amounts = mission_amounts.MissionAmounts(
            plant, settings, stops, np.vectorize(self._at_once, otypes=[float], excluded={0})
        )
        self._has_all_accounts = self._amounts.are_wanted and any(
            (
                *(plant.has_production, plant.discount, plant.capital is not None),
                *(settings.period, settings.replications, telling_fleets(plant)),
            )
        )
        self._at_horizon = self.stops.index(self._horizon)
        self._at_times = np.searchsorted(self.stops, self._times)
        self._states = lasting_states(self.plant)
        self._may_stay_down = bool(structure.why_outages_may_last(self.plant))
        self._cached_increments: tuple[int, Increments] | None = None
        groups = self.groups(range(0))
        sums = PairSums.of([], [], groups)
        empty = np.zeros((0, 2, len(self.plant.watched), len(self._times)))
        self._tally = _Tally(
            *(sums, sums, empty.sum(axis=0), groups.totals(empty)),
            *(Kept(), mission_amounts.Tally({}, {})),
        )

    @property
    def done(self) -> int:
        return self._tally.down.count

    def _wants_accounts(self, first: int) -> bool:
        if self._has_all_accounts or not self._amounts.are_wanted:
            return self._has_all_accounts
        return first < _FEWEST_WITH_ACCOUNTS or (
            bool(self.done)
            and first < min(_MOST_WITH_ACCOUNTS, _EVENTS_WITH_ACCOUNTS / self._mean_cost)
        )

    def _add(self, samples: Samples, first: int) -> None:
        count, old = len(samples.uptime) - samples.cut_off, self._tally
        numbers, at_horizon = range(first, first + count), (slice(count), self._at_horizon)
        groups, of_system = self.groups(numbers), with_branches(samples)
        # By curve, node, time and replication: NumPy sums quickest along the last axis.
        flags = np.array([samples.is_down[:count].T, samples.has_failed[:count].T])
        misses = flags.take(self._at_times, axis=2)
        has_accounts = count and samples.accounts.shape[-1]
        self._tally = _Tally(
            old.down
            + PairSums.of(of_system.downtime[at_horizon], of_system.uptime[at_horizon], groups),
            old.failures + PairSums.of(of_system.failures[at_horizon], 1, groups),
            old.misses + misses.sum(axis=-1),
            old.misses_by_group + groups.totals(np.moveaxis(misses, -1, 0)),
            old.downtimes.added(groups, samples.downtime[at_horizon]),
            self._amounts.added(old.amounts, samples, groups) if has_accounts else old.amounts,
        )

    def _wanted(self, event_limit: float) -> float:
        wanted = super()._wanted(event_limit)
        if wanted > self.done or self.deterministic or self.settings.replications:
            return wanted
        if is_just_fleets(self.plant) and not self.settings.times:
            return wanted
        # So many replications give any probability to within the precision, if they are affordable.
        z = -special.ndtri((1 - self.settings.confidence) / 2)
        enough = (z / 2 / self.settings.precision) ** 2
        affordable = (
            _SHARE_FOR_CURVES * min(event_limit, self.engine.default_events) / self._mean_cost
        )
        return int(min(enough, affordable))

    @property
    def _increments(self) -> Increments:
        if self._cached_increments is None or self._cached_increments[0] != self.done:
            seen = Observed(self.done * self._horizon)
            self._cached_increments = self.done, Increments(self._states, seen, self._horizon)
        return self._cached_increments[1]

    def _at_once(self, target: Target, plain: float) -> float:
        """How much of the system's tally may come at once, given what may in a plain run."""
        return plain

    @property
    def _longest_outage(self) -> float:
        outage = math.inf if self._may_stay_down else self._increments.down[0]
        return self._at_once(Target.DOWNTIME, min(self._operating_time, outage))

    def _shares(self) -> tuple[Interval, Interval]:
        increments = self._longest_outage, self._increments.up[0]
        return intervals.shares(self._tally.down, increments, self.settings.confidence)

    def _failures(self) -> Interval:
        increment = self._at_once(Target.FAILURES, float(self._increments.failures[0]))
        return intervals.mean_per_replication(
            self._tally.failures,
            increment,
            self.settings.confidence,
            self._at_once(Target.FAILURES, 1),
        )

    def _stopping_measure(self) -> tuple[str, float]:
        if not self.done:
            return "mission's availability", math.inf
        is_side_matter = says_more_than_outages(self.plant, self.settings)
        found = [] if is_side_matter else [self._outage_measure()]
        if self._has_all_accounts and self.plant.demand:
            half_width = self._amounts.lost_half_width(self._tally.amounts, self._increments)
            found.append(("mission's lost output", half_width))
        if telling_fleets(self.plant):
            half_width = self._amounts.fleet_half_width(self._tally.amounts, self._increments)
            found.append(("mission's share of units down", half_width))
        return max(found, key=lambda each: each[1])

    def _outage_measure(self) -> tuple[str, float]:
        if not self._operating_time:
            return "mission's down time", 0.0
        if not self._longest_outage:
            return "mission's number of failures", self._failures().relative_half_width()
        down, up = self._shares()
        if down.value <= up.value:
            return "mission's down time", down.relative_half_width()
        return "mission's up time", up.relative_half_width()

    def _estimates(self) -> Iterator[Estimate]:
        if not self.done:
            return
        tally, system = self._tally, ["system"]
        (down, up), failures = self._shares(), float(tally.failures.a)
        failures = math.inf if self.is_forced and failures else failures
        outages = math.inf if tally.down.a and not failures else failures
        share = rows("mean_availability", system, up, failures=outages)
        yield from shares_of([self._operating_time], share, NO_HOURS)
        for measure, part in (("uptime", up), ("downtime", down)):
            if self._operating_time:
                yield from rows(
                    measure, system, part.scaled(self._operating_time), failures=outages
                )
            else:
                yield known_row(measure, 0.0)
        yield from rows("failures", system, self._failures(), failures=failures)
        for measure, interval in zip(
            PERCENTILES, self.percentiles(PERCENTILES.values()), strict=True
        ):
            yield from rows(measure, system, interval, with_notes=False)
        names = [self.plant.nodes[node].name for node in self.plant.watched]
        down, failed = self._curves()
        yield from rows("point_availability", names, down.taken_from(1), self._times)
        yield from rows("reliability", names, failed.taken_from(1), self._times)
        yield from rows("unreliability", names, failed, self._times)
        yield from self._amounts.estimates(tally.amounts, self._increments)

    def _curves(self) -> list[Interval]:
        """By watched node and time: the chance that it is down, and that it has failed."""
        tally, sizes = self._tally, self._tally.failures.b_by_group
        influence = tally.misses_by_group - tally.misses[..., None] * sizes / self.done
        return [
            intervals.proportion(misses, self.done, self.settings.confidence, each)
            for misses, each in zip(tally.misses, influence, strict=True)
        ]

    def percentiles(self, shares: Iterable[float]) -> Iterator[Interval]:
        """Percentiles of the down time. At least one replication must be done."""
        return self._tally.downtimes.percentiles(
            shares, 0, self._operating_time, self.settings.confidence
        )
