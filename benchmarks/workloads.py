"""The plants of the benchmark. Times are in hours."""

import math

UNITS, LIFE, REPAIR = 12, 1000, 10
SHAPE, SCALE, STANDBY_LIFE = 1.5, 1000, 100
MU, SIGMA = 3, 0.8

_LOGNORMAL = {"law": "lognormal", "mu": MU, "sigma": SIGMA}
_WEIBULL = {"law": "weibull", "shape": SHAPE, "scale": SCALE}


def _in_series(components, crews=None, **keys):
    system = {"series": list(components), **keys}
    return {"system": system, "components": components, "crews": crews or {}}


def _one_repairer(**unit):
    unit = {"repair": _LOGNORMAL, "crew": "fitter"} | unit
    return _in_series({"unit": unit}, {"fitter": {"size": 1}})


WORKLOADS = {
    "12 in series": _in_series(
        {f"u{n}": {"failure": {"mean": LIFE}, "repair": {"mean": REPAIR}} for n in range(UNITS)}
    ),
    "2 out of 3": _one_repairer(failure=_WEIBULL, count=3, needed=2),
    "Cold standby": _one_repairer(
        failure={"mean": STANDBY_LIFE}, count=2, needed=1, standby="cold"
    ),
}

# It has a mean of 10 and a cv of 2.
_LONG_TAILED = {"law": "lognormal", "mu": math.log(10 / 5**0.5), "sigma": math.log(5) ** 0.5}

#: The first is down about 1e-6 of the time, and the others 1e-12.
RARE_WORKLOADS = {
    "Weibull pair, one repairer": _one_repairer(
        failure=_WEIBULL | {"scale": 42_000}, count=2, needed=1
    ),
    "1 of 4, Weibull, own repairers": _in_series(
        {
            "unit": {"failure": _WEIBULL | {"scale": 30_600}, "repair": _LOGNORMAL}
            | {"count": 4, "needed": 1}
        }
    ),
    "1 of 4, one repairer, cv 2": _one_repairer(
        failure={"mean": 110_000}, repair=_LONG_TAILED, count=4, needed=1
    ),
}


def triples(count):
    """In series, with five repairers for them all. Each needs one of its three units."""
    triple = {
        "failure": {"law": "weibull", "shape": SHAPE, "mean": 5000},
        "repair": {"law": "lognormal", "mean": 8, "cv": 1},
        "count": 3,
        "needed": 1,
        "crew": "fitters",
    }
    return _in_series({f"triple{n}": triple for n in range(count)}, {"fitters": {"size": 5}})


def generated(units, stops_together):
    """Redundant pairs in series, with a crew of two for every 100 units.

    Lives grow with the square root of the size, so that the system is down about as often at any
    size. A benchmark of `stops_together` on a plant that never stops would show nothing.
    """
    crews = {f"crew{n}": {"size": 2} for n in range(units // 100)}
    pair = {"count": 2, "needed": 1, "repair": _LOGNORMAL}
    components = {
        f"pair{n}": pair
        | {
            "failure": _WEIBULL | {"scale": 200 * units**0.5 * (1 + n % 10 / 10)},
            "crew": f"crew{n % len(crews)}",
        }
        for n in range(units // 2)
    }
    return _in_series(components, crews, stops_together=stops_together)


def buffered_line(machines, wear):
    """Like machines, each down a tenth as long as up, and buffers that last one mean repair."""
    machine = {"failure": {"mean": 10 * REPAIR}, "repair": {"mean": REPAIR}, "capacity": 1}
    names = [name for n in range(machines) for name in (f"buffer{n}", f"machine{n}")][1:]
    return {
        "system": {"series": names, "wear": wear},
        "components": dict.fromkeys(names[::2], machine),
        "buffers": {name: {"size": REPAIR} for name in names[1::2]},
    }
