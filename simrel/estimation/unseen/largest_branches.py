"""What the intervals of a forced run allow for: one more branch like the largest so far."""

import copy
from typing import NamedTuple, Self

import numpy as np
from scipy import special

from simrel.engines.forcing import Forced, Target
from simrel.engines.interface import Floats
from simrel.estimation.unseen.increments import Increments

#: No interval is trusted while one branch of a main history carries more than this share.
_MOST_OF_ONE = 0.1
#: Events that could not be forced may have brought this many times what their rough rates say.
_ROUGH_BY = 10
_BY_CHANCE, _BY_STUDENT = 1e-5, 1e-3


class LargestBranches(NamedTuple):
    #: By `Target`: the most that one has added, and what all have.
    largest: Floats = np.zeros(len(Target))
    totals: Floats = np.zeros(len(Target))
    largest_unforced: float = 0.0
    unforced: float = 0.0
    longest_unforced: float = 0.0
    #: The main histories in which the system itself has failed.
    failed: int = 0
    #: The count of the main histories, the sum of their own failures, and that of their squares.
    own: Floats = np.zeros(3)
    #: Whether branches were left out for want of budget.
    is_cut_short: bool = False

    @classmethod
    def of(cls, forced: Floats, totals: Floats, own_failures: Floats) -> Self:
        """`forced` has a row of `Forced` entries for each call of the engine."""
        greatest, unforced = forced.max(axis=0), forced[:, Forced.UNFORCED].sum()
        return cls(
            greatest[: len(Target)],
            totals,
            greatest[Forced.LARGEST_UNFORCED],
            unforced,
            greatest[Forced.LONGEST_UNFORCED],
            int(np.count_nonzero(own_failures)),
            np.array([(own_failures.astype(float) ** power).sum() for power in range(3)]),
            bool(greatest[Forced.GIVEN_UP]),
        )

    def merged(self, other: Self) -> Self:
        return type(self)(
            np.maximum(self.largest, other.largest),
            self.totals + other.totals,
            max(self.largest_unforced, other.largest_unforced),
            self.unforced + other.unforced,
            max(self.longest_unforced, other.longest_unforced),
            self.failed + other.failed,
            self.own + other.own,
            self.is_cut_short or other.is_cut_short,
        )

    def share(self, target: Target) -> float:
        total = self.totals[target]
        return float(min(1, self.largest[target] / total)) if total > 0 else 0.0

    def dominate(self, target: Target) -> bool:
        """So do branches that were left out, or that the main histories' own failures belie."""
        return self._is_belied or self.is_cut_short or self.share(target) > _MOST_OF_ONE

    @property
    def _is_belied(self) -> bool:
        """Few failures are judged by how many histories had any, and many by Student's test."""
        expected, (count, total, squares) = 2 * self.totals[Target.FAILURES], self.own
        if self.failed and special.gammainc(self.failed, expected) < _BY_CHANCE:
            return True
        if count < 2 or total <= expected:
            return False
        variance = max(total, (squares - total**2 / count) * count / (count - 1))
        return bool(special.stdtr(count - 1, (expected - total) / variance**0.5) < _BY_STUDENT)

    def increment(self, target: Target, plain: float, total: float | None = None) -> float:
        """For the target, or for another total that grows with it. `plain` is for a plain run.

        If no branch has added anything, nothing more is known than in a plain run.
        """
        if not (self.share(target) and plain):
            return plain
        largest = self.share(target) * (self.totals[target] if total is None else total)
        at_once = self.largest_unforced if target is Target.FAILURES else self.longest_unforced
        return max(largest, plain * min(at_once, _ROUGH_BY * self.unforced))

    def of_system(self, plain: Increments) -> Increments:
        """Those increments, with the system's down time and failures as the branches have them."""
        found = copy.copy(plain)
        found.down, found.failures = plain.down.copy(), plain.failures.copy()
        found.is_weighted = True
        found.down[0] = self.increment(Target.DOWNTIME, plain.down[0])
        found.failures[0] = self.increment(Target.FAILURES, plain.failures[0])
        found.maintenance = plain.maintenance.copy()
        found.maintenance[0] = min(plain.maintenance[0], found.down[0])
        return found
