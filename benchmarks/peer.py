"""The workloads in RePyability. It comes with the `bench` extra."""

import itertools
from functools import cache

from repyability import RepairableRBD
from surpyval import Exponential, LogNormal, Weibull
from workloads import RARE_WORKLOADS, WORKLOADS


def _law(table):
    if table.get("law") == "weibull":
        return Weibull.from_params([table["scale"], table["shape"]])
    if table.get("law") == "lognormal":
        return LogNormal.from_params([table["mu"], table["sigma"]])
    return Exponential.from_params([1 / table["mean"]])


def _unit(table):
    unit = {"reliability": _law(table["failure"]), "repairability": _law(table["repair"])}
    return unit | ({"standby": {"units": table["count"]}} if "standby" in table else {})


def diagram(workload):
    """A workload is a series of units and standby groups, or one group whose units all run."""
    plant = (WORKLOADS | RARE_WORKLOADS)[workload]
    components, keys = plant["components"], {"repair_crews": 1} if plant["crews"] else {}
    group = components.get("unit")
    if group and "standby" not in group:
        units = {f"u{number}": _unit(group) for number in range(group["count"])}
        edges = [edge for name in units for edge in [("in", name), (name, "out")]]
        return RepairableRBD(edges, units, k={"out": group["needed"]}, **keys)
    edges = list(itertools.pairwise(["in", *components, "out"]))
    return RepairableRBD(edges, {name: _unit(each) for name, each in components.items()}, **keys)


_diagram = cache(diagram)


def availability(workload, horizon, replications):
    """At its quickest settings."""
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


def exact_unavailability(workload):
    """None if it has no exact method. The diagram is new, so that no earlier answer is reused."""
    try:
        return diagram(workload).mean_unavailability()
    except NotImplementedError:
        return None


def simulated_unavailability(workload, lives, replications, tolerance=None):
    """The value and the half-width at its default settings, over a horizon of so many lives.

    With a tolerance, further rounds of as many replications follow until that is met.
    """
    [unit, *_] = (WORKLOADS | RARE_WORKLOADS)[workload]["components"].values()
    horizon = lives * float(_law(unit["failure"]).mean())
    asked = {"mc_samples": replications, "tolerance": tolerance, "seed": 1}
    found = _diagram(workload).availability(horizon, **asked).mean_availability_interval()
    return 1 - found.estimate, (found.upper - found.lower) / 2
