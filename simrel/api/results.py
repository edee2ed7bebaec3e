"""Results that can show, draw and save themselves."""

import contextlib
import os
from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar, TypeVar

from simrel.model.building import build_plant
from simrel.model.plant import Plant
from simrel.report import text_tables
from simrel.report.files import export, saving
from simrel.report.files.kinds import DATA, PICTURES, FileKind
from simrel.report.progress import ProgressDisplay
from simrel.report.text import notes, result_page, summary, trace
from simrel.report.text.studies import verification
from simrel.results.estimates import Estimates
from simrel.results.history import TraceRecord
from simrel.results.record import Record, Tabular
from simrel.studies.curves import PlotData
from simrel.studies.verifying import VerificationRecord

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from simrel.report.html.document import StudySection
    from simrel.report.plots.canvas import PanelMakers


class Presentable(Tabular):
    """A result that can print itself, and save itself as a file."""

    _file_kinds: ClassVar[tuple[FileKind, ...]] = DATA

    @abstractmethod
    def _page(self) -> text_tables.Page:
        """All that there is to read."""

    def _short_page(self) -> text_tables.Page:
        """About one screen of it. If it leaves something out, it has `summary.MORE`."""
        return self._page()

    def text(self, *, all: bool = False) -> str:
        """What `print` shows. With `all`, also the detail that `--all` adds."""
        return text_tables.as_text(self._page_with_warnings(all)).rstrip()

    def save(self, path: str | os.PathLike[str], *, quiet: bool = False) -> None:
        """Write the kind of file that the path's ending names, whole or not at all."""
        self._write(Path(path), quiet)

    def _write(self, path: Path, quiet: bool) -> None:
        kind = saving.check_result_path(path, [self._input()], self._file_kinds)
        saving.write_whole(path, self._file(kind, quiet))

    def _notices(self) -> list[str]:
        """What a user must be told even when the output is JSON or CSV."""
        return []

    def _file(self, kind: FileKind, quiet: bool) -> bytes:
        return export.DATA_FILES[kind](self)

    def __repr__(self) -> str:
        return self.text()

    def _repr_html_(self) -> str:
        return text_tables.as_html(self._page_with_warnings())

    def _noted_page(self, all: bool) -> text_tables.Page:
        return [*(self._page() if all else self._short_page()), *self._on_doubt()]

    def _on_doubt(self) -> list[str]:
        return notes.on_doubt(self) if isinstance(self, Record) else []

    def _page_with_warnings(self, all: bool = False) -> text_tables.Page:
        return [*self._noted_page(all), *(f"Warning: {warning}" for warning in self.warnings)]


def text_of(result: Presentable, all: bool = False) -> str:
    """The terminal's table, without the warnings."""
    return text_tables.as_text(result._noted_page(all))


class Drawable(Presentable):
    """A result that also has plots and an HTML report. matplotlib is loaded only to draw them."""

    _file_kinds: ClassVar[tuple[FileKind, ...]] = (FileKind.REPORT, *DATA, *PICTURES)

    @abstractmethod
    def _figure(self, names: tuple[str, ...], quiet: bool) -> "Figure":
        """A figure of the named panels, or of the usual ones."""

    @abstractmethod
    def _report(self, quiet: bool) -> bytes: ...

    def _file(self, kind: FileKind, quiet: bool) -> bytes:
        if kind in PICTURES:
            from simrel.report.plots import canvas

            return canvas.picture(self._figure((), quiet), kind.name.lower())
        return self._report(quiet) if kind is FileKind.REPORT else super()._file(kind, quiet)


class PlantResult(Drawable, Record):
    """A result whose plots and report show a plant, after any section of a study."""

    _asked: tuple[str, ...] = ()

    @abstractmethod
    def _main_plant(self) -> tuple[Estimates, Plant]:
        """The plant that the diagram and the curves are of."""

    def _own_panels(self) -> "PanelMakers":
        return {}

    def _study_section(self) -> "StudySection | None":
        return None

    def plot(self, *names: str, quiet: bool = False) -> "Figure":
        """A figure of those panels. By default it has all that this kind of result is about."""
        from simrel.report.plots import canvas

        return canvas.checked(self._figure(names, quiet))

    def _figure(self, names: tuple[str, ...], quiet: bool) -> "Figure":
        from simrel.report.plots import canvas, selection

        with self._plot_data(quiet) as data:
            panels = selection.for_figure(names, self._own_panels(), data)
        return canvas.figure(panels, summary.title(self))

    @contextlib.contextmanager
    def _plot_data(self, quiet: bool) -> Iterator[PlotData]:
        """It is kept, so that several files cost one set of extra runs."""
        with ProgressDisplay(quiet) as display:
            if "_cached_plot_data" not in vars(self):
                vars(self)["_cached_plot_data"] = PlotData(*self._main_plant(), display)
            data: PlotData = vars(self)["_cached_plot_data"]
            data.listener = display
            yield data

    def _report(self, quiet: bool) -> bytes:
        from simrel.report.html import document

        with self._plot_data(quiet) as data:
            return document.report(self, data, self._study_section(), self._asked)

    def _section_with_panels(
        self, heading: str, findings: list[str], tables: text_tables.Page, about: str
    ) -> "StudySection":
        from simrel.report.html.document import StudySection
        from simrel.report.plots import selection

        panels = selection.of_study(self._own_panels())
        return StudySection(heading, findings, panels, tables, about)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(PlantResult, Estimates):
    """Measures with their intervals.

    `result["availability"]`, `result["busy", "fitters"]` and `result["reliability", "system", 24]`
    each give an `Estimate`. `table` has them all.
    """

    #: The keywords by which measures were chosen. Even the short page shows what they ask for.
    _asked: tuple[str, ...] = ()

    def _page(self) -> text_tables.Page:
        return result_page.full(self, self._asked)

    def _short_page(self) -> text_tables.Page:
        return result_page.short(self, self._asked)

    def _on_doubt(self) -> list[str]:
        """Its advice says it."""
        return []

    def _main_plant(self) -> tuple[Estimates, Plant]:
        return self, build_plant(self.scenario)


class Verification(PlantResult, VerificationRecord):
    """A simulation beside the exact values. `agrees` is the verdict; `table` has each row's."""

    def _page(self) -> text_tables.Page:
        return verification.page(self)

    def _main_plant(self) -> tuple[Estimates, Plant]:
        return self.solution, build_plant(self.scenario)

    def _own_panels(self) -> "PanelMakers":
        from simrel.report.plots.studies.verification import makers

        return makers(self)

    def _study_section(self) -> "StudySection":
        *tables, verdict = self._page()[1:]
        return self._section_with_panels("Simulated and exact", [str(verdict)], tables, "")


class Trace(Presentable, TraceRecord):
    """One history. Each row of `history` has `time`, `event`, `of` and `system`."""

    def _page(self) -> text_tables.Page:
        return trace.page(self)


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a run. `result` has what was estimated so far."""

    def __init__(self, result: Presentable) -> None:
        super().__init__()
        self.result = result


AnyResult = TypeVar("AnyResult", bound=Presentable)


def finished(interrupted: bool, result: AnyResult) -> AnyResult:
    """The result, unless Ctrl-C cut it short. It is then raised with the interruption."""
    if interrupted:
        raise Interrupted(result)
    return result
