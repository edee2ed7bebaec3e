"""The short extra runs behind a report's curves, on times that are chosen to show their shape."""

import contextlib
import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from simrel.engines.interface import Entry
from simrel.engines.numba_versions import EngineUnavailableError
from simrel.errors import ScenarioError
from simrel.estimation.intervals import Interval
from simrel.estimation.run import PlantRun, workers_for
from simrel.estimation.settings import Settings
from simrel.estimation.transient.mission import MissionEstimator
from simrel.estimation.workers import ProgressListener
from simrel.model import fleets
from simrel.model.jobs import Kind
from simrel.model.measures import LONG_RUN, MISSION, PHASES, Estimate
from simrel.model.plant import Plant
from simrel.results import nines
from simrel.results.estimates import Estimates
from simrel.studies.evaluating import Case, evaluate
from simrel.studies.horizons import fitting_horizon, last_time, rough_mtsf, service_life
from simrel.units import read_time

_POINTS, _POINTS_FOR_SAWTOOTH = 40, 200
_EVENTS, _EVENTS_IN_SIMPY = 5_000_000, 100_000
_MOST_BLOCKS, _MOST_SHUTDOWNS = 6, 50
_HISTORY_EVENTS, _HISTORY_EVENTS_IN_SIMPY = 3000, 600
_REPLICATIONS, _REPLICATIONS_FOR_SMALL_CHANCES = 10_000, 500_000
#: Bars need no finer precision than this.
_PRECISION_OF_BARS = 0.03
#: A system seldom fails if its MTSF is more than so many times its service life.
_SELDOM = 10
#: With fewer histories down at each time, A(t) is mere noise.
_FEWEST_OUTAGES = 50
_PERIODS, _FEWEST_PERIODS = ("1 year", "3 months", "1 month", "1 week", "1 day", "1 h"), 12
_EXCEEDED = np.geomspace(0.995, 0.002, 60)


class Curves(NamedTuple):
    by_name: dict[str, list[Estimate]]
    is_logarithmic: bool
    end: float
    #: Whether they are the chances of the opposite: of being down, or of a failure.
    are_opposite: bool = False


class DowntimeDistribution(NamedTuple):
    horizon: float
    #: Chances, each with the down time that is exceeded with that chance.
    exceeded: Sequence[float]
    downtimes: list[Interval]


def _has_a_shape(curve: list[Estimate]) -> bool:
    """Whether no level line fits within all its intervals."""
    lows = [each.low for each in curve if each.low is not None]
    highs = [each.high for each in curve if each.high is not None]
    return max(lows, default=0) > min(highs, default=1)


def _opposite(result: Estimates, measure: str, end: float) -> Curves | None:
    """For a curve that would be a level line at 100%. None if too little of it is known."""
    rows = nines.opposite_curve(result, measure)
    return Curves({"system": rows}, False, end, True) if nines.shows_a_curve(rows) else None


def _around_shutdowns(plant: Plant, end: float) -> list[float]:
    """Times just before, within and after each, since an even grid would step over most."""
    stops = (each for each in plant.activities if each.type.kind is Kind.SHUTDOWN)
    spans = {
        (each.first + number * every, duration.typical)
        for each in stops
        if (every := each.type.every) and (duration := each.type.duration) and duration.typical
        for number in range(_MOST_SHUTDOWNS)
    }
    times = (
        start + share * length
        for start, length in sorted(spans)[:_MOST_SHUTDOWNS]
        for share in (-0.01, 0.01, 0.99, 1.01)
    )
    return [each for each in times if 0 < each < end]


class PlotData:
    """What the plots of one plant show, beyond the rows of its result.

    Each item is worked out when it is first asked for, and is None if the plant does not have it.
    """

    def __init__(self, result: Estimates, plant: Plant, listener: ProgressListener) -> None:
        self.result, self.plant, self.listener = result, plant, listener
        seed = 1 if result.seed is None else result.seed
        self.settings = Settings(
            None, (), seed, 0.01, result.confidence or 0.95, max_events=_EVENTS, rare="off"
        )
        self._is_seldom_down = LONG_RUN in result._forced or nines.has_many(result)
        self.last_time = last_time(result.horizon, result.time_unit)
        #: A simulation that was kept plain has plain curves.
        self._may_force = result.rare or bool(result.states)

    @cached_property
    def _simulation_settings(self) -> Settings:
        """For the compiled engine, or for shorter runs in SimPy if that cannot be used here."""
        try:
            with workers_for(self.plant, self.settings, self.listener) as workers:
                workers.call("history", 0, math.inf, 1)
        except EngineUnavailableError:
            return replace(self.settings, engine="simpy", max_events=_EVENTS_IN_SIMPY)
        return self.settings

    def _evaluated(self, plant: Plant, exact: bool, is_rare: bool, **changes: Any) -> Estimates:
        settings = replace(self.settings if exact else self._simulation_settings, **changes)
        if is_rare and self._may_force and settings.engine == "numba":
            settings = replace(settings, rare="on")
        cases = [Case("", self.result.scenario, plant)]
        evaluation = evaluate(cases, settings, self.listener, exact)
        if evaluation.interrupted:
            raise KeyboardInterrupt
        return evaluation.results[0]

    def _value(self, measure: str, of: str = "system") -> float | None:
        return self.result[measure, of].value if (measure, of) in self.result else None

    @cached_property
    def _mtsf(self) -> float | None:
        if "mtsf" in self.result:
            return self._value("mtsf")
        return self._value("mut") or rough_mtsf(
            self.plant, self._simulation_settings, self.listener
        )

    @cached_property
    def _names(self) -> list[str]:
        """The system, and its members that are blocks, if they are few and say something else."""
        plant = self.plant
        members = plant.real_block(plant.system).members
        blocks = plant.by_name_in_file(each for each in members if each >= len(plant.units))
        # Only the system's failures are forced.
        shown = [name for name in blocks if self._value("mut", name) and not self._is_seldom_down]
        return ["system", *shown] if len(members) > 1 and len(shown) <= _MOST_BLOCKS else ["system"]

    def _curves(
        self,
        measure: str,
        names: list[str],
        start: float | None,
        end: float,
        replications: int | None,
    ) -> Curves | None:
        """With a start the axis is logarithmic. Either way, early times lie closer together."""
        grid = (
            np.geomspace(start, end, _POINTS)
            if start
            else end * np.linspace(0, 1, _POINTS + 1) ** 1.5
        )
        if measure == "point_availability" and any(job.every for job in self.plant.job_types):
            # A calendar makes a sawtooth, which needs many points. These avoid its round times.
            grid = end * np.linspace(0, 0.9983, _POINTS_FOR_SAWTOOTH)
            grid = np.union1d(grid, _around_shutdowns(self.plant, end))
        part = LONG_RUN if measure == "maintainability" else MISSION
        asked = {"only": (part,), "horizon": end, "times": tuple(grid.tolist())}
        is_rare = self._seldom_fails if measure == "reliability" else self._is_seldom_down
        for exact in (True, False) if self.result.states else (False,):
            with contextlib.suppress(ScenarioError):
                found = self._evaluated(
                    self.plant, exact, is_rare, replications=replications, **asked
                )
                rows = [each for each in found if each.measure == measure]
                if rows and part == MISSION and is_rare:
                    return _opposite(found, measure, end)
                by_name = {
                    name: [e for e in rows if e.of == name and e.value is not None]
                    for name in names
                }
                # Behind a buffer or spare capacity such a curve is often mere noise.
                is_flat = self.plant.has_production and not any(map(_has_a_shape, by_name.values()))
                if by_name["system"] and is_flat:
                    return None
                if by_name["system"]:
                    return Curves(
                        {name: each for name, each in by_name.items() if each}, bool(start), end
                    )
        return None

    @cached_property
    def availability(self) -> Curves | None:
        """A(t) until the plant has settled: for some repairs, lives or rounds of the calendar."""
        jobs, horizon = self.plant.job_types, self.result.horizon
        end = 6 * max((job.duration.typical for job in jobs if job.duration), default=0)
        cycles = [job.life.typical for job in jobs if job.life and not job.life.memoryless]
        end = max(end, 3 * min(cycles + [job.every for job in jobs if job.every], default=0))
        if any(job.kind is Kind.MODE and job.is_never_mended for job in jobs):
            end = max(end, self._service_life if self._is_seldom_down else 3 * (self._mtsf or 0))
        if horizon and (not end or horizon <= 10 * end):
            end = horizon
        if not (end := min(end, self.last_time)):
            return None
        return self._curves(
            "point_availability", ["system"], None, end, _REPLICATIONS_FOR_SMALL_CHANCES
        )

    @property
    def may_resolve_availability(self) -> bool:
        """Whether A(t) could be more than noise. Brief, rare outages are missed by most times."""
        down = self._value("unavailability")
        jobs = self.plant.job_types
        are_long = any(job.hidden or (job.fails_unit and job.is_never_mended) for job in jobs)
        is_often_down = down is None or down * _REPLICATIONS_FOR_SMALL_CHANCES > _FEWEST_OUTAGES
        return bool(self.result.states) or is_often_down or are_long

    @cached_property
    def _service_life(self) -> float:
        return self.result.horizon or service_life(self.plant, self.result.time_unit)

    @cached_property
    def _seldom_fails(self) -> bool:
        """Whether R(t) stays near 1 for as long as anyone cares."""
        may_be_rare = self.result.rare or self._is_seldom_down
        return may_be_rare and (self._mtsf or math.inf) > _SELDOM * self._service_life

    @cached_property
    def reliability(self) -> Curves | None:
        if self._seldom_fails:
            # Unless they are forced, few of the histories have a failure.
            count = _REPLICATIONS if self._may_force else _REPLICATIONS_FOR_SMALL_CHANCES
            return self._curves("reliability", ["system"], None, self._service_life, count)
        if not self._mtsf:
            end = self.result.horizon
            return (
                self._curves("reliability", ["system"], None, end, _REPLICATIONS) if end else None
            )
        longest = max(self._mtsf, *(self._value("mut", name) or 0 for name in self._names))
        end = min(4 * longest, 400 * self._mtsf, self.last_time)
        start = self._mtsf / 50 if end > 16 * self._mtsf else None
        return self._curves("reliability", self._names, start, end, _REPLICATIONS)

    @cached_property
    def maintainability(self) -> Curves | None:
        means = [mean for name in self._names if (mean := self._value("mdt", name))]
        if not self._value("mdt"):
            return None
        start = min(means) / 50 if max(means) > 4 * min(means) else None
        return self._curves("maintainability", self._names, start, 6 * max(means), None)

    @cached_property
    def by_period(self) -> Estimates:
        """The result, or else a run in periods if a fleet or ages may change over its horizon.

        A(t) cannot show so slow a change, since its points would fall at random on the shifts.
        """
        result, horizon = self.result, self.result.horizon
        may_change = fleets.telling_fleets(self.plant) or not self.plant.starts_new
        if result.period or not (horizon and may_change):
            return result
        spans = (read_time(each, result.time_unit) for each in _PERIODS)
        most = horizon / _FEWEST_PERIODS
        period = next((each for each in spans if each <= most), most)
        asked = {"only": (MISSION,), "horizon": horizon, "period": period}
        with contextlib.suppress(ScenarioError):
            return self._evaluated(self.plant, False, False, replications=_REPLICATIONS, **asked)
        return result

    @cached_property
    def spread(self) -> DowntimeDistribution | None:
        horizon = self.result.horizon or fitting_horizon(self._mtsf, self.result.time_unit)[0]
        settings = replace(
            self._simulation_settings, only=(MISSION,), horizon=horizon, replications=20_000
        )
        with PlantRun.opened(self.plant, settings, self.listener) as run:
            [mission] = run.estimators
            assert isinstance(mission, MissionEstimator)
            mission.advance(settings.max_events or _EVENTS)
        if mission.done < (1 if mission.deterministic else 20):
            return None
        exceeded = [each for each in _EXCEEDED if mission.deterministic or each * mission.done >= 5]
        return DowntimeDistribution(
            horizon, exceeded, list(mission.percentiles(1 - each for each in exceeded))
        )

    @cached_property
    def phases(self) -> list[Estimate]:
        """The phases of the system's down time. A plant without logistics needs a run for them."""
        result = self.result
        may_wait = self.plant.splits_downtime or self.plant.crews
        if not (may_wait and self._value("unavailability")):
            return []
        if not self.plant.splits_downtime:
            split = replace(self.plant, splits_downtime=True)
            asked = {"only": (LONG_RUN,), "precision": _PRECISION_OF_BARS}
            result = self._evaluated(split, bool(result.states), self._is_seldom_down, **asked)
        return [result[measure] for measure in PHASES if measure in result]

    @cached_property
    def history(self) -> list[Entry]:
        """The start of one, with enough events to choose a stretch from."""
        settings = self._simulation_settings
        events = _HISTORY_EVENTS if settings.engine == "numba" else _HISTORY_EVENTS_IN_SIMPY
        with workers_for(self.plant, settings, self.listener) as workers:
            return list(workers.call("history", 0, math.inf, events).entries)
