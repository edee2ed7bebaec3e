"""Estimating the finalists and the front again, on fresh random numbers.

Who takes part, in what order and with how many events is settled by the search alone. No run is
repeated because of how it stands against a limit, so the intervals keep their level.
"""

import itertools
import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TypeVar

import numpy as np

from simrel.estimation.settings import Settings
from simrel.results.estimates import Estimates
from simrel.studies.optimising.goal import Goal, size_of
from simrel.studies.optimising.sampling import Sampler, replications_for
from simrel.studies.optimising.search import SHOWN, Search
from simrel.studies.optimising.space import Point
from simrel.studies.optimising.trials import GROWTH
from simrel.studies.requirements import is_unsettled

Name = TypeVar("Name")

#: The most that contend with the leader: by simulation, and exactly, where they all tie.
_MOST_CONTENDERS, _MOST_TIES = 4, 50
#: A setting that meets its limits by so many standard errors will hardly fail when confirmed.
_SAFE = 6.0
#: The search chose a setting for its margin, so that is taken to be smaller by this much.
_LUCK = 1.0
#: A close call gets the events that this margin would need, if it seems to have less.
_LEAST_MARGIN = 0.5
#: The leader gets at most this share of the events for close calls.
_FOR_LEADER = 0.25
_WORTHY = 0.4
#: So many of the nearest are finalists, if no setting is feasible.
_NEAREST = 3
_RUNNERS_UP = 6
#: By simulation, the most settings that are estimated again for the front.
MOST_ON_FRONT = 30
#: The share of the events left that they may take.
_FOR_FRONT = 0.15
#: Where the front needs long replications to settle: so many each, for at least so many settings.
_LONG_REPLICATIONS, _FEWEST_ON_FRONT = 12, 4
#: Plans aim this far past the events that seem needed.
_MARGIN = 1.3


def non_dominated(scores: Mapping[Name, tuple[float, float]]) -> list[Name]:
    """Those that no other beats on both scores, by the first. Of equals the first one stays."""
    found: list[Name] = []
    for name in sorted(scores, key=scores.__getitem__):
        if not found or scores[name][1] < scores[found[-1]][1]:
            found.append(name)
    return found


def finalists(search: Search) -> list[Point]:
    """In the order of preference: by the aim, or else the nearest to the limits first."""
    trials, leader = search.trials, search.leader()
    most = _MOST_TIES if trials.is_exact else _MOST_CONTENDERS
    chosen = [each.point for each in search.contenders()[:most]]
    if leader is None and not chosen:
        return search.ranked()[: 1 if trials.is_exact else _NEAREST]
    safe = _fallbacks(search)
    return sorted(dict.fromkeys(safe + chosen), key=lambda point: trials.standings[point].order)


def _fallbacks(search: Search) -> list[Point]:
    """The leader, and the best of those that are surely feasible."""
    return [each for each in dict.fromkeys([search.leader(), search.leader(_SAFE)]) if each]


def front_candidates(search: Search) -> list[Point]:
    """The front of the search, and by simulation also those just behind it, as far as they fit."""
    trials = search.trials
    if not search.goal.requirements:
        # There is no front then, and the runners-up show how much the choice matters.
        return search.ranked()[:_RUNNERS_UP]
    scores = {point: each.order for point, each in trials.standings.items()}
    front = non_dominated(scores)
    if trials.is_exact:
        return front
    if len(front) >= MOST_ON_FRONT:
        return [front[round(at)] for at in np.linspace(0, len(front) - 1, MOST_ON_FRONT)]
    behind = non_dominated({point: each for point, each in scores.items() if point not in front})
    close = [each for each in behind if not any(_is_beaten(search, each, by) for by in front)]
    return [*front, *close][:MOST_ON_FRONT]


def _is_beaten(search: Search, point: Point, by: Point) -> bool:
    """Whether the search has shown that, for the aim and the first requirement."""
    goal = search.goal
    requirement, key = next(iter(goal.requirements.items()))
    second = replace(goal, key=key, aim=goal.aim._replace(maximise=requirement.at_least))
    level = min(map(search.trials.level, (point, by)))
    ours, theirs = (search.trials.results[each][level] for each in (point, by))
    gains = (each.gain(ours, theirs) for each in (goal, second))
    return all(gain + error <= 0 for gain, error in gains)


def _most_telling(search: Search, points: list[Point], count: int) -> list[Point]:
    """So many of those candidates. The smallest steps on the search's front go first."""
    if not search.goal.requirements:
        return points[:count]
    scores = {point: each.order for point, each in search.trials.standings.items()}
    has_budget = search.goal.has_budget
    front = non_dominated(scores)[:: -1 if has_budget else 1]

    def step(pair: tuple[Point, Point]) -> float:
        one, other = (scores[each][0 if has_budget else 1] for each in pair)
        return abs(one - other) / (max(abs(one), abs(other)) or 1)

    while sum(each in points for each in front) > count:
        steps = (pair for pair in itertools.pairwise(front) if pair[1] in points)
        front.remove(min(steps, key=step)[1])
    return sorted(points, key=lambda each: each not in front)[:count]


class Confirmation:
    def __init__(self, search: Search, sampler: Sampler, settings: Settings, budget: float) -> None:
        """`budget` has the events of the whole study."""
        self._search, self._trials, self._goal = search, search.trials, search.goal
        self._sampler, self._settings, self._budget = sampler, settings, budget
        self.finalists = finalists(search)
        self.others = [each for each in front_candidates(search) if each not in self.finalists]
        #: Those of the finalists come all at once, when they are final.
        self.results: dict[Point, Estimates] = {}

    @property
    def left(self) -> float:
        return self._budget - self._sampler.spent

    def run(self, reserved: float) -> None:
        """It leaves the `reserved` events."""
        trials, count = self._trials, len(self.finalists)
        if trials.is_exact:
            self._sampler.begin("Solving", count + len(self.others))
            self.results |= self._estimated([*self.finalists, *self.others], 0)
            return
        for_other = min(trials.events_at(2), _FOR_FRONT * self.left / max(1, len(self.others)))
        for_other_parts, reserved = reserved, reserved + for_other * len(self.others)
        planned, longer = self._plan(self.left - reserved)
        self._sampler.begin("Confirming", count * planned + sum(longer.values()))
        alike = [each for each in self.finalists if each not in longer]
        found, common = self._until_precise(alike, planned, reserved + len(longer) * planned)
        for number, (point, events) in enumerate(longer.items(), 1):
            later = reserved + (len(longer) - number) * planned
            found |= self._until_precise([point], max(common, events), later)[0]
        self.results |= found
        self._sampler.begin("The front", for_other * len(self.others))
        self._run_front(min(common, for_other), common, for_other_parts)

    def _run_front(self, events: float, for_finalist: float, reserved: float) -> None:
        """Once a setting does not settle, it and the rest get fewer and longer replications."""
        waiting, longer = list(self.others), self._events_to_settle(events, for_finalist)
        while waiting:
            self.results |= self._estimated(waiting[:1], events)
            if longer and not self._has_settled(self.results[waiting[0]]):
                available = max(events * len(waiting), _FOR_FRONT * self.left)
                count = int(min(available, self.left - reserved) / longer)
                if count >= min(len(waiting), _FEWEST_ON_FRONT):
                    del self.results[waiting[0]]
                    waiting = _most_telling(self._search, waiting, count)
                    self._sampler.begin("The front", longer * len(waiting))
                    self.results |= self._estimated(waiting, longer, _LONG_REPLICATIONS)
                    return
            del waiting[0]

    def _events_to_settle(self, events: float, for_finalist: float) -> float | None:
        """For a few replications that settle a finalist, and are longer than those of `events`."""
        enough: list[float] = [
            self._trials.events_at(level)
            for point in self.finalists
            for level, result in enumerate(self._trials.results[point])
            if self._has_settled(result)
        ]
        enough += [for_finalist] * any(self._has_settled(self.results[p]) for p in self.finalists)
        if not enough or self._settings.replications:
            return None
        parts = len(self._settings.parts)
        had, needed = (each / replications_for(each / parts) for each in (events, min(enough)))
        return _LONG_REPLICATIONS * max(needed, 2 * had)

    def _has_settled(self, result: Estimates) -> bool:
        return not any(is_unsettled(result[key]) for key in self._goal.keys if key in result)

    def _plan(self, available: float) -> tuple[float, dict[Point, float]]:
        """The events that each finalist gets, and more for those that lie close to a limit."""
        trials, count = self._trials, len(self.finalists)
        if self._settings.replications:
            return available / count, {}
        common, close = max(map(self._events_for_precision, self.finalists)), []
        for each in self._search.contenders():
            if each.point in self.finalists and each.matters:
                if trials.standings[each.point].margin < SHOWN:
                    close.append(each)
                else:
                    common = max(common, GROWTH * self._events_had(each.point))
        common = min(common, available / count / (2 if close else 1))
        longer, available = {}, available - count * common
        # A close call that promises far less than the first is not worth sharing the events with.
        worthy = [each for each in close if each.promise >= _WORTHY * close[0].promise]
        shares = dict.fromkeys(_fallbacks(self._search), _FOR_LEADER if worthy else 0.5)
        shares |= {
            each.point: min(1, each.stake) / (len(worthy) - at) for at, each in enumerate(worthy)
        }
        for point, share in shares.items():
            margin = max(trials.standings[point].margin - _LUCK, _LEAST_MARGIN)
            wanted = self._events_had(point) * (_SAFE / margin) ** 2
            if (more := min(wanted - common, share * available)) > common / 4:
                longer[point], available = common + more, available - more
        return common, longer

    def _until_precise(
        self, points: list[Point], events: float, reserved: float
    ) -> tuple[dict[Point, Estimates], float]:
        """Their estimates, from runs of one length that have settled, and that length."""
        if not points:
            return {}, events
        events = min(events, (self.left - reserved) / len(points))
        while True:
            found = self._estimated(points, events)
            most, factor = (self.left - reserved) / len(points), self._shortage(found.values())
            if factor <= 1 or most < 1.5 * events or self._settings.replications:
                return found, events
            # What would be left over could not pay for a longer run after this one.
            events = factor * events if 2.5 * factor * events < most else most

    def _estimated(
        self, points: list[Point], events: float, count: int | None = None
    ) -> dict[Point, Estimates]:
        trials = self._trials
        return {
            point: self._sampler.estimates(
                trials.space.case(point), int(events), self._settings, point in trials.forced, count
            )
            for point in points
        }

    def _events_had(self, point: Point) -> int:
        return self._trials.events_at(self._trials.level(point))

    def _events_for_precision(self, point: Point) -> float:
        """And for the plant to settle, as far as the search can tell."""
        for level, result in enumerate(self._trials.results[point]):
            if (factor := self._shortage([result])) == 1:
                return self._trials.events_at(max(1, level))
        return max(factor * self._events_had(point), self._trials.events_at(1))

    def _shortage(self, results: Iterable[Estimates]) -> float:
        """How many times their events they seem to need, if that is more than they had."""
        factors = [1.0]
        for result in results:
            rows = (result.get(key) for key in self._goal.keys)
            factors += [GROWTH for row in rows if row is None or is_unsettled(row)]
            if (width := half_width(self._goal, result)) > self._settings.precision:
                ratio = width / self._settings.precision
                factors.append(max(2, _MARGIN * ratio * ratio))
        return max(factors)


def half_width(goal: Goal, result: Estimates) -> float:
    """That of the aim, relative to its size. A profit near 0 goes by the cost."""
    if not (size := size_of(result, goal.key)):
        return math.inf
    cost = size_of(result, "cost") if goal.aim.measure == "profit" else None
    scale = max(abs(size.value), cost.value if cost else 0)
    return (size.high - size.low) / 2 / scale if scale else 0.0
