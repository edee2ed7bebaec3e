"""What a choice among plants goes by, and whether the shape of the laws changes it."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Self, TypeVar

from simrel.model import fleets
from simrel.model.building import build_plant
from simrel.model.measures import Estimate, Key
from simrel.model.plant import Plant
from simrel.results.estimates import Estimates
from simrel.results.record import Record
from simrel.scenario.loading import Scenario, document_of
from simrel.studies import emphasis

AS_WRITTEN = "as written"
#: The share of a fleet that is up: in the long run, and over the horizon.
FLEET_SHARES = ("unit_availability", "mean_unit_availability")


class Criteria(NamedTuple):
    """What the plants of a study are judged by."""

    #: The fleets whose share of units up leads.
    fleets: tuple[str, ...]
    #: False where a fleet leads. A worse fleet is hardly more often down as a whole.
    has_outages: bool
    is_output: bool
    #: Whether money can decide. If a worse plant earns no less, the cheapest always wins.
    is_money: bool
    is_investment: bool

    @classmethod
    def of(cls, scenarios: Sequence[Scenario]) -> "Criteria":
        # A large plant takes a while to build, so those at the two ends stand for all.
        ends = dict.fromkeys([scenarios[0], scenarios[-1]])
        plants = [*map(build_plant, ends)]
        found = [fleet for each in plants for fleet in fleets.leading_fleets(each)]
        has_outages = not found
        sells = any(document_of(each).system.revenue_per_output for each in scenarios)
        return cls(
            tuple(dict.fromkeys(each.name for each in found)),
            has_outages,
            any(map(emphasis.is_about_output, ends)),
            sells or (has_outages and any(map(emphasis.earns, scenarios))),
            any(map(emphasis.is_an_investment, scenarios)),
        )

    @property
    def is_fleet(self) -> bool:
        """Whether a fleet's share says more than anything but money."""
        return bool(self.fleets) and not self.is_output

    def fleet_rows(self, results: Sequence[Estimates]) -> list[Key]:
        """Each fleet's share. The mission's stands in for a long run that is missing."""
        for measure in FLEET_SHARES:
            keys: list[Key] = [(measure, name) for name in self.fleets]
            if found := [key for key in keys if any(key in each for each in results)]:
                return found
        return []


class Choice(NamedTuple):
    """What a study chooses, with one shape of the laws."""

    name: str
    #: What cannot be told apart from it.
    rivals: tuple[str, ...]
    #: What it is chosen by, and the result that says in which unit to show that.
    estimate: Estimate
    result: Estimates
    #: Whether it is shown to meet the requirements.
    feasible: bool = True


def changes(choices: Sequence[Choice | None]) -> bool | None:
    """Whether they differ. None if some candidate is as good as the choice under every shape."""
    made = [each for each in choices if each]
    if len(made) < len(choices):
        return None
    if len({each.feasible for each in made}) > 1:
        return True
    if len({each.name for each in made}) == 1:
        return False
    return None if good_under_all(made) else True


def good_under_all(choices: Sequence[Choice]) -> list[str]:
    """The candidates that no shape shows to be worse than its own choice."""
    names = dict.fromkeys(name for each in choices for name in (each.name, *each.rivals))
    return [name for name in names if all(name in (e.name, *e.rivals) for e in choices)]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Choosing(Record):
    """A study that ends in a choice, and may have been made with laws of another shape."""

    #: Which laws were changed, as a sentence; empty if none were.
    _subject: str = ""
    #: The shape that they were given, if all its plants have the same.
    _shape: str = ""
    #: The same study with the laws as they are written.
    _yardstick: Self | None = None
    #: What makes its plants from their scenarios.
    _build: Callable[[Scenario], Plant] = build_plant
    #: Those of its warnings which say that the budget did not suffice.
    _shortfalls: tuple[str, ...] = ()
    #: Whether it ended at a coarse precision, as the answer was clear.
    _is_first_look: bool = False

    @abstractmethod
    def _choice(self) -> Choice | None: ...

    @property
    def _is_clear(self) -> bool:
        """Whether a finer precision would add digits, and hardly change the answer."""
        return False

    @property
    def _foremost(self) -> Self:
        """The study that a page leads with: that of the user's own laws, if it was made."""
        return self._yardstick or self

    @cached_property
    def _choices(self) -> dict[str, Choice | None]:
        """By shape. Empty unless the choice was made with more than one."""
        if self._yardstick is None:
            return {}
        return {AS_WRITTEN: self._yardstick._choice(), self._shape: self._choice()}

    def _content_on_shapes(self) -> dict[str, Any]:
        if not self._choices:
            return {}
        rows = [
            {"shape": shape, "choice": each and each.name, "rivals": [*each.rivals] if each else []}
            for shape, each in self._choices.items()
        ]
        return {"choices": rows, "choice_changes": changes(list(self._choices.values()))}


Study = TypeVar("Study", bound=Choosing)
