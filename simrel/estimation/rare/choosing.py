"""Which parts of a run force failures.

A short plain run shows whether outages are so seldom that it is worth finding out. Only then is the
forced build loaded, and a pilot run forecasts its work.
"""

import math
from functools import cached_property

import numpy as np
from scipy import special

from simrel.engines.forcing import Pilot, Target
from simrel.engines.interface import Account, Floats, Samples, Totals
from simrel.estimation.estimator import Estimator
from simrel.estimation.long_run import shortest_replication
from simrel.estimation.rare.first_failures import MOST_FAILING
from simrel.estimation.rare.long_run import ForcedLongRunEstimator
from simrel.estimation.rare.mission import ForcedMissionEstimator
from simrel.estimation.rare.rough_times import rough_times
from simrel.estimation.settings import Settings
from simrel.estimation.workers import Workers
from simrel.model import structure
from simrel.model.measures import LONG_RUN, MISSION, MTSF
from simrel.model.plant import Condition

#: With a smaller budget a run is plain, unless it is asked to be otherwise.
_LEAST_BUDGET = 1_000_000
#: So is one that needs less than this share of the default budget, or fewer events for an outage.
_QUICK, _OFTEN = 0.1, 200
#: The plain trial would meet so many outages in a plant that is just quick enough.
_OUTAGES_IN_TRIAL, _SHORTEST_TRIAL = 30, 4000
#: The shares of the budget that the trial and a pilot run may take.
_TRIAL_SHARE, _PILOT_SHARE = 0.01, 0.1
_TRIAL_REPLICATION = 1 << 47
#: The relative variance of the down time from one outage.
_OF_ONE_OUTAGE = 2.0
#: Forcing must promise to be this many times as quick.
_GAIN = 2.0
#: The fewest main histories that are run.
_FEWEST = 32
_MOSTLY = 0.3


class ForcingChoice:
    """It spends `spent` of the budget on its trials and pilot runs."""

    def __init__(self, workers: Workers, settings: Settings, budget: float) -> None:
        self._workers, self._settings, self._plant = workers, settings, workers.engine.plant
        self._budget = workers.engine.default_events if math.isinf(budget) else budget
        self._is_asked = settings.rare == "on"
        self._z_squared = (
            float(special.ndtri((1 - settings.confidence) / 2) / settings.precision) ** 2
        )
        self._pilots: dict[float | None, Pilot] = {}
        self.events, self.spent = 0, 0.0
        #: By part: why forcing would not help, if a pilot run has shown that.
        self.reasons: dict[str, str] = {}

    def estimators(self, parts: list[str]) -> list[Estimator]:
        """For those of the parts that are to be forced."""
        settings, workers = self._settings, self._workers
        may_choose = not settings.replications and self._budget >= _LEAST_BUDGET
        is_allowed = self._is_asked or (settings.rare == "auto" and may_choose)
        if not (is_allowed and settings.engine == "numba") or structure.is_deterministic(
            self._plant
        ):
            return []
        settled = [LONG_RUN] * (LONG_RUN in parts and self._pays(LONG_RUN))
        if MTSF in parts and self._may_force_mtsf(bool(settled)) and self._pays(MTSF):
            # The same histories give the long run, and its failure frequency is as rare.
            settled = [each for each in parts if each != MISSION]
        found: list[Estimator] = []
        if settled:
            found.append(ForcedLongRunEstimator(workers, settings, self._pilots[None], (*settled,)))
        if MISSION in parts and self._pays(MISSION):
            tuning = self._pilots[settings.horizon].tuning
            found.append(ForcedMissionEstimator(workers, settings, tuning))
        return found

    def _may_force_mtsf(self, with_long_run: bool) -> bool:
        """It needs a plant that settles. Where it is a side matter, it gets no pilot of its own."""
        plant = self._plant
        is_side_matter = structure.is_judged_by_output(plant) and len(self._settings.parts) > 1
        is_wanted = with_long_run or self._is_asked or not is_side_matter
        return is_wanted and not structure.why_no_long_run(plant)

    def _targets(self, part: str) -> list[Target]:
        plant = self._plant
        if part == MTSF:
            return [Target.FAILURES]
        by_output = [Target.LOST_OUTPUT] if plant.demand else []
        return by_output if structure.is_judged_by_output(plant) else [Target.DOWNTIME, *by_output]

    def _pays(self, part: str) -> bool:
        horizon, targets = self._settings.horizon if part == MISSION else None, self._targets(part)
        plain = np.zeros(len(Target))
        if not self._is_asked:
            plain = self._trial_of_mission if horizon else self._trial_of_long_run
            if plain[targets].max() < self._rare_from:
                return False
        pilot = self._pilot(horizon)
        variances = pilot.variances[targets]
        seen = np.isfinite(variances)
        shortest = 0 if horizon else shortest_replication(self._plant)
        if not seen.any() and not (self._is_asked and np.isfinite(pilot.variances).any()):
            self.reasons[part] = "a pilot run found no way to an outage"
            return False
        if part == MTSF and shortest > MOST_FAILING * pilot.work_per_outage[Target.FAILURES]:
            self.reasons[part] = "its failures are not rare"
            return False
        # The pilot run knows better than the trial how rare the failures are.
        plain = np.where(plain < self._rare_from, plain, pilot.work_per_outage)[targets][seen]
        least = _FEWEST * shortest * pilot.tuning.work_per_event
        forced = max(least, self._z_squared * variances[seen].max(initial=0))
        if self._is_asked or _GAIN * forced < self._z_squared * _OF_ONE_OUTAGE * plain.max():
            return True
        self.reasons[part] = "its outages are not rare enough"
        if pilot.unforced_share > _MOSTLY:
            self.reasons[part] = (
                "its outages come by maintenance, or by lives that are `fixed`, `empirical` or "
                "have a `defect`, and those cannot be forced"
            )
        return False

    @cached_property
    def _rare_from(self) -> float:
        """The events for each outage from which a plain run is slow."""
        quick = min(_QUICK * self._workers.engine.default_events, self._budget / 2)
        return max(_OFTEN, quick / self._z_squared / _OF_ONE_OUTAGE)

    @cached_property
    def _trial_events(self) -> int:
        wanted = max(_SHORTEST_TRIAL, _OUTAGES_IN_TRIAL * self._rare_from)
        return int(min(max(wanted, 4 * len(self._plant.activities)), _TRIAL_SHARE * self._budget))

    @cached_property
    def _trial_of_long_run(self) -> Floats:
        """By `Target`: the events for each outage or shortfall. It is infinite without any."""
        totals: Totals
        [totals] = self._workers.call("follow", _TRIAL_REPLICATION, [self._trial_events])
        self._charge(int(totals.events), float(totals.events))
        if totals.events < self._trial_events:
            return np.zeros(len(Target))
        system, failures = totals.time_in[0], totals.failures[0]
        is_planned = system[Condition.MAINTENANCE] > system[Condition.FAILED]
        is_short = totals.shortfall[1] > 0.01 * system.sum()
        counts = np.inf if is_planned else failures, failures, np.inf if is_short else totals.spells
        with np.errstate(divide="ignore"):
            return np.asarray(totals.events / np.array(counts))

    @cached_property
    def _trial_of_mission(self) -> Floats:
        plant, start = self._plant, len(self._plant.activities) + 1
        numbers = range(_TRIAL_REPLICATION, _TRIAL_REPLICATION + 1 + self._trial_events // start)
        arguments = [self._settings.horizon], self._trial_events, False, bool(plant.demand)
        samples: Samples = self._workers.call("sample", numbers, *arguments)
        work = samples.events + start * len(samples.uptime)
        self._charge(samples.events, work)
        failures = samples.failures.sum()
        is_planned = (samples.downtime * (samples.failures == 0)).any()
        lost = np.count_nonzero(samples.accounts[..., Account.UNDELIVERED :][..., :1])
        is_short = lost > len(samples.uptime) / 2
        counts = np.inf if is_planned else failures, failures, np.inf if is_short else lost
        with np.errstate(divide="ignore"):
            return np.asarray(work / np.array(counts, float))

    def _pilot(self, horizon: float | None) -> Pilot:
        if horizon not in self._pilots:
            rough, most = rough_times(self._plant, horizon), _PILOT_SHARE * self._budget
            pilot = self._workers.call("tune", rough, horizon, self._settings.precision, most)
            self._pilots[horizon] = pilot
            self._charge(pilot.events, pilot.work)
        return self._pilots[horizon]

    def _charge(self, events: int, work: float) -> None:
        self.events, self.spent = self.events + events, self.spent + work
