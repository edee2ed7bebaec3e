"""What each feature of backup and maintenance costs, as ratios from one run."""

import argparse
from functools import partial

from timing import heading, in_turns, millions, ratio, row
from workloads import MU, SCALE, SHAPE, SIGMA

import simrel

HORIZON = 100_000
PUMP = {
    "failure": {"law": "weibull", "shape": SHAPE, "scale": SCALE},
    "repair": {"law": "lognormal", "mu": MU, "sigma": SIGMA},
    "crew": "fitters",
}
#: The keys that each feature adds: to the pumps, to each service, and to the spares.
FEATURES = {
    "None": ({}, {}, {}),
    "Ages": ({"age": 300}, {}, {}),
    "Ride-through": ({}, {"ride_through": 10, "recharge": 50}, {}),
    "Swing spares": ({}, {}, {"exclusive": True}),
    "Shutdowns": ({}, {"maintenance": {"stop": {"every": 2000, "duration": 24}}}, {}),
    "Opportunities": (
        {"maintenance": {"swap": {"duration": 2, "opportunity": {"after": 400, "during": "a"}}}},
        {},
        {},
    ),
    "Defects": (
        {"defect": {"warning": 300, "duration": 2}, "inspections": {"round": {"every": 500}}},
        {},
        {},
    ),
    "Joint crews": ({"crew": ["fitters", "cranes"]}, {}, {}),
}


def stations(copies, of_pumps, of_services, of_spares):
    """Each station has two services, with a pump each and one spare between them."""
    service = {"standby": "cold", "switch": {"back": True}, **of_services}
    crews = ["fitters", "cranes"] if "crew" in of_pumps else ["fitters"]
    return {
        "system": {"parallel": ["station"], "needed": copies // 2},
        "blocks": {
            "station": {"series": ["first", "second"], "copies": copies},
            "first": {"parallel": ["a", "spare"], **service},
            "second": {"parallel": ["b", "spare"], **service},
        },
        "components": {
            "a": PUMP | of_pumps,
            "b": PUMP | of_pumps,
            "spare": PUMP | {"exclusive": False} | of_spares,
        },
        "crews": {name: {"size": copies // 2} for name in crews},
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--events", type=float, default=3e6)
    parser.add_argument("--largest", type=int, default=400)
    asked = parser.parse_args()
    mission = partial(
        simrel.simulate, only="mission", horizon=HORIZON, rare="off", threads=1, quiet=True
    )
    calls = {}
    for name, keys in FEATURES.items():
        for copies in (4, asked.largest):
            plant = simrel.load(stations(copies, *keys))
            each = mission(plant, replications=2).events / 2
            replications = max(2, round(asked.events / each))
            calls[f"{name} {copies}"] = partial(mission, plant, replications=replications)
    seconds, results = in_turns(asked.rounds, **calls)
    speeds = {name: [results[name].events / each for each in seconds[name]] for name in calls}
    heading("Feature", "Million events/s", "Over none", f"{asked.largest} stations over 4")
    for name in FEATURES:
        small, large = speeds[f"{name} 4"], speeds[f"{name} {asked.largest}"]
        row(name, millions(small), ratio(small, speeds["None 4"]), ratio(large, small))


if __name__ == "__main__":
    main()
