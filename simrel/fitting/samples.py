"""Observed times, whichever shape of table they came from."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from simrel.tables.numbers import Floats

FAILURE, REPAIR = "failure", "repair"


class Totals(NamedTuple):
    """All that an exponential law needs."""

    events: float
    time: float
    #: Whether the watching ended at a time and not at an event.
    open_ended: bool


@dataclass(frozen=True)
class Sample:
    times: Floats
    #: False where a time is censored.
    ended: NDArray[np.bool_]
    #: The age from which each was watched.
    entries: Floats
    #: It may count time that `times` cannot use.
    totals: Totals
    #: For each asset: its complete times in the order in which they came.
    sequences: tuple[Floats, ...] = ()
    #: If some are left or interval censored: the age up to which each is known to have lasted.
    #: Such a one ended after that, and no later than its time.
    lowers: Floats | None = None
    #: Whether its single times are not known. Then those of a pool that it joins would be biased.
    is_totals: bool = False

    @property
    def lasted(self) -> Floats:
        return self.times if self.lowers is None else self.lowers

    @property
    def interval_censored(self) -> int:
        return int((self.lasted < self.times).sum())

    @classmethod
    def of(
        cls,
        times: Floats,
        ended: NDArray[np.bool_],
        entries: Floats | None = None,
        lowers: Floats | None = None,
    ) -> Self:
        entries = np.zeros(len(times)) if entries is None else entries
        lasted = times if lowers is None else np.where(ended, np.maximum(lowers, entries), times)
        totals = Totals(float(ended.sum()), float((lasted - entries).sum()), not ended.all())
        return cls(times, ended, entries, totals, lowers=lasted if (lasted < times).any() else None)

    @classmethod
    def of_totals(cls, totals: Totals) -> Self:
        return cls(np.zeros(0), np.zeros(0, bool), np.zeros(0), totals, is_totals=True)

    @classmethod
    def pooled(cls, samples: Sequence[Self]) -> Self:
        events, time, open_ended = np.sum([each.totals for each in samples], axis=0)
        if any(each.is_totals for each in samples):
            return cls.of_totals(Totals(float(events), float(time), bool(open_ended)))
        return cls(
            np.concatenate([each.times for each in samples]),
            np.concatenate([each.ended for each in samples]),
            np.concatenate([each.entries for each in samples]),
            Totals(float(events), float(time), bool(open_ended)),
            tuple(sequence for each in samples for sequence in each.sequences),
            np.concatenate([each.lasted for each in samples])
            if any(each.lowers is not None for each in samples)
            else None,
        )


class Subject(NamedTuple):
    """What a sample is of."""

    asset: str
    #: Empty for an asset's only mode.
    mode: str
    quantity: str
    is_task: bool = False

    @property
    def name(self) -> str:
        return f"{self.asset}.{self.mode}" if self.mode else self.asset


@dataclass
class Observations:
    samples: dict[Subject, Sample] = field(default_factory=dict)
    #: By asset: the times from one preventive job to the next.
    intervals: dict[str, Floats] = field(default_factory=dict)


def pooled(groups: Sequence[Observations], as_asset: str | None = None) -> Observations:
    """Several groups as one, and perhaps all their assets as one kind."""
    samples: dict[Subject, list[Sample]] = {}
    intervals: dict[str, list[Floats]] = {}
    for group in groups:
        for subject, sample in group.samples.items():
            samples.setdefault(subject._replace(asset=as_asset or subject.asset), []).append(sample)
        for asset, gaps in group.intervals.items():
            intervals.setdefault(as_asset or asset, []).append(gaps)
    return Observations(
        {subject: Sample.pooled(each) for subject, each in samples.items()},
        {asset: np.concatenate(each) for asset, each in intervals.items()},
    )
