"""The speed of lines with buffers, and of a demand by the hour, as ratios from one run."""

import argparse
import sys
import time
from functools import partial
from pathlib import Path

from timing import heading, in_turns, millions, ratio, row
from workloads import WORKLOADS, buffered_line

import simrel

HORIZON = 100_000


def lines(rounds, events):
    plants = {"12 in series": WORKLOADS["12 in series"]}
    for wear in ("time", "output"):
        plants |= {f"{n} machines, wear by {wear}": buffered_line(n, wear) for n in (10, 100)}
    mission = partial(
        simrel.simulate, only="mission", horizon=HORIZON, rare="off", threads=1, quiet=True
    )
    calls = {}
    for name, plant in plants.items():
        each = mission(plant, replications=2).events / 2
        calls[name] = partial(mission, plant, replications=max(2, round(events / each)))
    seconds, results = in_turns(rounds, **calls)
    speeds = {name: [results[name].events / each for each in seconds[name]] for name in plants}
    heading("Plant", "Million events/s", "Over 12 in series", "Cost of an event over 10 machines'")
    for name, own in speeds.items():
        shorter = speeds[name.replace("100 ", "10 ")]
        growth = ratio(shorter, own) if shorter is not own else ""
        row(name, millions(own), ratio(own, speeds["12 in series"]), growth)


def load_year(precision):
    sys.path.append(str(Path(__file__).parents[1]))
    from validation.production import RTS_LOAD, RTS_UNITS, generators

    demand = {"from": str(RTS_LOAD), "column": "load_mw", "step": "1 h"}
    plant = simrel.load(generators(RTS_UNITS, demand))
    start = time.perf_counter()
    result = simrel.simulate(
        plant, only="long-run", precision=precision, rare="off", threads=1, quiet=True
    )
    seconds, short = time.perf_counter() - start, result["shortfall_probability"]
    heading("Hours short in a year", "Half-width", "Million events", "Seconds")
    half_width = (short.high - short.low) / 2 / short.value
    row(
        f"{8736 * short.value:.2f}",
        f"{half_width:.1%}",
        f"{result.events / 1e6:.0f}",
        f"{seconds:.1f}",
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--events", type=float, default=1e7)
    parser.add_argument("--precision", type=float, default=0.02)
    arguments = parser.parse_args()
    lines(arguments.rounds, arguments.events)
    load_year(arguments.precision)
