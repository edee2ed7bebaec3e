"""Maximum likelihood estimates for each law, and the choice between the laws by AICc."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy import optimize, special

from simrel.errors import ScenarioError
from simrel.fitting.samples import Sample, SampleTotals
from simrel.fitting.statistics.likelihoods import (
    FAMILIES,
    ScaledSample,
    log_likelihood,
    parameters_at,
)
from simrel.laws import Law
from simrel.scenario.values.law_parameters import read_law
from simrel.tables.numbers import Floats

#: With fewer complete times only the exponential law is fitted.
FEWEST_FOR_A_SHAPE = 5
#: Another law must beat the exponential's corrected AIC by this much.
_CLEARLY_BETTER = 2
#: The step of the central differences.
_STEP = 1e-4


@dataclass(frozen=True)
class Candidate:
    """One law, fitted to a sample."""

    law: str
    parameters: dict[str, float]
    #: The confidence interval of each parameter.
    intervals: dict[str, tuple[float, float]]
    events: int
    #: None if there are no single times to compare laws on.
    log_likelihood: float | None = None
    #: Of a law of two parameters: the arguments of `parameters_at` for the scaled sample,
    #: and their covariance.
    peak: tuple[Floats, Floats] | None = field(default=None, compare=False)

    @property
    def aic(self) -> float | None:
        """Akaike's information criterion."""
        return (
            None
            if self.log_likelihood is None
            else 2 * (len(self.parameters) - self.log_likelihood)
        )

    @property
    def aicc(self) -> float | None:
        """The AIC with the small-sample correction, taking the events as the sample size."""
        count = len(self.parameters)
        return self.aic and self.aic + 2 * count * (count + 1) / (self.events - count - 1)

    @property
    def as_law(self) -> Law:
        return read_law({"law": self.law, **self.parameters}, "h")

    def hazard(self, times: Floats) -> Floats:
        """The cumulative hazard at these times. It is not defined for a fixed law."""
        if self.law == "exponential":
            return times / self.parameters["mean"]
        with np.errstate(all="ignore"):
            return FAMILIES[self.law].hazard(times, *self.parameters.values())


def candidates(sample: Sample, confidence: float, wanted: str | None = None) -> list[Candidate]:
    """The chosen law first, then the others from the best down. There is none if nothing ended."""
    ended = sample.times[sample.ended]
    if sample.lower_bounds is None and len(ended) < FEWEST_FOR_A_SHAPE:
        usable = sample.totals.events and sample.totals.time > 0
        return [_exponential(sample.totals, confidence, False)] if usable else []
    may_be_fixed = ended.min() >= (1 - 1e-6) * sample.lasted.max()
    if may_be_fixed and not wanted and sample.lower_bounds is None:
        value = float(np.median(ended))
        return [Candidate("fixed", {"value": value}, {"value": (value, value)}, len(ended))]
    totals = Sample.of(sample.times, sample.ended, sample.entries, sample.lower_bounds).totals
    if totals.time <= 0:
        return []
    data = ScaledSample(sample)
    if sample.lower_bounds is None:
        exponential = _exponential(totals, confidence, True)
    else:
        exponential = _exponential_from_bounds(data, totals, confidence)
        # If all may have ended at one age, an ever steeper law fits ever better.
        if may_be_fixed or len(ended) < FEWEST_FOR_A_SHAPE:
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


def _exponential(totals: SampleTotals, confidence: float, is_compared: bool) -> Candidate:
    """The exponential law from total time on test, with the chi-square interval."""
    events, time, time_terminated = totals
    tail, mean = (1 - confidence) / 2, float(time / events)
    low = time / special.gammaincinv(events + time_terminated, 1 - tail)
    interval = float(low), float(time / special.gammaincinv(events, tail))
    likelihood = -events * (math.log(mean) + 1) if is_compared else None
    return Candidate("exponential", {"mean": mean}, {"mean": interval}, int(events), likelihood)


def _exponential_from_bounds(
    data: ScaledSample, totals: SampleTotals, confidence: float
) -> Candidate:
    """The exponential law for interval-censored times, with the likelihood-ratio interval."""
    lowers, uppers, counts = data.bounded
    widths, lasted = uppers - lowers, totals.time / data.unit

    def likelihood(log_rate: float) -> float:
        rate = math.exp(log_rate)
        within = np.log(-np.expm1(-rate * widths)) @ counts
        return float(data.exact * log_rate - rate * lasted + within)

    def score(log_rate: float) -> float:
        rate = math.exp(log_rate)
        return float(data.exact - rate * lasted + 1 / special.exprel(rate * widths) @ counts)

    # The rate lies between those of all ending at their upper bounds, and at their lower.
    slow, fast = (math.log(data.events / time) for time in (lasted + widths @ counts, lasted))
    best = optimize.brentq(score, slow - 1, fast + 1)
    level = likelihood(best) - special.ndtri((1 - confidence) / 2) ** 2 / 2
    low, mean, high = (
        data.unit / math.exp(log_rate)
        for log_rate in (
            optimize.brentq(lambda at: likelihood(at) - level, best, fast + 10),
            best,
            optimize.brentq(lambda at: likelihood(at) - level, slow - 100, best),
        )
    )
    maximum = likelihood(best) - data.exact * math.log(data.unit)
    compared = maximum if data.events >= FEWEST_FOR_A_SHAPE else None
    return Candidate("exponential", {"mean": mean}, {"mean": (low, high)}, data.events, compared)


def _two_parameters(
    name: str, data: ScaledSample, mean: float, confidence: float
) -> Candidate | None:
    """Fit a family, with Wald intervals on the log scale from the observed information.

    The intervals use Student's t. The result is None if the likelihood has no maximum, or has it at
    parameters that a scenario would refuse.
    """
    family = FAMILIES[name]
    spread = max(data.spread, 1e-6 if data.exact == data.events else 0.05)
    # The search is over the logs of a shape and a scale, made alike in size and nearly orthogonal.
    scaling = np.array([1, min(spread, 1)])

    def objective(point: Floats) -> float:
        with np.errstate(all="ignore"):
            parameters = parameters_at(name, *point * scaling)
            return -log_likelihood(family, data, *parameters) / data.events

    guess = {"weibull": 1.28 / spread, "lognormal": spread, "gamma": 1 / spread**2 + 0.3}[name]
    log_scale = math.log(mean / data.unit)
    starts = [np.array(each) / scaling for each in ([math.log(guess), 0], [0, log_scale])]
    with np.errstate(all="ignore"):
        if (minimum := _minimize(objective, min(starts, key=objective))) is None:
            return None
    point, hessian = minimum
    covariance = np.linalg.inv(hessian * data.events) * np.outer(scaling, scaling)
    # The Jacobian from the search's variables to the logs of the parameters; `mu` is a log already.
    to_logs = {
        "weibull": [[1, 0], [0, 1]],
        "lognormal": [[0, 1], [1, 0]],
        "gamma": [[1, 0], [-1, 1]],
    }
    jacobian = np.array(to_logs[name])
    logs = jacobian @ (point * scaling) + jacobian[:, 1] * math.log(data.unit)
    half_widths = -special.stdtrit(data.events - 1, (1 - confidence) / 2) * np.sqrt(
        np.diag(jacobian @ covariance @ jacobian.T)
    )
    rows = {
        key: [
            float(x) if key == "mu" else math.exp(min(x, 700))
            for x in (log, log - half_width, log + half_width)
        ]
        for key, log, half_width in zip(family.names, logs, half_widths, strict=True)
    }
    candidate = Candidate(
        name,
        {key: row[0] for key, row in rows.items()},
        {key: (row[1], row[2]) for key, row in rows.items()},
        data.events,
        -data.events * objective(point) - data.exact * math.log(data.unit),
        (point * scaling, covariance),
    )
    try:
        return candidate if candidate.as_law else None
    except ScenarioError:
        return None


def _minimize(objective: Callable[[Floats], float], start: Floats) -> tuple[Floats, Floats] | None:
    """The minimum of a function, and its Hessian there, with derivatives by central differences."""
    cache: dict[bytes, tuple[Floats, Floats]] = {}

    def derivatives(point: Floats) -> tuple[Floats, Floats]:
        if (key := point.tobytes()) not in cache:
            steps = (-_STEP, 0, _STEP)
            grid = np.nan_to_num(
                [[objective(point + np.array([a, b])) for b in steps] for a in steps], posinf=1e100
            )
            gradient = np.array([grid[2, 1] - grid[0, 1], grid[1, 2] - grid[1, 0]]) / (2 * _STEP)
            mixed = (grid[2, 2] - grid[2, 0] - grid[0, 2] + grid[0, 0]) / 4
            diagonal = np.diff(grid[:, 1], 2)[0], np.diff(grid[1], 2)[0]
            hessian = np.array([[diagonal[0], mixed], [mixed, diagonal[1]]]) / _STEP**2
            cache[key] = gradient, hessian
        return cache[key]

    # Newton's method nearly always converges, several times sooner than the trust-region method.
    point = start
    for _ in range(8):
        gradient, ((a, b), (_, d)) = derivatives(point)
        if not (a > 0 and a * d - b * b > 1e-5 * (a + d)):
            break
        if np.abs(gradient).max() < 1e-7:
            return point, derivatives(point)[1]
        step = np.array([[d, -b], [-b, a]]) @ gradient / (a * d - b * b)
        point = point - step / max(1, np.abs(step).max())
    result = optimize.minimize(
        lambda point: min(objective(point), 1e100),
        start,
        method="trust-exact",
        jac=lambda point: derivatives(point)[0],
        hess=lambda point: derivatives(point)[1],
        options={"gtol": 1e-7, "maxiter": 60},
    )
    gradient, hessian = derivatives(result.x)
    is_minimum = np.linalg.eigvalsh(hessian)[0] > 1e-5 and np.abs(gradient).max() < 1e-4
    return (result.x, hessian) if is_minimum and result.fun < 1e100 else None
