"""Small probabilities, worked out with SciPy's laws and none of simrel's code.

Only positive terms are added, so a value of 1e-15 keeps its digits.
"""

import math
from functools import reduce

import numpy as np
from scipy import integrate, stats


def weibull(mean, shape):
    return stats.weibull_min(shape, scale=mean / math.gamma(1 + 1 / shape))


def lognormal(mean, cv):
    return stats.lognorm(math.sqrt(math.log1p(cv**2)), scale=mean / math.sqrt(1 + cv**2))


def _long_run(unavailability, frequency):
    values = {"unavailability": unavailability, "failure_frequency": frequency}
    return values | {"mdt": unavailability / frequency}


def _integral(function, low, high):
    """On a logarithmic scale, which suits both a long tail and a density that is steep at 0."""
    ends = np.log([low, high])
    found = integrate.tanhsinh(lambda x: function(np.exp(x)) * np.exp(x), *ends, rtol=1e-9)
    assert found.success
    return float(found.integral)


def independent_groups(groups, repair):
    """Groups (count, needed, mean life) in series. With no crew only the means matter."""
    log_up = failures_per_up_time = 0
    for count, needed, life in groups:
        down, spare = stats.binom(count, repair / (life + repair)), count - needed
        log_up += math.log1p(-down.sf(spare))
        failures_per_up_time += down.pmf(spare) * needed / life / down.cdf(spare)
    return _long_run(-math.expm1(log_up), math.exp(log_up) * failures_per_up_time)


def cold_pair(life, repair):
    """With one repairer, a new life and a repair begin together, and a cycle lasts the longer."""
    ends = repair.ppf(1e-30), repair.isf(1e-40)
    fails = _integral(lambda time: life.cdf(time) * repair.pdf(time), *ends)
    down = _integral(lambda time: life.cdf(time) * repair.sf(time), *ends)
    cycle = life.mean() + down
    # By Wald's identity, for the first life and then those up to the one that ends too soon.
    return _long_run(down / cycle, fails / cycle) | {"mtsf": life.mean() * (1 + 1 / fails)}


def ride_through(life, repair, reserve):
    """One unit of that mean life. It is down for the part of a repair that outlasts the reserve."""
    fails, cycle = repair.sf(reserve), life + repair.mean()
    down = _integral(repair.sf, reserve, repair.isf(1e-40))
    return _long_run(down / cycle, fails / cycle) | {"mtsf": (cycle - down) / fails}


def _transitions(rates, time):
    """The chances of each state after that time, and the mean times spent in each meanwhile."""
    size, leaving = len(rates), rates.sum(axis=1)
    squarings = max(0, math.ceil(math.log2(time * leaving.max())))
    step, shift = time / 2**squarings, leaving.max()
    # The shift makes every entry positive, and the second block integrates the first.
    same = np.eye(size)
    matrix = np.block([[rates + np.diag(shift - leaving), same], [0 * same, shift * same]]) * step
    terms = [np.eye(2 * size)]
    for order in range(1, 30):
        terms.append(terms[-1] @ matrix / order)
    whole = np.linalg.matrix_power(sum(terms) * math.exp(-shift * step), 2**squarings)
    return whole[:size, :size], whole[:size, size:]


def _settled(cycle):
    """The chance of each state at the start of a cycle, in the long run."""
    chances = np.linalg.matrix_power(cycle, 2**30)[0]
    return chances / chances.sum()


def _one_repairer(count, life, repair):
    """The rates between the numbers of units that are down."""
    return np.diag(np.arange(count, 0, -1) / life, 1) + np.diag(np.full(count, 1 / repair), -1)


def on_weekdays(count, life, repair):
    """Exponential units of which one is needed, and a repairer who works Mon-Fri 08:00-16:00."""
    at_work, away = (_transitions(_one_repairer(count, life, r), 8) for r in (repair, math.inf))
    week = [away, at_work, away] * 5 + [away] * 6
    chances, shares = _settled(reduce(np.matmul, (moves for moves, _ in week))), 0
    for moves, times in week:
        chances, shares = chances @ moves, shares + chances @ times / 168
    return _long_run(shares[-1], shares[-2] / life)


def proof_tested(count, life, repair, every, detects, stagger):
    """Independent exponential units of which one is needed. Each is up, unseen or in repair."""
    rates = np.array([[0, 1 / life, 0], [0, 0, 0], [1 / repair, 0, 0]])
    test = np.array([[1, 0, 0], [0, 1 - detects, detects], [0, 0, 1]])
    after_test = _settled(_transitions(rates, every)[0] @ test)
    # Between two tests of any unit the chances are smooth.
    stretch = every / count if stagger else every
    offsets = np.arange(count) * stretch * stagger
    points, weights = np.polynomial.legendre.leggauss(60)
    unavailability = frequency = 0
    for time, weight in zip((points + 1) / 2 * stretch, weights / 2, strict=True):
        states = np.array([after_test @ _transitions(rates, time + at)[0] for at in offsets])
        down = states[:, 1:].sum(axis=1)
        unavailability += weight * down.prod()
        frequency += weight * down.prod() * (states[:, 0] / life / down).sum()
    return _long_run(unavailability, frequency)


def mission_without_repair(count, needed, life, horizon):
    def has_failed(time):
        return stats.binom.sf(count - needed, count, life.cdf(time))

    downtime = _integral(has_failed, 1e-12 * horizon, horizon)
    return {("unreliability", "system", horizon): has_failed(horizon), "downtime": downtime}
