"""Where a command's result goes."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from simrel.api.results import Interrupted, PlantResult, Presentable, text_of
from simrel.cli import console
from simrel.errors import Problem, ScenarioError
from simrel.report.files import export, saving
from simrel.scenario.values.fields import read_choice

Found = TypeVar("Found", bound=Presentable)

_RENDERERS = {"table": text_of, "json": export.as_json, "csv": export.as_csv}


class Destination:
    """Made before the work starts, so that a bad path does not waste it."""

    def __init__(
        self,
        form: str,
        paths: list[Path] | None,
        scenarios: list[str],
        quiet: bool,
        kind: type[Presentable] = PlantResult,
    ) -> None:
        try:
            self._render = _RENDERERS[read_choice(form, tuple(_RENDERERS))]
        except ScenarioError as error:
            raise ScenarioError(f"--format: {error}") from None
        self._paths, self._quiet = paths or [], quiet
        for path in self._paths:
            saving.check_result_path(path, scenarios, kind._endings)

    def deliver(self, work: Callable[[], Found], **saving: bool) -> Found:
        try:
            result = work()
        except Interrupted as interruption:
            # Files are left as they were: they may hold a finished result.
            self._print(interruption.result)
            console.warn(f"{path} was not written." for path in self._paths)
            raise
        self._print(result)
        problems: list[Problem] = []
        with console.warning_of_drawings():
            for path in self._paths:
                try:
                    result.save(path, quiet=self._quiet, **saving)
                except ScenarioError as error:
                    problems += [Problem((), f"{path}: {each}") for each in error.problems]
        if problems:
            raise ScenarioError(problems)
        return result

    def _print(self, result: Presentable) -> None:
        is_data = self._render is not text_of
        console.show(self._render(result), is_data)
        if is_data:
            for line in result._notices():
                console.tell(line)
        console.warn(result.warnings)
