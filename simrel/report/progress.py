"""A run's progress on standard error. The bar appears on a terminal only."""

import sys
from typing import TYPE_CHECKING, Self, TextIO, cast

from simrel.estimation.workers import PLANTS, SOLVING, ProgressListener
from simrel.model.measures import LONG_RUN, MISSION, MTSF
from simrel.report.tolerant_stream import TolerantStream

if TYPE_CHECKING:
    from rich.progress import Progress, TaskID

_TITLES = {LONG_RUN: "Long run", MTSF: "MTSF", MISSION: "Mission", SOLVING: "Solving"}
_TITLES |= {PLANTS: "Plants"}


class ProgressDisplay(ProgressListener):
    def __init__(self, quiet: bool) -> None:
        self._quiet, self._prefix = quiet, ""
        self._stream = TolerantStream(sys.stderr)
        #: What was last said of whether the compiled engine is kept. A run may need two builds.
        self._said_kept: bool | None = None
        self._bar: Progress | None = None
        self._task: TaskID | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._quiet = True
        if self._bar:
            self._bar.stop()

    def compiling(self, kept: bool) -> None:
        if self._quiet or kept == self._said_kept:
            return
        text = (
            "Later runs need not wait for it."
            if kept
            else "It cannot be kept for later runs; set NUMBA_CACHE_DIR to a folder that can be "
            "written."
        )
        if self._said_kept is None:
            text = f"Compiling the engine for this kind of plant, which takes some seconds. {text}"
        self._said_kept = kept
        if self._bar:
            self._bar.console.print(text, markup=False, highlight=False)
        else:
            print(text, file=self._stream, flush=True)

    def plant(self, number: int, count: int) -> None:
        self._prefix = f"{number + 1} of {count}: " if count > 1 else ""

    def progress(self, part: str, spent: int, expected: float) -> None:
        if self._quiet or not self._stream.isatty():
            return
        if self._bar is None or self._task is None:
            self._bar = _started_bar(self._stream)
            self._task = self._bar.add_task("")
        # A bar that is full would stop its clock, though another round may follow.
        total = max(expected, spent) + 1
        self._bar.update(
            self._task,
            description=self._prefix + _TITLES.get(part, part),
            completed=spent,
            total=total,
        )


def _started_bar(stream: TolerantStream) -> "Progress":
    from rich import progress
    from rich.console import Console

    bar = progress.Progress(
        progress.TextColumn("{task.description:<8}"),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        console=Console(file=cast(TextIO, stream)),
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    bar.start()
    return bar
