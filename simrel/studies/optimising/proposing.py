"""Which settings to try next: those of the greatest expected improvement that may be feasible.

The method is that of Schonlau, Welch and Jones (1998), with a surrogate for each measure.
"""

from collections.abc import Container, Iterator, Mapping
from typing import NamedTuple

import numpy as np
from scipy import special

from simrel.engines.interface import Floats
from simrel.model.measures import Key
from simrel.results.estimates import Estimates
from simrel.studies.optimising.goal import Goal, size_of
from simrel.studies.optimising.space import Point, Space, as_points
from simrel.studies.optimising.surrogate import Surrogate
from simrel.studies.requirements import is_sized_by_rest, is_unsettled

#: The candidates of a round: around the most promising settings, and anywhere.
_NEAR, _ANYWHERE, _CENTRES = 1500, 1000, 8
#: One proposal in so many is for the front, and not for the best.
_FOR_FRONT = 4
#: The correlation taken for the errors of plants that share their random numbers.
_SHARED = 0.4
#: A size below this share of its limit is as good as none.
_NEGLIGIBLE = 0.02
#: No more points than this teach a surrogate, as its work grows with their cube.
_MOST_LEARNT = 400


class Observed(NamedTuple):
    result: Estimates
    #: Results of one level share their random numbers.
    level: int


class _Guess(NamedTuple):
    """On a scale where less is better, and a limit is at 0."""

    observed: Floats
    mean: Floats
    deviation: Floats

    def log_chance_below(self, limit: float) -> Floats:
        return np.asarray(special.log_ndtr((limit - self.mean) / self.deviation))

    def log_improvement_on(self, best: float) -> Floats:
        z = (best - self.mean) / self.deviation
        near = np.maximum(z, -6)
        expected = near * special.ndtr(near) + np.exp(-(near**2) / 2) / np.sqrt(2 * np.pi)
        return np.asarray(np.log(self.deviation * expected) - (z**2 - near**2) / 2)


class Proposer:
    def __init__(self, space: Space, goal: Goal, generator: np.random.Generator) -> None:
        self._space, self._goal, self._generator = space, goal, generator
        self._surrogates = [Surrogate(space) for _ in range(1 + len(goal.requirements))]

    def proposals(
        self, ranked: Mapping[Point, Observed], leader: Point | None, tried: Container[Point]
    ) -> Iterator[Point]:
        """Settings not yet tried, the most useful first. `ranked` has the best first."""
        space, generator = self._space, self._generator
        known = dict(list(ranked.items())[:_MOST_LEARNT])
        near = space.around(list(known)[:_CENTRES], _NEAR, generator)
        anywhere = generator.integers(space.shape, size=(_ANYWHERE, len(space.shape)))
        drawn = dict.fromkeys(as_points(np.concatenate([near, anywhere])))
        if not (candidates := [each for each in drawn if each not in tried]):
            return
        aim, *limits = self._guesses(known, candidates)
        score = sum((each.log_chance_below(0) for each in limits), np.zeros(len(candidates)))
        if leader in known:
            score += aim.log_improvement_on(aim.observed[list(known).index(leader)])
        left = np.ones(len(candidates), bool)
        for number in range(1, len(candidates) + 1):
            is_for_front = limits and number % _FOR_FRONT == 0
            own = self._score_for_front(aim, limits[0]) if is_for_front else score
            left[at := int(np.where(left, own.round(6), -np.inf).argmax())] = False
            yield candidates[at]

    def _score_for_front(self, aim: _Guess, first: _Guess) -> Floats:
        """The same score, with the first requirement's limit moved at random."""
        limit = self._generator.uniform(first.observed.min(), np.quantile(first.observed, 0.9))
        best = aim.observed[first.observed <= limit].min()
        return aim.log_improvement_on(best) + first.log_chance_below(limit)

    def _guesses(self, known: Mapping[Point, Observed], candidates: list[Point]) -> list[_Guess]:
        goal, results = self._goal, [each.result for each in known.values()]
        levels = np.array([each.level for each in known.values()])
        correlation = _SHARED * (levels[:, None] == levels) + (1 - _SHARED) * np.eye(len(levels))
        series: list[tuple[Key, bool, float | None]] = [(goal.key, goal.aim.maximise, None)]
        series += [(key, e.at_least, e.size) for e, key in goal.requirements.items()]
        guesses = []
        for surrogate, (key, more_is_better, limit) in zip(self._surrogates, series, strict=True):
            sizes = np.array([size_of(each, key) for each in results]).T
            values, low, high = _even_scale(sizes, limit)
            values *= 1 if more_is_better == is_sized_by_rest(key[0]) else -1
            errors = (high - low) / 2 / goal.errors_in_interval
            errors *= [1 + is_unsettled(each[key]) / 2 for each in results]
            surrogate.learn(np.array(list(known)), values, correlation * np.outer(errors, errors))
            guesses.append(_Guess(values, *surrogate.predict(np.array(candidates))))
        return guesses


def _even_scale(sizes: Floats, limit: float | None) -> Floats:
    """Values and interval ends on a scale that suits a surrogate, with 0 at the limit.

    Without a limit, 0 is at the first value. Sizes far from there are drawn in, since how bad a
    hopeless setting is does not matter.
    """
    centre = sizes[0, 0] if limit is None else limit
    if sizes[0].min() >= 0 and centre > 0:
        floor = _NEGLIGIBLE * centre
        apart = np.log((np.maximum(sizes, 0) + floor) / (centre + floor))
    else:
        apart = sizes - centre
    distances = abs(apart[0])
    usual = np.quantile(distances[distances > 0], 0.75) if distances.any() else 1
    return np.asarray(np.arcsinh(apart / usual))
