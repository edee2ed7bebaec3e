"""Which parts of a run force failures.

A short plain run shows whether outages are so seldom that it is worth finding out. Only then is the
forced build loaded, and a pilot run forecasts its work.
"""

import math

import numpy as np
from scipy import special

from simrel.engines.forcing import Pilot, Target
from simrel.estimation.aims import says_more_than_outages
from simrel.estimation.estimator import Estimator
from simrel.estimation.rare import trials
from simrel.estimation.rare.long_run import ForcedLongRunEstimator
from simrel.estimation.rare.mission import ForcedMissionEstimator
from simrel.estimation.rare.rough_times import rough_times
from simrel.estimation.settings import Settings
from simrel.estimation.steady_state.long_run import shortest_replication
from simrel.estimation.unseen.lasting_states import lasting_states
from simrel.estimation.workers import Workers
from simrel.model import structure
from simrel.model.measures import LONG_RUN, MISSION, MTSF

#: With a smaller budget a run is plain, unless it is asked to be otherwise.
_LEAST_BUDGET = 2_000_000
#: So is one that needs less than this share of the default budget, or fewer events for an outage.
_QUICK, _OFTEN = 0.1, 200
#: A coarser precision saves a plain run little: it still needs its fewest replications, and enough
#: outages to have met the long ones.
_COARSEST = 0.05
#: A plant that is down for more of the time is never forced: weights could then pass the whole.
_MOST_DOWN = 0.05
#: The plain trial would meet so many outages in a plant that is just quick enough.
_OUTAGES_IN_TRIAL, _SHORTEST_TRIAL, _TRIAL_GROWTH = 30, 4000, 8
#: The shares of the budget that the trial and a pilot run may take.
_TRIAL_SHARE, _PILOT_SHARE = 0.01, 0.1
#: Each branch copies the state. So a pilot needs this much work for each mode and task, if they
#: are more than a few.
_PER_ACTIVITY, _SMALL = 1500, 100
#: The relative variance of the down time from one outage.
_OF_ONE_OUTAGE = 2.0
#: Forcing must promise to be this many times as quick.
_GAIN = 2.0
#: The fewest main histories that are run.
_FEWEST = 32
#: For the MTSF, the share of the shortest main histories that may fail.
_MOST_FAILING = 0.2
_MOSTLY = 0.3
#: Beyond this share of the time, episodes run into each other and few branches carry everything.
_MOST_SILENT = 0.7

_NOT_RARE = "its outages are not rare enough"
_NONE_FOUND = "a pilot run found no way to an outage"
_UNFORCED = (
    "its outages come by maintenance, or by lives that are `fixed`, `empirical` or have a "
    "`defect`, and those cannot be forced"
)


class ForcingChoice:
    """It spends `spent` of the budget on its trials and pilot runs."""

    def __init__(self, workers: Workers, settings: Settings, budget: float) -> None:
        self._workers, self._settings, self._plant = workers, settings, workers.engine.plant
        default, z = workers.engine.default_events, special.ndtri((1 - settings.confidence) / 2)
        self._budget = default if math.isinf(budget) else budget
        self._is_asked = settings.rare == "on"
        self._are_outages_aside = bool(says_more_than_outages(self._plant, settings))
        #: A run needs this many times the work that would leave a relative variance of 1.
        self._effort = float(z / settings.precision) ** 2
        #: The work for each outage from which a plain run is slow.
        quick = min(_QUICK * default, self._budget / 2)
        precision = settings.precision
        finer = 1 if settings.rough_events else max(1, precision / _COARSEST) ** 2
        self._rare_from = max(_OFTEN, quick / (finer * self._effort) / _OF_ONE_OUTAGE)
        #: By horizon. That of the long run is None. A trial has the events that it was given.
        self._trials: dict[float | None, tuple[int, trials.Trial]] = {}
        self._pilots: dict[float | None, Pilot] = {}
        self.events, self.spent = 0, 0.0
        #: By part: why forcing would not help, where that was looked into.
        self.reasons: dict[str, str] = {}

    def estimators(self, parts: list[str]) -> list[Estimator]:
        """For those of the parts that are to be forced."""
        settings, workers = self._settings, self._workers
        may_choose = not settings.replications and self._budget >= _LEAST_BUDGET
        is_allowed = self._is_asked or (settings.rare == "auto" and may_choose)
        if not is_allowed or settings.engine != "numba" or structure.is_deterministic(self._plant):
            return []
        settled = [LONG_RUN] * (LONG_RUN in parts and self._pays(LONG_RUN))
        if MTSF in parts and self._may_force_mtsf(bool(settled)) and self._pays(MTSF):
            # The same histories give the long run, whose failure frequency is as rare.
            with_long_run = LONG_RUN in parts and self._trials[None][1].down_share <= _MOST_DOWN
            settled = [LONG_RUN] * with_long_run + [MTSF]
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
        is_side_matter = self._are_outages_aside and len(self._settings.parts) > 1
        is_wanted = with_long_run or self._is_asked or not is_side_matter
        return is_wanted and not structure.why_no_long_run(plant)

    def _targets(self, part: str) -> list[Target]:
        plant = self._plant
        if part == MTSF:
            return [Target.FAILURES]
        by_output = [Target.LOST_OUTPUT] if plant.demand else []
        return by_output if self._are_outages_aside else [Target.DOWNTIME, *by_output]

    def _pays(self, part: str) -> bool:
        horizon, targets = self._settings.horizon if part == MISSION else None, self._targets(part)
        may_lose = self._plant.demand and lasting_states(self._plant).outages.at_stake.any()
        if not (targets and (may_lose or structure.can_fail(self._plant))):
            return False
        trial = self._trial(horizon, targets)
        is_common = trial.work_per_outage < self._rare_from
        if is_common[targets].all() and not self._is_asked:
            return False
        reason: str | None
        if part != MTSF and trial.down_share > _MOST_DOWN:
            reason = _NOT_RARE
        elif len(self._plant.activities) > max(_SMALL, _PILOT_SHARE * self._budget / _PER_ACTIVITY):
            reason = "the plant is too large for a pilot run within this budget"
        else:
            reason = self._why_not(part, self._pilot(horizon), trial)
        self.reasons |= {part: reason} if reason else {}
        return not reason

    def _why_not(self, part: str, pilot: Pilot, trial: trials.Trial) -> str | None:
        targets = list(Target) if self._is_asked and part != MTSF else self._targets(part)
        if not (seen := [each for each in targets if pilot.variances[each] < np.inf]):
            return _NONE_FOUND
        if pilot.silent_share > _MOST_SILENT:
            return "something is down, or not yet back to normal, for most of the time"
        shortest = 0 if part == MISSION else shortest_replication(self._plant)
        if part == MTSF and shortest > _MOST_FAILING * pilot.work_per_outage[Target.FAILURES]:
            return _NOT_RARE
        # The pilot run knows better than the trial how rare the rare outages are.
        is_common = trial.work_per_outage < self._rare_from
        per_outage = np.where(is_common, trial.work_per_outage, pilot.work_per_outage)[seen].max()
        least = _FEWEST * shortest * pilot.tuning.work_per_event
        forced = max(least, self._effort * pilot.variances[seen].max())
        if self._is_asked or _GAIN * forced < self._effort * _OF_ONE_OUTAGE * per_outage:
            return None
        return _UNFORCED if pilot.unforced_share > _MOSTLY else "a pilot run promised no gain"

    def _trial(self, horizon: float | None, targets: list[Target]) -> trials.Trial:
        """It is made longer until it has seen enough, so that an ordinary plant pays little."""
        wanted = max(_OUTAGES_IN_TRIAL * self._rare_from, 4 * len(self._plant.activities))
        most = int(min(max(wanted, _SHORTEST_TRIAL), 1 + _TRIAL_SHARE * self._budget))
        events, trial = self._trials.get(horizon, (0, None))
        while trial is None or (events < most and not trial.has_seen_enough(targets)):
            events = min(most, max(_SHORTEST_TRIAL, _TRIAL_GROWTH * events))
            if horizon:
                trial = trials.of_mission(self._workers, events, horizon)
            else:
                trial = trials.of_long_run(self._workers, events)
            self._trials[horizon] = events, trial
            self._charge(trial.events, trial.work)
        return trial

    def _pilot(self, horizon: float | None) -> Pilot:
        if horizon not in self._pilots:
            rough, most = rough_times(self._plant, horizon), _PILOT_SHARE * self._budget
            pilot = self._workers.call("tune", rough, horizon, self._settings.precision, most)
            self._pilots[horizon] = pilot
            self._charge(pilot.events, pilot.work)
        return self._pilots[horizon]

    def _charge(self, events: int, work: float) -> None:
        self.events, self.spent = self.events + events, self.spent + work
