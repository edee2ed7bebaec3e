"""Whether `uncertainty` finds ranges that are known from formulas.

Each formula takes the drawn means, so its percentiles come from a plain sample of two million, with
no part of simrel in it.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import special, stats

import simrel
from tests.plants import series, single

#: By how much a percentile may be off, as a share of it.
TOLERANCE = 0.03
#: The chance of the target that each study is given.
TARGET = 0.3
SEEDS = range(1, 4)
_SAMPLE = 2_000_000
SIMULATED = {"engine": "numba"}


class RangeCase(NamedTuple):
    name: str
    scenario: dict
    #: From a function that gives the factors of an error factor, to the unavailabilities.
    unavailability: Callable
    asked: dict


def doubted(law, factor):
    return law | {"uncertainty": {"error_factor": factor}}


def _unit(life, repair, of_life, of_repair, law=None, **keys):
    failure = doubted({"mean": life} | (law or {}), of_life)
    return {"failure": failure, "repair": doubted({"mean": repair}, of_repair), **keys}


def _down(life, repair):
    return repair / (life + repair)


def one_unit(name, of_life, of_repair, asked):
    scenario = single(_unit(1000, 10, of_life, of_repair))
    return RangeCase(name, scenario, lambda f: _down(1000 * f(of_life), 10 * f(of_repair)), asked)


def _counted_events(events):
    unit = {"failure": {"mean": 1000, "uncertainty": {"events": events}}, "repair": {"mean": 10}}

    def unavailability(_):
        return _down(1000 / stats.gamma(events, scale=1 / events).rvs(_SAMPLE, random_state=1), 10)

    return RangeCase(f"A rate from {events} events", single(unit), unavailability, {})


def _in_series(count, asked):
    means = [(2000 * (1 + number), 4 + number % 5 * 3) for number in range(count)]
    weibull = {"law": "weibull", "shape": 1.5}
    units = {f"u{at}": _unit(*each, 3, 2, weibull) for at, each in enumerate(means)}

    def unavailability(f):
        return -np.expm1(sum(np.log1p(-_down(life * f(3), rep * f(2))) for life, rep in means))

    name = f"{count} unlike units in series, {2 * count} laws in doubt"
    return RangeCase(name, series(units), unavailability, asked | {"only": "long-run"})


def _one_repairer(count, life, asked):
    units = _unit(life, 10, 2, 1.5, count=count, needed=1, crew="fitter")

    def unavailability(f):
        load = 10 * f(1.5) / (life * f(2))
        weights = [special.perm(count, down) * load**down for down in range(count + 1)]
        return weights[-1] / sum(weights)

    scenario = single(units, {"fitter": {"size": 1}})
    name = f"1 of {count} with one repairer"
    return RangeCase(name, scenario, unavailability, asked | {"only": "long-run"})


def _age_replacement(shape=2.5, scale=1000, age=600, repair=40, planned=4):
    unit = {
        "failure": doubted({"law": "weibull", "shape": shape, "scale": scale}, 2),
        "repair": doubted({"law": "lognormal", "mean": repair, "cv": 1}, 1.5),
        "maintenance": {"replace": {"after": age, "duration": planned}},
    }

    def unavailability(f):
        scales = scale * f(2)
        hazard = (age / scales) ** shape
        up = scales * special.gamma(1 + 1 / shape) * special.gammainc(1 / shape, hazard)
        return _down(up, -np.expm1(-hazard) * repair * f(1.5) + np.exp(-hazard) * planned)

    asked = SIMULATED | {"only": "long-run"}
    return RangeCase("Replacement by age", single(unit), unavailability, asked)


CASES = [
    one_unit("One unit, error factors of 3 and 2", 3, 2, {}),
    one_unit("One unit, error factors of 3 and 2", 3, 2, SIMULATED),
    one_unit("One unit, error factors of 10", 10, 10, {}),
    one_unit("One unit, error factors of 1.05", 1.05, 1.05, SIMULATED),
    _counted_events(3),
    _in_series(3, {}),
    _in_series(10, SIMULATED),
    _age_replacement(),
    _one_repairer(2, 2000, SIMULATED),
    _one_repairer(4, 10_000, {}),
    _one_repairer(4, 10_000, SIMULATED),
]


class Truth(NamedTuple):
    points: np.ndarray
    mean: float
    #: The unavailability that is kept to with the chance `TARGET`.
    limit: float


@cache
def truth(number):
    rng = np.random.default_rng(1)

    def factors(error_factor):
        return error_factor ** (rng.standard_normal(_SAMPLE) / stats.norm.ppf(0.95))

    values = CASES[number].unavailability(factors)
    return Truth(np.quantile(values, [0.05, 0.5, 0.95]), values.mean(), np.quantile(values, TARGET))


class Found(NamedTuple):
    result: simrel.Uncertainty
    #: Of the 5%, 50% and 95% points, as shares of the true ones.
    errors: np.ndarray
    holds_mean: bool
    holds_chance: bool


def found(number, **options):
    _, scenario, _, asked = CASES[number]
    true, options = truth(number), asked | options
    require = f"unavailability<={true.limit:.9g}"
    result = simrel.uncertainty(scenario, require=require, quiet=True, **options)
    row, chance = result["unavailability"], result.chance
    return Found(
        result,
        np.array([row.p05, row.p50, row.p95]) / true.points - 1,
        row.low <= true.mean <= (row.high or np.inf),
        chance.low <= TARGET <= chance.high,
    )


class Outcome(NamedTuple):
    """What the page needs of a study."""

    how: str
    draws: int
    true_points: np.ndarray
    errors: np.ndarray
    holds_mean: bool
    holds_chance: bool


def outcome(number, seed):
    result, *checks = found(number, seed=seed)
    how = "Forced" if result.rare else "Simulated" if result.events else "Solved"
    return Outcome(how, result.draws, truth(number).points, *checks)
