"""Gaussian process regression over a space of settings, to guess at those not yet tried.

The covariance is a product of Matérn 3/2 terms, one for each key, whose lengths maximise the
marginal likelihood (Rasmussen and Williams, chapters 2 and 5). SciPy's interpolators give no
variance, and the search needs that to know where to look.
"""

import numpy as np
from scipy import linalg, optimize

from simrel.engines.interface import Floats
from simrel.studies.optimising.space import Points, Space

#: The bounds of the logarithms of a length, of the variance, and of the roughness.
_LENGTH, _VARIANCE, _ROUGHNESS = (-2.5, 5.0), (-3.0, 6.0), (-13.0, -1.0)
#: The lengths are fitted again once the points are this many times as many.
_REFIT_AT = 1.3
_MOST_STEPS = 25


class Surrogate:
    def __init__(self, space: Space) -> None:
        self._distances = [
            _distances(count, is_ordered)
            for count, is_ordered in zip(space.shape, space.is_ordered, strict=True)
        ]
        self._logarithms = np.array([0.3] * len(space.shape) + [0.5, -6.0])
        self._fitted_to = 0

    def learn(self, points: Points, values: Floats, noise: Floats) -> None:
        """`noise` is the covariance matrix of the errors of the values."""
        self._points, self._mean, self._scale = points, values.mean(), values.std() or 1.0
        self._values, self._noise = (values - self._mean) / self._scale, noise / self._scale**2
        if len(points) >= _REFIT_AT * self._fitted_to:
            self._fitted_to = len(points)
            found = optimize.minimize(
                self._misfit,
                self._logarithms,
                jac=True,
                method="L-BFGS-B",
                bounds=[_LENGTH] * points.shape[1] + [_VARIANCE, _ROUGHNESS],
                options={"maxfun": _MOST_STEPS},
            )
            # Rounded, so that the last digits of the linear algebra do not steer the search.
            self._logarithms = found.x.round(2)
        self._factor = self._cholesky(self._covariance(points, self._logarithms), self._logarithms)

    def predict(self, points: Points) -> tuple[Floats, Floats]:
        """The mean and the standard deviation at each point."""
        between = self._covariance(points, self._logarithms)
        explained = linalg.solve_triangular(self._factor, between, lower=True, check_finite=False)
        mean = linalg.solve_triangular(self._factor, self._values, lower=True) @ explained
        variance, roughness = np.exp(self._logarithms[-2:])
        left = np.maximum(0, variance - (explained**2).sum(axis=0)) + roughness
        return self._mean + self._scale * mean, self._scale * np.sqrt(left)

    def _covariance(self, others: Points, logarithms: Floats) -> Floats:
        found = np.full((len(self._points), len(others)), np.exp(logarithms[-2]))
        for key, distances in enumerate(self._distances):
            scaled = distances[self._points[:, key]] / np.exp(logarithms[key])
            found *= ((1 + scaled) * np.exp(-scaled))[:, others[:, key]]
        return found

    def _cholesky(self, covariance: Floats, logarithms: Floats) -> Floats:
        roughness = np.exp(logarithms[-1]) * np.eye(len(covariance))
        return np.asarray(linalg.cholesky(covariance + self._noise + roughness, lower=True))

    def _misfit(self, logarithms: Floats) -> tuple[float, Floats]:
        """The negative logarithm of the marginal likelihood, and its gradient."""
        covariance = self._covariance(self._points, logarithms)
        factor = self._cholesky(covariance, logarithms)
        inverse = linalg.cho_solve((factor, True), np.eye(len(factor)))
        weights = inverse @ self._values
        slope = (inverse - np.outer(weights, weights)) / 2
        weighted, gradient = slope * covariance, []
        for key, distances in enumerate(self._distances):
            at = self._points[:, key]
            scaled = distances[at] / np.exp(logarithms[key])
            gradient.append((weighted * (scaled**2 / (1 + scaled))[:, at]).sum())
        gradient += [weighted.sum(), slope.trace() * np.exp(logarithms[-1])]
        return weights @ self._values / 2 + np.log(factor.diagonal()).sum(), np.array(gradient)


def _distances(count: int, is_ordered: bool) -> Floats:
    """Between the values of one key. The first spare matters more than the tenth."""
    if not is_ordered:
        return 1 - np.eye(count)
    places = np.log1p(3 * np.linspace(0, 1, count)) / np.log(4)
    return np.asarray(abs(places[:, None] - places))
