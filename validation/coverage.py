"""How often the intervals hold the truth, under the default stopping rule."""

from collections import Counter
from dataclasses import replace
from functools import cache

import numpy as np

import simrel
from simrel.model.measures import PERCENTILES
from tests.plants import fixed, markov, parallel, series, single
from validation import production
from validation.cases import Case, Right, by_name
from validation.closed_forms import downtime_percentile
from validation.logistics import WEEKDAYS
from validation.maintenance import MAINTENANCE

LOWEST, HIGHEST = 0.93, 0.975
#: Events with a flow of output are slow, so these runs are shorter than by default.
PRODUCTION_PRECISION = 0.03
#: Here the budget leaves a handful of failures, so a wider interval is right.
RARE = "Unavailability near 1e-6, on a small budget"

# Of independent units, these depend on nothing but the means.
_INSENSITIVE = {
    "availability",
    "unavailability",
    "degraded",
    "failure_frequency",
    "mtbf",
    "mut",
    "mdt",
}


def _solved(scenario, measures=None, **asked):
    """Rows that are 0 or 1 are left out: no interval can miss them."""
    return [
        Right(row.measure, row.value, row.of, row.time)
        for row in simrel.solve(scenario, **asked)
        if row.value not in {None, 0, 1} and (measures is None or row.measure in measures)
    ]


def _case(name, scenario, rights=None, **asked):
    solver = {key: value for key, value in asked.items() if key != "max_events"}
    return Case(name, simrel.load(scenario), rights or _solved(scenario, **solver), asked)


def _every_measure():
    task = {"oil": {"after": {"mean": 30}, "duration": {"mean": 1}, "cost": 2}}
    units = {
        "pump": markov(10, 3, count=2, needed=1, standby="cold", crew="fitter", cost=5),
        "valve": markov(25, 2, crew="fitter", maintenance=task),
    }
    crews = {"fitter": {"size": 1, "cost_per_time": 3, "cost_per_visit": 4}}
    plant = series(units, crews, revenue=20)
    return _case("A Markov plant with every measure", plant, horizon=30, times=[2, 8])


def downtime_percentiles(life, repair, horizon, stages=1):
    """Of one unit with an exponential life and an Erlang repair."""
    return {
        measure: downtime_percentile(life, repair, horizon, share, stages)
        for measure, share in PERCENTILES.items()
    }


def _percentiles(life=10, repair=4, horizon=40):
    rights = [Right(*each) for each in downtime_percentiles(life, repair, horizon).items()]
    plant = single(markov(life, repair))
    return _case("Percentiles of the down time", plant, rights, horizon=horizon, only="mission")


def _worn(mean):
    repair = {"law": "gamma", "shape": 4, "mean": mean / 4}
    return {"failure": {"law": "weibull", "shape": 5, "mean": mean}, "repair": repair}


def _wear_in_parallel():
    twin = parallel({"a": markov(100, 25), "b": markov(100, 25)})
    plant = parallel({"a": _worn(100), "b": _worn(100)})
    rights = _solved(twin, _INSENSITIVE)
    return _case("Weibull lives of shape 5, in parallel", plant, rights, only="long-run")


def _wear_in_series():
    means = {"a": 100, "b": 110, "c": 150}
    twin = series({name: markov(mean, mean / 4) for name, mean in means.items()})
    first = sum(mean**-5 for mean in means.values()) ** -0.2
    rights = [*_solved(twin, _INSENSITIVE), Right("mtsf", first)]
    plant = series({name: _worn(mean) for name, mean in means.items()})
    return _case("Weibull lives of shape 5, in series", plant, rights)


def _long_tailed_repairs():
    repair = {"law": "lognormal", "mean": 12, "cv": 3}
    pair = {"failure": {"mean": 10}, "repair": repair, "count": 2, "needed": 1, "standby": "cold"}
    return _case("Lognormal repairs with cv 3", single(pair | {"crew": "c"}, {"c": {"size": 1}}))


def _calendar():
    task = {"oil": {"every": 40, "duration": 4}}
    serviced = {"failure": {"mean": 100}, "repair": fixed(0), "maintenance": task}
    up = 50 / 55
    frequency = up * (1 / 50 + 0.9 / 100)
    values = {
        "availability": 0.9 * up,
        "in_maintenance": 0.1 * up,
        "failure_frequency": frequency,
        "mut": 0.9 * up / frequency,
        "mdt": (1 - up) / frequency,
    }
    rights = [Right(measure, value) for measure, value in values.items()]
    plant = series({"a": markov(50, 5), "b": serviced})
    return _case("Maintenance at fixed intervals", plant, rights, only="long-run")


def _periodic(every=100, hidden_life=400, life=200):
    """Three independent units. The chance that each is up repeats itself, or is constant."""
    times = np.arange(0, np.lcm(every, 168), 0.01) + 0.005
    hour = times % 168
    is_open = (hour < 120) & (hour % 24 >= 8) & (hour % 24 < 16)
    closed_for = (hour - 112) % 168
    closed_for = np.where(closed_for < 64, closed_for, (hour - 16) % 24)
    up = np.exp(-(times % every) / hidden_life - ~is_open * closed_for / life).mean() * 20 / 21
    at_once = {"repair": fixed(0)}
    units = {
        "a": markov(hidden_life, 1, hidden=True, inspections={"t": {"every": every}}) | at_once,
        "b": markov(life, 1, crew="c") | at_once,
        "d": markov(20, 1),
    }
    undetected = 1 + hidden_life / every * np.expm1(-every / hidden_life)
    rights = [Right("availability", f"{up:.7f}"), Right("undetected", undetected)]
    plant = series(units, {"c": WEEKDAYS})
    return _case("Proof tests and weekday shifts", plant, rights, only="long-run")


def _logistics():
    keys = {"count": 3, "needed": 1, "capacity": 5, "beta": 0.2, "spare": "parts", "crew": "c"}
    crews = {"c": {"size": 1, "callout": {"mean": 2}}}
    plant = single(markov(20, 3, **keys), crews, demand=12, revenue_per_output=1)
    plant["spares"] = {"parts": {"stock": 1, "lead_time": {"mean": 10}, "holding_cost": 1}}
    return _case("Spares, call-outs, a common cause and capacities", plant, only="long-run")


def _overloaded():
    plant = single(markov(7, 1, count=10, needed=7, crew="c"), {"c": {"size": 1}})
    return _case("An overloaded crew", plant, times=[3])


def _rare():
    plant = parallel({"a": markov(1000, 1), "b": markov(1000, 1)})
    asked = {"horizon": 1000, "times": [1000]}
    rights = [right for right in _solved(plant, **asked) if right.of == "system"]
    return _case(RARE, plant, rights, max_events=40_000, **asked)


def _buffered_line(name, rate, size):
    plant = production.line((0.01, rate), size, "time")
    rights = production.rights_of_two_machines(rate, size, "time")
    return _case(name, plant, rights, only="long-run", precision=PRODUCTION_PRECISION)


def _demand_profile(step=8):
    units, loads = {50: (2, 90, 10), 30: (2, 40, 10)}, [70, 100, 130] * 5 + [50] * 6
    plant = production.generators(units, {"values": loads, "step": step})
    rights = [Right(*each) for each in production.adequacy(units, loads, step).items()]
    name = "A demand that follows the shifts of a week"
    return _case(name, plant, rights, only="long-run", precision=PRODUCTION_PRECISION)


def _fleet():
    keys = {"count": 8, "needed": 1, "crew": "c", "spare": "parts"}
    plant = single(markov(100, 8, **keys), {"c": {"size": 2}})
    plant["spares"] = {"parts": {"stock": 1, "lead_time": {"mean": 20}}}
    asked = {"horizon": 90, "period": 30, "only": ["long-run", "mission"]}
    shares = {f"{each}unit_availability" for each in ("", "mean_", "period_")}
    rights = _solved(plant, shares, **asked)
    name = "A fleet of eight, with two mechanics and a spare"
    return _case(name, plant, rights, precision=PRODUCTION_PRECISION, **asked)


@cache
def production_cases():
    return by_name(
        [
            _buffered_line("Two unlike machines, and a buffer for two repairs", 0.02, 20),
            _buffered_line("Two like machines, and a buffer for thirty repairs", 0.01, 300),
            _demand_profile(),
        ]
    )


@cache
def maintenance_cases():
    names = [
        "Ride-through, lognormal repair",
        "Ride-through that recharges slowly",
        "A swing spare, one repairer",
        "A pair that is mended only in a turnaround",
        "A random warning, found 7 times in 10, of a hidden failure",
        "Replacement at opportunities",
        "Three ages, Weibull lives",
        "Four of six, with a mechanic and a bay",
    ]

    def by_chance(case):
        """No interval can miss the share of the time that a turnaround takes."""
        rights = [right for right in case.rights if right.measure != "in_maintenance"]
        return replace(case, rights=rights, asked=case.asked | {"precision": PRODUCTION_PRECISION})

    return by_name([*(by_chance(MAINTENANCE[name]) for name in names), _fleet()])


@cache
def cases():
    makers = [_every_measure, _percentiles, _wear_in_parallel, _wear_in_series]
    makers += [_long_tailed_repairs, _calendar, _periodic, _logistics, _overloaded, _rare]
    return by_name(make() for make in makers)


def tally(name, seeds, **options):
    """By measure, over all its rows: the intervals that held, and those that were given."""
    case = (cases() | production_cases() | maintenance_cases())[name]
    held, given = Counter(), Counter()
    for seed in seeds:
        result = simrel.simulate(case.scenario, seed=seed, threads=1, **case.asked | options)
        for right in case.rights:
            if (found := result[right.key]).low is not None:
                given[right.measure] += 1
                held[right.measure] += right.lies_in(found)
    return held, given


def is_sound(share, may_be_wide):
    return LOWEST <= share <= (1 if may_be_wide else HIGHEST)
