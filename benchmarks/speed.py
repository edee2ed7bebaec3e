"""Events a second on one core: simrel's kernel over a plain SimPy model of the same plant.

The plant is 12 independent units in series, with exponential lives of mean 1,000 h and repairs of
mean 10 h. An event is a failure or the end of a repair. The two take turns, so that a busy machine
slows both alike, and the median ratio is reported.
"""

import argparse
import random
import statistics
import time

import simpy

import simrel

UNITS, LIFE, REPAIR = 12, 1000, 10
HORIZON = 100_000


def run_simrel(events):
    unit = {"failure": {"mean": LIFE}, "repair": {"mean": REPAIR}}
    names = [f"unit{number}" for number in range(UNITS)]
    plant = {"system": {"series": names}, "components": dict.fromkeys(names, unit)}
    replications = max(2, round(events / (2 * UNITS * HORIZON / (LIFE + REPAIR))))
    result = simrel.simulate(
        plant, only="mission", horizon=HORIZON, replications=replications, threads=1
    )
    return result.events, result["mean_availability"].value


class PlainModel:
    """What one would write by hand: a process per unit, and the repairers as a `Resource`."""

    def __init__(self):
        self.env, self.luck = simpy.Environment(), random.Random(1)
        self.repairers = simpy.Resource(self.env, UNITS)
        self.events = self.down = 0
        self.downtime = self.since = 0.0
        for _ in range(UNITS):
            self.env.process(self.unit())

    def unit(self):
        while True:
            yield self.env.timeout(self.luck.expovariate(1 / LIFE))
            self.count(+1)
            with self.repairers.request() as request:
                yield request
                yield self.env.timeout(self.luck.expovariate(1 / REPAIR))
            self.count(-1)

    def count(self, change):
        if self.down:
            self.downtime += self.env.now - self.since
        self.since = self.env.now
        self.down += change
        self.events += 1


def run_plain(events):
    model = PlainModel()
    model.env.run(until=events * (LIFE + REPAIR) / (2 * UNITS))
    return model.events, 1 - model.downtime / model.env.now


def timed(run, events):
    """Events a second, and the availability found."""
    start = time.perf_counter()
    done, availability = run(events)
    return done / (time.perf_counter() - start), availability


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=9)
    rounds = parser.parse_args().rounds
    run_simrel(1)
    turns = [(timed(run_simrel, 1e7), timed(run_plain, 1.2e5)) for _ in range(rounds)]
    ours, plain = zip(*turns, strict=True)
    for name, figures in [("simrel", ours), ("plain SimPy", plain)]:
        speed = statistics.median(speed for speed, _ in figures)
        print(f"{name:<12} {speed:>12,.0f} events/s   availability {figures[0][1]:.4f}")
    print(f"{'exact':<36} availability {(LIFE / (LIFE + REPAIR)) ** UNITS:.4f}")
    ratios = [first[0] / second[0] for first, second in turns]
    print(f"ratio {statistics.median(ratios):.0f} (from {min(ratios):.0f} to {max(ratios):.0f})")


if __name__ == "__main__":
    main()
