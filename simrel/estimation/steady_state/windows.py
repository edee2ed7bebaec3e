"""Where a long-run replication's window begins and ends, counted in events."""

import math

from simrel.engines import streams
from simrel.engines.interface import Samples
from simrel.estimation.workers import Workers

#: A shorter replication cannot hold a warm-up of one period and a window of two.
_FEWEST_PERIODS = 4
#: The events of a period are counted over this many periods, after the first, and this many events.
_PERIODS_COUNTED, _EVENTS_COUNTED, _MOST_REPLICATIONS = 2, 20_000, 256
_PILOT_SHARE = 0.1


class Windows:
    """The marks are random, to avoid one phase of a cycle.

    A profile, or the time between shutdowns, may be so long that a window holds only a few such
    periods. So the window starts in a phase that is uniform over whole periods of the longest,
    which leaves no bias. It also lasts for whole periods, which takes the seasons out of the
    variance.
    """

    def __init__(self, workers: Workers, seed: int) -> None:
        self._workers, self._seed = workers, seed
        plant = workers.engine.plant
        shutdowns = [plant.activities[each] for block in plant.blocks for each in block.shutdowns]
        periods = [each.profile.period for each in plant.schedules]
        self._period = max((*periods, *(each.type.every or 0 for each in shutdowns)), default=0)
        #: When the counting of events begins.
        self._start = max((self._period, *(each.first for each in shutdowns)))
        #: The mean events of that period, once they are known.
        self._cycle: float | None = None if self._period else 0.0

    def marks(self, replication: int, length: int) -> list[int]:
        """The window's start, middle and end."""
        uniforms = streams.uniforms(self._seed, replication, key=0)
        phase = next(uniforms)
        start, end = length * (0.15 + 0.1 * phase), length * (0.8 + 0.2 * next(uniforms))
        if (cycle := self._cycle) and length >= _FEWEST_PERIODS * cycle:
            earliest, spread = 0.15 * length, cycle * max(1, 0.1 * length // cycle)
            start = earliest + phase * spread
            end = start + (end - earliest - spread / 2) // cycle * cycle
        return [int(start), int((start + end) / 2), int(end)]

    def run_pilot(self, left: float) -> int:
        """Count the events of a period, if that is still to do. It returns the events spent."""
        if self._cycle is not None:
            return 0
        most = _PILOT_SHARE * (self._workers.engine.default_events if math.isinf(left) else left)
        spent, count = 0, 1
        while True:
            first, all_ = (self._sample(count, each, most) for each in (0, _PERIODS_COUNTED))
            spent += first.events + all_.events
            if all_.cut_off:
                return spent
            self._cycle = (all_.events - first.events) / count / _PERIODS_COUNTED
            more = min(_MOST_REPLICATIONS, min(_EVENTS_COUNTED, most / 4) // max(1, all_.events))
            if count > 1 or more <= 1:
                return spent
            count = int(more)

    def _sample(self, count: int, periods: int, most: float) -> Samples:
        end = self._start + periods * self._period
        samples: Samples = self._workers.call("sample", range(count), [end], int(most / 2), False)
        return samples
