"""The range of each measure over the doubt, as the rows of a result."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import special

from simrel.engines.interface import Floats
from simrel.model.measures import Estimate, Key
from simrel.results.nines import AMOUNTS, COMPLEMENTS
from simrel.studies.evaluating import LOST
from simrel.studies.requirements import SHARES, Requirement, is_sized_by_rest
from simrel.studies.uncertainty.drawing import DrawnPlants
from simrel.studies.uncertainty.draws import Draws
from simrel.studies.uncertainty.links import link_for
from simrel.studies.uncertainty.scores import Population
from simrel.studies.uncertainty.spread import Observed, Spread

#: For a headline measure and for any other: the size of the population, and the most terms.
_CLOSELY, _BRIEFLY = (2**16, 80), (2**12, 12)
#: A row is given up if more than this share of the drawn plants have no value of it.
_MOST_UNKNOWN = 0.02
#: A range whose ends are less well known than this is called rough.
ROUGH = 0.15
#: Values that agree this closely differ by rounding alone.
_ROUNDING = 1e-10

_UNKNOWN = "too many of the drawn plants gave no value of it"
_TOO_NOISY = "the runs are too short to show its range; try a finer --precision, and more events"
_NEVER_SEEN = "never seen in any drawn plant"
_NO_DOUBT = "the doubt does not move it"
_LONG_TAIL = "a few unlikely plants carry the mean, so it may be far higher; the median says more"


@dataclass(frozen=True, slots=True)
class Range(Estimate):
    """`value`, `low` and `high` are the mean over the doubt, and how well that is known."""

    #: The 5%, 50% and 95% points over the doubt.
    p05: float | None = None
    p50: float | None = None
    p95: float | None = None


class Mirror(NamedTuple):
    """A measure as a whole less so many times another, which keeps the digits of many nines."""

    key: Key
    whole: float = 0
    factor: float = -1

    def of(self, values: Floats) -> Floats:
        return np.asarray(self.whole - self.factor * values)

    def limit_of(self, requirement: Requirement) -> float:
        """A limit on the measure, as one on the other."""
        digits = requirement.digits or Fraction(requirement.limit)
        return float((Fraction(self.whole) - digits) / Fraction(self.factor))


class Ranges:
    """Of one case's drawn plants, as they stand."""

    def __init__(self, plants: DrawnPlants, draws: Draws) -> None:
        self._draws, self._count = draws, plants.count
        self.scores = plants.scores(self._count)
        self.z = float(-special.ndtri((1 - plants.settings.confidence) / 2))
        seed, width = plants.settings.seed, plants.inputs.width
        self._population = cache(lambda size: Population(size, width, seed))
        self._close: dict[Key, Spread | None] = {}

    def values(self, key: Key) -> Floats:
        return self._draws.column(key, self._count)

    def pairs(self, key: Key) -> Floats:
        return self._draws.pairs(key, self._count)

    def mirror(self, key: Key) -> Mirror:
        """The row that is modelled in the place of this one, which may be the row itself."""
        measure, of, time = place(key)
        lacking = COMPLEMENTS.get(measure, "")
        other: Key = (lacking, of) if time is None else (lacking, of, time)
        if other not in self._draws.values:
            return Mirror(key)
        whole = factor = 1.0
        if other[0] in AMOUNTS:
            amount, share = (np.nansum(self.values((each, of))) for each in AMOUNTS[other[0]])
            total = float(f"{amount / share:.12g}") if share else 1.0
            whole, factor = (total, 1.0) if measure == AMOUNTS[other[0]][0] else (1, 1 / total)
        found = Mirror(other, whole, factor)
        mirrored = found.of(self.values(other))
        adds_up = np.allclose(mirrored, self.values(key), 0, 1e-9 * whole, equal_nan=True)
        return found if adds_up else Mirror(key)

    def spread(self, key: Key) -> Spread | None:
        """Closely, and kept. None if the row is unknown, or the same in every drawn plant."""
        if key not in self._close:
            self._close[key] = self._spread(key, *_CLOSELY)
        return self._close[key]

    def _spread(self, key: Key, size: int, most_terms: int) -> Spread | None:
        observed = self.known(self.values(key), self.pairs(key))
        if observed is None or is_constant(observed.values):
            return None
        link = link_for(observed.values, key[0] in SHARES)
        return Spread(observed, link, self._population(size), most_terms)

    def known(self, values: Floats, pairs: Floats) -> Observed | None:
        is_known = ~np.isnan(values)
        if is_known.mean() < 1 - _MOST_UNKNOWN:
            return None
        return Observed(self.scores[is_known], values[is_known], pairs[:, ~np.isnan(pairs).any(0)])

    @property
    def population(self) -> Population:
        return self._population(_CLOSELY[0])

    def rows(self, noted: dict[Key, str | None]) -> list[Range]:
        """`noted` has the note of each row in one drawn plant."""
        modelled = cache(lambda key: self._row(key, noted.get(key)))
        return [
            _mirrored(key, at := self.mirror(key), modelled(at.key)) for key in self._draws.values
        ]

    def _row(self, key: Key, note: str | None) -> Range:
        at = place(key)
        spread = self._close[key] if key in self._close else self._spread(key, *_BRIEFLY)
        if spread is None:
            values = self.values(key)
            if np.isnan(values).all() or not is_constant(values):
                return Range(*at, None, None, None, _UNKNOWN if np.any(values > 0) else note)
            same = float(values[0])
            is_sure = not self.pairs(key).size or (note or "").startswith("exact")
            # A run that saw nothing go wrong has this value, whatever the true one is.
            if is_sure or same != (1 if is_sized_by_rest(key[0]) else 0):
                return Range(*at, same, same, same, _NO_DOUBT, same, same, same)
            return Range(*at, None, None, None, _NEVER_SEEN)
        value, low, high = spread.mean(self.z)
        error = spread.relative_error(self.z)
        if error > LOST and spread.is_mostly_noise:
            return Range(*at, value, low, high, _TOO_NOISY)
        known = f"known only to ±{error:.0%}" if error < LOST else "hardly known"
        notes = [f"the ends of its range are {known}"] * (error > ROUGH)
        is_open = spread.has_long_tail
        note = "; ".join([*notes, *[_LONG_TAIL] * is_open]) or None
        return Range(*at, value, low, None if is_open else high, note, *spread.points.tolist())


def is_constant(values: Floats) -> bool:
    return bool(np.ptp(values) <= _ROUNDING * np.abs(values).max())


def place(key: Key) -> tuple[str, str, float | None]:
    measure, of, time = (*key, None)[:3]
    return str(measure), str(of), None if time is None else float(time)


def _mirrored(key: Key, mirror: Mirror, row: Range) -> Range:
    if mirror.key == key:
        return row
    value, high, low, p95, p50, p05 = (
        None if each is None else mirror.whole - mirror.factor * each
        for each in (row.value, row.low, row.high, row.p05, row.p50, row.p95)
    )
    note = row.note and row.note.replace("far higher", "lower")
    return Range(*place(key), value, low, high, note, p05, p50, p95)
