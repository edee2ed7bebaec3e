"""The kernel's draws against SciPy's laws, and the independence of the random streams."""

import math
from typing import NamedTuple

import numpy as np
from scipy import stats

import simrel
from simrel.engines.kernel.engine import KernelEngine
from simrel.engines.kernel.jit.compiling import EntryPoint
from simrel.engines.kernel.layout.law_rows import LawRows
from simrel.engines.kernel.records import schedule as schedule_records
from simrel.engines.kernel.records.codes import WHOLE
from simrel.engines.kernel.records.dtypes import table
from simrel.engines.kernel.schedule.quantiles import quantile
from simrel.model.building import build_plant
from simrel.scenario.values.law_parameters import read_law
from tests.plants import fixed, series, single

LAWS = {
    "exponential": ({"mean": 4}, stats.expon(scale=4)),
    "Weibull, shape 0.5": (
        {"law": "weibull", "shape": 0.5, "scale": 3},
        stats.weibull_min(0.5, 0, 3),
    ),
    "Weibull, shape 5": ({"law": "weibull", "shape": 5, "scale": 3}, stats.weibull_min(5, 0, 3)),
    "lognormal, sigma 2": ({"law": "lognormal", "mu": 0, "sigma": 2}, stats.lognorm(2)),
    "gamma, shape 0.2": ({"law": "gamma", "shape": 0.2, "scale": 2}, stats.gamma(0.2, 0, 2)),
    "Erlang, 50 stages": ({"law": "erlang", "stages": 50, "mean": 5}, stats.gamma(50, 0, 0.1)),
    "normal, truncated": ({"law": "normal", "mean": 1, "sd": 1}, stats.truncnorm(-1, np.inf, 1)),
    "uniform": ({"law": "uniform", "low": 0, "high": 3}, stats.uniform(0, 3)),
    "triangular": ({"law": "triangular", "low": 0, "mode": 1, "high": 4}, stats.triang(0.25, 0, 4)),
    "scipy.fisk": ({"law": "scipy.fisk", "c": 2.5}, stats.fisk(2.5)),
    "scipy.lomax": ({"law": "scipy.lomax", "c": 3}, stats.lomax(3)),
}
#: Out to one draw in a million million.
TAILS = 2.0 ** np.arange(-40, -1)
#: A draw just above zero is the difference of two numbers near 1, which blurs its probability.
BLUR = 1e-13
TAIL_TOLERANCE = 1e-8
#: Each test raises a false alarm this often.
ALARM = 1e-5


class _Values(NamedTuple):
    values: np.ndarray


def _fill_quantiles(sim, laws, shares, found):
    for at in range(len(shares)):
        found[at] = quantile(sim, laws[0], shares[at])


_QUANTILES = EntryPoint(_fill_quantiles)


def quantiles(law, shares):
    """As the kernel draws them. `shares` are whole numbers, of which `WHOLE` is certainty."""
    rows = LawRows()
    rows.index(law)
    found = np.empty(len(shares))
    arguments = _Values(rows.values), table(schedule_records.Law, rows.rows), shares, found
    _QUANTILES.ready(arguments, lambda kept: None)(*arguments)
    return found


def tail_error(name):
    """The largest relative error in the probability beyond a draw, apart from the blur."""
    written, law = LAWS[name]
    tails = (TAILS * WHOLE).astype(np.int64)
    low, high = (quantiles(read_law(written, "h"), shares) for shares in (tails, WHOLE - tails))
    errors = np.abs(np.array([law.cdf(low), law.sf(high)]) - TAILS)
    return max(0, ((errors - BLUR) / TAILS).max())


def first_lives(law, count, seed=1, name="a"):
    plant = series({name: {"failure": law, "repair": fixed(1)}})
    engine = KernelEngine(build_plant(simrel.load(plant)), seed)
    return engine.sample(range(count), [math.inf], 10 * count, until_failure=True).uptime[:, 0]


def fit(name, count):
    """The p-value of the Kolmogorov-Smirnov test."""
    written, law = LAWS[name]
    return stats.kstest(first_lives(written, count), law.cdf).pvalue


def correlations(count):
    """For pairs of neighbouring streams: the correlation, in standard errors."""
    uniform = {"law": "uniform", "low": 0, "high": 1}
    base = first_lives(uniform, count + 1, name="pump1")
    pairs = {
        "Seeds 1 and 2": (base, first_lives(uniform, count, 2, "pump1")),
        "Seed 2, and seed 1 a replication later": (
            base[1:],
            first_lives(uniform, count, 2, "pump1"),
        ),
        "Units `pump1` and `pump2`": (base, first_lives(uniform, count, 1, "pump2")),
        "One replication and the next": (base, base[1:]),
    }
    cycle = single({"failure": uniform, "repair": uniform})
    history = simrel.trace(cycle, max_events=2 * min(count, 100_000) + 2).history
    spells = np.diff([row.time for row in history if row.event != "job_start"])
    pairs["A repair and the next life"] = spells[:-1:2], spells[1::2]
    pairs["One life and the next"] = spells[1::2], spells[3::2]
    return {name: _standard_errors(*pair) for name, pair in pairs.items()}


def _standard_errors(first, second):
    count = min(len(first), len(second))
    return np.corrcoef(first[:count], second[:count])[0, 1] * math.sqrt(count)
