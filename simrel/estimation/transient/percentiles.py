"""Percentiles of what replications give. They come from the first ones, to bound the memory."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from simrel.engines.interface import Floats
from simrel.estimation import intervals
from simrel.estimation.intervals import Interval, ReplicationGroups

_MOST_REPLICATIONS, _MOST_VALUES = 1_000_000, 4_000_000


class Kept(NamedTuple):
    #: By chunk: its replications, and their values. The first axis of those is the replication.
    chunks: tuple[tuple[ReplicationGroups, Floats], ...] = ()
    replications: int = 0

    def added(self, groups: ReplicationGroups, values: Floats) -> "Kept":
        if not len(values) or self.replications >= min(
            _MOST_REPLICATIONS, _MOST_VALUES // values[0].size
        ):
            return self
        return Kept((*self.chunks, (groups, values.copy())), self.replications + len(values))

    def percentiles(
        self, shares: Iterable[float], least: ArrayLike, most: ArrayLike, confidence: float
    ) -> Iterator[Interval]:
        """Of values that lie between those bounds. At least one replication must be kept."""
        of_chunks, pieces = zip(*self.chunks, strict=True)
        values = np.clip(np.concatenate(pieces), least, most)
        ordered, groups = np.sort(values, axis=0), of_chunks[0]
        if groups.groups:
            groups = groups._replace(numbers=np.concatenate([each.numbers for each in of_chunks]))
        for share in shares:
            found = intervals.percentile(ordered, share, most, confidence, least)
            if groups.groups:
                beyond = values > found.value
                found = replace(found, influence=groups.totals(beyond - beyond.mean(axis=0)))
            yield found
