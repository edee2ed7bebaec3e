"""Maximum likelihood for each law, and the choice between them."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from simrel.errors import ScenarioError
from simrel.fitting.samples import Sample, Totals
from simrel.fitting.statistics.likelihoods import FAMILIES, Prepared, log_likelihood
from simrel.laws import Law
from simrel.scenario.values.law_tables import read_law
from simrel.tables.numbers import Floats

#: With fewer complete times only the exponential law is fitted.
FEWEST_FOR_A_SHAPE = 5
#: Another law must beat the exponential's corrected AIC by this much.
_CLEARLY_BETTER = 2
_STEP = 1e-4


@dataclass(frozen=True)
class Candidate:
    law: str
    parameters: dict[str, float]
    #: For each parameter.
    intervals: dict[str, tuple[float, float]]
    events: int
    #: None if there are no single times to compare laws on.
    log_likelihood: float | None = None

    @property
    def aic(self) -> float | None:
        return (
            None
            if self.log_likelihood is None
            else 2 * (len(self.parameters) - self.log_likelihood)
        )

    @property
    def aicc(self) -> float | None:
        """With the small-sample correction, by the number of complete times."""
        count = len(self.parameters)
        return self.aic and self.aic + 2 * count * (count + 1) / (self.events - count - 1)

    @property
    def as_law(self) -> Law:
        return read_law({"law": self.law, **self.parameters}, "h")

    def hazard(self, times: Floats) -> Floats:
        """Cumulative. A fixed time has none."""
        if self.law == "exponential":
            return times / self.parameters["mean"]
        with np.errstate(all="ignore"):
            return FAMILIES[self.law].hazard(times, *self.parameters.values())


def candidates(sample: Sample, confidence: float, wanted: str | None = None) -> list[Candidate]:
    """The chosen law first, then the others from the best down. There is none if nothing ended."""
    ended = sample.times[sample.ended]
    if sample.lowers is None and len(ended) < FEWEST_FOR_A_SHAPE:
        usable = sample.totals.events and sample.totals.time > 0
        return [_exponential(sample.totals, confidence, False)] if usable else []
    is_steep = ended.min() >= (1 - 1e-6) * sample.lasted.max()
    if is_steep and not wanted and sample.lowers is None:
        value = float(np.median(ended))
        return [Candidate("fixed", {"value": value}, {"value": (value, value)}, len(ended))]
    own = Sample.of(sample.times, sample.ended, sample.entries, sample.lowers).totals
    if own.time <= 0:
        return []
    data = Prepared(sample)
    if sample.lowers is None:
        exponential = _exponential(own, confidence, True)
    else:
        exponential = _exponential_between(data, own, confidence)
        # If all may have ended at one age, an ever steeper law fits ever better.
        if is_steep or len(ended) < FEWEST_FOR_A_SHAPE:
            return [exponential]
    mean = exponential.parameters["mean"]
    others = (_two_parameters(name, data, mean, confidence) for name in FAMILIES)
    return sorted(
        [exponential, *filter(None, others)],
        key=lambda each: (
            each.law != wanted,
            (each.aicc or 0) - _CLEARLY_BETTER * (each is exponential),
        ),
    )


def _exponential(totals: Totals, confidence: float, is_compared: bool) -> Candidate:
    """With the chi-square interval."""
    events, time, open_ended = totals
    tail, mean = (1 - confidence) / 2, float(time / events)
    low = time / special.gammaincinv(events + open_ended, 1 - tail)
    interval = float(low), float(time / special.gammaincinv(events, tail))
    likelihood = -events * (math.log(mean) + 1) if is_compared else None
    return Candidate("exponential", {"mean": mean}, {"mean": interval}, int(events), likelihood)


def _exponential_between(data: Prepared, totals: Totals, confidence: float) -> Candidate:
    """Where some times are known only by their bounds. With the likelihood-ratio interval."""
    lowers, uppers, counts = data.bounded
    widths, lasted = uppers - lowers, totals.time / data.unit

    def likelihood(log_rate: float) -> float:
        rate = math.exp(log_rate)
        within = np.log(-np.expm1(-rate * widths)) @ counts
        return float(data.exact * log_rate - rate * lasted + within)

    def slope(log_rate: float) -> float:
        rate = math.exp(log_rate)
        return float(data.exact - rate * lasted + 1 / special.exprel(rate * widths) @ counts)

    # The rate lies between those of all ending at their upper bounds, and at their lower.
    slow, fast = (math.log(data.events / time) for time in (lasted + widths @ counts, lasted))
    best = optimize.brentq(slope, slow - 1, fast + 1)
    level = likelihood(best) - special.ndtri((1 - confidence) / 2) ** 2 / 2
    low, mean, high = (
        data.unit / math.exp(log_rate)
        for log_rate in (
            optimize.brentq(lambda at: likelihood(at) - level, best, fast + 10),
            best,
            optimize.brentq(lambda at: likelihood(at) - level, slow - 100, best),
        )
    )
    peak = likelihood(best) - data.exact * math.log(data.unit)
    compared = peak if data.events >= FEWEST_FOR_A_SHAPE else None
    return Candidate("exponential", {"mean": mean}, {"mean": (low, high)}, data.events, compared)


def _two_parameters(name: str, data: Prepared, mean: float, confidence: float) -> Candidate | None:
    """None if the likelihood has no peak that a scenario could hold."""
    family, is_lognormal = FAMILIES[name], name == "lognormal"
    spread = max(data.spread, 1e-6 if data.exact == data.events else 0.05)
    # The search runs over the logs of a spread and of a size, scaled to be alike and unrelated.
    stretch = np.array([1, min(spread, 1)])

    def parameters(point: Floats) -> tuple[float, float]:
        form, size = point * stretch
        if is_lognormal:
            return size, np.exp(form)
        return np.exp(form), np.exp(size - form * (name == "gamma"))

    def misfit(point: Floats) -> float:
        with np.errstate(all="ignore"):
            return -log_likelihood(family, data, *parameters(point)) / data.events

    form = {"weibull": 1.28 / spread, "lognormal": spread, "gamma": 1 / spread**2 + 0.3}[name]
    size = math.log(mean / data.unit)
    starts = [np.array(each) / stretch for each in ([math.log(form), 0], [0, size])]
    with np.errstate(all="ignore"):
        if (peak := _peak(misfit, min(starts, key=misfit))) is None:
            return None
    point, curvature = peak
    covariance = np.linalg.inv(curvature * data.events) * np.outer(stretch, stretch)
    # To the logs of the parameters; `mu` is a log already.
    to_logs = {
        "weibull": [[1, 0], [0, 1]],
        "lognormal": [[0, 1], [1, 0]],
        "gamma": [[1, 0], [-1, 1]],
    }
    turn = np.array(to_logs[name])
    logs = turn @ (point * stretch) + turn[:, 1] * math.log(data.unit)
    reach = -special.stdtrit(data.events - 1, (1 - confidence) / 2) * np.sqrt(
        np.diag(turn @ covariance @ turn.T)
    )
    rows = {
        key: [
            float(x) if key == "mu" else math.exp(min(x, 700))
            for x in (log, log - half, log + half)
        ]
        for key, log, half in zip(family.names, logs, reach, strict=True)
    }
    found = Candidate(
        name,
        {key: row[0] for key, row in rows.items()},
        {key: (row[1], row[2]) for key, row in rows.items()},
        data.events,
        -data.events * misfit(point) - data.exact * math.log(data.unit),
    )
    try:
        return found if found.as_law else None
    except ScenarioError:
        return None


def _peak(misfit: Callable[[Floats], float], start: Floats) -> tuple[Floats, Floats] | None:
    """Where the misfit is least, and its curvature there."""
    known: dict[bytes, tuple[Floats, Floats]] = {}

    def derivatives(point: Floats) -> tuple[Floats, Floats]:
        if (key := point.tobytes()) not in known:
            steps = (-_STEP, 0, _STEP)
            grid = np.nan_to_num(
                [[misfit(point + np.array([a, b])) for b in steps] for a in steps], posinf=1e100
            )
            slope = np.array([grid[2, 1] - grid[0, 1], grid[1, 2] - grid[1, 0]]) / (2 * _STEP)
            twist = (grid[2, 2] - grid[2, 0] - grid[0, 2] + grid[0, 0]) / 4
            bends = np.diff(grid[:, 1], 2)[0], np.diff(grid[1], 2)[0]
            known[key] = slope, np.array([[bends[0], twist], [twist, bends[1]]]) / _STEP**2
        return known[key]

    # Newton's method nearly always arrives, and several times sooner than a safeguarded search.
    point = start
    for _ in range(8):
        slope, ((a, b), (_, d)) = derivatives(point)
        if not (a > 0 and a * d - b * b > 1e-5 * (a + d)):
            break
        if np.abs(slope).max() < 1e-7:
            return point, derivatives(point)[1]
        step = np.array([[d, -b], [-b, a]]) @ slope / (a * d - b * b)
        point = point - step / max(1, np.abs(step).max())
    found = optimize.minimize(
        lambda point: min(misfit(point), 1e100),
        start,
        method="trust-exact",
        jac=lambda point: derivatives(point)[0],
        hess=lambda point: derivatives(point)[1],
        options={"gtol": 1e-7, "maxiter": 60},
    )
    slope, curvature = derivatives(found.x)
    is_peak = np.linalg.eigvalsh(curvature)[0] > 1e-5 and np.abs(slope).max() < 1e-4
    return (found.x, curvature) if is_peak and found.fun < 1e100 else None
