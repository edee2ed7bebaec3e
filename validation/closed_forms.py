"""Formulas, worked out here with SciPy's laws and quadrature and none of simrel's."""

import math

import numpy as np
from scipy import integrate, optimize, stats

import simrel
from tests.plants import fixed, markov, series, single
from validation.cases import Case, Right, by_name

RATE, MEAN = 0.02, 10
FITTER = {"fitter": {"size": 1}}

#: Repair laws of mean 10: as a scenario writes them, and as SciPy does.
REPAIRS = {
    "lognormal": (
        {"law": "lognormal", "mean": MEAN, "cv": 1.5},
        stats.lognorm(math.sqrt(math.log(3.25)), scale=MEAN / math.sqrt(3.25)),
    ),
    "Weibull": ({"law": "weibull", "shape": 0.5, "mean": MEAN}, stats.weibull_min(0.5, scale=5)),
    "gamma": ({"law": "gamma", "shape": 2.5, "mean": MEAN}, stats.gamma(2.5, scale=4)),
    "fixed": (fixed(MEAN), None),
}


def downtime_percentile(life, repair, horizon, share, stages=1):
    """Of one unit with an exponential life and an Erlang repair."""

    def share_within(down):
        """Takács: the repairs that begin in the up time must all fit into the down time."""
        count = np.arange(1, 100)
        failures = stats.poisson((horizon - down) / life)
        repairs = stats.gamma(count * stages, scale=repair / stages)
        return failures.pmf(0) + failures.pmf(count) @ repairs.cdf(down)

    return optimize.brentq(lambda down: share_within(down) - share, 0, horizon - 1e-9)


def no_failure_during(law, rate):
    """The chance that a repair ends before an exponential time of that rate."""
    if law is None:
        return math.exp(-rate * MEAN)
    # By parts, so that the integrand is bounded.
    return integrate.quad(lambda x: math.exp(-x) * law.cdf(x / rate), 0, np.inf, epsabs=1e-13)[0]


def _units(repair, count, **keys):
    unit = {"failure": {"rate": RATE}, "repair": repair, "crew": "fitter", "count": count, **keys}
    return simrel.load(single(unit, FITTER))


def _one_repairer():
    for name, (repair, law) in REPAIRS.items():
        g = no_failure_during(law, RATE)
        yield Case(
            f"Two units, cold standby, {name} repair",
            _units(repair, 2, needed=1, standby="cold"),
            [Right("mtsf", (1 + 1 / (1 - g)) / RATE), Right("availability", 1 / (g + RATE * MEAN))],
        )
        yield Case(
            f"Two units, both running, {name} repair",
            _units(repair, 2, needed=1),
            [
                Right("mtsf", (3 - 2 * g) / (2 * RATE * (1 - g))),
                Right("availability", (2 - g) / (g + 2 * RATE * MEAN)),
            ],
        )


def _takacs(count=5):
    repair, law = REPAIRS["lognormal"]
    odds = [1 / no_failure_during(law, k * RATE) - 1 for k in range(1, count)]
    terms = sum(math.comb(count - 1, k) * math.prod(odds[:k]) for k in range(count))
    idle = 1 / (1 + count * RATE * MEAN * terms)
    rights = [Right("availability", idle), Right("job_rate", (1 - idle) / MEAN, "a.failure")]
    scenario = _units(repair, count, needed=count)
    return Case("Takács's five machines, lognormal repair", scenario, rights, {"only": "long-run"})


def birth_and_death(count, needed, repairers, life, repair):
    """The unavailability and the MTSF of identical exponential units, as exact as the inputs."""
    weights = [1]
    for down in range(count):
        weights.append(weights[-1] * (count - down) * repair / (life * min(down + 1, repairers)))
    spare = count - needed
    climbs = (sum(weights[: k + 1]) * life / (weights[k] * (count - k)) for k in range(spare + 1))
    return sum(weights[spare + 1 :]) / sum(weights), sum(climbs)


def _k_out_of_n():
    down, mtsf = birth_and_death(8, 6, 2, 60, 5)
    scenario = single(markov(60, 5, count=8, needed=6, crew="fitters"), {"fitters": {"size": 2}})
    rights = [Right("unavailability", down), Right("mtsf", mtsf)]
    return Case("Six of eight, two repairers", simrel.load(scenario), rights)


def _stopping_together():
    means = {"lognormal": 50, "Weibull": 80, "fixed": 200}
    units = {name: {"failure": {"mean": means[name]}, "repair": REPAIRS[name][0]} for name in means}
    rights = [Right("availability", 1 / (1 + sum(MEAN / life for life in means.values())))]
    scenario = simrel.load(series(units, stops_together=True))
    return Case(
        "Series that stops together, three repair laws", scenario, rights, {"only": "long-run"}
    )


_WEAR = {"law": "weibull", "shape": 3, "scale": 100}


def _alternating_renewal():
    life = 100 * math.gamma(4 / 3)
    scenario = simrel.load(single({"failure": _WEAR, "repair": REPAIRS["lognormal"][0]}))
    rights = [Right("availability", life / (life + MEAN)), Right("mtsf", life), Right("mdt", MEAN)]
    return Case("One unit, Weibull life and lognormal repair", scenario, rights)


def _age_replacement(age=60, service=2):
    life = stats.weibull_min(3, scale=100)
    up, fails = integrate.quad(life.sf, 0, age)[0], life.cdf(age)
    task = {"replace": {"after": age, "duration": {"mean": service}}}
    unit = {"failure": _WEAR, "repair": REPAIRS["gamma"][0], "maintenance": task}
    rights = [
        Right("availability", up / (up + fails * MEAN + (1 - fails) * service)),
        Right("mtsf", (up + (1 - fails) * service) / fails),
    ]
    return Case("Age replacement that takes time", simrel.load(single(unit)), rights)


#: Those that the solvers can do too, and those with wear-out lives.
SOLVABLE_FORMS = by_name([*_one_repairer(), _takacs(), _k_out_of_n(), _stopping_together()])
CLOSED_FORMS = SOLVABLE_FORMS | by_name([_alternating_renewal(), _age_replacement()])
