"""Copies are reported together. Their tallies are added up within each replication.

The intervals then come from the scatter of those sums, so they hold however the copies depend on
each other through crews, stores and shocks.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Generic, TypeVar

import numpy as np

from simrel.engines.interface import Floats
from simrel.estimation import intervals
from simrel.estimation.pairing import PairableEstimate
from simrel.estimation.rows import NO_CHANCE, rows
from simrel.model.measures import Estimate
from simrel.model.plant import Plant

Name = TypeVar("Name", bound=Hashable)


class SumOverCopies(Generic[Name]):
    """Adds up the entries of an array that have the same name, in the order of the first."""

    def __init__(self, names: Sequence[Name]) -> None:
        places: dict[Name, int] = {}
        self._places = np.array([places.setdefault(name, len(places)) for name in names], np.intp)
        self.names = list(places)
        #: By name: its number of copies.
        self.counts = np.bincount(self._places).astype(float)

    def __call__(self, values: Floats, axis: int = 0) -> Floats:
        if len(self.names) == len(self._places):
            return values
        values = np.moveaxis(values, axis, 0)
        totals = np.zeros((len(self.names), *values.shape[1:]))
        np.add.at(totals, self._places, values)
        return np.moveaxis(totals, 0, axis)


def curves_of_copies_together(
    plant: Plant, mission: Iterable[Estimate], replications: int, confidence: float
) -> Iterator[Estimate]:
    """A mission's rows, with A(t) and R(t) of a block as the means over its copies.

    A replication then gives a share of the copies, and not a yes or a no. A share varies no more
    than a yes or no of the same mean, so the Clopper-Pearson interval errs on the wide side.
    """
    in_file = {plant.nodes[node].name: name for node, name in plant.copy_of.items()}
    together: dict[tuple[str, str, float | None], list[Estimate]] = defaultdict(list)
    for row in mission:
        together[row.measure, in_file.get(row.of, row.of), row.time].append(row)
    for (measure, name, time), copies in together.items():
        mean = float(np.mean([each.value or 0.0 for each in copies]))
        if len(copies) == 1:
            yield copies[0]
        elif copies[0].note == NO_CHANCE:
            yield Estimate(measure, name, time, mean, mean, mean, NO_CHANCE)
        else:
            paired = [each.influence for each in copies if isinstance(each, PairableEstimate)]
            influence = np.mean(paired, axis=0) if paired else np.zeros(0)
            hits = np.array(mean * replications)
            interval = intervals.proportion(hits, replications, confidence, influence)
            yield from rows(measure, [name], interval, [time])
