"""Observed times, whichever shape of table they came from."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from simrel.tables.numbers import Floats

FAILURE, REPAIR = "failure", "repair"


class SampleTotals(NamedTuple):
    """The number of events and the total time on test: all that an exponential law needs."""

    events: float
    time: float
    #: Whether observation ended at a set time, and not at an event.
    time_terminated: bool


@dataclass(frozen=True)
class Sample:
    times: Floats
    #: False where a time is censored.
    ended: NDArray[np.bool_]
    #: The age at which each came under observation (left truncation).
    entries: Floats
    #: The totals may include time that `times` cannot use, such as a life of unknown age.
    totals: SampleTotals
    #: For each asset: its complete times in the order in which they came.
    sequences: tuple[Floats, ...] = ()
    #: If some times are left or interval censored: the age that each is known to have reached. Such
    #: a time ended after its lower bound, and no later than its entry in `times`.
    lower_bounds: Floats | None = None
    #: Whether only the totals are known. A pool with such a sample has only totals too, as the
    #: other samples' single times would be a biased part of it.
    is_totals: bool = False

    @property
    def lasted(self) -> Floats:
        """The age that each is known to have reached."""
        return self.times if self.lower_bounds is None else self.lower_bounds

    @property
    def interval_censored(self) -> int:
        return int((self.lasted < self.times).sum())

    @classmethod
    def of(
        cls,
        times: Floats,
        ended: NDArray[np.bool_],
        entries: Floats | None = None,
        lower_bounds: Floats | None = None,
    ) -> Self:
        entries = np.zeros(len(times)) if entries is None else entries
        lasted = (
            times
            if lower_bounds is None
            else np.where(ended, np.maximum(lower_bounds, entries), times)
        )
        totals = SampleTotals(float(ended.sum()), float((lasted - entries).sum()), not ended.all())
        return cls(
            times, ended, entries, totals, lower_bounds=lasted if (lasted < times).any() else None
        )

    @classmethod
    def of_totals(cls, totals: SampleTotals) -> Self:
        return cls(np.zeros(0), np.zeros(0, bool), np.zeros(0), totals, is_totals=True)

    @classmethod
    def pooled(cls, samples: Sequence[Self]) -> Self:
        events, time, time_terminated = np.sum([each.totals for each in samples], axis=0)
        if any(each.is_totals for each in samples):
            return cls.of_totals(SampleTotals(float(events), float(time), bool(time_terminated)))
        return cls(
            np.concatenate([each.times for each in samples]),
            np.concatenate([each.ended for each in samples]),
            np.concatenate([each.entries for each in samples]),
            SampleTotals(float(events), float(time), bool(time_terminated)),
            tuple(sequence for each in samples for sequence in each.sequences),
            np.concatenate([each.lasted for each in samples])
            if any(each.lower_bounds is not None for each in samples)
            else None,
        )


class Subject(NamedTuple):
    """What a sample measures: the lives or the repair times of one mode or task of an asset."""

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
    #: For each asset, the times from one preventive job to the next.
    task_intervals: dict[str, Floats] = field(default_factory=dict)


def pooled(groups: Sequence[Observations], as_asset: str | None = None) -> Observations:
    """Merge several groups into one. With `as_asset`, all their assets become that one."""
    samples: dict[Subject, list[Sample]] = {}
    task_intervals: dict[str, list[Floats]] = {}
    for group in groups:
        for subject, sample in group.samples.items():
            samples.setdefault(subject._replace(asset=as_asset or subject.asset), []).append(sample)
        for asset, gaps in group.task_intervals.items():
            task_intervals.setdefault(as_asset or asset, []).append(gaps)
    return Observations(
        {subject: Sample.pooled(each) for subject, each in samples.items()},
        {asset: np.concatenate(each) for asset, each in task_intervals.items()},
    )
