"""Ride-through, swing spares, shutdowns, defects, opportunities, ages and joint crews."""

import itertools
import math
from dataclasses import replace

import numpy as np
from scipy import integrate, stats

from tests.plants import fixed, markov, parallel, series, single
from validation import cases, flow_formulas
from validation.cases import Right, by_name

_TODAY = ["mtsf", "mission"]


def _case(*args, **keys):
    """The tests take shorter runs than the full validation."""
    return replace(cases.case_of(*args, **keys), quick_precision=0.04, rough_events=3000)


def _area(curve, start=0, end=math.inf):
    return integrate.quad(curve, start, end, epsabs=0, epsrel=1e-11)[0]


def _weibull(shape, scale):
    """The law as a scenario has it, and as SciPy does."""
    return {"law": "weibull", "shape": shape, "scale": scale}, stats.weibull_min(shape, scale=scale)


def _lognormal(mean, cv):
    theirs = stats.lognorm(math.sqrt(math.log1p(cv**2)), scale=mean / math.hypot(1, cv))
    return {"law": "lognormal", "mean": mean, "cv": cv}, theirs


def _erlang(stages, mean):
    theirs = stats.gamma(stages, scale=mean / stages)
    return {"law": "erlang", "stages": stages, "mean": mean}, theirs


def _ride_through(name, repair, outlasting, unavailability):
    """An outage is what is left of a repair after 4 hours. That has the chance `outlasting`."""
    plant = single({"failure": {"mean": 4380}, "repair": repair}, ride_through=4)
    rights = [
        Right("unavailability", unavailability),
        Right("failure_frequency", outlasting / 4382),
        Right("unavailability", 2 / 4382, "a"),
    ]
    return _case(f"Ride-through, {name} repair", plant, rights, precision=0.02)


def _recharge(life=30, repair=4, reserve=6, recharge=20):
    """The reserve is a tank that fills while the unit is up."""
    empty = flow_formulas.tank_is_empty(1 / life, 1 / repair, reserve / recharge, reserve)
    plant = single(markov(life, repair), ride_through=reserve, recharge=recharge)
    rights = {"unavailability": empty, "failure_frequency": empty / repair}
    return _case("Ride-through that recharges slowly", plant, rights)


def _ride_through_a_switch(life=50, repair=3, reserve=0.5):
    """The battery must last until the diesel has started, or the grid is back."""
    start, theirs = _lognormal(0.6, 1)

    def dark_after(time):
        return theirs.sf(time) * math.exp(-time / repair)

    units = {"grid": markov(life, repair), "diesel": markov(life, 1) | {"repair": fixed(0)}}
    switch = {"time": start, "back": True}
    plant = parallel(units, needed=1, standby="cold", switch=switch, ride_through=reserve)
    rights = {
        "unavailability": _area(dark_after, reserve) / (life + repair),
        "failure_frequency": dark_after(reserve) / (life + repair),
    }
    return _case("Ride-through above a switch", plant, rights)


def two_positions(unit, crews=None, **keys):
    """Two like units in series, each with a call on a third that waits cold."""
    units = {"a": unit, "b": unit, "swing": unit | {"exclusive": True}}
    blocks = {
        f"of_{name}": {"parallel": [name, "swing"], "needed": 1, "standby": "cold", **keys}
        for name in "ab"
    }
    return series(units, crews, series=list(blocks)) | {"blocks": blocks}


def _swing_spare(time=80):
    """The second of the failures, which come at the rate 2 / 100, finds the spare taken."""
    rights = [
        Right("mtsf", 100.0),
        Right("reliability", stats.poisson.cdf(1, time / 50), time=time),
    ]
    asked = {"horizon": time, "only": _TODAY}
    return _case("A swing spare, no repair", two_positions(markov(100, None)), rights, asked)


def _mended_swing_spare(life=40, repair=5):
    """With `back` any two of the three will do, so the number that are down is a chain."""
    load = repair / life
    shares = np.cumprod([1, 2 * load, 2 * load, load])
    shares /= shares.sum()
    unit = markov(life, repair, crew="c")
    rights = {
        "unavailability": shares[2:].sum(),
        "failure_frequency": shares[1] * 2 / life,
        "mtsf": life + life**2 / (4 * repair),
    }
    plant = two_positions(unit, {"c": {"size": 1}}, switch={"back": True})
    return _case("A swing spare, one repairer", plant, rights, {})


def _turnaround(running=8400, stop=360, life=10_000):
    turnaround = {"every": running + stop, "first": running, "duration": stop}
    pair = markov(life, None, count=2, needed=1)
    rights = {
        "availability": "0.833066",
        "in_maintenance": stop / (running + stop),
        "failure_frequency": math.expm1(-running / life) ** 2 / (running + stop),
    }
    plant = single(pair, maintenance={"turnaround": turnaround})
    return _case("A pair that is mended only in a turnaround", plant, rights)


def _narrow_shutdown(running=90, stop=10):
    """Minimal repairs of the liner follow its cumulative hazard. The bearing is left as it is."""
    (liner, worn), (bearing, renewed) = _weibull(2, 60), _weibull(3, 150)
    modes = {
        "liner": {"failure": liner, "repair": fixed(0), "restores": 0},
        "bearing": {"failure": bearing, "repair": fixed(0)},
    }
    every = running + stop
    reline = {"every": every, "first": running, "duration": stop, "renews": ["a.liner"]}
    rights = [
        Right("job_rate", -worn.logsf(running) / every, "a.liner"),
        Right("job_rate", running / every / renewed.mean(), "a.bearing"),
    ]
    plant = single({"modes": modes}, maintenance={"reline": reline})
    return _case("A shutdown that renews one mode of two", plant, rights)


def _inspected(life, warning, every, detects=1, **keys):
    keys |= {"inspections": {"round": {"every": every, "detects": detects}}}
    defect = {"warning": warning, "duration": 0}
    return single({"failure": life, "repair": fixed(0), "defect": defect, **keys})


def _sure_warning():
    """Two inspections fall within each warning."""
    plant = _inspected({"mean": 1000, "shift": 200}, 200, 100)
    rights = [Right("job_rate", "9.5163e-4", "a.failure.defect"), Right("failure_frequency", 0.0)]
    return _case("P-F interval, sure inspections", plant, rights)


def delay_time_cycle(life, warning, every, detects):
    """Christer's model, from a renewal at an inspection until a defect is found or the unit fails.

    It gives the chance of the failure, the mean length, and the mean time from the failure, if
    there is one, to the next inspection.
    """

    def given(end):
        inspections = every * np.arange(1, math.ceil(end / every))
        found, unfound = [], 0.0
        for arisen in np.diff(warning.sf(end - inspections), prepend=0):
            found.append(detects * (unfound + arisen))
            unfound += arisen - found[-1]
        failing = 1 - sum(found)
        return np.array([failing, found @ inspections + failing * end, failing * (-end % every)])

    def weighted(ends):
        return np.transpose([given(end) for end in ends]) * life.pdf(ends)

    edges = np.arange(0, life.isf(1e-14) + every, every)
    return sum(integrate.fixed_quad(weighted, *span, n=12)[0] for span in itertools.pairwise(edges))


def _delay_time(every=40, detects=0.7):
    """A hidden failure is renewed at an inspection too, so all its cycles are alike."""
    life, theirs = _weibull(2, 200)
    failing, length, unseen = delay_time_cycle(theirs, stats.expon(scale=60), every, detects)
    down = unseen + failing * every * (1 - detects) / detects
    rights = [
        Right("unavailability", down / (length + down)),
        Right("failure_frequency", failing / (length + down)),
        Right("job_rate", (1 - failing) / (length + down), "a.failure.defect"),
    ]
    keys = life, {"mean": 60}, every, detects
    name = "A random warning, found 7 times in 10"
    yield _case(name, _inspected(*keys), {"mtsf": length / failing}, {"only": "mtsf"})
    yield _case(f"{name}, of a hidden failure", _inspected(*keys, hidden=True), rights)


def _opportunities():
    """The trips are the stops. They take no time, and cost nothing."""
    replace = {"opportunity": {"after": 400, "during": "line"}, "duration": 0, "cost": 1}
    part = {"failure": _weibull(2.5, 1000)[0], "repair": fixed(0), "cost": 5}
    units = {
        "part": part | {"maintenance": {"replace": replace}},
        "trips": {"failure": {"mean": 200}, "repair": fixed(0)},
    }
    plant = series(units, series=["part", "line"]) | {"blocks": {"line": {"series": ["trips"]}}}
    return _case("Replacement at opportunities", plant, {"cost": "0.00374734"})


def _from_today(name, unit, surviving, time):
    rights = [Right("reliability", surviving(time), time=time), Right("mtsf", _area(surviving))]
    return _case(name, single(unit), rights, {"horizon": time, "only": _TODAY})


def _aged(name, laws, ages, time=30):
    """Units in parallel that are never repaired. Each has survived to its age."""
    life, theirs = laws

    def surviving(time):
        return 1 - math.prod(1 - theirs.sf(age + time) / theirs.sf(age) for age in ages)

    keys = {"count": len(ages), "needed": 1, "age": ages} if ages[1:] else {"age": ages[0]}
    return _from_today(name, {"failure": life, "repair": "none", **keys}, surviving, time)


def _aged_with_task(age=35, after=50, time=40):
    """The first replacement comes after 15 hours, and then one after each 50."""
    life, theirs = _weibull(3, 80)
    first, whole = theirs.sf(after) / theirs.sf(age), theirs.sf(after)
    mtsf = _area(theirs.sf, age, after) / theirs.sf(age)
    mtsf += first * _area(theirs.sf, 0, after) / (1 - whole)
    rights = [Right("reliability", first * theirs.sf(age + time - after), time=time)]
    task = {"replace": {"after": after, "duration": 0}}
    plant = single({"failure": life, "repair": fixed(1), "age": age, "maintenance": task})
    asked = {"horizon": time, "only": _TODAY}
    return _case("An age, and replacement by age", plant, [*rights, Right("mtsf", mtsf)], asked)


def _joint_crews(count=6, life=30, repair=5):
    """Three mechanics can work no faster than the two bays allow."""
    down = np.arange(count + 1)
    at_work, failing = np.minimum(down, 2), (count - down) / life
    shares = np.cumprod([1, *(failing[:-1] * repair / at_work[1:])])
    shares /= shares.sum()
    working, visits = shares @ at_work, shares[:2] @ failing[:2]
    rights = [
        Right("unavailability", shares[3:].sum()),
        Right("busy", working / 3, "mechanics"),
        Right("busy", working / 2, "bays"),
        Right("visits", visits, "mechanics"),
        Right("wait", shares @ (down - at_work) / (shares @ failing), "bays"),
        Right("cost", (7 + 2) * working + 10 * visits),
    ]
    crews = {
        "mechanics": {"size": 3, "cost_per_time": 7},
        "bays": {"size": 2, "cost_per_time": 2, "cost_per_visit": 10},
    }
    trucks = markov(life, repair, count=count, needed=4, crew=list(crews))
    return _case("Four of six, with a mechanic and a bay", single(trucks, crews), rights)


_LONG_TAILED = _lognormal(2, 2)
SOLVABLE_MAINTENANCE = by_name(
    [
        _swing_spare(),
        _mended_swing_spare(),
        _joint_crews(),
        _aged("Three ages, Erlang lives", _erlang(4, 60), [0, 40, 150], 50),
    ]
)
MAINTENANCE = SOLVABLE_MAINTENANCE | by_name(
    [
        _aged("An age, Weibull life", _weibull(2.5, 100), [80]),
        _aged("An age, lognormal life", _lognormal(100, 0.6), [250]),
        _aged("Three ages, Weibull lives", _weibull(2.5, 100), [20, 90, 140], 70),
        _aged_with_task(),
        _ride_through("exponential", {"mean": 2}, math.exp(-2), "6.17687e-5"),
        _ride_through("lognormal", _LONG_TAILED[0], _LONG_TAILED[1].sf(4), "1.35698e-4"),
        _ride_through("fixed", fixed(2), 0.0, 0.0),
        _recharge(),
        _ride_through_a_switch(),
        _turnaround(),
        _narrow_shutdown(),
        _sure_warning(),
        *_delay_time(),
        _opportunities(),
    ]
)
