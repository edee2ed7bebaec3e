"""How one measure varies over the doubt, judged from its values in the drawn plants.

A surrogate carries the draws over to a far larger population. Each member also takes the residual
of a draw like it, so a poor surrogate costs precision and adds no bias. Residuals are first shrunk
by the share of them that is simulation noise, which plants that were run twice show.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from simrel.engines.interface import Floats
from simrel.studies.uncertainty import surrogate
from simrel.studies.uncertainty.links import Link
from simrel.studies.uncertainty.scores import Population
from simrel.studies.uncertainty.surrogate import Columns, Surrogate

POINTS = (0.05, 0.5, 0.95)
#: A member's residual comes from among this share of the draws, which are nearest to it.
_NEIGHBOURS, _FEWEST_NEIGHBOURS = 1 / 16, 16
#: The variance of a 5% or 95% point, over that of the residuals' mean.
_OF_A_POINT = 6
#: A surrogate is trusted to this share of the draws' range beyond either end of it.
_BEYOND = 0.5
#: A mean is in its tail if this share of the population carries that share of it.
_TOP, _OF_TOP = 0.001, 0.25
_FOR_SHAPLEY = 8192
#: Noise does not count beside a spread of so many times its variance.
_QUIET = 200
#: The chance that noise alone is taken for the work of the inputs.
_FALSE_ALARM = 0.001


class Observed(NamedTuple):
    """One measure in the drawn plants."""

    scores: Floats
    values: Floats
    #: The plants that were run twice: the first values, and the second. Empty if exact.
    pairs: Floats


class Spread:
    def __init__(
        self, observed: Observed, link: Link, population: Population, most_terms: int
    ) -> None:
        self.link, self._population, self._values = link, population, observed.values
        self._linked = linked = link.forward(observed.values)
        self._count = count = len(linked)
        #: Variances on the link's scale.
        self.noise, doubt_on_noise = _noise(link.forward(observed.pairs))
        # Runs that mostly see nothing agree with each other, and yet are all noise.
        is_quiet = not observed.pairs.size or (
            link.is_relative and _QUIET * self.noise < linked.var()
        )
        is_seen = is_quiet or _follows_the_scores(observed.scores, linked)
        self._surrogate = Surrogate(float(linked.mean()), (), np.zeros(0))
        if is_seen:
            self._surrogate = surrogate.fitted(observed.scores, linked, most_terms)
        self._fitted = self._surrogate.at(observed.scores.T.__getitem__, count)
        residuals = linked - self._fitted
        self._explained, self._left = float(self._fitted.var()), float(residuals.var())
        # The noise is known only roughly, so an excess over it may be noise too. It is believed
        # only as far as the inputs are seen to act.
        missed, doubt_on_missed = _linear_variance(observed.scores, residuals)
        excess = max(0.0, self._left - self.noise)
        plausible = is_seen * (self._explained / 2 + max(0.0, missed - doubt_on_missed))
        #: Of the residuals' variance: what is not noise, and by how much that may be off.
        self._real = excess if is_quiet else min(excess, plausible)
        self._unsure = min(doubt_on_noise + excess - self._real, plausible + 2 * doubt_on_missed)
        self._residuals = residuals * (math.sqrt(self._real / self._left) if self._left else 0)
        self._offset = self._bias_from_noise()
        #: Whether longer runs would do more for its precision than more draws.
        self.is_mostly_noise = not is_seen or self.noise > 2 * self._real

    def _bias_from_noise(self) -> float:
        """Noise lowers the mean of a logarithm. This is Duan's smearing, to put that back."""
        if not (self.noise and self.link.is_relative):
            return 0.0
        fitted = self.link.back(self._fitted)
        seen, kept = self._values, self.link.back(self._fitted + self._residuals)
        # A share that is near 1 is judged by what it lacks.
        if self.link.back is special.expit and np.median(fitted) > 0.5:
            fitted = np.maximum(1 - fitted, 1e-16)
            return -math.log(np.mean((1 - seen) / fitted) / np.mean((1 - kept) / fitted))
        return math.log(np.mean(seen / fitted) / np.mean(kept / fitted))

    def _smooth(self, columns: Columns, size: int) -> Floats:
        low, high = self._linked.min(), self._linked.max()
        margin = _BEYOND * (high - low)
        return np.asarray(np.clip(self._surrogate.at(columns, size), low - margin, high + margin))

    @cached_property
    def _smooth_members(self) -> Floats:
        return self._smooth(self._population.__getitem__, self._population.size)

    @cached_property
    def members(self) -> Floats:
        """The population's values, on the link's scale."""
        order, window = (
            np.argsort(self._fitted),
            max(_FEWEST_NEIGHBOURS, int(_NEIGHBOURS * self._count)),
        )
        if not self._surrogate.terms or window > self._count:
            window = self._count
        nearest = np.searchsorted(self._fitted[order], self._smooth_members)
        first = np.clip(nearest - window // 2, 0, self._count - window)
        donors = order[first + (self._population.uniforms * window).astype(int)]
        return np.asarray(self._smooth_members + self._residuals[donors] + self._offset)

    @cached_property
    def points(self) -> Floats:
        """The 5%, 50% and 95% points."""
        return self.quantiles(np.array(POINTS))

    def quantiles(self, chances: Floats) -> Floats:
        return self.link.back(np.quantile(self.members, chances))

    @cached_property
    def standard_error(self) -> float:
        """Of the 5% and the 95% point, on the link's scale."""
        freedom = max(1, self._count - 2 * len(self._surrogate.terms) - 1)
        doubt = self._explained + self._real
        by_noise = 1.645 * (math.sqrt(doubt + self._unsure) - math.sqrt(doubt))
        # Sobol's points fix a percentile several times better than random ones would.
        by_population = math.sqrt(doubt / self._population.size) / 4
        return math.hypot(math.sqrt(_OF_A_POINT * self._left / freedom), by_noise, by_population)

    def relative_error(self, z: float) -> float:
        """How well those points are known, as a share of their size, at z standard errors."""
        size = 1 if self.link.is_relative else np.abs(self.points).max()
        return float(z * self.standard_error / (size or np.abs(self._values).mean()))

    def mean(self, z: float) -> tuple[float, float, float]:
        """The mean and its limits. The surrogate is a control variate for the draws."""
        smooth = self.link.back(self._smooth_members)
        misses = self._values - self.link.back(self._fitted)
        value = float(smooth.mean() + misses.mean())
        freedom = max(1, self._count - 2 * len(self._surrogate.terms) - 1)
        error = math.sqrt(misses.var() / freedom)
        # The residuals of values that span decades are met mostly where they do not count.
        error = max(error, self.link.is_relative * _scale(smooth) * math.sqrt(self._left / freedom))
        # What lies beyond the draws is known from the surrogate alone.
        beyond = np.abs(smooth - np.clip(smooth, self._values.min(), self._values.max())).mean()
        unmet = 4 * float(np.abs(smooth - value).max()) / len(smooth)
        margin = z * error + float(beyond) / 2 + unmet
        least, most = self.link.back(np.array([-np.inf, np.inf]))
        low, high = max(least, value - margin), min(most, value + margin)
        return float(np.clip(value, least, most)), float(low), float(high)

    @property
    def has_long_tail(self) -> bool:
        """Whether its mean rests on plants too unlikely to be drawn."""
        values = np.abs(self.link.back(self._smooth_members))
        top = np.partition(values, -(count := int(_TOP * len(values)) + 1))[-count:]
        return bool(self.link.is_relative and top.sum() > _OF_TOP * values.sum())

    def shares(self, inputs: Sequence[range]) -> Floats:
        """Each input's share of the variance. What the surrogate does not explain is left out."""
        used = [at for at, each in enumerate(inputs) if self._surrogate.columns & set(each)]
        shares, size = np.zeros(len(inputs)), min(_FOR_SHAPLEY, self._population.size // 2)
        if not used:
            return shares
        # The far tails would make the shares a matter of luck.
        limits = np.quantile(self._smooth_members, [0.002, 0.998])
        others = np.random.default_rng(1).permutation(size) + size
        effects = surrogate.shapley_effects(
            lambda columns: self.link.back(np.clip(self._smooth(columns, size), *limits)),
            lambda at: self._population[at][:size],
            lambda at: self._population[at][others],
            [inputs[at] for at in used],
        )
        explained = self._explained / (self._explained + self._real)
        shares[used] = explained * effects / (effects.sum() or 1)
        return shares

    def swing(self, columns: range) -> Floats:
        """The 5% and 95% points if only one input is in doubt, that of its shorter laws first."""
        size = min(_FOR_SHAPLEY, self._population.size) if self._acts(columns) else 2
        zeros = np.zeros(size)
        linked = self._smooth(
            lambda at: self._population[at][:size] if at in columns else zeros, size
        )
        ends = self.link.back(np.quantile(linked, POINTS[::2]) + self._offset)
        is_rising = (linked - linked.mean()) @ self._population[columns.start][:size] >= 0
        return ends if is_rising else ends[::-1]

    def _acts(self, columns: range) -> bool:
        return not self._surrogate.columns.isdisjoint(columns)


def _scale(values: Floats) -> float:
    """The size on which a relative error acts: for a share near 1, what it lacks."""
    mean = float(values.mean())
    return min(mean, 1 - mean) if values.max() <= 1 else mean


def _noise(pairs: Floats) -> tuple[float, float]:
    """The variance of one run, and the standard error of that."""
    if not pairs.size:
        return 0.0, 0.0
    halves = (pairs[0] - pairs[1]) ** 2 / 2
    noise = float(halves.mean())
    return noise, max(float(halves.std()), math.sqrt(2) * noise) / math.sqrt(len(halves))


def _follows_the_scores(scores: Floats, values: Floats) -> bool:
    """Whether one input, or all together, go with the values more closely than chance allows."""
    count, width = scores.shape
    centred, deviations = scores - scores.mean(axis=0), values - values.mean()
    squares = (deviations @ centred) ** 2 / (centred**2).sum(axis=0) / (deviations @ deviations)
    of_one = special.betainc((count - 2) / 2, 0.5, max(0, 1 - squares.max()))
    of_all = special.chdtrc(width, count * squares.sum())
    return bool(min(width * of_one, of_all) < _FALSE_ALARM)


def _linear_variance(scores: Floats, residuals: Floats) -> tuple[float, float]:
    """What inputs too weak to be told apart add up to, and the standard error of that."""
    (count, width), scatter = scores.shape, float(residuals.var())
    total = float(((residuals @ scores / count) ** 2).sum())
    return total - scatter * width / count, scatter * math.sqrt(2 * width) / count
