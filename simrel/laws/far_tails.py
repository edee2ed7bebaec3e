"""The far tails of a SciPy law, from its density.

SciPy's quantiles and survival probabilities lose their digits there, often without a sign. The
logarithm of the density keeps them, so the probability of a tail is found as its integral.

A tail's *depth* is minus the logarithm of its probability. A *position* is a time on a logarithmic
scale that runs outwards, and puts an end of the law's range at infinity.
"""

import math
import warnings
from typing import Any

import numpy as np
from scipy import interpolate, special

from simrel.laws.tabulation import Floats

_DEEPEST = 1e12
_LAST_POSITION = 200.0
#: A time this close to an end of the range counts as that end.
_NEAREST = 1e-10
_MOST_KNOTS, _MOST_HALVINGS = 3000, 14
#: The error accepted where SciPy computes a density roughly, as a multiple of the tolerance.
_NOISE_ALLOWANCE = 1e3
#: Asymptotic series for the depth, as powers of the time: Pareto, exponential and normal tails.
_SERIES = (0,), (0, -1, -2, -3), (1, 0, -1, -2), (2, 1, 0, -1, -2), (2, 1, 0, -1, -2, -3, -4)
_SERIES_ERROR = 1e-5

# Composite Gauss-Legendre quadrature, for a density that falls roughly as exp(-x).
_EDGES = np.array([0.0, 2, 5, 10, 18, 30, 48])[:, None]
_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(10)
_STEPS = (_EDGES[:-1] + np.diff(_EDGES, axis=0) * (_POINTS + 1) / 2).ravel()
_STEP_WEIGHTS = (np.diff(_EDGES, axis=0) * _WEIGHTS / 2).ravel()


class FarTail:
    """A tail as a cubic Hermite spline: the upper one if `side` is 1, the lower if it is -1.

    The law is the frozen `standard` one, stretched by `scale` and moved to `origin`. The tail
    begins at the time `start` of the standard law, and has the given `probability`.
    """

    def __init__(
        self,
        standard: Any,
        origin: float,
        scale: float,
        side: int,
        start: float,
        probability: float,
    ) -> None:
        self._origin, self._scale = origin, scale
        self._standard, self._side, self._shallowest = standard, side, -math.log(probability)
        self._low, self._high = map(float, standard.support())
        with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
            self._first, self._last = self._position(start), self._last_position()
            #: Roughly the change of position in which the depth grows by 1.
            self._decay_length = float(
                probability / np.exp(self._log_density(np.array(self._first)))
            )
            knots = self._knots()
            if not self._reaches_end(knots) and side > 0 and math.isinf(self._high):
                knots = np.hstack([knots, self._asymptote(knots)])
        positions, depths, slopes = self._knot_rows = knots
        self.is_known = len(depths) > 1
        #: How deep the tail is known. It is infinite if nothing that matters lies beyond.
        self.depth = math.exp(depths[-1]) if self.is_known else self._shallowest
        if self._reaches_end(knots):
            self.depth = math.inf
        if self.is_known:
            self._spline = interpolate.CubicHermiteSpline(depths, positions, slopes)

    def times(self, depths: Floats) -> Floats:
        """The times at these depths.

        Beyond the last knot the spline is extended as a straight line.
        """
        _, deepest, slope = self._knot_rows[:, -1]
        logs = np.log(depths)
        positions = self._spline(np.minimum(logs, deepest)) + slope * np.maximum(logs - deepest, 0)
        return self._origin + self._scale * self._time(np.minimum(positions, _LAST_POSITION))

    def _reaches_end(self, knots: Floats) -> bool:
        position, depth, _ = knots[:, -1] if knots.size else (self._first, 0, 0)
        return bool(position >= self._last or depth >= math.log(_DEEPEST))

    def _position(self, time: float) -> float:
        below = np.log(self._high - time) if math.isfinite(self._high) else 0
        return self._side * float(np.log(time - self._low) - below)

    def _last_position(self) -> float:
        end = self._high if self._side > 0 else self._low
        if end in {0, math.inf}:
            return _LAST_POSITION
        return self._position(end - self._side * _NEAREST * abs(end))

    def _time(self, positions: Floats) -> Floats:
        if math.isinf(self._high):
            return np.asarray(self._low + np.exp(self._side * positions))
        width = self._high - self._low
        return np.asarray(self._low + width * special.expit(self._side * positions))

    def _log_jacobian(self, positions: Floats) -> Floats:
        """The logarithm of the derivative of the time with respect to the position."""
        if math.isinf(self._high):
            return self._side * positions
        both = special.log_expit(positions) + special.log_expit(-positions)
        return np.asarray(math.log(self._high - self._low) + both)

    def _log_density(self, positions: Floats) -> Floats:
        """The logarithm of the density of the position."""
        inside = np.nextafter([self._low, self._high], [self._high, self._low])
        times = np.clip(self._time(positions), *inside)
        try:
            return np.asarray(self._standard.logpdf(times) + self._log_jacobian(positions))
        except (ArithmeticError, RuntimeError, ValueError):
            return np.full_like(positions, np.nan)

    def _knots_at(self, positions: Floats) -> Floats:
        """Knots in three rows: position, log depth and d(position)/d(log depth)."""
        step = self._decay_length / 100
        before, here, after = self._log_density(positions + np.array([[-step], [0], [step]]))
        lengths = 2 * step / (before - after)
        further = self._log_density(positions[:, None] + lengths[:, None] * _STEPS)
        further -= here[:, None]
        # A density may underflow, or fail, once it has fallen so far that it adds nothing.
        lost = ~np.isfinite(further)
        lengths *= np.where(lost, 0, np.exp(further)) @ _STEP_WEIGHTS
        lengths[lost.any(axis=1) & (np.where(lost, 0, further).min(axis=1) > -30)] = np.nan
        depths = -here - np.log(lengths)
        return np.array([positions, np.log(depths), depths * lengths])

    def _knots(self) -> Floats:
        """Place knots by adaptive bisection, until each step's middle lies on the step's cubic."""
        if not (self._first < self._last and 0 < self._decay_length < math.inf):
            return np.zeros((3, 0))
        span = self._last - self._first
        offsets = np.geomspace(min(self._decay_length, span / 2), span, 40)
        knots = self._knots_at(np.array([self._first, *(self._first + offsets[:-1]), self._last]))
        if not abs(np.exp(knots[1, 0]) - self._shallowest) < 1e-4:
            return np.zeros((3, 0))
        # For each knot, the error of the step that follows it.
        errors = np.full(knots.shape[1], np.inf)
        for _ in range(_MOST_HALVINGS):
            # The first unusable knot stays, so that bisection finds where the usable ones end.
            count = _usable_count(knots) + 1
            knots, errors = knots[:, :count], errors[:count]
            steps = np.flatnonzero(~(errors[:-1] <= 1))[: _MOST_KNOTS - len(errors)]
            if not len(steps):
                break
            middles = self._knots_at((knots[0, steps] + knots[0, steps + 1]) / 2)
            errors[steps] = self._error(knots[:, steps], middles, knots[:, steps + 1])
            knots = np.insert(knots, steps + 1, middles, axis=1)
            errors = np.insert(errors, steps + 1, errors[steps])
        count = np.logical_and.accumulate(errors[:-1] <= _NOISE_ALLOWANCE).sum() + 1
        return knots[:, : min(count, _usable_count(knots))]

    def _asymptote(self, knots: Floats) -> Floats:
        """More knots for a density that underflows, if its tail follows an asymptotic series.

        The series is fitted to some knots by least squares, and has to predict the deepest.
        """
        depths = np.exp(knots[1])
        share = depths / depths.max(initial=1)
        fitted, checked = (share > 0.25) & (share < 0.7), (share >= 0.7) & (share < 0.95)
        if fitted.sum() < 20 or not checked.any():
            return np.zeros((3, 0))
        last = knots[0, -1]
        positions = last + np.geomspace(knots[2, -1] / 100, self._last - last, 1000)
        positions[-1], unit, times = self._last, self._time(last), self._time(positions)
        for powers in _SERIES:
            terms = _terms(self._time(knots[0]) / unit, powers)[0]
            coefficients = np.linalg.lstsq(terms[fitted], depths[fitted], rcond=None)[0]
            if np.abs(terms @ coefficients - depths)[checked].max() < _SERIES_ERROR:
                new_depths, slopes = _terms(times / unit, powers) @ coefficients
                more = np.array(
                    [positions, np.log(new_depths), new_depths / slopes * times / np.exp(positions)]
                )
                return more[:, : _usable_count(more)]
        return np.zeros((3, 0))

    def _error(self, left: Floats, middle: Floats, right: Floats) -> Floats:
        """The interpolation error in each half of a step, as a multiple of the tolerance."""
        width = right[1] - left[1]
        share, rise = (middle[1] - left[1]) / width, right[0] - left[0]
        bend = (1 - share) * (left[2] * width - rise) - share * (right[2] * width - rise)
        # The error of a cubic goes with the fourth power of the step.
        miss = np.abs(left[0] + share * (rise + (1 - share) * bend) - middle[0]) / 16
        depth = np.exp(middle[1])
        of_probability = miss * depth / middle[2] / (1e-10 + 1e-14 * depth**2)
        of_time = miss * np.exp(self._log_jacobian(middle[0])) / self._time(middle[0]) / 1e-13
        return np.asarray(np.minimum(of_probability, of_time))


def _terms(times: Floats, powers: tuple[int, ...]) -> Floats:
    """A series' terms (the log of the time and its powers), and their derivatives by that log."""
    raised = times[:, None] ** np.array(powers, float)
    return np.array([np.c_[np.log(times), raised], np.c_[np.ones_like(times), raised * powers]])


def _usable_count(knots: Floats) -> int:
    """How many of the first knots are finite, rise, and are needed."""
    earlier = np.append(-np.inf, knots[1, :-1])
    fit = np.isfinite(knots).all(axis=0) & (knots[1] > earlier) & (earlier < math.log(_DEEPEST))
    return int(np.logical_and.accumulate(fit).sum())
