"""What all results share: where they came from, and their rows."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from simrel.scenario.loading import Scenario, document_of
from simrel.version import __version__

if TYPE_CHECKING:
    import pandas

#: The version of the JSON layout.
FORMAT = 1
#: JavaScript reads a whole number as a float, and so may round it from here on.
_ROUNDED_FROM = 2**53

_NUMERIC_COLUMNS = {
    "time",
    "value",
    "low",
    "high",
    "exact",
    "difference",
    "difference_low",
    "difference_high",
    *("p05", "p50", "p95", "chance", "chance_low", "chance_high", "best_low", "best_high"),
}


class FlatTable(NamedTuple):
    columns: Sequence[str]
    #: To be read once.
    rows: Iterable[Sequence[Any]]

    def frame(self) -> "pandas.DataFrame":
        import pandas

        numbers = dict.fromkeys(_NUMERIC_COLUMNS.intersection(self.columns), float)
        return pandas.DataFrame(list(self.rows), columns=list(self.columns)).astype(numbers)

    def objects(self) -> list[dict[str, Any]]:
        return [dict(zip(self.columns, row, strict=True)) for row in self.rows]


class Tabular(ABC):
    """Anything that a command gives back."""

    warnings: tuple[str, ...]
    command: str

    @abstractmethod
    def _flat_table(self) -> FlatTable:
        """Every row, in one flat table."""

    def _other_tables(self) -> dict[str, FlatTable]:
        """By name: what does not fit that one."""
        return {}

    @abstractmethod
    def _input(self) -> str:
        """The file that it came from."""

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """What the JSON holds."""

    @property
    def table(self) -> "pandas.DataFrame":
        """Every row, as a new DataFrame. A number that is unknown or unbounded is NaN."""
        return self._flat_table().frame()


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Record(Tabular):
    """A result about a scenario."""

    scenario: Scenario
    #: The engine or the solver.
    method: str
    seed: int | None
    horizon: float | None
    events: int
    warnings: tuple[str, ...]
    #: The command line that gives this result again.
    command: str = ""
    #: The length of the mission's periods, if it is divided.
    period: float | None = None
    #: The parts in which failures were forced; in a study, for any of its plants.
    _forced: tuple[str, ...] = ()

    @property
    def _covers_doubt(self) -> bool:
        """Whether the laws were drawn from their `uncertainty`, and not just taken as written."""
        return False

    @property
    def _subjects(self) -> tuple[Scenario, ...]:
        """The scenarios that its title names."""
        return (self.scenario,)

    @property
    def rare(self) -> bool:
        """Whether failures were forced, because the system seldom fails by itself."""
        return bool(self._forced)

    def _input(self) -> str:
        return self.scenario.source

    @abstractmethod
    def _content(self) -> dict[str, Any]:
        """What the JSON holds besides the fields that all results have."""

    @property
    def time_unit(self) -> str:
        return self.scenario.time_unit

    def to_dict(self) -> dict[str, Any]:
        """What the JSON holds."""
        scenario, document = self.scenario, document_of(self.scenario)
        labels = {"currency": document.currency, "output_unit": document.output_unit}
        return {
            "format": FORMAT,
            "simrel": __version__,
            "scenario": {
                "name": scenario.name,
                "variant": scenario.variant,
                "sha256": scenario.sha256,
            },
            "time_unit": self.time_unit,
            **{key: text for key, text in labels.items() if text},
            "method": self.method,
            "seed": self.seed,
            **({"seed_text": str(self.seed)} if (self.seed or 0) >= _ROUNDED_FROM else {}),
            "horizon": self.horizon,
            **({"period": self.period} if self.period else {}),
            "events": self.events,
            "rare": self.rare,
            "warnings": list(self.warnings),
            **self._content(),
        }


def flat_table(record: Tabular) -> FlatTable:
    """The table, without loading pandas."""
    return record._flat_table()


def facts_of(record: Record, **changes: Any) -> dict[str, Any]:
    """The keywords from which a result about the same run is made."""
    return {name: getattr(record, name) for name in Record.__dataclass_fields__} | changes
