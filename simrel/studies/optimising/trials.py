"""The settings that a search has tried: their estimates, and those that it had to skip."""

import math
from dataclasses import replace
from typing import NamedTuple

from scipy import special

from simrel.errors import ScenarioError
from simrel.estimation.settings import Settings
from simrel.results.estimates import Estimates
from simrel.studies.evaluating import Case
from simrel.studies.optimising.goal import Goal, size_of
from simrel.studies.optimising.sampling import Sampler
from simrel.studies.optimising.skipping import Skipped
from simrel.studies.optimising.space import Point, Space

#: Each level has this many times the events of the one before.
GROWTH = 4
#: One run takes at most this share of the search's events.
_LARGEST_SHARE = 0.1
#: A setting that gives no value at so many levels is skipped.
_LEVELS_TO_SEE = 3
#: The system's measures that forced failures help to estimate.
_OF_OUTAGES = {
    *("availability", "unavailability", "failure_frequency", "mtbf", "mut", "mdt", "mtsf"),
    *("throughput", "production_availability", "lost_output", "shortfall_probability"),
    *("reliability", "unreliability", "mean_availability", "uptime", "downtime", "failures"),
}
#: An interval whose ends differ by more than this factor rests on a handful of outages.
_VAGUE = 10


class Standing(NamedTuple):
    """How a setting's latest estimates stand against the goal."""

    loss: float
    #: Of settings with one value of the aim, that with more to spare is the better.
    order: tuple[float, float]
    #: The least number of standard errors by which it meets a requirement.
    margin: float
    #: That of meeting them all.
    chance: float
    shortfall: float

    @classmethod
    def of(cls, result: Estimates, goal: Goal) -> "Standing":
        loss, margins = goal.loss(result), goal.margins(result)
        return cls(
            loss,
            (float(f"{loss:.11e}"), goal.first_requirement(result)),
            min(margins, default=math.inf),
            math.prod(float(special.ndtr(each)) for each in margins),
            goal.shortfall(result),
        )


class Trials:
    def __init__(
        self,
        space: Space,
        goal: Goal,
        sampler: Sampler,
        settings: Settings,
        skipped: Skipped,
        events: int,
        budget: float,
    ) -> None:
        """`events` are those of level 0, and `budget` those of the whole search."""
        self.space, self.goal, self.skipped, self.budget = space, goal, skipped, budget
        self._sampler, self._settings, self._events = sampler, settings, events
        self.is_exact, self.precision = sampler.exact, settings.precision
        #: By setting, then by level.
        self.results: dict[Point, list[Estimates]] = {}
        self.standings: dict[Point, Standing] = {}
        self.tried: set[Point] = {*skipped.invalid, *skipped.unsolvable}
        #: The settings whose failures are forced, and those where that was found not to help.
        self.forced: set[Point] = set()
        self._unforced: set[Point] = set()
        self._plants: set[str] = set()
        self.estimated = self.spent_on_screening = 0

    @property
    def spent(self) -> int:
        return self._sampler.spent

    def expect(self, count: int) -> None:
        """So many settings may be tried."""
        self._sampler.begin("Searching", count if self.is_exact else self.budget)

    def level(self, point: Point) -> int:
        return len(self.results[point]) - 1

    def latest(self, point: Point) -> Estimates:
        return self.results[point][-1]

    def events_at(self, level: int) -> int:
        return int(self._events * GROWTH**level)

    def screen(self, point: Point) -> bool:
        """Whether it is a new plant, which is then estimated at level 0."""
        if point in self.tried:
            return False
        spent, was_estimated = self.spent, self._screen(point)
        self.tried.add(point)
        self.estimated += was_estimated
        self.spent_on_screening += self.spent - spent
        return was_estimated

    def _screen(self, point: Point) -> bool:
        try:
            case = self.space.case(point)
        except ScenarioError as error:
            self.skipped.invalid[point] = error.with_traceback(None)
            return False
        if case.scenario.sha256 in self._plants:
            self.skipped.repeated.add(point)
            return False
        self._plants.add(case.scenario.sha256)
        try:
            level, result = self._first_estimates(point, case)
        except ScenarioError as error:
            if not self.is_exact:
                raise
            self.skipped.unsolvable[point] = error.with_traceback(None)
            return True
        if not self.goal.can_judge(result):
            self.skipped.unmeasured[point] = result.warnings
            return True
        for _ in range(level + 1):
            self._add(point, result)
        return True

    def _first_estimates(self, point: Point, case: Case) -> tuple[int, Estimates]:
        """With their level. A short run may see no outage, and then has no mean down time."""
        for level in range(_LEVELS_TO_SEE):
            result = self._estimates(point, case, level)
            is_affordable = self.spent + self.events_at(level + 1) <= self.budget / 2
            if self.is_exact or self.goal.can_judge(result) or not is_affordable:
                break
        return level, result

    def can_raise(self, point: Point, limit: float) -> bool:
        events = self.events_at(self.level(point) + 1)
        return events <= min(_LARGEST_SHARE * self.budget, limit - self.spent)

    def raise_level(self, point: Point) -> None:
        result = self._estimates(point, self.space.case(point), self.level(point) + 1)
        self._add(point, result if self.goal.can_judge(result) else self.latest(point))

    def _add(self, point: Point, result: Estimates) -> None:
        # The scenarios of thousands of settings would fill the memory.
        kept = replace(self.goal.trimmed(result), scenario=self.space.scenario)
        standing = Standing.of(kept, self.goal)
        self.results.setdefault(point, []).append(kept)
        self.standings[point] = standing

    def _estimates(self, point: Point, case: Case, level: int) -> Estimates:
        events, sampler = self.events_at(level), self._sampler
        result = sampler.estimates(case, events, self._settings, point in self.forced)
        may_force = self._settings.rare == "auto" and self._settings.engine == "numba"
        is_known = self.is_exact or point in self.forced or point in self._unforced
        is_affordable = self.spent + events <= self.budget
        if is_known or not (may_force and is_affordable and self._needs_forcing(result)):
            return result
        forced = sampler.estimates(case, events, self._settings, forced=True)
        helps = forced.rare and self.goal.can_judge(forced)
        (self.forced if helps else self._unforced).add(point)
        return forced if helps else result

    def _needs_forcing(self, result: Estimates) -> bool:
        """Whether its standing hangs on outages of which hardly any were seen."""
        goal = self.goal
        verdicts = {key: each.is_met(result, key) for each, key in goal.requirements.items()}
        if False in verdicts.values():
            return False
        open_keys = [goal.key, *(key for key, met in verdicts.items() if met is None)]
        for key in open_keys:
            if key[0] in _OF_OUTAGES and key[1] == "system":
                # A throughput says nothing of how few the losses are.
                size = size_of(result, "lost_output" if key[0] == "throughput" else key)
                row = result.get(key)
                if row and (not size or row.high is None or size.high > _VAGUE * size.low):
                    return True
        return False
