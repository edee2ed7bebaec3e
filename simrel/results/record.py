"""What all results share: where they came from, and a tidy table of rows."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from simrel.scenario.loading import Scenario
from simrel.version import __version__

if TYPE_CHECKING:
    import pandas

#: The version of the JSON layout.
FORMAT = 1


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Record(ABC):
    scenario: Scenario
    #: The engine or the solver.
    method: str
    seed: int | None
    horizon: float | None
    events: int
    warnings: tuple[str, ...]

    _rows_key: ClassVar[str]
    #: The columns of the table, and whether each holds numbers.
    _columns: ClassVar[dict[str, bool]]

    @abstractmethod
    def _rows(self) -> Iterator[tuple[Any, ...]]: ...

    def _details(self) -> dict[str, Any]:
        return {}

    @property
    def time_unit(self) -> str:
        return self.scenario.time_unit

    @property
    def table(self) -> "pandas.DataFrame":
        """Every row, as a new DataFrame. A number that is unknown or unbounded is NaN."""
        import pandas

        numbers = {name: float for name, is_number in self._columns.items() if is_number}
        return pandas.DataFrame(list(self._rows()), columns=list(self._columns)).astype(numbers)

    def to_dict(self) -> dict[str, Any]:
        """What the JSON holds."""
        scenario = self.scenario
        return {
            "format": FORMAT,
            "simrel": __version__,
            "scenario": {
                "name": scenario.name,
                "variant": scenario.variant,
                "sha256": scenario.sha256,
            },
            "time_unit": self.time_unit,
            "method": self.method,
            "seed": self.seed,
            "horizon": self.horizon,
            **self._details(),
            "events": self.events,
            "warnings": list(self.warnings),
            self._rows_key: [dict(zip(self._columns, row, strict=True)) for row in self._rows()],
        }


def grid(record: Record) -> tuple[list[str], Iterator[tuple[Any, ...]]]:
    """The columns and rows of the table, without loading pandas."""
    return list(record._columns), record._rows()
