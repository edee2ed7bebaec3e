"""From one asset's outages to its lives: the up times between renewals."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from simrel.fitting.columns.by_role import Indexes, Mask
from simrel.fitting.samples import Sample, SampleTotals
from simrel.tables.numbers import Floats

#: The cause of planned work.
PLANNED = -1


class OutageHistory(NamedTuple):
    """The outages of one asset, in order and without overlaps."""

    start: Floats
    end: Floats
    #: A mode's number, or `PLANNED`.
    cause: Indexes
    #: Whether the last one was still going on when the log ends.
    is_open: bool
    #: Whether the times between them are too rough to show the shape of a law.
    is_coarse: bool = False


def lives(outages: OutageHistory, fails: Mask, renews: Mask, until: float) -> Sample:
    """The up times from each renewal to the next. Before the first, the age is unknown."""
    gaps = np.maximum(np.append(outages.start[1:], until) - outages.end, 0)
    renewals = np.flatnonzero(renews)
    times = np.add.reduceat(gaps, renewals) if len(renewals) else np.zeros(0)
    ended = np.append(fails[renewals[1:]], False)[: len(times)]
    sample = Sample.of(times[times > 0], ended[times > 0])
    # An exponential life has no age, so all the up time since the first event counts for it.
    totals = SampleTotals(float(fails[1:].sum()), float(gaps.sum()), time_terminated=True)
    if outages.is_coarse:
        return Sample.of_totals(totals)
    return replace(sample, totals=totals, sequences=(times[ended],))
