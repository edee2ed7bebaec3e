"""The chance, over the doubt, that a target is met or that one variant beats another."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from simrel.engines.interface import Floats
from simrel.model.measures import HIGHER_IS_BETTER, Key
from simrel.studies.odds import Chance
from simrel.studies.requirements import SHARES, Requirement
from simrel.studies.uncertainty.links import bounded_identity, link_for
from simrel.studies.uncertainty.ranges import Ranges, is_constant
from simrel.studies.uncertainty.spread import Spread

#: Exact values that agree this closely differ by rounding alone.
_ROUNDING = 1e-9
_MOST_TERMS = 40


class Margins(NamedTuple):
    """By how much each member of the population passes a test. Zero is a tie."""

    members: Floats
    #: They may all be off by this much.
    error: float = 0.0
    is_noisy: bool = False


UNKNOWN = Margins(np.zeros(1), np.inf, True)


def chance_of(tests: Sequence[Margins], draws: int) -> Chance:
    """That all the tests are passed. A tie counts as half."""

    def share(side: int) -> float:
        passed = [np.heaviside(each.members + side * each.error, 0.5) for each in tests]
        return float(np.prod(np.broadcast_arrays(*passed), axis=0).mean())

    if any(each is UNKNOWN for each in tests):
        return Chance(None, 0, 1)
    # What only one plant in so many does may not have been drawn.
    unmet = any(len(each.members) > 1 for each in tests) / draws
    return Chance(share(0), max(0, share(-1) - unmet), min(1, share(1) + unmet))


def against_limit(ranges: Ranges, requirement: Requirement, key: Key) -> Margins:
    mirror = ranges.mirror(key)
    limit = mirror.limit_of(requirement)
    sign = 1 if requirement.at_least == (mirror.factor < 0) else -1
    if (spread := ranges.spread(mirror.key)) is None:
        if np.isnan(values := ranges.values(mirror.key)).any():
            return UNKNOWN
        slack = sign * (values[0] - limit) * (abs(values[0] - limit) > _ROUNDING * abs(limit))
        return Margins(np.array([1.0 if requirement.allows(slack) else -1.0]))
    if spread.link.is_relative:
        margins = sign * (spread.members - spread.link.exactly(limit))
    else:
        # A measure that rests on a bound, such as no down time at all, may equal its limit.
        margins = sign * (spread.link.back(spread.members) - limit)
        margins[margins == 0] = np.inf if requirement.allows(0) else -np.inf
    return Margins(margins, ranges.z * spread.standard_error, spread.is_mostly_noise)


def leads(ranges: Mapping[str, Ranges], key: Key) -> dict[str, Margins]:
    """By variant: how far it is ahead of the first, on a scale that they share."""
    first, *others = ranges.values()
    mirrors = [each.mirror(key) for each in (first, *others)]
    sign = 1 if key[0] in HIGHER_IS_BETTER else -1
    if len(set(mirrors)) == 1 and mirrors[0].key != key:
        key, sign = mirrors[0].key, -sign
    everything = np.concatenate([each.values(key) for each in (first, *others)])
    if np.isnan(everything).all():
        return dict.fromkeys(ranges, UNKNOWN)
    link = link_for(everything[~np.isnan(everything)], key[0] in SHARES)

    def lead(ours: Floats, theirs: Floats) -> Floats:
        is_tie = np.abs(ours - theirs) <= _ROUNDING * np.abs(theirs)
        return np.where(is_tie, 0, sign * (link.forward(ours) - link.forward(theirs)))

    def of(other: Ranges) -> Margins:
        values = lead(other.values(key), first.values(key))
        pairs = np.zeros((2, 0))
        if other.pairs(key).size and first.pairs(key).size:
            pairs = lead(other.pairs(key), first.pairs(key))
        if (observed := first.known(values, pairs)) is None:
            return UNKNOWN
        if is_constant(observed.values):
            return Margins(observed.values[:1])
        # Large leads are drawn in, so that they do not blur where the sign changes.
        scale = float(np.median(np.abs(observed.values)) or np.abs(observed.values).mean())
        observed = observed._replace(
            values=np.arcsinh(observed.values / scale), pairs=np.arcsinh(observed.pairs / scale)
        )
        spread = Spread(observed, bounded_identity(), first.population, _MOST_TERMS)
        members = spread.members
        if not pairs.size and np.ptp(np.sign(observed.values)) == 0:
            members = np.clip(members, observed.values.min(), observed.values.max())
        margin = first.z * spread.standard_error
        # The error is taken where the lead is small, which is where it decides.
        return Margins(scale * np.sinh(members), scale * margin, spread.is_mostly_noise)

    return dict(zip(ranges, [Margins(np.zeros(1)), *map(of, others)], strict=True))


def over_each_other(found: Mapping[str, Margins], variant: str) -> Iterator[Margins]:
    ours = found[variant]
    for theirs in (each for name, each in found.items() if name != variant):
        if ours is UNKNOWN or theirs is UNKNOWN:
            yield UNKNOWN
        else:
            yield Margins(ours.members - theirs.members, float(np.hypot(ours.error, theirs.error)))
