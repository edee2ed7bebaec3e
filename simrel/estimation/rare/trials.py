"""Short plain runs that show how seldom a plant is out."""

from typing import NamedTuple

import numpy as np

from simrel.engines.forcing import Target
from simrel.engines.interface import Account, Floats, Samples, Totals
from simrel.estimation.workers import Workers
from simrel.model.plant import Condition

#: Their replications have numbers that no estimate uses.
_FIRST = 1 << 47
#: Output that is short for this share of the time is not seldom so, however few the spells.
_OFTEN_SHORT = 0.01
#: So many outages tell their rate well enough.
_ENOUGH = 10


class Trial(NamedTuple):
    events: int
    #: The events, with the cost of starting replications.
    work: int
    #: By `Target`: the work for each outage or shortfall. It is infinite if there was none, and 0
    #: if they come by plan.
    work_per_outage: Floats
    down_share: float

    def has_seen_enough(self, targets: list[Target]) -> bool:
        return bool(_ENOUGH * self.work_per_outage[targets].max() <= self.work)


def of_long_run(workers: Workers, events: int) -> Trial:
    totals: Totals
    [totals] = workers.call("follow", _FIRST, [events])
    system, failures, taken = totals.time_in[0], totals.failures[0], int(totals.events)
    if taken < events:
        # It has come to rest.
        return Trial(taken, taken, np.zeros(len(Target)), 1.0)
    is_planned = system[Condition.MAINTENANCE] > system[Condition.FAILED]
    is_short = totals.shortfall[1] > _OFTEN_SHORT * system.sum()
    counts = np.inf if is_planned else failures, failures, np.inf if is_short else totals.spells
    down = system[Condition.MAINTENANCE :].sum()
    return Trial(taken, taken, _per(taken, np.array(counts)), float(down / (system.sum() or 1)))


def of_mission(workers: Workers, events: int, horizon: float) -> Trial:
    plant = workers.engine.plant
    start = len(plant.activities) + 1
    numbers = range(_FIRST, _FIRST + 1 + events // start)
    samples: Samples = workers.call("sample", numbers, [horizon], events, False, bool(plant.demand))
    work, failures = samples.events + start * len(samples.uptime), samples.failures.sum()
    is_planned = (samples.downtime * (samples.failures == 0)).any()
    lost = np.count_nonzero(samples.accounts[..., Account.UNDELIVERED]) if plant.demand else 0
    is_short = lost > len(samples.uptime) / 2
    counts = np.inf if is_planned else failures, failures, np.inf if is_short else lost
    down, time = samples.downtime.sum(), (samples.downtime + samples.uptime).sum()
    return Trial(samples.events, work, _per(work, np.array(counts)), float(down / (time or 1)))


def _per(work: int, counts: Floats) -> Floats:
    return np.asarray(np.divide(work, counts, out=np.full(len(counts), np.inf), where=counts > 0))
