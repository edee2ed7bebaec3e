"""What one would write by hand in SimPy: a process per unit, and the repairers as a `Resource`."""

import random
from functools import partial

import simpy
from workloads import LIFE, MU, REPAIR, SCALE, SHAPE, SIGMA, STANDBY_LIFE, UNITS


class Model:
    def __init__(self, life, repair, units, needed, repairers, on_standby=False):
        self.env, self.life, self.repair = simpy.Environment(), life, repair
        self.repairers = simpy.Resource(self.env, repairers)
        self.duty = simpy.Resource(self.env, needed) if on_standby else None
        self.spare = units - needed
        self.events = self.down = 0
        self.downtime = self.since = 0.0
        for _ in range(units):
            self.env.process(self.unit())

    def unit(self):
        while True:
            if self.duty is None:
                yield self.env.timeout(self.life())
            else:
                with self.duty.request() as turn:
                    yield turn
                    yield self.env.timeout(self.life())
            self.count(+1)
            with self.repairers.request() as request:
                yield request
                yield self.env.timeout(self.repair())
            self.count(-1)

    def count(self, change):
        if self.down > self.spare:
            self.downtime += self.env.now - self.since
        self.since = self.env.now
        self.down += change
        self.events += change != 0


def simulate(workload, horizon, replications):
    """Returns the events and the mean availability."""
    rng = random.Random(1)
    lognormal = partial(rng.lognormvariate, MU, SIGMA)
    plant = {
        "12 in series": (
            *(partial(rng.expovariate, 1 / mean) for mean in (LIFE, REPAIR)),
            *(UNITS, UNITS, UNITS),
        ),
        "2 out of 3": (partial(rng.weibullvariate, SCALE, SHAPE), lognormal, 3, 2, 1),
        "Cold standby": (partial(rng.expovariate, 1 / STANDBY_LIFE), lognormal, 2, 1, 1, True),
    }[workload]
    events = downtime = 0
    for _ in range(replications):
        model = Model(*plant)
        model.env.run(until=horizon)
        model.count(0)
        events, downtime = events + model.events, downtime + model.downtime
    return events, 1 - downtime / (horizon * replications)
