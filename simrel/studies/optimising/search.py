"""The search: screen settings cheaply, and give more events to those that may be the best.

Every setting is first estimated at level 0. Each further level has four times the events. All
settings share their random numbers, which are not those of the confirmation.
"""

import itertools
import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy import special

from simrel.studies.optimising.proposing import Observed, Proposer
from simrel.studies.optimising.space import Point
from simrel.studies.optimising.trials import GROWTH, Trials

#: By simulation, a space of up to so many settings is searched whole.
WHOLE = 150
#: So is one that needs no more states solved. Setting a plant up is the work of some states.
_WHOLE_STATES, _SETTING_UP = 200_000, 20
#: The settings in a round, and the most that are tried for each key.
_ROUND, _TRIED_PER_KEY = 8, 70
#: No more settings in a row are read, if they are all invalid.
_MOST_INVALID = 500
#: A setting is shown feasible, infeasible or worse by so many standard errors.
SHOWN = 2.5
#: At level 0 it takes more to drop one: that would be for good, and a second look costs little.
_SHOWN_AT_FIRST = 3.5
#: A gain below this share of the precision is not worth more events.
_NEGLIGIBLE = 0.3
#: The precision is relative to the aim, or to so many usual gaps between settings if that is less.
_GAPS = 5
#: The share of the search's events that screening may take.
_FOR_SCREENING = 0.5
_MOST_PASSES = 4


class Contender(NamedTuple):
    point: Point
    #: The expected gain on the leader, times the chance of being feasible.
    promise: float
    #: The most by which it may beat the leader, in multiples of the precision.
    stake: float

    @property
    def matters(self) -> bool:
        return self.stake > _NEGLIGIBLE


def most_tried(size: int, dimensions: int) -> int:
    return size if size <= WHOLE else min(size, _TRIED_PER_KEY * dimensions + 2 * _ROUND)


class Search:
    def __init__(self, trials: Trials, generator: np.random.Generator) -> None:
        self.trials, self.space, self.goal = trials, trials.space, trials.goal
        self._generator = generator
        self._proposer = Proposer(self.space, self.goal, generator)
        self._most_tried = most_tried(self.space.size, self.space.dimensions)
        self._gains: dict[tuple[Point, Point, int], tuple[float, float]] = {}

    def run(self) -> None:
        trials = self.trials
        if self._can_try_all():
            trials.expect(self.space.size)
            for point in self.space.every_point():
                trials.screen(point)
            self._race(trials.budget)
            return
        patience = 3 + self.space.dimensions // 2
        for number in range(_MOST_PASSES):
            before = self.leader()
            self._explore(2 if number else patience)
            # Some events are kept for the settings that the next pass finds.
            self._race(trials.spent + 0.6 * (trials.budget - trials.spent))
            if number and self.leader() == before:
                break
        self._race(trials.budget)

    def _can_try_all(self) -> bool:
        """If not, it has tried a spread of settings."""
        trials, space = self.trials, self.space
        if space.size <= WHOLE:
            return True
        trials.expect(self._most_tried)
        self._screen(space.spread(_MOST_INVALID, self._generator), 8 + 4 * space.dimensions)
        states = [each[0].states or math.inf for each in trials.results.values()]
        return bool(states) and space.size * (np.mean(states) + _SETTING_UP) <= _WHOLE_STATES

    def _screen(self, points: Iterable[Point], count: int) -> int:
        """Until so many new plants are estimated. It returns how many were."""
        trials, found = self.trials, 0
        for point in itertools.islice(points, _MOST_INVALID):
            is_short = trials.spent_on_screening >= _FOR_SCREENING * trials.budget
            if found == count or is_short or trials.estimated >= self._most_tried:
                break
            found += trials.screen(point)
        return found

    def _explore(self, patience: int) -> None:
        """Until so many rounds in a row bring no better setting, nor does a single step."""
        trials, idle = self.trials, 0
        while trials.results:
            before = self.ranked()[0]
            if idle < patience:
                known = {
                    each: Observed(trials.latest(each), trials.level(each))
                    for each in self.ranked()
                }
                proposals = self._proposer.proposals(known, self.leader(), trials.tried)
                idle = idle + 1 if self._screen(proposals, _ROUND) else patience
            elif not self._screen(self.space.neighbours(before), self._most_tried):
                return
            if self.ranked()[0] != before:
                idle = 0

    def _race(self, limit: float) -> None:
        """Raise the level of the contenders, those that promise most for their events first."""
        trials = self.trials
        while not trials.is_exact:
            leader = self.leader()
            steps: dict[Point, float] = {}
            for each in self.contenders():
                pair = [each.point] if leader is None else [each.point, leader]
                level = min(map(trials.level, pair))
                for point in pair if each.matters else ():
                    if trials.level(point) == level:
                        steps[point] = steps.get(point, 0) + each.promise / GROWTH**level
            if leader and trials.level(leader) < max(map(trials.level, trials.results)):
                # It may lead by the luck of a short run.
                steps = {leader: math.inf}
            chosen = sorted(steps, key=lambda point: -steps[point])
            chosen = [each for each in chosen if trials.can_raise(each, limit)][: _ROUND // 2]
            if not chosen:
                return
            for point in chosen:
                if trials.can_raise(point, limit):
                    trials.raise_level(point)

    def leader(self, margin: float = SHOWN) -> Point | None:
        """The best of the settings that meet every requirement by so many standard errors."""
        standings = self.trials.standings
        feasible = (point for point, each in standings.items() if each.margin >= margin)
        return min(feasible, key=lambda point: standings[point].order, default=None)

    def ranked(self) -> list[Point]:
        """The leader, then the others by how near they come to it and to the limits."""
        standings, leader = self.trials.standings, self.leader()
        if leader is None:
            return sorted(standings, key=lambda p: (standings[p].shortfall, standings[p].order))
        best, scale = standings[leader].loss, self._usual_gap(leader) or 1

        def distance(point: Point) -> float:
            return max(0, standings[point].loss - best) / scale + standings[point].shortfall

        return sorted(standings, key=lambda point: (point != leader, distance(point)))

    def contenders(self) -> list[Contender]:
        """The settings that are shown neither infeasible nor worse, the most promising first."""
        standings, leader = self.trials.standings, self.leader()
        possible = [p for p, each in standings.items() if each.margin > -self._proof(p)]
        possible = [each for each in possible if each != leader]
        if leader is None:
            found = [Contender(each, standings[each].chance, math.inf) for each in possible]
            return sorted(found, key=lambda each: -each.promise)
        size = min(abs(standings[leader].loss) or math.inf, _GAPS * self._usual_gap(leader))
        precision, found = self.trials.precision * size or math.inf, []
        for point in possible:
            gain, error = self._gain(point, leader)
            if (most := gain + self._proof(point) * error) >= 0:
                promise = standings[point].chance * _expected_gain(gain, error)
                found.append(Contender(point, promise, most / precision))
        return sorted(found, key=lambda each: (-each.promise, standings[each.point].order))

    def _proof(self, point: Point) -> float:
        return SHOWN if self.trials.level(point) else _SHOWN_AT_FIRST

    def _usual_gap(self, leader: Point) -> float:
        """How much is at stake in the aim. A profit may be large, and yet hardly vary."""
        standings = self.trials.standings
        gaps = [abs(each.loss - standings[leader].loss) for each in standings.values()]
        return float(np.quantile(gaps, 0.75))

    def _gain(self, point: Point, leader: Point) -> tuple[float, float]:
        """At the highest level that both have, where their random numbers are shared."""
        level = min(self.trials.level(point), self.trials.level(leader))
        if (point, leader, level) not in self._gains:
            ours, theirs = (self.trials.results[each][level] for each in (point, leader))
            self._gains[point, leader, level] = self.goal.gain(ours, theirs)
        return self._gains[point, leader, level]


def _expected_gain(gain: float, error: float) -> float:
    if not error:
        return max(0, gain)
    z = gain / error
    return float(gain * special.ndtr(z) + error * math.exp(-z * z / 2) / math.sqrt(2 * math.pi))
