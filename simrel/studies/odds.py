"""Chances over the doubt about the inputs, as data."""

from typing import NamedTuple

from simrel.errors import listed
from simrel.model.measures import Key
from simrel.results.record import FlatTable

_OF_CHANCES = ("chance", "chance_low", "chance_high", "best", "best_low", "best_high")


class Chance(NamedTuple):
    """A chance over the doubt, and how well the draws have fixed it."""

    value: float | None
    low: float
    high: float


class Odds(NamedTuple):
    """How one variant stands by one measure."""

    variant: str
    key: Key
    #: That it beats the first variant. For the first itself, this is the same as `best`.
    better: Chance
    #: That it beats all the others.
    best: Chance
    #: Whether it equals the first variant in every drawn plant.
    is_tie: bool


class OverTheDoubt(NamedTuple):
    draws: int
    inputs: int
    odds: tuple[Odds, ...]

    def chance(self, variant: str, key: Key) -> Chance:
        for each in self.odds:
            if (each.variant, each.key) == (variant, key):
                return each.better
        measures = listed([*{f"`{each.key[0]}`": None for each in self.odds}], "or")
        raise KeyError(f"`{key[0]}` has no chances; the system's {measures} has")

    def table(self) -> FlatTable:
        rows = ((e.variant, *(*e.key, None)[:3], *e.better, *e.best) for e in self.odds)
        return FlatTable(("variant", "measure", "of", "time", *_OF_CHANCES), rows)

    def joined_to(self, table: FlatTable) -> FlatTable:
        """For a table that begins with the same four columns."""
        found = {tuple(row[:4]): row[4:] for row in self.table().rows}
        nothing = (None,) * len(_OF_CHANCES)
        rows = ((*row, *found.get(tuple(row[:4]), nothing)) for row in table.rows)
        return FlatTable([*table.columns, *_OF_CHANCES], rows)
