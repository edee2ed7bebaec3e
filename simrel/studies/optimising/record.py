"""What a search found: the best setting, its rivals, and the front."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from simrel.results.record import FlatTable
from simrel.studies.optimising.confirming import non_dominated
from simrel.studies.optimising.goal import Goal
from simrel.studies.sweeping import Best, SettingsRecord


class Searched(NamedTuple):
    """How much of the space was searched."""

    #: Whether every valid setting was estimated or solved. If not, the answer is the best found.
    whole: bool
    #: Whether the estimates come from fresh random numbers, or are exact.
    confirmed: bool
    settings: int
    #: Those that were skipped count too.
    tried: int
    #: Skipped, as they make the scenario invalid.
    invalid: int
    #: Skipped, as they cannot be solved or have no value of the aim or of a requirement.
    unmeasured: int
    #: Those that give the same plant as another.
    repeated: int
    #: Those that may be as good as the best, and are not among the variants.
    undecided: int


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class OptimumRecord(SettingsRecord):
    """Its first variant is the best."""

    searched: Searched
    _goal: Goal
    #: The variants that the search did not show to be worse than the best.
    _contenders: Sequence[str]

    @cached_property
    def best(self) -> Best:
        """If no setting meets the requirements, it is the nearest."""
        return self._with_rivals(self.variants[0], self._goal.key, self._contenders)

    @property
    def _more_is_better(self) -> bool:
        return self._goal.aim.maximise

    @cached_property
    def front(self) -> tuple[str, ...]:
        """The variants that no other beats on both the aim and the first requirement.

        Each but the best is shown to gain on its cheaper neighbour.
        """
        goal, best = self._goal, self.best
        if not goal.requirements:
            return (best.variant,)
        scores = {
            each: (float(f"{goal.loss(self[each]):.11e}"), goal.first_requirement(self[each]))
            for each in self.variants
        }
        ours = scores[best.variant]
        for rival in best.rivals:
            # It is ahead by noise alone.
            if scores[rival][0] <= ours[0] and scores[rival][1] <= ours[1]:
                del scores[rival]
        from_cheapest, steps = -1 if goal.has_budget else 1, list[str]()
        for each in non_dominated(scores)[::from_cheapest]:
            if not steps or each == best.variant or goal.is_step_up(self[each], self[steps[-1]]):
                steps.append(each)
        return tuple(steps[::from_cheapest])

    def _flat_table(self) -> FlatTable:
        columns, rows = super()._flat_table()
        marks = {each: (each == self.best.variant, each in self.front) for each in self.variants}
        return FlatTable([*columns, "best", "front"], ((*row, *marks[row[0]]) for row in rows))

    def _content(self) -> dict[str, Any]:
        aim, key = self._goal.aim, self._goal.key
        return super()._content() | {
            "aim": {"measure": key[0], "of": key[1], "maximise": aim.maximise},
            "searched": self.searched._asdict(),
            "front": [self._judged_object(each, self[each][key]) for each in self.front],
        }
