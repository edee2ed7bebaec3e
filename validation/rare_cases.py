"""Plants that seldom fail, with true values that are not from simulation. Times are in hours."""

from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

import simrel
from tests.plants import markov, series, single
from validation import rare_formulas as formulas
from validation.logistics import WEEKDAYS

#: The share by which the pipeline's values may be off. All others are good to a millionth.
PIPELINE_ERROR = 0.005

_LONG_RUN = {"only": "long-run"}
_USUAL = ("unavailability", "failure_frequency", "mdt", "mtsf")
_FITTER = {"fitter": {"size": 1}}


class TrueValues(Mapping):
    """By the key of a row. They are worked out when first read, so that importing is quick."""

    def __init__(self, work_out):
        self._work_out = work_out

    @cached_property
    def _values(self):
        return {
            (key, "system") if isinstance(key, str) else key: float(value)
            for key, value in self._work_out().items()
        }

    def __getitem__(self, key):
        return self._values[key]

    def __iter__(self):
        return iter(self._values)

    def __len__(self):
        return len(self._values)


class RareCase(NamedTuple):
    name: str
    scenario: dict
    #: Keywords of `simulate` that the values need.
    asked: dict
    #: The first is the one that makes the case rare.
    true: TrueValues


def _weibull(mean, shape):
    return {"law": "weibull", "mean": mean, "shape": shape}


def _lognormal(mean, cv):
    return {"law": "lognormal", "mean": mean, "cv": cv}


def _group(needed, count, failure, repair, **keys):
    return {"needed": needed, "count": count, "failure": failure, "repair": repair, **keys}


def _queued(needed, count, life, repair, **keys):
    """Exponential lives and one repairer, which `solve` takes with any law of repair."""
    return _group(needed, count, {"mean": life}, repair, crew="fitter", **keys)


def _solved(name, scenario, measures=_USUAL, **asked):
    def work_out():
        solution = simrel.solve(scenario, **asked)
        causes = {"failure_share", "downtime_share"}
        rows = [row for row in solution if row.of == "system" or row.measure in causes]
        values = {row.key: row.value for each in measures for row in rows if row.measure == each}
        assert {measure for measure, *_ in values} == set(measures), name
        return values

    return RareCase(name, scenario, asked, TrueValues(work_out))


def pipeline(adjacent, rate, unavailability, nodes=20):
    """Villén-Altamirano's, as the tool FIG has it. The values are from an embedded Markov chain."""
    repair = {"law": "lognormal", "mu": 1.21, "sigma": 0.8}
    node = {"failure": {"rate": rate}, "repair": repair, "crew": "fitter"}
    components = {f"node{n}": node | {"priority": n} for n in range(1, nodes + 1)}
    names = list(components)
    blocks = {
        f"from_{names[first]}": {"parallel": names[first : first + adjacent]}
        for first in range(nodes - adjacent + 1)
    }
    scenario = series(components, _FITTER) | {"system": {"series": list(blocks)}, "blocks": blocks}
    name = f"Pipeline, K = {adjacent}, failure rate {rate:g}"
    return RareCase(name, scenario, _LONG_RUN, TrueValues(lambda: {_USUAL[0]: unavailability}))


def database_groups(redundancy):
    """Each as (count, needed, mean life): six clusters of disks, and four groups of other units."""
    return [(redundancy + 2, 3, 75 * redundancy)] * 6 + [(redundancy, 1, 25 * redundancy)] * 4


def _database(redundancy, unavailability):
    """As FIG has it, but for the laws, of which only the means matter."""
    components = {
        f"group{number}": _group(needed, count, _weibull(life, 1.5), _lognormal(1.5, 1))
        for number, (count, needed, life) in enumerate(database_groups(redundancy), 1)
    }
    true = TrueValues(lambda: {"unavailability": unavailability})
    return RareCase(f"Database, R = {redundancy}", series(components), _LONG_RUN, true)


def own_repairers(needed, count, shape, life, repair=10):
    scenario = single(_group(needed, count, _weibull(life, shape), _lognormal(repair, 1)))
    true = TrueValues(lambda: formulas.independent_groups([(count, needed, life)], repair))
    name = f"{needed} of {count}, Weibull lives of shape {shape}, own repairers"
    return RareCase(name, scenario, _LONG_RUN, true)


def cold_pair(shape, life, repair=8, cv=1):
    pair = _group(1, 2, _weibull(life, shape), _lognormal(repair, cv), standby="cold")
    laws = formulas.weibull(life, shape), formulas.lognormal(repair, cv)
    name = f"Cold standby, Weibull lives of shape {shape}"
    scenario = single(pair | {"crew": "fitter"}, _FITTER)
    return RareCase(name, scenario, {}, TrueValues(lambda: formulas.cold_pair(*laws)))


def ride_through(reserve, life=1000, repair=2, cv=0.5):
    unit = {"failure": _weibull(life, 2), "repair": _lognormal(repair, cv)}
    true = TrueValues(lambda: formulas.ride_through(life, formulas.lognormal(repair, cv), reserve))
    name = "A ride-through that only the far tail of a repair outlasts"
    return RareCase(name, single(unit, ride_through=reserve), {}, true)


def on_weekdays(life, count=3, repair=6):
    scenario = single(_queued(1, count, life, {"mean": repair}), {"fitter": WEEKDAYS})
    true = TrueValues(lambda: formulas.on_weekdays(count, life, repair))
    return RareCase(f"1 of {count}, a repairer on weekday shifts", scenario, _LONG_RUN, true)


def proof_tested(life, detects=1, stagger=False, count=3, repair=8, every=730):
    test = {"every": every, "detects": detects, "stagger": stagger}
    units = markov(life, repair, count=count, needed=1, hidden=True, inspections={"test": test})
    true = TrueValues(lambda: formulas.proof_tested(count, life, repair, every, detects, stagger))
    name = f"Hidden failures, {'staggered ' * stagger}proof tests that find {detects:.0%}"
    return RareCase(name, single(units), _LONG_RUN, true)


def mission_without_repair(life, needed=2, count=4, shape=2.5, horizon=1000):
    law = formulas.weibull(life, shape)
    true = TrueValues(lambda: formulas.mission_without_repair(count, needed, law, horizon))
    scenario = single(_group(needed, count, _weibull(life, shape), "none"))
    name = f"A mission without repair, {needed} of {count}, Weibull lives"
    return RareCase(name, scenario, {"only": "mission", "horizon": horizon}, true)


def _one_repairer(count, life, cv):
    scenario = single(_queued(1, count, life, _lognormal(10, cv)), _FITTER)
    return _solved(f"1 of {count}, one repairer, lognormal repairs of cv {cv}", scenario)


def _failed_starts():
    switch = {"success": 0.999, "repair": _lognormal(4, 1), "crew": "fitter"}
    units = _queued(1, 3, 20_000, _lognormal(10, 1), standby="cold", switch=switch)
    return _solved("Cold standby with failed starts", single(units, _FITTER))


def _shock():
    scenario = single(_queued(1, 3, 20_000, _lognormal(10, 1)), _FITTER)
    scenario["common_causes"] = {"flood": {"failure": {"mean": 1e10}, "strikes": ["a"]}}
    name = "A common cause that matters as much as independent failures"
    return _solved(name, scenario, (*_USUAL, "downtime_share"))


def _stock_out():
    scenario = single(markov(100_000, 2, count=2, needed=1, spare="store"))
    scenario["spares"] = {"store": {"stock": 2, "lead_time": {"mean": 2000}}}
    return _solved("A store whose stock-outs dominate", scenario)


def _unlike_blocks():
    pair, four = (
        _queued(1, 2, 100_000, _lognormal(2, 0.5)),
        _queued(2, 4, 80_000, _lognormal(24, 1)),
    )
    scenario = series({"pair": pair, "four": four}, _FITTER)
    measures = (*_USUAL, "failure_share", "downtime_share")
    return _solved("Two unlike blocks in series, one repairer", scenario, measures)


def _spare_capacity():
    scenario = single(_queued(1, 5, 30_000, _lognormal(10, 1), capacity=40), _FITTER, demand=100)
    measures = ("shortfall_probability", "lost_output", "shortfall_frequency", "unavailability")
    return _solved(
        "Spare capacity, and output that is seldom lost", scenario, measures, **_LONG_RUN
    )


def _first_failure():
    scenario = single(_queued(2, 4, 50_000, _lognormal(10, 1.5)), _FITTER)
    return _solved("The first failure of 2 of 4", scenario, ["mtsf"], only="mtsf")


def _mission_with_repair():
    scenario = single(_queued(1, 3, 200_000, {"law": "erlang", "stages": 2, "mean": 10}), _FITTER)
    asked = {"only": "mission", "horizon": 8760, "times": [1000, 8760]}
    return _solved(
        "A mission with repair, 1 of 3", scenario, ["unreliability", "downtime"], **asked
    )


PIPELINE = [
    pipeline(3, 1e-3, 1.514e-5),
    pipeline(4, 1e-3, 4.512e-7),
    pipeline(5, 1e-3, 2.294e-8),
    pipeline(3, 1e-4, 1.236e-8),
    pipeline(4, 1e-4, 3.679e-11),
    pipeline(5, 1e-4, 2.049e-13),
]
DATABASE = [
    _database(2, 6.854845e-3),
    _database(3, 4.740758e-5),
    _database(4, 2.454932e-7),
    _database(5, 1.063335e-9),
]
COVERAGE = [
    _one_repairer(4, 110_000, cv=2),
    _one_repairer(3, 1_000_000, cv=3),
    own_repairers(1, 4, shape=0.6, life=10_000),
    own_repairers(1, 4, shape=4, life=10_000),
    own_repairers(21, 24, shape=1.5, life=10_000),
    _failed_starts(),
    cold_pair(shape=2, life=12_000),
    cold_pair(shape=0.6, life=60_000),
    _shock(),
    proof_tested(500_000),
    proof_tested(1_000_000, detects=0.9, stagger=True),
    _stock_out(),
    on_weekdays(100_000),
    ride_through(reserve=24),
    _unlike_blocks(),
    _spare_capacity(),
    _first_failure(),
    _mission_with_repair(),
    mission_without_repair(30_000),
]
CASES = PIPELINE + DATABASE + COVERAGE
