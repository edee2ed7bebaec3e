"""The workloads in RePyability, at its best settings. It comes with the `bench` extra."""

import itertools
from functools import cache

from repyability import RepairableRBD
from surpyval import Exponential, LogNormal, Weibull
from workloads import LIFE, MU, REPAIR, SCALE, SHAPE, SIGMA, STANDBY_LIFE, UNITS


def _unit(life, repair, **keys):
    return {"reliability": life, "repairability": repair, **keys}


@cache
def _diagram(workload):
    lognormal = LogNormal.from_params([MU, SIGMA])
    if workload == "12 in series":
        unit = _unit(Exponential.from_params([1 / LIFE]), Exponential.from_params([1 / REPAIR]))
        names = [f"u{number}" for number in range(UNITS)]
        edges = list(itertools.pairwise(["in", *names, "out"]))
        return RepairableRBD(edges, dict.fromkeys(names, unit))
    if workload == "2 out of 3":
        units = dict.fromkeys("abc", _unit(Weibull.from_params([SCALE, SHAPE]), lognormal))
        edges = [edge for name in units for edge in [("in", name), (name, "out")]]
        return RepairableRBD(edges, units, k={"out": 2}, repair_crews=1)
    pair = _unit(Exponential.from_params([1 / STANDBY_LIFE]), lognormal, standby={"units": 2})
    return RepairableRBD([("in", "pair"), ("pair", "out")], {"pair": pair}, repair_crews=1)


def availability(workload, horizon, replications):
    result = _diagram(workload).availability(
        horizon,
        mc_samples=replications,
        seed=1,
        engine="numba",
        control_variate=False,
        conditional=False,
        curve_points=1,
    )
    return result.system_uptime / (horizon * replications)
