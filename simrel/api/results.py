"""Results that can show and save themselves."""

import os
from abc import abstractmethod
from pathlib import Path

from simrel.report import files, layout, summary, verification
from simrel.results.estimates import Estimates
from simrel.results.history import Events
from simrel.results.record import Record
from simrel.studies.verifying import Checks


class Presentable(Record):
    @abstractmethod
    def _page(self) -> layout.Page: ...

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write it to a `.json` or `.csv` file, whole or not at all."""
        files.save(self, Path(path))

    def __repr__(self) -> str:
        return layout.as_text(self._page_with_warnings()).rstrip()

    def _repr_html_(self) -> str:
        return layout.as_html(self._page_with_warnings())

    def _page_with_warnings(self) -> layout.Page:
        return [*self._page(), *(f"Warning: {warning}" for warning in self.warnings)]


def text_of(result: Presentable) -> str:
    """The terminal's table, without the warnings."""
    return layout.as_text(result._page())


class Result(Presentable, Estimates):
    """Measures with their intervals.

    `result["availability"]`, `result["busy", "fitters"]` and `result["reliability", "system", 24]`
    each give an `Estimate`. `table` has them all.
    """

    def _page(self) -> layout.Page:
        return summary.estimates_page(self)


class Verification(Presentable, Checks):
    """A simulation beside the exact values. `agrees` is the verdict; `table` has each row's."""

    def _page(self) -> layout.Page:
        return verification.page(self)


class Trace(Presentable, Events):
    """One history. Each row of `history` has `time`, `event`, `of` and `system`."""

    def _page(self) -> layout.Page:
        return summary.history_page(self)


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a run. `result` has what was estimated so far."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result
