"""simrel's speed and memory, as ratios from one run. `docs/performance.md` has the method."""

import argparse
import importlib.util
import json
import statistics
import subprocess
import sys
from functools import partial
from pathlib import Path

import by_hand
import plain_simpy
from timing import heading, in_turns, millions, ratio, row
from workloads import WORKLOADS, generated

import simrel

HORIZONS = (100_000, 1000)
SIZES = (100, 1000, 10_000)
#: Answers must agree to within this many standard errors.
AGREEMENT = 4.5


def mission(plant, horizon, replications, threads=1):
    asked = {"horizon": horizon, "replications": replications, "threads": threads}
    return simrel.simulate(plant, only="mission", rare="off", quiet=True, **asked)


def against_others(rounds, events):
    rivals = {}
    if importlib.util.find_spec("repyability"):
        import peer

        rivals["RePyability"] = peer.availability, 0.2
    else:
        print("RePyability is left out. It comes with the `bench` extra.")
    rivals["plain SimPy"] = lambda *order: plain_simpy.simulate(*order)[1], 0.008
    rivals["its own loop"] = lambda name, *order: by_hand.LOOPS[name](*order)[1], 2
    heading("Workload", "Horizon", "Million events/s", *(f"Over {name}" for name in rivals))
    for name, plant in WORKLOADS.items():
        for horizon in HORIZONS:
            _one_workload(name, plant, horizon, rivals, rounds, events)


def _one_workload(name, plant, horizon, rivals, rounds, events):
    """Each runs as many replications as suit its speed, and is credited with the same events."""
    each = mission(plant, horizon, 200).events / 200
    counts = {"simrel": max(200, round(events / each))}
    calls = {"simrel": partial(mission, plant, horizon, counts["simrel"])}
    for rival, (run, share) in rivals.items():
        run(name, horizon, 2)
        counts[rival] = max(10, round(share * events / each))
        calls[rival] = partial(run, name, horizon, counts[rival])
    seconds, answers = in_turns(rounds, **calls)
    result = answers.pop("simrel")
    found, each = result["mean_availability"], result.events / counts["simrel"]
    for rival, answer in answers.items():
        error = (found.high - found.low) / 3.92 * (1 + counts["simrel"] / counts[rival]) ** 0.5
        if abs(answer - found.value) > AGREEMENT * error:
            sys.exit(f"{name}: {rival} gives {answer}, and simrel {found.value}")
    speeds = {who: [each * counts[who] / spell for spell in seconds[who]] for who in counts}
    ours = speeds.pop("simrel")
    row(name, f"{horizon:,}", millions(ours), *(ratio(ours, each) for each in speeds.values()))


def with_threads(rounds, events):
    heading("Plant", "Million events/s", "Two threads over one")
    for name, plant in [*WORKLOADS.items(), ("Waterworks", "waterworks")]:
        each = mission(plant, HORIZONS[0], 20).events / 20
        count = max(64, round(2 * events / each / (4 if plant == "waterworks" else 1)))
        calls = {f"on{n}": partial(mission, plant, HORIZONS[0], count, n) for n in (1, 2)}
        seconds, results = in_turns(rounds, **calls)
        if results["on1"].estimates != results["on2"].estimates:
            sys.exit(f"{name}: the digits depend on the threads")
        done = results["on1"].events * (_counted_share() if plant == "waterworks" else 1)
        one, two = ([done / spell for spell in each] for each in seconds.values())
        row(name, millions(one), ratio(two, one))


def _counted_share():
    """Of the waterworks' events, the failures and ends of jobs. Shifts and the like are not."""
    trace = simrel.trace("waterworks", horizon="200 years", quiet=True)
    return sum(each.event in {"failure", "job_end"} for each in trace.history) / trace.events


def by_size(rounds, events, sizes):
    heading("Units", "`stops_together`", "Availability", "Million events/s", "Over 100 units")
    for stops in (False, True):
        calls = {}
        for units in sizes:
            plant, horizon = simrel.load(generated(units, stops)), 20_000 * units**0.5
            count = max(2, round(4 * events / mission(plant, horizon, 1).events))
            calls[f"{units:,}"] = partial(mission, plant, horizon, count)
        seconds, results = in_turns(rounds, **calls)
        speeds = {name: [results[name].events / each for each in seconds[name]] for name in calls}
        for name, speed in speeds.items():
            up = f"{results[name]['mean_availability'].value:.3f}"
            row(name, "yes" if stops else "no", up, millions(speed), ratio(speed, speeds["100"]))


def loading(rounds, sizes):
    heading("Units", "Seconds to load and check", "Per unit, over 100 units")
    plants = {f"{units:,}": (units, generated(units, True)) for units in sizes}
    seconds, _ = in_turns(rounds, **{n: partial(simrel.check, p) for n, (_, p) in plants.items()})
    each = {name: [spell / plants[name][0] for spell in seconds[name]] for name in plants}
    for name in plants:
        row(name, f"{statistics.median(seconds[name]):.3f}", ratio(each[name], each["100"]))


def memory(events, units):
    heading("Units", "Events", "Peak MB", "Over the first")
    peaks = []
    for budget in (2 * events, 20 * events):
        command = [sys.executable, Path(__file__), "--peak-of", str(units), str(int(budget))]
        spent, peak = json.loads(subprocess.check_output(command))
        peaks.append(peak)
        row(f"{units:,}", f"{spent:,}", f"{peak:.0f}", f"{peak / peaks[0]:.2f}")


def peak_of(units, budget):
    """Every part of a run, in a process of its own. It reads the peak as Linux gives it."""
    asked = {"horizon": 8760, "precision": 1e-6, "max_events": budget, "quiet": True}
    result = simrel.simulate(generated(units, True), rare="off", **asked)
    status = dict(line.split(":", 1) for line in Path("/proc/self/status").read_text().splitlines())
    print(json.dumps([result.events, int(status["VmHWM"].split()[0]) / 1024]))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--events", type=float, default=1e7, help="for each timing of simrel")
    parser.add_argument("--largest", type=int, default=SIZES[-1], choices=SIZES)
    parts = ("others", "threads", "size", "loading", "memory")
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    parser.add_argument("--peak-of", type=int, nargs=2, help=argparse.SUPPRESS)
    asked = parser.parse_args()
    if asked.peak_of:
        return peak_of(*asked.peak_of)
    sizes = [size for size in SIZES if size <= asked.largest]
    runs = {
        "others": partial(against_others, asked.rounds, asked.events),
        "threads": partial(with_threads, asked.rounds, asked.events),
        "size": partial(by_size, asked.rounds, asked.events, sizes),
        "loading": partial(loading, asked.rounds, sizes),
        "memory": partial(memory, asked.events, sizes[-1]),
    }
    for part in asked.only:
        runs[part]()
    return None


if __name__ == "__main__":
    main()
